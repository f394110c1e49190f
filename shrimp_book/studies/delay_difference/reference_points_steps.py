"""The analyses behind the choice of reference points: cached steps for the chapter to call."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from shrimp.advice import rules
from shrimp.delay_difference.model.batch import refit_all
from shrimp.delay_difference.model.fitting import as_fitted
from shrimp.delay_difference.reference_points import candidates, closed_loop, temperature
from shrimp.errors import Unavailable
from shrimp.inference.result import require_converged
from shrimp.language import say
from shrimp.settings import overridden
from shrimp_book.cache import cached
from shrimp_book.studies.delay_difference.reference_points.simulated import Simulated
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


class ReferenceSteps:
    """Members raise Unavailable where the data cannot support them. ``changes`` are to the ``simulations`` settings."""

    def __init__(self, study: DelayDifferenceStudy, **changes: float | None) -> None:
        self.study, self.settings = study, study.settings
        self.options = overridden(study.settings.simulations, **changes)
        require_converged(study.fit())

    @cached_property
    def history(self) -> pd.DataFrame:
        catch_t = self.study.data.catch_history.set_index("year")["catch_t"]
        return self.study.past[["stock_t", "recruits_t"]].assign(catch_t=catch_t).reset_index()

    @cached_property
    def simulated(self) -> Simulated:
        own = self.study.simulated
        return own if self.options == own.options else replace(own, options=self.options)

    def candidates(self, others: Mapping[str, object] | None = None) -> pd.DataFrame:
        study, advice = self.study, overridden(self.settings.advice, candidates=others)
        if study.uses_production:
            usual, levels = candidates.OF_PRODUCTION_MODEL, None
        else:
            usual, levels = candidates.usual(study.simulated.scenarios[0]), study.simulated.levels
        return candidates.compare(usual | advice.candidates, advice.lrp, *study.judged(), levels)

    @cached_property
    def assessment_error(self) -> closed_loop.AssessmentError:
        study, revisions = self.study, pd.Series(dtype=float)
        if self.settings.validation.run and study.laplace_fit(study.advice_model).converged:
            revisions = np.log1p(study.retrospective().errors["biomass_t"])
        return closed_loop.assessment_error(float(study.series("biomass_t")["log_se"].iloc[-1]), revisions)

    @cached_property
    def ramp_t(self) -> tuple[float, float]:
        """From the LRP to the USR. Without one, to twice the LRP: their ratio in DFO's provisional values."""
        status = self.study.status()
        return status.lrp, status.usr or 2 * status.lrp

    @cached_property
    def trade_offs(self) -> pd.DataFrame:
        study, scenarios = self.study, self.study.simulated.usable_scenarios()
        history, stock_t = study.judged()
        start = {name: study.draws()[name][:, -1] for name in ("biomass_t", "recruits_t")}
        start |= {"stock_t": stock_t[:, -1], "lrp": rules.level(self.settings.advice.lrp, history, stock_t)}
        arguments = (start, self.ramp_t, self.assessment_error, self.options, self.settings.seed)
        return cached(closed_loop.try_rules, scenarios, *arguments, study.year + 1)

    @cached_property
    def temperature_test(self) -> pd.DataFrame:
        """The advice model without and with bottom temperature on natural mortality, by the Laplace approximation."""
        study, model = self.study, as_fitted(self.settings.model, self.study.fit())
        if not study.data.temperature_anomaly_c.std() > 0:
            raise Unavailable(say("the tows' bottom temperature is absent or never varies"))
        inputs = study.model_inputs(study.advice_model).with_covariate(study.data.temperature_anomaly_c)
        free = {name: value for name, value in model.fixed.items() if name != "beta_m"}
        models = [model.model_copy(update={"fixed": fixed}) for fixed in (free | {"beta_m": 0.0}, free)]
        return temperature.likelihood_ratio(*cached(refit_all, [(inputs, one) for one in models], None))
