"""A harvest rule applied to a stock: the rate, the TAC before and after its cap, and where it breaks DFO's policy."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Self

import numpy as np
import pandas as pd

from shrimp.advice.harvest_rule import IN_ORDER, HarvestRule
from shrimp.advice.status import Status
from shrimp.errors import InputError, Problem
from shrimp.language import english
from shrimp.printing import SIMULATED, Printable

Values = np.ndarray | float
_LEAST_LEVEL = 0.01  # of the LRP; a point below it is a fraction, or in thousands of tonnes


@dataclass(frozen=True, repr=False)
class Tac(Printable):
    """What ``tac`` gives: a harvest rule, and its catch for next year. Amounts are in the stock's ``unit``."""

    year: int
    """The season that the TAC is for."""
    status: Status
    base_t: float
    """The last estimate of what the rate multiplies."""
    levels_t: tuple[float, ...]
    rates: tuple[float, ...]
    is_of_ssb: bool = False
    max_change: float | None = None
    last_t: float | None = None  # what the cap is measured from
    cap_in_critical_zone: bool = False
    shares: dict[str, float] = field(default_factory=dict)
    unit: str = "t"
    name: str = english("rule")

    @classmethod
    def of(
        cls,
        rule: HarvestRule,
        year: int,
        status: Status,
        bases_t: dict[str, float],
        last_t: float | None,
        trp: float | None,
        unit: str = "t",
        source: str = "stock.yml",
    ) -> Self:
        # ``bases_t`` has the last ``biomass``, and ``ssb`` if it is known.
        if rule.of not in bases_t:
            cause = "the harvest rule is of SSB, which is not estimated for this stock"
            raise InputError(Problem(source, cause, "set 'of: biomass', with a rate of the whole stock"))
        levels_t, rates = _levels(rule, status, trp, source), tuple(point.rate for point in rule.points)
        cap = rule.max_change, last_t, rule.cap_in_critical_zone
        return cls(year, status, bases_t[rule.of], levels_t, rates, rule.of == "ssb", *cap, rule.shares, unit)

    def rate_at(self, stock: Values) -> np.ndarray:
        return np.asarray(np.interp(stock, self.levels_t, self.rates))

    def catch_at(self, stock: Values, base_t: Values, last_t: Values | None) -> np.ndarray:
        uncapped_t = self.rate_at(stock) * base_t
        if self.max_change is None or last_t is None:
            return uncapped_t
        capped_t = np.clip(uncapped_t, (1 - self.max_change) * last_t, (1 + self.max_change) * last_t)
        return np.where(self._cap_holds(stock, last_t), capped_t, uncapped_t)

    def _cap_holds(self, stock: Values, last_t: Values) -> np.ndarray:
        """A cap could never reopen a closed fishery, so none holds after a catch of zero."""
        return np.asarray((last_t > 0) & ((stock > self.status.lrp) | self.cap_in_critical_zone))

    @property
    def is_capped(self) -> bool:
        return bool(self.max_change and self._cap_holds(self.status.value, self.last_t or 0.0))

    @property
    def rate(self) -> float:
        """The rule's rate at the last estimate."""
        return float(self.rate_at(self.status.value))

    @property
    def uncapped_t(self) -> float:
        """The TAC before any cap on its change."""
        return self.rate * self.base_t

    @property
    def tac_t(self) -> float:
        """The TAC after it."""
        return float(self.catch_at(self.status.value, self.base_t, self.last_t))

    @property
    def shares_t(self) -> dict[str, float]:
        """That TAC by fleet."""
        return {fleet: self.tac_t * share / sum(self.shares.values()) for fleet, share in self.shares.items()}

    @property
    def without_cap(self) -> "Tac":
        return replace(self, max_change=None, name=english("rule without its cap"))

    @property
    def forms(self) -> list["Tac"]:
        # A cap can turn a safe rule into a risky one, so a rule that has one is always shown without it too.
        return [self] if self.max_change is None else [self, self.without_cap]

    @property
    def flat(self) -> "Tac":
        return replace(self, rates=(max(self.rates),) * len(self.rates))

    def at_full_rate(self, rate: float) -> "Tac":
        return replace(self, rates=tuple(rate * one / max(self.rates) for one in self.rates))

    @property
    def departures(self) -> list[str]:
        """The zones in which the rule breaks DFO's policy: ``critical`` and ``cautious``.

        Removals should be as low as possible in the first, and their rate should fall with the stock in the second.
        """
        lrp, top = self.status.lrp, self.status.usr or max(*self.levels_t, 2 * self.status.lrp)
        critical = self.rate_at(np.array([0, lrp, *(level for level in self.levels_t if level < lrp)]))
        cautious = self.rate_at(
            np.array([lrp, *(level for level in self.levels_t if lrp < level < top), top])
        )
        falls = cautious[0] < cautious[-1] and (np.diff(cautious) >= 0).all()
        stays_open = critical.any() or (self.cap_in_critical_zone and self.max_change is not None)
        return ["critical"] * bool(stays_open) + ["cautious"] * bool(cautious.any() and not falls)

    def _overview(self) -> tuple[str, pd.DataFrame]:
        headline = f"The rule's rate for {self.year} is {self.rate:.1%}, of {self.base_t:,.0f} {self.unit}."
        headline += "".join(f" It breaks DFO's policy for the {zone} zone." for zone in self.departures)
        rows = {"Before any cap": self.uncapped_t, "TAC": self.tac_t}.items()
        table = pd.DataFrame([*rows, *self.shares_t.items()], columns=["catch", self.unit])
        return headline + SIMULATED * self.status.simulated, table


def _levels(rule: HarvestRule, status: Status, trp: float | None, source: str) -> tuple[float, ...]:
    named, levels = {"lrp": status.lrp, "usr": status.usr, "trp": trp}, []
    for point in rule.points:
        level = named[point.at] if isinstance(point.at, str) else point.at
        if level is None:
            cause = f"the harvest rule has a point at the {str(point.at).upper()}, which is not set"
            raise InputError(Problem(source, cause, f"give a {point.at}, or that point in tonnes"))
        if 0 < level < _LEAST_LEVEL * status.lrp:
            cause = f"the harvest rule has a point at {level:g}, where the LRP is {status.lrp:,.0f}"
            raise InputError(Problem(source, cause, "give it in the stock's own unit, or as lrp, usr or trp"))
        levels.append(level)
    if any(later <= earlier for earlier, later in pairwise(levels)):
        found = ", ".join(f"{level:,.0f}" for level in levels)
        raise InputError(Problem(source, f"the harvest rule's points are out of order ({found})", IN_ORDER))
    return tuple(levels)
