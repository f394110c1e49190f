"""``assessment.reference_points``: what its chapter calls."""

from collections.abc import Mapping, Sequence

import pandas as pd

from shrimp.delay_difference.reference_points import Recruitment, Replacement, fit_recruitment, replacement
from shrimp.delay_difference.reference_points.memory import partial_autocorrelations, simulated_series
from shrimp.errors import Unavailable
from shrimp.inference.result import require_converged
from shrimp.language import say
from shrimp.settings import overridden
from shrimp_book.report.analysis import Analyses, Analysis, Judged
from shrimp_book.report.delay_difference.reference_points import (
    aim,
    candidates,
    exploitation,
    harvest_rules,
    memory,
    msy,
    recruitment,
)
from shrimp_book.report.delay_difference.reference_points.temperature import temperature
from shrimp_book.studies.delay_difference.reference_points_steps import ReferenceSteps
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


class ReferencePoints(Analyses[DelayDifferenceStudy]):
    """The evidence on reference points, from the advice model. None of it changes the adopted ones.

    An argument left out takes the stock's setting, and one given changes that result alone. ``of`` is a result from
    ``delay_difference.reference_points``, to present in place of the usual one. Each analysis raises FitError if the
    fit failed, and Unavailable if the data cannot support it.

    >>> assessment.reference_points.msy(runs=500, max_rate=0.2).table
    """

    def history(self) -> pd.DataFrame:
        """By ``year``: the ``stock_t`` that status is judged on, ``recruits_t``, and any ``catch_t`` not withheld."""
        return ReferenceSteps(self._study).history

    def stock_recruit(self, *, of: Recruitment | None = None) -> recruitment.StockRecruit:
        """Ricker and hockey-stick curves, and how far the Ricker fit depends on single years."""
        return recruitment.presented(of or fit_recruitment(self._delay_steps().history), self._study)

    def autocorrelations(self) -> Analysis:
        """Partial autocorrelations of recruitment errors, growth and the SSB fraction, with and without trends."""
        series = simulated_series(self._delay_steps().simulated.measured)
        return memory.presented(partial_autocorrelations(series))

    def msy(
        self, runs: int | None = None, years: int | None = None, max_rate: float | None = None
    ) -> msy.SustainableYield:
        """Maximum sustainable yield from ``runs`` simulations of ``years`` years, at rates up to ``max_rate``."""
        return msy.presented(self._delay_steps(runs=runs, years=years, max_rate=max_rate))

    def candidates(self, others: Mapping[str, Mapping] | None = None) -> Analysis:
        """Each candidate limit and the chance of being above it. ``others`` are named rules, as in ``stock.yml``."""
        return candidates.presented(ReferenceSteps(self._study).candidates(others), self._study)

    def aim(
        self,
        index_years: int | None = None,
        parent_lags: Sequence[int] | None = None,
        *,
        of: Replacement | None = None,
    ) -> Judged:
        """An Index Method: the relative F at which the stock replaces itself. ``replacement`` has the arguments."""
        options = overridden(self._study.settings.aim, index_years=index_years, parent_lags=parent_lags)
        result = of or replacement(self.history(), **dict(options), seed=self._study.settings.seed)
        return aim.presented(result, self._study)

    def exploitation_and_biomass(self) -> Analysis:
        """Each year's exploitation against its total biomass, for every model that passed its checks."""
        require_converged(self._study.fit())
        return exploitation.against_biomass(self._study)

    def fishing_and_change(self) -> Analysis:
        """Whether years of higher exploitation were followed by declines."""
        require_converged(self._study.fit())
        return exploitation.against_change(self._study)

    def harvest_rules(
        self, runs: int | None = None, years: int | None = None, max_rate: float | None = None
    ) -> harvest_rules.HarvestRules:
        """A constant rate and a hockey stick in the closed loop, for ``years`` at each scenario's productivity.

        Up to ``runs`` of the advice's draws are used. The rates reach four times ``max_rate``, which is the highest of
        the search for MSY.
        """
        return harvest_rules.presented(self._delay_steps(runs=runs, harvest_years=years, max_rate=max_rate))

    def temperature(self) -> Analysis:
        """A likelihood-ratio test of whether natural mortality follows the survey's bottom temperature."""
        test, settings = self._delay_steps().temperature_test, self._study.settings
        drivers = settings.driver.series if settings.driver else [settings.model.mortality_covariate]
        return Analysis(finding=temperature(test, "bottom_temperature" in drivers), table=test)

    def _delay_steps(self, **changes: float | None) -> ReferenceSteps:
        if self._study.uses_production:
            reason = say("a production model has no recruitment, growth or natural mortality of its own")
            raise Unavailable(reason)
        return ReferenceSteps(self._study, **changes)
