"""The analyses behind the choice of reference points: cached steps for the chapter to call."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from shrimp.advice import rules
from shrimp.advice.settings import SIMULATED_RULES, Rule
from shrimp.delay_difference.model.batch import refit_all
from shrimp.delay_difference.model.fitting import as_fitted
from shrimp.delay_difference.reference_points import aim, closed_loop, msy, stock_recruit
from shrimp.delay_difference.reference_points.msy import Yields
from shrimp.delay_difference.reference_points.productivity import enough_pairs
from shrimp.delay_difference.validation import retrospective
from shrimp.errors import Unavailable
from shrimp.language import english, say
from shrimp.settings import Section
from shrimp_book.cache import cached
from shrimp_book.studies.delay_difference.validation.steps import ValidationSteps

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


_USUAL_CANDIDATES = {
    f"0.2 B0, {english('from the highest estimate')}": Rule(rule="highest", fraction=0.2),
    "B loss": Rule(rule="lowest"),
    "B lim": Rule(rule="large_recruitment"),
}
_SIMULATED_CANDIDATES = {"0.2 B0": ("b0", 0.2), "0.4 B MSY": ("bmsy", 0.4)}
_PRODUCTION_CANDIDATES = {
    "0.2 K": Rule(rule="b0", fraction=0.2),
    "0.4 B MSY": Rule(rule="bmsy", fraction=0.4),
}


class ReferenceSteps:
    """For an assessment that gives advice. Members raise Unavailable where the data cannot support them.

    ``sections`` take the place of the stock's ``simulations`` or ``aim`` settings.
    """

    def __init__(self, assessment: DelayDifferenceStudy, **sections: Section) -> None:
        self.assessment, self.settings = assessment, assessment.settings.model_copy(update=sections)

    @cached_property
    def pairs(self) -> pd.DataFrame:
        return enough_pairs(self.assessment.past)

    @cached_property
    def influence(self) -> pd.DataFrame:
        return stock_recruit.influence(self.pairs)

    @cached_property
    def yields(self) -> Yields:
        assessment, options = self.assessment, self.settings.simulations
        if options == assessment.settings.simulations:
            return assessment.yields
        return cached(msy.simulate_yields, assessment.usable_scenarios(), options, self.settings.seed)

    @cached_property
    def msy(self) -> pd.DataFrame:
        return msy.reference_points(self.yields.by_rate)

    def candidates(self) -> pd.DataFrame:
        """Each candidate's level with its limits, and the chance that the stock is above it. ``note`` is any fault.

        A simulated level is the median over the settings, and its limits are their range.
        """
        history, draws = self.assessment.judged()
        rows = []
        for name, rule in (self._usual_candidates() | self.settings.advice.candidates).items():
            row = {
                "candidate": name,
                "adopted": rule == self.settings.advice.lrp,
                "rule": rule.rule,
                "note": "",
            }
            try:
                if rule.rule in SIMULATED_RULES and not self.assessment.uses_production:
                    values, row["note"] = self.assessment.simulated.levels(rule)
                    level, limits = np.median(values), (values.min(), values.max())
                    levels = np.full(len(draws), level)
                else:
                    level, levels = rules.level(rule, history), rules.level(rule, history, draws)
                    limits = tuple(np.quantile(levels, [0.025, 0.975]))
                row |= {"level_t": float(level), "lower_t": limits[0], "upper_t": limits[1]}
                if not row["note"]:  # the chance of being above an unsound level would mislead
                    row["p_above"] = (draws[:, -1] > levels).mean()
            except Unavailable as reason:
                row["note"] = str(reason)
            rows.append(row)
        columns = ["candidate", "rule", "level_t", "lower_t", "upper_t", "p_above", "adopted", "note"]
        return pd.DataFrame(rows, columns=columns)

    def _usual_candidates(self) -> dict[str, Rule]:
        if self.assessment.uses_production:
            historical = {
                name: one for name, one in _USUAL_CANDIDATES.items() if one.rule != "large_recruitment"
            }
            return historical | _PRODUCTION_CANDIDATES
        return _USUAL_CANDIDATES | {
            f"{label}, {scenario}": Rule.model_validate(
                {"rule": kind, "fraction": fraction, "scenario": scenario}
            )
            for label, (kind, fraction) in _SIMULATED_CANDIDATES.items()
            for scenario in self.assessment.scenarios[0]
        }

    @cached_property
    def replacement(self) -> aim.Replacement:
        catch_t = self.assessment.data.catch_history.set_index("year")["catch_t"]
        return aim.replacement(
            self.assessment.past["stock_t"].dropna(), catch_t, self.settings.aim, self.settings.seed
        )

    @cached_property
    def assessment_error(self) -> closed_loop.AssessmentError:
        assessment, revisions = self.assessment, pd.Series(dtype=float)
        if self.settings.validation.run and assessment.laplace_fit(assessment.advice_model).converged:
            validation = ValidationSteps(assessment, assessment.advice_model)
            revisions = np.log1p(retrospective.peel_errors(validation.fit, validation.peels)["biomass_t"])
        return closed_loop.assessment_error(
            float(assessment.series("biomass_t")["log_se"].iloc[-1]), revisions
        )

    @cached_property
    def ramp_t(self) -> tuple[float, float]:
        """From the LRP to the USR. Without one, to twice the LRP: their ratio in DFO's provisional values."""
        status = self.assessment.status()
        return status.lrp, status.usr or 2 * status.lrp

    @cached_property
    def trade_offs(self) -> pd.DataFrame:
        assessment, settings = self.assessment, self.settings
        scenarios = assessment.usable_scenarios()
        history, stock_t = assessment.judged()
        start = {name: assessment.draws()[name][:, -1] for name in ("biomass_t", "recruits_t")}
        start |= {"stock_t": stock_t[:, -1], "lrp": rules.level(settings.advice.lrp, history, stock_t)}
        arguments = (start, self.ramp_t, self.assessment_error, settings.simulations, settings.seed)
        return cached(closed_loop.try_rules, scenarios, *arguments, assessment.year + 1)

    @cached_property
    def temperature_test(self) -> pd.DataFrame:
        """The advice model without and with bottom temperature on natural mortality, by the Laplace approximation."""
        assessment = self.assessment
        inputs = assessment.model_inputs(assessment.advice_model).with_covariate(
            assessment.data.temperature_anomaly_c
        )
        model = as_fitted(self.settings.model, assessment.fit())
        free = {name: value for name, value in model.fixed.items() if name != "beta_m"}
        problems = [
            (inputs, model.model_copy(update={"fixed": fixed})) for fixed in (free | {"beta_m": 0.0}, free)
        ]
        without, fit = cached(refit_all, problems, None)
        if not without.converged:
            raise Unavailable(say("the fit without it failed its checks"))
        if not fit.converged:
            raise Unavailable(say("the fit with it failed its checks"))
        effect = fit.parameters().set_index("name").loc["beta_m"]
        return pd.DataFrame(
            {
                "model": ["Without temperature", "With temperature"],
                "nll": [without.nll, fit.nll],
                "effect": [np.nan, effect["estimate"]],
                "effect_se": [np.nan, effect["se"]],
                "p_value": [np.nan, chdtrc(1, max(2 * (without.nll - fit.nll), 0))],
                "biomass_t": [one.estimate("biomass_t")[-1] for one in (without, fit)],
            }
        )
