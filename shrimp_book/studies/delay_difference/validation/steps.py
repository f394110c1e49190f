"""The validation of one model: cached steps for the chapter to call. A fit that fails is kept, as failed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.advice import decisions
from shrimp.delay_difference.model.batch import jitter_all, refit_all
from shrimp.delay_difference.model.fitting import ModelFit, as_fitted
from shrimp.delay_difference.settings import Model
from shrimp.delay_difference.validation import hindcast, residuals, retrospective
from shrimp.delay_difference.validation.self_test import simulate_replicates
from shrimp.inference.result import Z_95
from shrimp.settings import overridden
from shrimp_book.cache import cached, stored_property
from shrimp_book.stock.delay_difference.folder import MIN_YEARS

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


PRIOR_BOUNDS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
_RIGID_PROCESS_SD = 0.05
_CATCHABILITY_FACTORS = [0.25, 0.5, 1, 2, 4]
_PROFILE_FACTORS = {"log_m0": [0.4, 0.6, 0.8, 1, 1.25, 1.6, 2.2], "log_q_R": _CATCHABILITY_FACTORS}


def validations(assessment: DelayDifferenceStudy) -> dict[str, ValidationSteps]:
    """One for each model whose Laplace fit passed its checks, the advice model first."""
    names = sorted(assessment.fits(), key=lambda name: name != assessment.advice_model)
    return {
        name: ValidationSteps(assessment, name) for name in names if assessment.laplace_fit(name).converged
    }


class ValidationSteps:
    """``changes`` take the place of the stock's validation settings of the same names."""

    def __init__(self, assessment: DelayDifferenceStudy, model: str, **changes: int | None) -> None:
        self.assessment, self.model = assessment, model
        self.inputs, self.fit = assessment.model_inputs(model), assessment.laplace_fit(model)
        self.settings = assessment.settings.model
        self.last_survey_year = int(self.inputs.surveyed_years()[-1])
        self.options = overridden(assessment.settings.validation, **changes)
        self.fingerprint = assessment.stock.fingerprint + model
        if self.options != assessment.settings.validation:
            self.fingerprint += repr(self.options)

    def refit_ahead(self) -> None:
        """Make the refits that every validation needs, so that they are in the cache."""
        for step in (
            "peels",
            "prior_bounds",
            "observation_models",
            "knot_counts",
            "jitters",
            "profiles",
            "self_test",
        ):
            getattr(self, step)

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """One step ahead for SDD; by tow for the others, whose tows replicate each state."""
        if self.model == "sdd":
            return cached(residuals.one_step_residuals, self.inputs, self.settings, self.fit)
        return residuals.tow_residuals(self.inputs, self.settings, self.fit)

    @cached_property
    def process_errors(self) -> pd.DataFrame:
        return residuals.process_errors(self.inputs, self.fit)

    @cached_property
    def recent_departure(self) -> float:
        """The mean yearly log departure from what a projection assumes, over five years to the last survey.

        With next to no process error the fit cannot follow the survey, so the survey's drift from it is added.
        """
        last = self.last_survey_year
        departure = hindcast.departures(self.inputs, self.fit).loc[last - 4 : last].mean()
        if self.fit.total_process_sd < _RIGID_PROCESS_SD:
            ratios = self._over_survey(self.fit).loc[last - 5 : last].dropna()
            departure -= np.polyfit(ratios.index, np.log(ratios), 1)[0] if len(ratios) > 2 else np.nan
        return float(departure)

    @cached_property
    def peels(self) -> dict[int, ModelFit | None]:
        """By last calendar year, back from the last survey. None where a size group has nothing left to fit."""
        last = self.last_survey_year
        earliest = max(last - self.options.peels, self.inputs.years[0] + MIN_YEARS - 1)
        years = range(last - 1, earliest - 1, -1)
        peeled = {year: self.inputs.peeled(year) for year in years}
        possible = {year: peel for year, peel in peeled.items() if not peel.unobserved_groups()}
        fits = cached(refit_all, [(peel, self.settings) for peel in possible.values()], self.fit)
        return dict.fromkeys(years) | dict(zip(possible, fits, strict=True))

    @cached_property
    def passed_peels(self) -> dict[int, ModelFit]:
        return {year: fit for year, fit in self.peels.items() if fit and fit.converged}

    @cached_property
    def mohns_rho(self) -> pd.DataFrame:
        return retrospective.mohns_rho(retrospective.peel_errors(self.fit, self.peels))

    @cached_property
    def projections(self) -> pd.DataFrame:
        fits = self.passed_peels | {self.last_survey_year: self.fit}
        return hindcast.past_projections(fits, self.inputs, self.assessment.data.measured_growth)

    @cached_property
    def chosen_projections(self) -> pd.DataFrame:
        """Those made the way the advice is."""
        rule = self.assessment.settings.advice.growth
        return self.projections[(self.projections["scale"] == "total") & (self.projections["growth"] == rule)]

    @cached_property
    def mase(self) -> float:
        """Against repeating the last survey."""
        return self._mase(None)

    @cached_property
    def mase_against_estimate(self) -> float:
        """Against carrying each peel's last estimate forward, which smooths the survey but forecasts nothing."""
        return self._mase(hindcast.last_estimates(self.passed_peels))

    def _mase(self, carried_t: pd.Series | None) -> float:
        catchability = np.exp(self.fit.theta["log_q_I"])
        forecasts = catchability * self.chosen_projections.set_index("year")["projected_t"]
        carried = None if carried_t is None else catchability * carried_t
        return retrospective.mase(forecasts, self._index_t, carried)

    @cached_property
    def _index_t(self) -> pd.Series:
        index = self.assessment.data.index.set_index("year")["biomass_t"]
        return index[index > 0]

    def _over_survey(self, fit: ModelFit) -> pd.Series:
        fitted = pd.Series(fit.estimate("biomass_t") * np.exp(fit.theta["log_q_I"]), fit.years)
        return (fitted / self._index_t).sort_index()

    @stored_property
    def past_decisions(self) -> pd.DataFrame:
        """The row of each past decision table for the TAC then set (or the catch), beside the next year's fit."""
        return self._past_rows(
            "biomass_t", lambda projected, year, catch_t: decisions.decision_table(projected, catch_t), 1.0
        )

    @stored_property
    def past_ssb_decisions(self) -> pd.DataFrame:
        return self._past_rows("ssb_t", self.assessment.ssb_outcomes, self.assessment.data.ssb_fraction)

    def _past_rows(
        self, name: str, table_of: Callable[..., pd.DataFrame], fraction: pd.Series | float
    ) -> pd.DataFrame:
        history = self.assessment.data.catch_history.set_index("year")
        chosen_t = history["tac_t"].fillna(history["catch_t"]).astype(float).dropna()
        fractions = pd.Series(fraction, self.fit.years).dropna()
        rows = [
            table_of(self.assessment.projection(fit), year, chosen_t[[year + 1]].to_numpy()).assign(
                year=year + 1
            )
            for year, fit in sorted(self.passed_peels.items())
            if year + 1 in chosen_t.index and year in fractions.index
        ]
        columns = ["year", "catch_t", name, "lower_t", "upper_t", "p_decline"]
        table = pd.concat(rows, ignore_index=True) if rows else pd.DataFrame(columns=columns, dtype=float)
        realised_t = self.chosen_projections.set_index("year")["realised_t"] * fractions
        return table[columns].assign(realised_t=table["year"].map(realised_t))

    @stored_property
    def prior_bounds(self) -> pd.DataFrame:
        """Refits on both sides of what is assumed of q_R. If it is fixed, ``bound`` is the value tried."""
        if self.has_fixed_catchability:
            values = np.exp(self.fit.theta["log_q_R"]) * np.array(_CATCHABILITY_FACTORS)
            changes = [{"fixed": self.settings.fixed | {"log_q_R": log}} for log in np.log(values).tolist()]
            return self._outcomes(self._refit(changes)).assign(bound=values)
        bound, bounds = self.settings.recruit_catchability_bound, set(PRIOR_BOUNDS)
        if not min(bounds) < bound < max(bounds):
            bounds |= {bound * factor for factor in _CATCHABILITY_FACTORS}
        return self.with_bounds(list(bounds))

    @property
    def has_fixed_catchability(self) -> bool:
        return "log_q_R" in self.fit.fixed

    def with_bounds(self, bounds: Sequence[float]) -> pd.DataFrame:
        """q_R is freed for these fits, even if the settings fix it."""
        fixed = {name: value for name, value in self.settings.fixed.items() if name != "log_q_R"}
        bounds = sorted(
            overridden(self.settings, recruit_catchability_bound=bound).recruit_catchability_bound
            for bound in bounds
        )
        changes = [
            {"recruit_catchability_bound": bound, "recruit_catchability": None, "fixed": fixed}
            for bound in bounds
        ]
        return self._outcomes(self._refit(changes)).assign(bound=bounds)

    @stored_property
    def profiles(self) -> pd.DataFrame:
        """The nll above its lowest, with each parameter fixed in turn. q_R's is the data's alone, without its prior."""
        parts = []
        for name, factors in _PROFILE_FACTORS.items():
            values = self.fit.theta[name] + np.log(factors)
            table = self._outcomes(
                self._refit([{"fixed": self.settings.fixed | {name: value}} for value in values.tolist()])
            )
            parts.append(
                table.assign(parameter=name, value=np.exp(values), rise=table["nll"] - table["nll"].min())
            )
        return pd.concat(parts, ignore_index=True)

    @stored_property
    def jitters(self) -> pd.DataFrame:
        seed = self.assessment.settings.seed
        table = self._outcomes(
            cached(jitter_all, self.inputs, as_fitted(self.settings, self.fit), self.options.jitters, seed)
        )
        return table.assign(rise=table["nll"] - self.fit.nll)

    @stored_property
    def observation_models(self) -> pd.DataFrame:
        other = "gamma" if self.settings.observation == "lognormal" else "lognormal"
        table = self._outcomes([self.fit, *self._refit([{"observation": other}])])
        return table.assign(observation=[self.settings.observation, other])

    @stored_property
    def with_yearly_spread(self) -> pd.DataFrame:
        return self._outcomes(self._refit([{"spread": "yearly"}]))

    @stored_property
    def knot_counts(self) -> pd.DataFrame:
        """Empty unless the knots came from k-means."""
        if not self.inputs.spatial or self.assessment.stock.has("knots"):
            return pd.DataFrame()
        base = self.settings.knots
        tows = self.assessment.data.tows
        places = len(tows[tows["year"] >= self.inputs.years[0]].drop_duplicates(["x_km", "y_km"]))
        counts = sorted({max(round(base * 0.6), 2), min(round(base * 1.6), places)} - {base})
        problems = [
            (self.assessment.with_knots(count).model_inputs("seam"), as_fitted(self.settings, self.fit))
            for count in counts
        ]
        fits = cached(refit_all, problems, None, False)
        return (
            self._outcomes([self.fit, *fits])
            .assign(knots=[base, *counts])
            .sort_values("knots", ignore_index=True)
        )

    @stored_property
    def self_test(self) -> pd.DataFrame:
        """For each replicate: relative errors of last year's biomass and status, and whether their intervals held."""
        count, seed = self.options.replicates, self.assessment.settings.seed
        replicates, truths = cached(simulate_replicates, self.inputs, self.settings, self.fit, count, seed)
        # A fit that needed weak priors is tested with them, which also spares each replicate a plain fit.
        settings = as_fitted(self.settings, self.fit) if self.fit.penalised else self.settings
        fits = refit_all([(replicate, settings) for replicate in replicates], self.fit)
        rows = [self._recovery(fit, truth) for fit, truth in zip(fits, truths, strict=True)]
        columns = ["converged", "biomass_error", "biomass_covered", "status_error", "status_covered"]
        return pd.DataFrame(rows, columns=columns)

    def _recovery(self, fit: ModelFit, true_biomass_t: np.ndarray) -> dict[str, float]:
        if not fit.converged:
            return {"converged": False}
        times_lrp, last = self.assessment.times_lrp, fit.series("biomass_t").iloc[-1]
        ratio, true_status = last["estimate"] / true_biomass_t[-1], times_lrp(true_biomass_t)
        draws = fit.only("biomass_t").draws(2000, 0)["biomass_t"]
        lower, upper = np.quantile(times_lrp(draws), [0.025, 0.975])
        return {
            "converged": True,
            "biomass_error": ratio - 1,
            "biomass_covered": float(abs(np.log(ratio)) < Z_95 * last["log_se"]),
            "status_error": float(times_lrp(fit.estimate("biomass_t")) / true_status - 1),
            "status_covered": float(lower < true_status < upper),
        }

    def _refit(self, changes: list[dict]) -> list[ModelFit]:
        settings: list[Model] = [
            as_fitted(self.settings, self.fit).model_copy(update=change) for change in changes
        ]
        return cached(refit_all, [(self.inputs, one) for one in settings], self.fit, False)

    def _outcomes(self, fits: list[ModelFit]) -> pd.DataFrame:
        """What matters for advice in each fit. All but ``converged`` is blank for one that failed."""
        rows = [self._outcome(fit) if fit.converged else {} for fit in fits]
        columns = ["nll", "biomass_t", "recruits_t", "m0", "q_R", "times_lrp", "survey_ratio"]
        table = pd.DataFrame(rows, columns=columns, dtype=float)
        return table.assign(converged=[fit.converged for fit in fits])

    def _outcome(self, fit: ModelFit) -> dict[str, float]:
        biomass_t = fit.estimate("biomass_t")
        return {
            "nll": fit.nll,
            "biomass_t": biomass_t[-1],
            "recruits_t": fit.estimate("recruits_t")[-1],
            "m0": np.exp(fit.theta["log_m0"]),
            "q_R": np.exp(fit.theta["log_q_R"]),
            "times_lrp": float(self.assessment.times_lrp(biomass_t)),
            "survey_ratio": self._over_survey(fit).median(),
        }
