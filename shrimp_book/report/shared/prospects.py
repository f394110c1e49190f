"""What a method gives for its outlook, and the names of the catches that the documents speak of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.advice.allowable_catch import Tac
from shrimp.advice.future import Future
from shrimp.advice.outlook import Productivity
from shrimp.language import joined, listed, retold, say, say_count
from shrimp_book.charts.outlook import axis_title, catch_amount, rule_name, schedule_label
from shrimp_book.formats import year_ranges
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.studies.harvest import Managed


@dataclass(frozen=True)
class Prospects:
    future: Future
    assumptions: Sequence[str]  # sentences on average productivity, and on recent
    named_catches_t: dict[str, float]  # such as "the last catch"
    catches_t: np.ndarray  # the decision table's
    hindcasts: Callable[[int], pd.DataFrame]  # up to a horizon; may raise Unavailable
    biomass_t: pd.Series  # the estimates that hindcasts are judged by
    managed: Managed
    has_doubtful_biology: bool = False
    in_own_unit: Callable[[pd.DataFrame], pd.DataFrame] = lambda table: table  # renames columns of tonnes

    @property
    def last_year(self) -> int:
        """Of the outlook's surveys."""
        return self.future.judged_year + self.future.options.horizon_years - 1

    def years(self, horizon: int | None = None) -> str:
        """The surveys that judge the outlook's catches: '2026–2030'."""
        first = self.future.judged_year
        return year_ranges(range(first, first + (horizon or self.future.options.horizon_years)))

    def worst_risk(self, productivity: Productivity, catch_t: float) -> float:
        return self.future.worst_risks(productivity, [catch_t])[0]

    @property
    def noun(self) -> str:
        return NOUNS[self.future.status.quantity]

    @property
    def axis(self) -> str:
        return axis_title(self.future)

    def amount(self, catch_t: float) -> str:
        return catch_amount(catch_t, self.future.unit)

    def labels(self) -> dict[float, str]:
        """Of no catch and the named ones, from the smallest."""
        names: dict[float, list[str]] = {0.0: []}
        for name, catch_t in self.named_catches_t.items():
            names.setdefault(catch_t, []).append(retold(name))
        return {
            catch_t: joined([listed(called), " (", self.amount(catch_t), ")"], "")
            if catch_t
            else say("no catch")
            for catch_t, called in sorted(names.items())
        }

    def rules(self) -> list[tuple[Tac, str]]:
        """Any harvest rule with its label, and the same without its cap."""
        forms = self.managed.tac.forms if self.managed.tac else []
        return [
            (one, say("{rule} ({catch} at first)", rule=rule_name(one.name), catch=self.amount(one.tac_t)))
            for one in forms
        ]

    def schedules(self) -> dict[tuple[float, ...], str]:
        """The settings' catches that differ from year to year, with their labels."""
        return {tuple(one): schedule_label(one, self.future.unit) for one in self.future.options.schedules_t}


def years_in_words(count: int) -> str:
    return say_count("{count} year", "{count} years", int(count))
