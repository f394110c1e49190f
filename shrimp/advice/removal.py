"""Guidance for a removal reference: the highest rate of fishing that keeps the closed loop within a risk."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from shrimp.advice import closed_loop
from shrimp.advice.allowable_catch import Tac
from shrimp.advice.closed_loop import ERROR_SD, Runs
from shrimp.advice.future import Future
from shrimp.advice.trial import SCENARIOS, Scenario, scenario_dynamics
from shrimp.errors import of_kind
from shrimp.printing import Printable
from shrimp.settings import overridden

RATES = np.arange(101) / 200  # those that are searched
OVERESTIMATE = 0.2
_RATES_DRAWN = 6


def hockey_stick(future: Future) -> Tac:
    """A shape to scale: no catch at the LRP, and a rate of one from the USR.

    Without one it is from twice the LRP, which is their ratio in DFO's provisional values.
    """
    status = future.status
    levels_t = status.lrp, status.usr or 2 * status.lrp
    return Tac(future.catch_year, status, future.yardstick.biomass_t, levels_t, (0.0, 1.0))


@dataclass(frozen=True)
class Search:
    """One shape of rule under one set of assumptions, at any full rate."""

    future: Future
    shape: Tac
    risk: float
    years: int
    scenario: Scenario = "blended"
    error_sd: float = ERROR_SD
    bias: float = 0.0
    _risks: dict[float, np.ndarray] = field(default_factory=dict, init=False)

    def simulate(self, rate: float) -> Runs:
        future, tac = self.future, self.shape.at_full_rate(rate)
        policy = closed_loop.following(tac, future.yardstick, future.seed, self.error_sd, self.bias)
        dynamics = scenario_dynamics(future, self.scenario)
        return closed_loop.simulate(dynamics, future.yardstick, policy if rate else [0.0], self.years)

    def _by_year(self, rate: float) -> np.ndarray:
        if rate not in self._risks:
            self._risks[rate] = self.simulate(rate).risks
        return self._risks[rate]

    def worst_risk(self, rate: float) -> float:
        return float(self._by_year(rate).max())

    def added_risk(self, rate: float) -> float:
        added = closed_loop.added_risk(self._by_year(rate), self._by_year(0.0))
        return np.inf if added is None else added

    @property
    def rate(self) -> float | None:
        return self._highest(self.worst_risk)

    @property
    def added_rate(self) -> float | None:
        return self._highest(self.added_risk)

    def _highest(self, risk_at: Callable[[float], float]) -> float | None:
        if risk_at(0.0) > self.risk:
            return None
        return float(RATES[bisect_left(RATES, True, key=lambda rate: risk_at(rate) > self.risk) - 1])


@dataclass(frozen=True, repr=False)
class Removal(Printable):
    """What ``removal_reference`` gives. A rate is of the last estimate of biomass, and 0.5 is the most tried."""

    search: Search
    own_rule: Tac | None = None

    @property
    def rate(self) -> float | None:
        """The highest full rate whose worst-year risk is within the level. None if even no catch exceeds it."""
        return self.search.rate

    @property
    def added_rate(self) -> float | None:
        """The highest at which fishing adds no more than that risk. None if the stock is probably lost anyway."""
        return self.search.added_rate

    @cached_property
    def searches(self) -> dict[str, Search]:
        usual = self.search
        found = {name: replace(usual, scenario=name) for name in SCENARIOS} | {
            "blended": usual,
            "larger errors": replace(usual, error_sd=2 * ERROR_SD),
            "overestimates": replace(usual, bias=OVERESTIMATE),
            "twice as long": replace(usual, years=2 * usual.years),
            "constant rate": replace(usual, shape=usual.shape.flat),
        }
        if self.own_rule and any(self.own_rule.rates):
            found["own rule"] = replace(usual, shape=self.own_rule)
        return found

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        """Both rates under each other ``assumption``, with the worst-year risk of no catch."""
        rows = [(name, one.worst_risk(0.0), one.rate, one.added_rate) for name, one in self.searches.items()]
        table = pd.DataFrame(rows, columns=["assumption", "unfished_risk", "rate", "added_rate"])
        return table.astype({"rate": float, "added_rate": float})

    @cached_property
    def trade_off(self) -> pd.DataFrame:
        """Catch and risk at a range of full rates, for each ``scenario``."""
        step = next(
            step
            for step in (0.01, 0.02, 0.03, 0.05, 0.08, 1)
            if step * _RATES_DRAWN >= 1.5 * (self.added_rate or 0.1)
        )
        rates = np.linspace(0, min(step * _RATES_DRAWN, RATES[-1]), _RATES_DRAWN + 1).round(3)
        cases = ((name, rate) for name in SCENARIOS for rate in rates)
        table = pd.DataFrame(
            {"scenario": name, "rate": rate} | self.searches[name].simulate(rate).measures()
            for name, rate in cases
        )
        return table.astype({"worst_year": "Int64"})

    def _overview(self) -> tuple[str, pd.DataFrame]:
        within = f"a risk of {self.search.risk:.0%} in each of {self.search.years} years"
        headline = f"Even no catch exceeds {within}."
        if self.rate is not None:
            headline = f"The highest full rate within {within} is {self.rate:.1%}."
        return self.search.future.qualified(headline), self.sensitivity


def removal_reference(
    future: Future, risk: float | None = None, years: int | None = None, tac: Tac | None = None
) -> Removal:
    """The highest rate whose chance of being below the LRP is within ``risk`` in each of so many ``years``.

    By default they are 5% and 15. The rate applies in full from the USR, or from twice the LRP without one, and falls
    to nothing at the LRP. The rule of any ``tac`` is tried as one more assumption.

    >>> advice.removal_reference(future, risk=0.05).rate
    """
    of_kind(future, Future, "future", "the model's future(fit), or assessment.future")
    options = overridden(future.options, risk_levels=None if risk is None else [risk], trial_years=years)
    own_rule = None if tac is None else of_kind(tac, Tac, "tac", "advice.tac")
    return Removal(
        Search(future, hockey_stick(future), options.risk_levels[0], options.trial_years), own_rule
    )
