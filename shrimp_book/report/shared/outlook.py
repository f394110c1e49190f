"""``assessment.outlook``: catch advice and projections, the same for every method that has dynamics."""

from collections.abc import Sequence

import pandas as pd

from shrimp.advice.allowable_catch import Tac
from shrimp.advice.decisions import checked_catches, checked_schedule
from shrimp.advice.future import Decisions, Option, Paths, decision_table, project
from shrimp.advice.outlook import DRIFT_SD, PRODUCTIVITIES, Productivity
from shrimp.language import english, joined, say, say_count
from shrimp.settings import overridden
from shrimp_book.charts.outlook import PAST_YEARS_SHOWN
from shrimp_book.formats import percent, probability
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import decisions, headline, outlook_skill, projections
from shrimp_book.report.shared.explorer import Explorer, slider_stops
from shrimp_book.report.shared.first_page import Bullet, paragraphs
from shrimp_book.report.shared.projections import Projections
from shrimp_book.report.shared.prospects import Prospects
from shrimp_book.report.shared.rebuilding import Plan, Rebuilding


class Outlook:
    """The stock under future catches, from survey to survey. An argument left out takes the stock's setting.

    Productivity is ``average``, as over the whole series, ``recent``, as in its last few years, or ``blended``, which
    allows for both and for change. The advice rests on ``blended``.

    >>> assessment.outlook.one([1500, 1000, 500], "blended")
    """

    def __init__(self, prospects: Prospects) -> None:
        self._prospects, self._future, self._options = prospects, prospects.future, prospects.future.options

    def one(
        self,
        catch_t: float | Sequence[float],
        productivity: Productivity = "average",
        years: int | None = None,
    ) -> pd.DataFrame:
        """The projection under one constant catch, or under a list of yearly catches whose last holds from then on.

        Each row is the ``year`` of the first survey after the catch of its ``catch_year``.
        """
        return self._future.path(productivity, checked_schedule(catch_t), years)

    def headline(self) -> str:
        """Markdown for the first page: the zone's policy, any TAC, the risks of each catch, and any rebuilding."""
        return joined(
            paragraphs([*headline.decision(self._prospects.managed), *risks_in_brief(self._prospects)]),
            "\n\n",
        )

    def next_year(self) -> str:
        """A paragraph on the first survey after no catch, the last catch and any TAC, at blended productivity."""
        prospects, sentences = self._prospects, list[str]()
        for catch_t, label in prospects.labels().items():
            row = self._future.path("blended", [catch_t], 1).iloc[0]
            template = english("With {catch}, those probabilities are {decline} and {below}.")
            if not sentences:
                template = english(
                    "With {catch}, the probability that {noun} declines by {year} is {decline}, and that of being "
                    "below the LRP is {below}."
                )
            chances = {"decline": probability(row["p_decline"]), "below": probability(row["p_below_lrp"])}
            sentences.append(
                say(template, catch=label, noun=prospects.noun, year=self._future.judged_year, **chances)
            )
        return joined(sentences)

    def timing(self) -> str:
        """Sentences on which catch is chosen, and on the survey that judges it."""
        return decisions.timing(self._future)

    @property
    def catches_t(self) -> list[float]:
        """The stock's usual options, with no catch, the last catch and any TAC."""
        return self._prospects.catches_t.tolist()

    @property
    def rules(self) -> list[Tac]:
        """Any harvest rule, and the same without its cap, as options for ``advice.project``."""
        return [tac for tac, _ in self._prospects.rules()]

    def decisions(self, catches_t: Sequence[float] | None = None, *, of: Decisions | None = None) -> Analysis:
        """The decision table behind the advice: each catch at blended productivity, with its worst year's risk.

        ``of`` is a result of ``advice.decision_table``, to present in place of the usual one.
        """
        chosen_t = self.catches_t if catches_t is None else catches_t
        return decisions.presented(of or decision_table(self._future, chosen_t), self._prospects)

    def explorer(self, catches_t: Sequence[float] | None = None) -> Explorer:
        """The stock under a slider's catches, for ``Page.explorer``: the usual ones, ``catches_t`` and any rule."""
        prospects, labels = self._prospects, self._prospects.labels()
        chosen_t = checked_catches([0] if catches_t is None else catches_t)
        stops: list[tuple[float, Option, str]] = [
            (catch_t, catch_t, labels.get(catch_t) or prospects.amount(catch_t))
            for catch_t in slider_stops([*prospects.catches_t, *chosen_t, *labels])
        ]
        stops += [(tac.tac_t, tac, label) for tac, label in prospects.rules()]
        _, options, names = zip(*sorted(stops, key=lambda stop: stop[0]), strict=True)
        keys = [one.name if isinstance(one, Tac) else one for one in options]
        return Explorer(
            catches=dict(zip(keys, names, strict=True)),
            first_catch_t="rule" if self.rules else [0.0, *prospects.named_catches_t.values()][-1],
            catch_year=self._future.catch_year,
            year=self._future.judged_year,
            last_year=prospects.last_year,
            outcomes={
                name: self._future.first_outcomes(name, options).assign(
                    worst_p_below_lrp=self._future.worst_risks(name, options)
                )
                for name in ("blended", "average", "recent")
            },
            past=self._future.past.tail(PAST_YEARS_SHOWN),
            status=self._future.status,
            axis=prospects.axis,
            unit=self._future.unit,
        )

    def risks(self, levels: Sequence[float] | None = None) -> Analysis:
        """The largest constant catch that keeps each risk within each level in every year of the outlook."""
        return decisions.limits(self._prospects, overridden(self._options, risk_levels=levels).risk_levels)

    def assumptions(self) -> str:
        """A paragraph on what each productivity means for this stock."""
        blended = say(
            "At blended productivity, half of the draws follow each of the two, and each year's change in the stock "
            "is also raised or lowered by about {size}, in runs that last several years.",
            size=percent(DRIFT_SD),
        )
        return joined([*self._prospects.assumptions, blended])

    def projections(
        self, years: int | None = None, rates: Sequence[float] | None = None, *, of: Paths | None = None
    ) -> Projections:
        """The decision table's catches, each schedule, any rule and each constant rate, at every productivity.

        ``of`` is a result of ``advice.project``, to present in place of the usual one.
        """
        options_t: list[Option] = [*self.catches_t, *self._options.schedules_t, *self.rules]
        chosen = self._options.rates if rates is None else rates
        paths = of or project(self._future, options_t, years, PRODUCTIVITIES, chosen)
        return projections.presented(paths, self._prospects)

    def skill(self, years: int | None = None) -> Analysis:
        """Past projections at each horizon, with the catches really taken. Raises Unavailable if there are none."""
        return outlook_skill.skill(self._prospects, self._future.horizon(years))

    def breach(self) -> str:
        """A sentence on why the LRP counts as breached, which is empty if it does not."""
        return headline.breach(self._prospects.managed)

    def rebuilding(self, aim: float | None = None, by_year: int | None = None) -> Rebuilding:
        """The chance of being above the LRP by year and catch, at recent productivity, against the chance ``aim``.

        It also gives the largest catch that rebuilds the stock by the survey of ``by_year``.
        """
        return _plan(self._prospects, aim, by_year).in_full()


def risks_in_brief(prospects: Prospects) -> list[Bullet]:
    rebuilding = _plan(prospects).in_brief() if headline.breach(prospects.managed) else []
    return [*headline.catch_advice(prospects), rebuilding]


def basis(prospects: Prospects) -> str:
    """What the first page's risks rest on, for the body of the advisory report."""
    blend = say_count(
        "Nobody knows how productive the stock will be, so the risks allow for both its average productivity and "
        "that of its last year.",
        "Nobody knows how productive the stock will be, so the risks allow for both its average productivity and "
        "that of its last {count} years.",
        prospects.future.options.recent_years,
    )
    return joined([blend, _plan(prospects).target() if headline.breach(prospects.managed) else ""])


def _plan(prospects: Prospects, aim: float | None = None, by_year: int | None = None) -> Plan:
    options = overridden(prospects.future.options, rebuilding_probability=aim, rebuild_by=by_year)
    return Plan(prospects, options.rebuilding_probability, options.rebuild_by)
