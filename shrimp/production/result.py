"""A fit that keeps its data, so that it can be peeled and projected. The catch-survey analysis gives one too."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from shrimp.advice.against_survey import held
from shrimp.advice.future import Future
from shrimp.advice.outlook import Dynamics
from shrimp.advice.retrospective import Retrospective
from shrimp.advice.rules import History, level
from shrimp.advice.settings import OutlookAdvice, Rule
from shrimp.errors import Unavailable
from shrimp.inference.parallel import Run
from shrimp.inference.result import TableFit, by_year, parameter, require_converged
from shrimp.language import english, say
from shrimp.production.settings import ProductionArguments
from shrimp.production.trials import Trials
from shrimp.settings import overridden

PEEL_BOOTSTRAPS = 100


@dataclass(frozen=True, repr=False, kw_only=True)
class FitWithData(TableFit):
    seed: int
    run: Run

    def _overview(self) -> tuple[str, pd.DataFrame]:
        headline, table = super()._overview()
        return headline + " Limits are 80%." * self.converged, table

    def beside_survey(self) -> tuple[pd.Series, pd.DataFrame]:
        """What the fit expects of the survey by year, and the survey."""
        raise NotImplementedError

    def trials(self, years: int) -> Trials:
        """With up to so many peels."""
        raise NotImplementedError

    def held_against_survey(self) -> Self:
        """With one more check, if it passed its own."""
        return held(self, *self.beside_survey()) if self.converged else self

    def retrospective(self, years: int) -> Retrospective:
        require_converged(self)
        years = overridden(ProductionArguments(), years=years).years
        return replace(self.trials(years).retrospective, full=self)

    @property
    def size(self) -> str:
        """The series that status is judged on."""
        return "biomass_t" if "biomass_t" in self.samples else "abundance"

    def history(self) -> History:
        return History(by_year(self, self.size), None, self._modelled_level)

    def _modelled_level(self, rule: Rule, by_draw: bool) -> np.ndarray | float:
        name = "bmsy_t" if rule.rule == "bmsy" else "k_t"
        if name not in self.samples:
            raise Unavailable(say("it needs 'advice.model: state-space' or 'advice.model: production'"))
        return self.samples[name] if by_draw else parameter(self, name)

    def times_lrp(self, lrp: Rule) -> float:
        """The last estimate over the LRP, or NaN if this fit cannot give that."""
        history = self.history()
        with suppress(Unavailable):
            return history.estimate.iloc[-1] / float(level(lrp, history))
        return np.nan

    def future(
        self,
        dynamics_of: Callable[[int | None], Dynamics],
        rules: tuple[Rule, Rule | None],
        options: OutlookAdvice,
    ) -> Future:
        require_converged(self)
        past, draws = self.series(self.size), self.samples[self.size]
        unit = "t" if self.size == "biomass_t" else english("million")
        future = Future.of(dynamics_of, past, self.history(), draws, rules, options, self.seed, unit)
        return replace(future, status=replace(future.status, interval=0.8)).noting(self)
