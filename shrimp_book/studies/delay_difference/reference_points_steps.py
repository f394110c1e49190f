"""The analyses behind the choice of reference points: cached steps for the chapter to call."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from shrimp.advice import closed_loop
from shrimp.advice.removal import hockey_stick
from shrimp.delay_difference.model.batch import refit_all
from shrimp.delay_difference.model.fitting import as_fitted
from shrimp.delay_difference.reference_points import candidates, temperature
from shrimp.errors import Unavailable
from shrimp.inference.result import require_converged
from shrimp.language import english, say
from shrimp.settings import overridden
from shrimp_book.cache import cached
from shrimp_book.studies.delay_difference.reference_points.simulated import Simulated
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_RELEASED_NAMES = {"mean_p_below_lrp": "p_below_lrp", "worst_p_below_lrp": "p_below_lrp_worst_year"}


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

    @property
    def ramp_t(self) -> tuple[float, ...]:
        return hockey_stick(self.study.future).levels_t

    @cached_property
    def trade_offs(self) -> pd.DataFrame:
        """The closed loop at each scenario's productivity, for two shapes of rule and a range of rates."""
        future, options, rows = self.study.future, self.options, []
        shapes = {
            english("Constant"): hockey_stick(future).flat,
            english("Hockey stick"): hockey_stick(future),
        }
        rates = (options.max_rate * np.array([0, 0.2, 0.5, 1, 1.5, 2, 3, 4])).round(10)
        for name, productivity in self.study.usable_scenarios().items():
            dynamics = closed_loop.bounded(
                self.study.scenario_dynamics(productivity.scenario), future.yardstick
            )
            for rule, rate in product(shapes, rates[rates < 1]):
                catches = future.catches(shapes[rule].at_full_rate(rate))
                runs = closed_loop.simulate(
                    dynamics, future.yardstick, catches, options.harvest_years, options.runs
                )
                rows.append({"rule": rule, "rate": rate, "scenario": name} | runs.measures())
        table = pd.DataFrame(rows).astype({"worst_year": "Int64"}).rename(columns=_RELEASED_NAMES)
        measures = ["p_below_lrp", "catch_t", "catch_variability", "p_below_lrp_worst_year", "worst_year"]
        return table[["rule", "rate", "scenario", *measures]]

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
