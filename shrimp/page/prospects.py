"""What a method gives for its outlook, and the names of the catches that the documents speak of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from shrimp.advice import outlook
from shrimp.advice.outlook import Dynamics, Productivity, Yardstick
from shrimp.advice.status import Status
from shrimp.language import english, joined, listed, retold, say, say_count, translated
from shrimp.page.formats import number, with_unit, year_ranges
from shrimp.page.status_sentences import NOUNS
from shrimp.stock.rule_settings import OutlookAdvice

_AXES = {
    "ssb_t": english("SSB (t)"),
    "biomass_t": english("Total biomass (t)"),
    "abundance": english("Abundance (million)"),
}


@dataclass(frozen=True)
class Prospects:
    # At the productivity of so many recent years, or with None at that of the whole series.
    dynamics_of: Callable[[int | None], Dynamics]
    yardstick: Yardstick
    named_catches_t: dict[str, float]  # such as "the last catch"
    catches_t: np.ndarray  # the decision table's
    hindcasts: Callable[[int], pd.DataFrame]  # up to a horizon; may raise Unavailable
    biomass_t: pd.Series  # the estimates that hindcasts are judged by
    series: pd.DataFrame  # of the quantity that status is judged on
    status: Status
    options: OutlookAdvice
    seed: int
    unit: str = "t"
    has_doubtful_biology: bool = False
    _limits_t: dict[tuple[str, str, float], float] = field(default_factory=dict, init=False)

    @cached_property
    def dynamics(self) -> dict[Productivity, Dynamics]:
        average, recent = self.dynamics_of(None), self.dynamics_of(self.options.recent_years)
        return outlook.at_each_productivity(average, recent, self.seed)

    @property
    def catch_year(self) -> int:
        return self.dynamics["average"].catch_year

    @property
    def judged_year(self) -> int:
        return self.dynamics["average"].judged_year

    @property
    def last_year(self) -> int:
        """Of the outlook's surveys."""
        return self.judged_year + self.options.horizon_years - 1

    def years(self, horizon: int | None = None) -> str:
        """The surveys that judge the outlook's catches: '2026–2030'."""
        return year_ranges(
            range(self.judged_year, self.judged_year + (horizon or self.options.horizon_years))
        )

    def project(
        self,
        productivity: Productivity,
        catches_t: Sequence[float],
        years: int | None = None,
        rate: float = 0.0,
    ) -> pd.DataFrame:
        years = years or self.options.horizon_years
        return outlook.project(self.dynamics[productivity], self.yardstick, years, catches_t, rate)

    def worst_risk(self, productivity: Productivity, catch_t: float) -> float:
        """The highest chance of being below the LRP in any year of the outlook."""
        one, years = self.dynamics[productivity], self.options.horizon_years
        return float(outlook.chances_by_year(one, self.yardstick, years, catch_t)["p_below_lrp"].max())

    def catch_within_risk(self, productivity: Productivity, chance: str, level: float) -> float:
        if (key := (productivity, chance, level)) not in self._limits_t:
            one, years = self.dynamics[productivity], self.options.horizon_years
            self._limits_t[key] = outlook.catch_within_risk(one, self.yardstick, years, chance, level)
        return self._limits_t[key]

    @property
    def noun(self) -> str:
        return NOUNS[self.status.quantity]

    @property
    def axis(self) -> str:
        return translated(_AXES[self.status.quantity])

    def with_unit(self, amount: str) -> str:
        return with_unit(amount, f" {self.unit}")

    def amount(self, catch_t: float) -> str:
        return self.with_unit(number(catch_t, 1 if catch_t % 1 == 0 else 3))

    def labels(self) -> dict[float, str]:
        """Of no catch and the named ones, from the smallest."""
        names: dict[float, list[str]] = {0.0: []}
        for name, catch_t in self.named_catches_t.items():
            names.setdefault(catch_t, []).append(retold(name))
        return {
            catch_t: f"{listed(called)} ({self.amount(catch_t)})" if catch_t else say("no catch")
            for catch_t, called in sorted(names.items())
        }

    def schedules(self) -> dict[tuple[float, ...], str]:
        """The settings' catches that differ from year to year, with their labels."""
        return {
            tuple(catches_t): say(
                "{first} and then {last}",
                first=joined(map(self.amount, catches_t[:-1]), ", "),
                last=self.amount(catches_t[-1]),
            )
            for catches_t in self.options.schedules_t
        }


def years_in_words(count: int) -> str:
    return say_count("{count} year", "{count} years", int(count))
