"""The validation of one model, with its slow steps kept on disk. A refit that fails is kept, as failed."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from shrimp.advice.retrospective import Retrospective
from shrimp.delay_difference.model.batch import jitter_all, refit_all
from shrimp.delay_difference.model.fitting import ModelFit, as_fitted
from shrimp.delay_difference.validation import hindcast, residuals, self_test, sensitivity
from shrimp.settings import overridden
from shrimp_book.cache import cached, stored_property
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


def validations(study: DelayDifferenceStudy) -> dict[str, "ModelValidation"]:
    return {name: ModelValidation(study, name) for name in study.tested_models}


def checked_by_nuts(study: DelayDifferenceStudy) -> list[str]:
    options = study.settings.validation
    return [name for name in options.nuts if options.nuts_beyond_advice or name == study.advice_model]


class ModelValidation:
    """``changes`` take the place of the stock's validation settings of the same names."""

    def __init__(self, study: DelayDifferenceStudy, model: str, **changes: int | None) -> None:
        self.study, self.model, self.fit = study, model, study.laplace_fit(model)
        self.inputs, self.settings = self.fit.data.inputs, self.fit.data.settings
        self.options = overridden(study.settings.validation, **changes)
        self.fingerprint = f"{study.stock.fingerprint} {model} {self.options!r}"

    @cached_property
    def residuals(self) -> pd.DataFrame:
        return self.study.residuals(self.model)

    @cached_property
    def residual_tests(self) -> pd.DataFrame:
        return cached(residuals.residual_tests, self.residuals)  # SciPy's tests are slow to import

    @cached_property
    def spread_by_year(self) -> tuple[pd.DataFrame, float]:
        return cached(residuals.spread_by_year, self.residuals)

    @cached_property
    def process_errors(self) -> pd.DataFrame:
        return residuals.process_errors(self.inputs, self.fit)

    @cached_property
    def retrospective(self) -> Retrospective:
        return self.study.retrospective(self.model, self.options.peels)

    @property
    def peels(self) -> Mapping[int, Any]:
        return self.retrospective.peels

    @property
    def passed_peels(self) -> Mapping[int, Any]:
        return self.retrospective.passed

    @cached_property
    def projections(self) -> pd.DataFrame:
        return hindcast.past_projections(self.fit, self.passed_peels)

    @cached_property
    def chosen_projections(self) -> pd.DataFrame:
        """Those made the way the advice is."""
        rule = self.study.settings.advice.growth
        return self.projections[(self.projections["scale"] == "total") & (self.projections["growth"] == rule)]

    @cached_property
    def mase(self) -> float:
        """Against repeating the last survey."""
        return hindcast.survey_skill(self.fit, self.chosen_projections)

    @cached_property
    def mase_against_estimate(self) -> float:
        """Against carrying each peel's last estimate forward, which smooths the survey but forecasts nothing."""
        carried_t = hindcast.last_estimates(self.passed_peels)
        return hindcast.survey_skill(self.fit, self.chosen_projections, carried_t)

    @cached_property
    def past_decisions(self) -> pd.DataFrame:
        return self.study.past_decisions(self.model, self.options.peels, "biomass_t")

    @cached_property
    def past_ssb_decisions(self) -> pd.DataFrame:
        return self.study.past_decisions(self.model, self.options.peels, "ssb_t")

    @stored_property
    def prior_bounds(self) -> pd.DataFrame:
        return sensitivity.recruit_catchability(self.fit, self._trial)

    def with_bounds(self, bounds: Sequence[float]) -> pd.DataFrame:
        return sensitivity.with_bounds(self.settings, self._trial, bounds)

    @stored_property
    def profiles(self) -> pd.DataFrame:
        return sensitivity.profiles(self.fit, self._trial)

    @stored_property
    def jitters(self) -> pd.DataFrame:
        settings, seed = as_fitted(self.settings, self.fit), self.study.settings.seed
        table = self._outcomes(cached(jitter_all, self.inputs, settings, self.options.jitters, seed))
        return table.assign(rise=table["nll"] - self.fit.nll)

    @stored_property
    def observation_models(self) -> pd.DataFrame:
        other = self.settings.other_observation
        table = self._outcomes([self.fit, *cached(sensitivity.refits, self.fit, [{"observation": other}])])
        return table.assign(observation=[self.settings.observation, other])

    @stored_property
    def with_yearly_spread(self) -> pd.DataFrame:
        return self._trial([{"spread": "yearly"}])

    @stored_property
    def knot_counts(self) -> pd.DataFrame:
        """Empty unless the knots came from k-means."""
        if not self.inputs.spatial or self.study.stock.has("knots"):
            return pd.DataFrame()
        base, tows, settings = self.settings.knots, self.study.data.tows, as_fitted(self.settings, self.fit)
        places = len(tows[tows["year"] >= self.inputs.years[0]].drop_duplicates(["x_km", "y_km"]))
        counts = sorted({max(round(base * 0.6), 2), min(round(base * 1.6), places)} - {base})
        problems = [(self.study.with_knots(count).model_inputs("seam"), settings) for count in counts]
        table = self._outcomes([self.fit, *cached(refit_all, problems, None, False)])
        return table.assign(knots=[base, *counts]).sort_values("knots", ignore_index=True)

    @stored_property
    def self_test(self) -> pd.DataFrame:
        count, seed = self.options.replicates, self.study.settings.seed
        refits = cached(self_test.refit_replicates, self.fit, count, seed)
        return self_test.recovery(refits, self.study.times_lrp)

    def _trial(self, changes: list[dict]) -> pd.DataFrame:
        return self._outcomes(cached(sensitivity.refits, self.fit, changes))

    def _outcomes(self, fits: list[ModelFit]) -> pd.DataFrame:
        return sensitivity.outcomes(fits, self.fit.data.survey_t, self.study.times_lrp)
