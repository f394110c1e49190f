"""The productivity scenarios, and the reference points that are simulated under them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shrimp.advice.settings import Rule
from shrimp.delay_difference.reference_points import msy, stock_recruit
from shrimp.delay_difference.reference_points.productivity import Productivity
from shrimp.delay_difference.settings import Scenario, Simulations
from shrimp.errors import Unavailable
from shrimp.language import english, joined, say
from shrimp_book.cache import cached

_ALL_YEARS = "All years"
english("All years")  # it is shown through ``own_words``, like the analyst's scenarios


@dataclass(frozen=True)
class Simulated:
    past: pd.DataFrame
    assumed_years: list[int]  # in which the stock is SSB from an assumed fraction
    process_sd: float
    options: Simulations
    seed: int

    @cached_property
    def measured(self) -> pd.DataFrame:
        """The past without its assumed fractions."""
        return self.past.assign(fraction=self.past["fraction"].mask(self.past.index.isin(self.assumed_years)))

    @cached_property
    def scenarios(self) -> tuple[dict[str, Productivity], dict[str, str]]:
        """Those that can be simulated, and why the others cannot."""
        past, usable, reasons = self.measured, {}, {}
        every_year = Scenario(years=(int(past["recruits_t"].first_valid_index()), int(past.index[-1])))
        for name, scenario in (self.options.scenarios or {_ALL_YEARS: every_year}).items():
            productivity = Productivity(past, scenario, self.process_sd, self.options)
            try:
                if not self.options.run:
                    raise Unavailable(say("simulations.run is false"))
                productivity.check()
                usable[name] = productivity
            except Unavailable as reason:
                reasons[name] = str(reason)
        return usable, reasons

    def usable_scenarios(self) -> dict[str, Productivity]:
        usable, reasons = self.scenarios
        if not usable:
            raise Unavailable(next(iter(reasons.values())))
        return usable

    @cached_property
    def yields(self) -> msy.Yields:
        return cached(msy.simulate_yields, self.usable_scenarios(), self.options, self.seed)

    @cached_property
    def points(self) -> pd.DataFrame:
        return msy.reference_points(self.yields.by_rate)

    @cached_property
    def influence(self) -> pd.DataFrame:
        return stock_recruit.influence(stock_recruit.recruit_pairs(self.past))

    @cached_property
    def doubts(self) -> list[str]:
        """Why the chapter calls the simulations unsound, if it does."""
        return msy.doubts(self.points, self.influence, self.past["stock_t"])

    def levels(self, rule: Rule) -> tuple[np.ndarray, str]:
        """A ``b0`` or ``bmsy`` rule's level under each setting, and the commonest fault among them, if any."""
        usable, reasons = self.scenarios
        name = rule.scenario or next(iter(self.options.scenarios or [_ALL_YEARS]))
        if name not in usable:
            raise Unavailable(reasons.get(name, say("there is no scenario '{name}'", name=name)))
        table = self.points[self.points["scenario"] == name]
        faults = table[f"{rule.rule}_fault"]
        otherwise = english("unsound simulations") if self.doubts else ""
        fault = "".join(faults[faults != ""].mode().head(1)) or otherwise
        return rule.fraction * table[f"{rule.rule}_median_t"].to_numpy(), fault

    def sound_level(self, rule: Rule) -> float:
        """B0 or B_MSY, for a rule that is adopted."""
        levels = self.levels(rule)[0]
        if self.doubts:
            reasons = joined(self.doubts, "; ")
            raise Unavailable(say("its simulations are unsound ({reasons})", reasons=reasons))
        return float(np.median(levels)) / rule.fraction
