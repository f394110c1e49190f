"""``assessment.harvest``: what the harvest chapter and the advisory report call."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from shrimp.advice import Removal, Tac, Trial
from shrimp.errors import Unavailable, of_kind
from shrimp.language import joined, say
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.harvest import areas, removal, rule, trial
from shrimp_book.studies.harvest import Managed


class Harvest:
    """The harvest rule, its TAC and its test, and guidance on a removal reference.

    ``of`` is a result from ``advice`` or ``assessment.tac``, to present in place of the usual one. Without it, each
    raises Unavailable if the stock has no rule or the method cannot project, whichever it needs.

    >>> assessment.harvest.tac().finding
    """

    def __init__(
        self,
        managed: Managed,
        by_area: areas.Areas,
        doubt: str,
        in_own_unit: Callable[[pd.DataFrame], pd.DataFrame],
    ) -> None:
        self._managed, self._areas, self._doubt, self._in_own_unit = managed, by_area, doubt, in_own_unit

    @property
    def present_t(self) -> float | None:
        """The last catch, which a test sets beside the rule."""
        return self._managed.present_t

    def rule(self, *, of: Tac | None = None) -> Analysis:
        """The rule in words, and drawn with the stock's past years. The table has those years."""
        return rule.definition(*self._with_rule(of))

    def tac(self, *, of: Tac | None = None) -> Analysis:
        """Next year's TAC before and after any cap, with its risks, and in bold whatever is wrong with it."""
        found = rule.allowable_catch(*self._with_rule(of))
        return replace(
            found, finding=joined([found.finding, self._doubt]), table=self._in_own_unit(found.table)
        )

    def by_area(self) -> Analysis:
        """The TAC and its test for each management area alone. The table is empty for a stock without areas."""
        return areas.presented(self._areas)

    def trial(self, *, of: Trial | None = None) -> trial.RuleTrial:
        """The rule in the closed loop, beside no catch and the last catch, at each productivity."""
        tried = self._with_rule(None)[0].trial if of is None else of_kind(of, Trial, "of", "advice.try_rule")
        if not tried:
            raise Unavailable(say("this method cannot say what a catch does to the stock"))
        found = trial.presented(tried, self._doubt)
        return replace(found, table=self._in_own_unit(found.table))

    def removal(self, *, of: Removal | None = None) -> removal.RemovalGuidance:
        """The highest rate that meets the stated risk, its trade-off with catch, and how far it moves."""
        searched = (
            self._managed.removal if of is None else of_kind(of, Removal, "of", "advice.removal_reference")
        )
        if not searched:
            raise Unavailable(say("this method cannot say what a catch does to the stock"))
        found = removal.presented(self._managed, searched, self._doubt)
        return replace(found, by_rate=self._in_own_unit(found.by_rate))

    def _with_rule(self, other: Tac | None) -> tuple[Managed, Tac]:
        tac = self._managed.tac if other is None else of_kind(other, Tac, "of", "assessment.tac")
        if not tac:
            raise Unavailable(say("no harvest rule is set"))
        return self._managed.under(tac), tac
