"""Rebuilding a stock whose LRP is breached: the target, the time that it takes, and the catch that it allows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shrimp.advice import rebuilding
from shrimp.advice.rebuilding import REBUILDING_YEARS
from shrimp.errors import InputError, Problem
from shrimp.language import joined, say
from shrimp_book.charts.outlook import rebuilding_chances
from shrimp_book.formats import estimate, percent, probability, with_unit
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.prospects import Prospects, years_in_words
from shrimp_book.report.tables import headed

_YEARS_SHOWN = (1, 2, 3, 5, 10, 20, REBUILDING_YEARS)
_USUAL_YEARS = 10  # to rebuild in, where no year is chosen


@dataclass(frozen=True, kw_only=True, repr=False)
class Rebuilding(Analysis):
    by_year: pd.DataFrame
    """Every year, where ``table`` has a few."""
    target: float
    """The rebuilding target."""
    t_min: int | None
    """The years needed with no fishing at recent productivity. None if it does not rebuild, or they are withheld."""
    t_min_range: tuple[int | None, int | None]
    """The least and the most of those years, over other views of productivity. Quote this in place of ``t_min``."""
    rule_years_range: tuple[int | None, int | None]
    """The same range, if the harvest rule is followed. Both are None without a rule."""
    largest_catch_t: float
    """The largest constant catch that rebuilds by the chosen year, at recent productivity. NaN if none can be given."""


@dataclass(frozen=True)
class Plan:
    """``aim`` is the chance of being above the LRP at which the stock is rebuilt."""

    prospects: Prospects
    aim: float
    chosen_year: int | None

    def __post_init__(self) -> None:
        first = self.prospects.future.judged_year
        if not first <= self._year < first + REBUILDING_YEARS:
            remedy = f"choose a year from {first} to {first + REBUILDING_YEARS - 1}"
            raise InputError(Problem("advice.rebuild_by", f"{self._year} cannot be projected", remedy))

    @property
    def _year(self) -> int:
        return self.chosen_year or self.prospects.future.judged_year + _USUAL_YEARS - 1

    def _years_needed(self, catch_t: float) -> int | None:
        future = self.prospects.future
        return rebuilding.years_needed(future.dynamics["recent"], future.yardstick, [catch_t], self.aim)

    @cached_property
    def _t_min_range(self) -> tuple[int | None, int | None]:
        if self.prospects.has_doubtful_biology:
            return None, None
        return rebuilding.years_range(self.prospects.future, self.aim)

    @cached_property
    def _rule_range(self) -> tuple[int | None, int | None]:
        future, tac = self.prospects.future, self.prospects.managed.tac
        if not tac or self.prospects.has_doubtful_biology:
            return None, None
        return rebuilding.years_range(future, self.aim, future.catches(tac))

    @cached_property
    def _largest_t(self) -> dict[str, float]:
        future = self.prospects.future
        return {
            name: rebuilding.catch_that_rebuilds(
                future.dynamics[name], future.yardstick, self.aim, self._year
            )
            for name in ("recent", "blended")
        }

    def in_brief(self) -> list[str]:
        """For the first page, which gives a catch only if managers chose the year."""
        return [self._time(), self._time_by_rule(), self._largest() if self.chosen_year else ""]

    def in_full(self) -> Rebuilding:
        prospects, labels = self.prospects, self._labels()
        parts = [prospects.future.path("recent", [catch_t], REBUILDING_YEARS) for catch_t in labels]
        table = pd.concat(parts, ignore_index=True)
        table = table[["year", "catch_t", "status_value"]].assign(p_above_lrp=1 - table["p_below_lrp"])
        shown = sorted({self._year, *(prospects.future.judged_year - 1 + ahead for ahead in _YEARS_SHOWN)})
        wide = table.pivot(index="catch_t", columns="year", values="p_above_lrp")[shown].rename(columns=str)
        wide = headed(
            wide.rename_axis(columns=None).reset_index(),
            catch_t=say("Catch ({unit})", unit=prospects.future.unit),
            **{str(year): (str(year), probability) for year in shown},
        )
        return Rebuilding(
            finding=joined(
                [
                    self.target(),
                    self._time(),
                    self._time_by_rule(),
                    *self._times_with_catch(),
                    self._largest(),
                ]
            ),
            table=prospects.in_own_unit(wide),
            chart=rebuilding_chances(table, labels, self.aim),
            by_year=prospects.in_own_unit(table),
            target=rebuilding.target(prospects.future.yardstick, self.aim),
            t_min=None if prospects.has_doubtful_biology else self._years_needed(0.0),
            t_min_range=self._t_min_range,
            rule_years_range=self._rule_range,
            largest_catch_t=np.nan if prospects.has_doubtful_biology else self._largest_t["recent"],
        )

    def _labels(self) -> dict[float, str]:
        """The named catches and the analyst's, or else a quarter and a half of the largest named."""
        named = self.prospects.labels()
        others = self.prospects.future.options.catches_t or [
            float(f"{share * max(named):.2g}") for share in (0.25, 0.5)
        ]
        return {catch_t: self.prospects.amount(catch_t) for catch_t in sorted({*named, *map(float, others)})}

    def target(self) -> str:
        future = self.prospects.future
        return say(
            "The rebuilding target, at which the stock would be above the LRP with a probability of "
            "{aim}, is {target}.",
            aim=percent(self.aim),
            target=with_unit(estimate(rebuilding.target(future.yardstick, self.aim)), f" {future.unit}"),
        )

    def _time(self) -> str:
        (least, most), limit = self._t_min_range, years_in_words(REBUILDING_YEARS)
        if self.prospects.has_doubtful_biology:
            return say("**No time to rebuild is given, because the model's biology is implausible.**")
        if least is None:
            return say(
                "**At recent productivity the stock does not rebuild within {years}, even with no fishing.**",
                years=limit,
            )
        if most is None:
            return say(
                "With no fishing, rebuilding takes at least {least} ($T_{{min}}$), and **may not happen within "
                "{limit}**, depending on which years' productivity lasts.",
                least=years_in_words(least),
                limit=limit,
            )
        if least == most:
            return say(
                "With no fishing, rebuilding takes {years} ($T_{{min}}$), whichever of the recent years' productivity "
                "lasts.",
                years=years_in_words(least),
            )
        return say(
            "With no fishing, rebuilding takes from {least} to {most} ($T_{{min}}$), depending on which years' "
            "productivity lasts.",
            least=least,
            most=years_in_words(most),
        )

    def _time_by_rule(self) -> str:
        (least, most), limit = self._rule_range, years_in_words(REBUILDING_YEARS)
        if not self.prospects.managed.tac or self.prospects.has_doubtful_biology:
            return ""
        if least is None:
            return say("Under the harvest rule, the stock does not rebuild within {years}.", years=limit)
        if most is None:
            return say(
                "Under the harvest rule, it takes at least {years}, and may not happen.",
                years=years_in_words(least),
            )
        if least == most:
            return say("Under the harvest rule, it takes {years}.", years=years_in_words(least))
        return say(
            "Under the harvest rule, it takes from {least} to {most}.", least=least, most=years_in_words(most)
        )

    def _times_with_catch(self) -> Iterator[str]:
        if self._t_min_range[0] is None:
            return
        for catch_t, label in list(self.prospects.labels().items())[1:]:
            years = self._years_needed(catch_t)
            values = {"catch": label, "years": years_in_words(years or REBUILDING_YEARS)}
            if years:
                yield say("With {catch} and recent productivity it takes {years}.", **values)
            else:
                yield say("With {catch} and recent productivity it does not happen within {years}.", **values)

    def _largest(self) -> str:
        if self.prospects.has_doubtful_biology:
            return ""
        recent_t, blended_t = self._largest_t["recent"], self._largest_t["blended"]
        if not recent_t > 0:
            return say(
                "At recent productivity, no constant catch lets the stock rebuild by {year}.", year=self._year
            )
        most_t = float(self.prospects.catches_t.max())
        recent = say(
            "At recent productivity, a constant catch of up to {catch} lets the stock rebuild by {year}.",
            catch=self.prospects.amount(min(recent_t, most_t)),
            year=self._year,
        )
        if blended_t >= min(recent_t, most_t):
            return recent
        other = say("If productivity may change, no catch does.")
        if blended_t > 0:
            catch = self.prospects.amount(blended_t)
            other = say("If productivity may change, that falls to {catch}.", catch=catch)
        return joined([recent, other])
