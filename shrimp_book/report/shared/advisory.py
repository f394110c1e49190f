"""``assessment.advisory``: the parts of DFO's Fisheries Science Advisory Report that differ from stock to stock."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from shrimp.advice.status import Status
from shrimp.errors import try_settings
from shrimp.language import current, english, joined, listed, say, say_count, say_for, translated
from shrimp_book.formats import (
    as_heading,
    capitalised,
    estimate,
    literal,
    stock_in_sentence,
    with_unit,
    year_ranges,
)
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.report.shared.first_page import ADVICE_WORDS, bullets, most_words, words
from shrimp_book.report.shared.needs import Need
from shrimp_book.report.shared.overview import Findings
from shrimp_book.report.shared.particulars import Particulars
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.report.table_titles import table_title
from shrimp_book.report.tables import headed

UNCERTAINTY_WORDS = 500
_UNCERTAINTY_OPENING_WORDS = 60  # those of the chapter itself, in French
_POINTER_WORDS = 12
_RECENT_YEARS = 5
_MOST_GAPS_NAMED = 3
_DATA_NAMES = {
    "tows": english("survey tows"),
    "index": english("survey index"),
    "indices": english("abundance indices"),
    "catch_history": english("yearly catch"),
    "catch_survey": english("survey indices and catch in numbers"),
    "belly_bag": english("survey belly-bag samples"),
    "sectors": english("catch by sector"),
}


@dataclass(frozen=True)
class Levels:
    """The status with its rules in words, and its series."""

    status: Status
    lrp_rule: str
    usr_rule: str
    series: pd.DataFrame
    trp: float | None
    trp_rule: str
    removal_guidance: str


class Advisory(Particulars):
    """The advisory report's text, from the same findings as the research document's.

    What only people know comes from the stock folder. Where it is missing there is a prompt, and nothing is invented.

    >>> assessment.advisory.prompts()
    """

    def __init__(self, findings: Findings, levels: Levels | None) -> None:
        super().__init__(findings.stock.settings.document, findings.stock.texts)
        self._findings, self._briefing, self._levels = findings, findings.briefing, levels
        self._stock = findings.stock

    def title(self) -> str:
        """The report's title, as Markdown."""
        settings, is_update = self._stock.settings, self._document.assessment_type == "update"
        return title_in_markdown(settings.name, settings.species, self._stock.year, is_update)

    def overruns(self) -> list[str]:
        """A sentence for each section that is over the template's limit."""
        briefing = self._briefing
        # Each section's limit, and the words that it has besides. The history may take a page, with its table.
        sections = {
            "context": (150, words(self.meeting())),
            "stock_structure": (150, 0),
            "management": (400, words(self.catch().finding)),
            "ecosystem": (300, words(briefing.ecosystem)),
            "uncertainty": (
                UNCERTAINTY_WORDS,
                _UNCERTAINTY_OPENING_WORDS + words(briefing.reliability, self.uncertainty()),
            ),
        }
        folder = "text" if current().is_english else f"text/{current().language}"
        count = briefing.page.shortened().words()
        advice = f"The science advice has {count} words, and the limit is {ADVICE_WORDS}. Shorten it by hand."
        return [advice] * (count > ADVICE_WORDS) + [
            f"{folder}/{name}.md takes its section of the advisory report to {own + others} words, and the limit is "
            f"{limit}. Shorten it by {own + others - limit}."
            for name, (limit, others) in sections.items()
            if (own := words(self._text(name))) and own + others > limit
        ]

    def science_advice(self) -> dict[str, str]:
        """Markdown bullets for ``status``, ``trends``, ``ecosystem`` and ``advice``, within 500 words in all."""
        return self._briefing.page.shortened().sections()

    def advice(self) -> str:
        """A paragraph on what those bullets' catch advice rests on."""
        return self._briefing.advice

    def details(self) -> dict[str, str]:
        """The assessment's ``approved`` year, ``type``, most recent ``dates`` and ``approach``."""
        approach = self._findings.approach
        specific = translated(approach.specific)
        if approach.specific == "Index-based":  # the template's two lists word it differently in French
            specific = say_for("specific category", "Index-based")
        categories = [
            say("Broad category: {category}", category=translated(approach.broad)),
            say("Specific category: {category}", category=specific),
        ]
        return super().details() | {"approach": f"{bullets(categories)}\n\n{translated(approach.summary)}"}

    def reference_points(self) -> str:
        """Markdown bullets for the LRP, the USR, the removal reference and the target."""
        lrp = usr = say("not estimated, because the model failed its checks")
        removal, trp, guidance = (
            say("not applied, for the same reason"),
            say_for("reference point", "not set"),
            "",
        )
        if levels := self._levels:
            level, noun = self._amount(levels.status.lrp), NOUNS[levels.status.quantity]
            lrp = say(
                "{level} of {quantity}, which is {rule}", level=level, quantity=noun, rule=levels.lrp_rule
            )
            usr = say_for("reference point", "not set")
            removal = self._briefing.removal_reference or usr
            if levels.removal_guidance:
                guidance = joined([say("What follows is only guidance."), levels.removal_guidance])
            if levels.trp is not None:
                trp = say("{level}, which is {rule}", level=self._amount(levels.trp), rule=levels.trp_rule)
            if levels.status.usr is not None:
                values = {"level": self._amount(levels.status.usr), "rule": levels.usr_rule}
                usr = say("{level}, which is {rule}", **values)
                if self._document.usr_is_proposed:
                    usr = say("{level} (proposed), which is {rule}", **values)
                if "usr" in self._document.illustrations:
                    usr = say("{level} (an illustration), which is {rule}", **values)
        elif self._stock.settings.advice.trp:  # type: ignore[attr-defined]
            trp = removal
        points = [
            say("Limit reference point (LRP): {definition}.", definition=lrp),
            say("Upper stock reference (USR): {definition}.", definition=usr),
            joined([say("Removal reference (RR): {definition}.", definition=removal), guidance]),
            say("Target reference point (TRP): {definition}.", definition=trp),
        ]
        return bullets(points)

    def _amount(self, value: float) -> str:
        return with_unit(estimate(value), self._briefing.unit)

    def data(self) -> str:
        """Markdown bullets for the kinds of data, and their years."""
        spans: dict[str, list[str]] = {}
        for name, table in self._stock.tables.items():
            if "year" in table and name != "cleaning" and table["year"].notna().any():
                span = _years(table["year"].dropna())
                if name.partition("/")[0] in self._stock.settings.simulated:
                    span = say("{years} (simulated)", years=span)
                spans.setdefault(span, []).append(literal(_DATA_NAMES.get(name) or table_title(name)))
        return bullets(
            say("{data}: {years}.", data=capitalised(listed(names)), years=span)
            for span, names in sorted(spans.items())
        )

    def panels(self) -> Analysis:
        """The four panels. The ``legend`` is their caption, with the reference points' values."""
        panels = self._briefing.panels
        return Analysis(chart=panels.chart, legend=joined([panels.legend, self._level_values()]))

    def _level_values(self) -> str:
        if not self._levels:
            return ""
        lrp, usr = self._amount(self._levels.status.lrp), self._levels.status.usr
        if usr is None:
            return say("The LRP is {lrp}.", lrp=lrp)
        if self._document.usr_is_proposed:
            return say("The LRP is {lrp}, and the proposed USR is {usr}.", lrp=lrp, usr=self._amount(usr))
        return say("The LRP is {lrp}, and the USR is {usr}.", lrp=lrp, usr=self._amount(usr))

    def indicators(self) -> list[str]:
        """A heading and a paragraph for each indicator."""
        trends = self._briefing.trends.items()
        return [f"#### {literal(translated(name))}\n\n{text}" for name, text in trends if text]

    def recent_years(self) -> pd.DataFrame:
        """The stock's size in the last five years, with its limits. Empty if the fit failed."""
        if not self._levels:
            return pd.DataFrame()
        title = as_heading(NOUNS[self._levels.status.quantity], self._briefing.unit)
        rows = self._levels.series.tail(_RECENT_YEARS)[["year", "estimate", "lower", "upper"]]
        return headed(
            rows,
            year=say("Year"),
            estimate=(title, estimate),
            lower=(say("Lower limit"), estimate),
            upper=(say("Upper limit"), estimate),
        )

    def catch(self) -> Analysis:
        """The catch and any TAC, with a table of the last ten years."""
        catch = self._findings.catch
        finding = catch.finding or say("No catches were supplied.")
        return Analysis(finding=finding, table=catch.table.tail(2 * _RECENT_YEARS))

    def decisions(self) -> Analysis:
        """The decision table, and its caption as the ``legend``. The table is empty if the method has none."""
        return Analysis(table=self._briefing.decisions, legend=self._briefing.decisions_caption)

    def reliability(self) -> str:
        """How the fit fared in its checks and its validation, without the settings that an analyst might try."""
        remedy = re.escape(literal(try_settings("SETTINGS"))).replace("SETTINGS", ".*?")
        return re.sub(f" ?{remedy}", "", self._briefing.reliability)

    def uncertainty(self) -> str:
        """Markdown bullets for the cautions in full, the weightiest first, as far as the template has room."""
        # A long text cannot crowd them out.
        own = min(words(self._text("uncertainty")), UNCERTAINTY_WORDS // 3)
        room = UNCERTAINTY_WORDS - _UNCERTAINTY_OPENING_WORDS - most_words(self._briefing.reliability) - own
        return bullets(cautions_within(self._findings.cautions, room, say("the research document")))


def cautions_within(cautions: Sequence[Caution], room: int, elsewhere: str) -> list[str]:
    """The first cautions that fit in ``room`` words in every language, and then where the others are."""
    texts = [literal(caution.text) for caution in cautions]
    if most_words(*texts) <= room:
        return texts
    kept = max(1, sum(most_words(*texts[:end]) <= room - _POINTER_WORDS for end in range(1, len(texts))))
    pointer = say_count(
        "{count} lesser caution is given in {place}.",
        "{count} lesser cautions are given in {place}.",
        len(texts) - kept,
        place=elsewhere,
    )
    return [*texts[:kept], pointer] if kept < len(texts) else texts


def title_in_markdown(name: str, species: str | None, year: int, is_update: bool) -> str:
    values = {
        "stock": stock_in_sentence(name) + (f" (*{literal(species)}*)" if species else ""),
        "year": year,
    }
    if is_update:
        return say("{stock} Stock Update in {year}", **values)
    return say("{stock} Stock Assessment in {year}", **values)


def _years(years: pd.Series) -> str:
    span = range(int(years.min()), int(years.max()) + 1)
    missing = sorted(set(span) - set(years))
    if len(missing) > _MOST_GAPS_NAMED:
        return say("{count} of the years {years}", count=years.nunique(), years=year_ranges(span))
    if missing:
        return say("{years}, except {missing}", years=year_ranges(span), missing=year_ranges(missing))
    return year_ranges(span)


def _text_need(name: str) -> Need:
    return Need(lambda assessment: assessment.stock.texts.get(name, "").strip())


ADVISORY_NEEDS = {
    "objectives-text": _text_need("objectives"),
    "bycatch-text": _text_need("bycatch"),
    "other-questions-text": _text_need("other_questions"),
    "catch-record": Need(lambda a: len(a.advisory.catch().table)),
    "decision-table": Need(lambda a: len(a.advisory.decisions().table)),
    "participants": Need(lambda a: a.settings.document.meeting.participants),
}
