"""``assessment.discussion``: what the results mean, and how much of them is a matter of choice."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from shrimp.advice import rules
from shrimp.advice.future import Future
from shrimp.advice.settings import Rule
from shrimp.errors import Unavailable
from shrimp.language import joined, listed, say
from shrimp_book.charts.outlook import catch_amount
from shrimp_book.formats import as_heading, estimate, probability, probability_range, with_unit
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import causes
from shrimp_book.report.shared.harvest.names import as_rate, whole_stock
from shrimp_book.report.shared.status_sentences import NOUNS, rule_in_words, times
from shrimp_book.report.tables import as_typed, headed
from shrimp_book.studies.harvest import Managed
from shrimp_book.studies.study import Study

_SLIGHT_RISK, _NOTABLE_GAP = 0.05, 0.2
# Those of the published shrimp assessments, for a method that has no candidates of its own.
_USUAL_LIMITS = (
    Rule(rule="highest", fraction=0.2),
    Rule(rule="geometric_mean", fraction=0.3),
    Rule(rule="mean", fraction=0.5),
)


class View(NamedTuple):
    """The last year, as one model or the survey sees it. What it cannot give is NaN."""

    source: str
    stock: float
    times_lrp: float
    p_above_lrp: float
    note: str = ""


@dataclass(frozen=True)
class Evidence:
    """What a method brings to the discussion. The functions are slow, and are called only for what is printed."""

    model_reason: str
    lrp_reason: str  # empty unless the rule is one that the method can speak for
    budget: pd.DataFrame | None = None  # as in ``advice.budget``
    budget_unit: str = "t"
    budget_noun: str = ""
    budget_note: str = ""
    areas: dict[str, pd.Series] = field(default_factory=dict)
    areas_note: str = ""
    other_views: Callable[[], Iterable[View]] = tuple
    other_limits: Callable[[], Sequence[float]] | None = None


class Discussion:
    """The discussion's findings. Its members raise FitError if the fit failed.

    >>> assessment.discussion.causes().table
    """

    def __init__(self, study: Study, evidence: Callable[[], Evidence]) -> None:
        self._study, self._find_evidence = study, evidence

    @cached_property
    def _evidence(self) -> Evidence:
        self._study.status()  # so that a failed fit gets its own error
        return self._find_evidence()

    def _change(self) -> causes.Change:
        found = self._evidence
        if found.budget is None:
            raise Unavailable(say("this method does not describe how the stock changes from year to year"))
        noun = found.budget_noun or whole_stock(self._study.status_quantity)
        return causes.Change(found.budget, noun, found.budget_unit)

    def causes(self) -> Analysis:
        """The change of the last five years, split by its causes. Raises Unavailable if it cannot be."""
        return self._change().in_full(self._evidence.budget_note)

    def in_abstract(self) -> str:
        """A sentence or two on that change, which is empty if it cannot be split."""
        with suppress(Unavailable):
            return self._change().in_brief()
        return ""

    def places(self) -> str:
        """Where the stock changed in those years. Empty if it is not known by area."""
        found = causes.places(self._evidence.areas, self._study.status().year)
        return found and joined([found, self._evidence.areas_note])

    def models(self) -> Analysis:
        """Why this model gives the advice, and the status by each model and by the survey alone."""
        study, status = self._study, self._study.status()
        own = status.value, status.value / status.lrp, status.p_above_lrp
        views = [View(study.fit().label, *own, say("Gives the advice")), *self._evidence.other_views()]
        with suppress(Unavailable):
            alone = study.survey_status_alone()
            note = "" if alone.is_adopted else say("Against a limit that stands in for the LRP")
            views.append(
                View(say("The survey alone"), np.nan, alone.value / alone.lrp, alone.p_above_lrp, note)
            )
        table = headed(
            pd.DataFrame(views),
            source=say("Source"),
            stock=(as_heading(NOUNS[status.quantity], study.managed.unit), estimate),
            times_lrp=(say("Times the LRP"), times),
            p_above_lrp=(say("Chance above the LRP"), probability),
            note=(say("Note"), as_typed),
        )
        return Analysis(finding=joined([self._evidence.model_reason, _agreement(table)]), table=table)

    def limit(self) -> str:
        """Why this LRP is used, and whether another would change the status."""
        study, status, found = self._study, self._study.status(), self._evidence
        history, unit = study.judged()[0], f" {study.managed.unit}"
        rule = rule_in_words(study.adopted()[0], history)
        reason = found.lrp_reason or say("It was set for this stock, and was not chosen by this assessment.")
        levels = (
            found.other_limits()
            if found.other_limits
            else [float(rules.level(one, history)) for one in _USUAL_LIMITS]
        )
        chosen = joined([say("The LRP is {rule}.", rule=rule), reason])
        if not len(levels):
            return chosen
        least, most = min(*levels, status.lrp), max(*levels, status.lrp)
        ends = {"least": estimate(least), "most": with_unit(estimate(most), unit)}
        verdict = say(
            "The stock lies within that range, so **the choice of limit decides whether it is in the critical zone**."
        )
        if status.value > most:
            verdict = say("The stock is above all of them, so the choice does not decide its status.")
        elif status.value < least:
            verdict = say("The stock is below all of them, so the choice does not decide its status.")
        others = say("This and the other sound candidates run from {least} to {most}.", **ends)
        if not found.other_limits:
            usual = listed(rule_in_words(one, history) for one in _USUAL_LIMITS)
            others = say(
                "With other usual limits ({rules}), the range is {least} to {most}.", rules=usual, **ends
            )
        return joined([chosen, others, verdict])

    def prospects(self) -> str:
        """How much of the risk ahead is in managers' hands. Empty without an outlook, or a catch to weigh."""
        managed = self._study.managed
        if not (managed.future and (catch_t := managed.present_t or managed.expected_t)):
            return ""
        if managed.is_critical:
            return _recovery(managed.future, catch_t)
        return joined([_leverage(managed.future, catch_t), _rate(managed)])


def _leverage(future: Future, catch_t: float) -> str:
    unfished, fished = future.worst_risks("blended", [0.0, catch_t])
    average, recent = (future.worst_risks(name, [catch_t])[0] for name in ("average", "recent"))
    values = {"catch": catch_amount(catch_t, future.unit)}
    by_catch, by_nature = fished - unfished, abs(recent - average)
    if max(by_catch, by_nature) < _SLIGHT_RISK:
        return say(
            "Neither a catch of {catch} a year nor the choice of productivity moves the chance of being below the "
            "LRP far from {risk}, in the worst year of the outlook.",
            risk=probability(fished),
            **values,
        )
    verdict = say("The catch is thus what matters most to the outlook.")
    if by_nature > by_catch:
        verdict = say(
            "The outlook thus depends more on conditions than on a catch of that size, although the catch is the "
            "only part of the risk that managers control."
        )
    sizes = say(
        "A yearly catch of {catch} takes the worst year's chance of being below the LRP from {unfished} to "
        "{fished}. With that catch, the chance is {average} at average productivity and {recent} at that of "
        "recent years.",
        unfished=probability(unfished),
        fished=probability(fished),
        average=probability(average),
        recent=probability(recent),
        **values,
    )
    return joined([sizes, verdict])


def _recovery(future: Future, catch_t: float) -> str:
    """The worst year of a stock that starts below its LRP is the first, whatever is caught."""
    unfished, fished = (future.path("recent", [one]).iloc[-1] for one in (0.0, catch_t))
    return say(
        "The question for a stock so low is how soon it recovers, and every tonne that is caught slows that. At recent "
        "productivity, the median of {noun} in {year} is {unfished} with no catch, and {fished} with {catch} a year.",
        noun=NOUNS[future.status.quantity],
        year=int(fished["year"]),
        unfished=with_unit(estimate(unfished["status_value"]), f" {future.unit}"),
        fished=with_unit(estimate(fished["status_value"]), f" {future.unit}"),
        catch=catch_amount(catch_t, future.unit),
    )


def _rate(managed: Managed) -> str:
    limit, rate = managed.removal and managed.removal.rate, managed.expected_t / managed.biomass_t
    if not limit or rate <= limit:
        return ""
    return say(
        "**The likeliest next catch is too high to last**: {catch} is {rate} of the stock, and the long-term risk "
        "allows at most {limit}.",
        catch=catch_amount(managed.expected_t, managed.unit),
        rate=as_rate(rate),
        limit=as_rate(limit),
    )


def _agreement(views: pd.DataFrame) -> str:
    ratios, chances = views["times_lrp"], views["p_above_lrp"]
    if ratios.count() < 2:
        return ""
    ends = {"least": times(ratios.min()), "most": times(ratios.max())}
    if ratios.min() < 1 < ratios.max():
        return say(
            "**The sources disagree on which side of the LRP the stock is**, and put it from {least} to {most} times "
            "that limit.",
            **ends,
        )
    if ends["least"] == ends["most"]:
        return say("Every source puts the stock at about {least} times the LRP.", least=ends["least"])
    same = say(
        "Every source puts the stock on the same side of the LRP, from {least} to {most} times that limit.",
        **ends,
    )
    if chances.max() - chances.min() < _NOTABLE_GAP:
        return same
    doubt = say(
        "They differ in how sure that is, with chances of being above it {range}.",
        range=probability_range(chances),
    )
    return joined([same, doubt])
