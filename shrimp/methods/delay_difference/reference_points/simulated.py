"""The productivity scenarios, and the reference points that are simulated under them."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from shrimp.cache import cached
from shrimp.errors import Unavailable
from shrimp.language import english, joined, say
from shrimp.methods.delay_difference.reference_points import msy, soundness, stock_recruit
from shrimp.methods.delay_difference.reference_points.productivity import Productivity, recruit_pairs
from shrimp.methods.delay_difference.settings import Scenario
from shrimp.stock.rule_settings import Rule

if TYPE_CHECKING:
    from shrimp.methods.delay_difference.assessment import DelayDifference

_ALL_YEARS = "All years"
english("All years")  # it is shown through ``own_words``, like the analyst's scenarios


class Simulated:
    def __init__(self, assessment: DelayDifference) -> None:
        self.assessment, self.options = assessment, assessment.settings.simulations

    @cached_property
    def assumed_years(self) -> list[int]:
        """Those in which the stock is SSB from an assumed fraction."""
        fractions = self.assessment.data.ssb_fractions
        is_ssb = self.assessment.status_quantity == "ssb_t"
        return fractions.index[fractions["is_assumed"]].tolist() if is_ssb else []

    @cached_property
    def scenarios(self) -> tuple[dict[str, Productivity], dict[str, str]]:
        """Those that can be simulated, and why the others cannot."""
        assessment, past, usable, reasons = self.assessment, self.assessment.past, {}, {}
        past = past.assign(fraction=past["fraction"].mask(past.index.isin(self.assumed_years)))
        every_year = Scenario(years=(int(past["recruits_t"].first_valid_index()), assessment.year))
        for name, scenario in (self.options.scenarios or {_ALL_YEARS: every_year}).items():
            productivity = Productivity(past, scenario, assessment.fit().total_process_sd, self.options)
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
        return cached(
            msy.simulate_yields, self.usable_scenarios(), self.options, self.assessment.settings.seed
        )

    @cached_property
    def doubts(self) -> list[str]:
        """Why the chapter calls the simulations unsound, if it does."""
        past, points = self.assessment.past, msy.reference_points(self.yields.by_rate)
        return soundness.doubts(points, stock_recruit.influence(recruit_pairs(past)), past["stock_t"])

    def levels(self, rule: Rule) -> tuple[np.ndarray, str]:
        """A ``b0`` or ``bmsy`` rule's level under each setting, and the commonest fault among them, if any."""
        usable, reasons = self.scenarios
        name = rule.scenario or next(iter(self.options.scenarios or [_ALL_YEARS]))
        if name not in usable:
            raise Unavailable(reasons.get(name, say("there is no scenario '{name}'", name=name)))
        table = msy.reference_points(self.yields.by_rate[self.yields.by_rate["scenario"] == name])
        faults = table[f"{rule.rule}_fault"]
        fault = "".join(faults[faults != ""].mode().head(1)) or (
            english("unsound simulations") if self.doubts else ""
        )
        return rule.fraction * table[f"{rule.rule}_median_t"].to_numpy(), fault

    def sound_level(self, rule: Rule) -> float:
        """B0 or B_MSY, for a rule that is adopted."""
        levels = self.levels(rule)[0]
        if self.doubts:
            raise Unavailable(
                say("its simulations are unsound ({reasons})", reasons=joined(self.doubts, "; "))
            )
        return float(np.median(levels)) / rule.fraction
