"""``assessment.advisory``: the parts of DFO's Fisheries Science Advisory Report that differ from stock to stock."""

import re
from dataclasses import dataclass

import pandas as pd

from shrimp.advice.status import Status
from shrimp.page.analysis import Analysis
from shrimp.page.formats import capitalised, estimate, listed, literal, year_ranges
from shrimp.page.needs import Need
from shrimp.page.overview import POINTER_WORDS, Findings, bullets, cautions_within, spelled_out, words
from shrimp.page.page import table_title
from shrimp.page.tables import headed

ADVICE_WORDS, UNCERTAINTY_WORDS = 500, 500
_HEADING_WORDS, _RECENT_YEARS = 10, 5
_UNCERTAINTY_OPENING_WORDS = 30
_ADVICE_CAUTIONS = ("outlook", "validation-forecast", "validation-projection")  # the starts of their codes
_MOST_GAPS_NAMED = 3
_DATA_NAMES = {
    "tows": "survey tows",
    "index": "survey index",
    "indices": "abundance indices",
    "catch_history": "yearly catch",
    "catch_survey": "survey indices and catch in numbers",
    "belly_bag": "survey belly-bag samples",
    "sectors": "catch by sector",
}
_REQUIRED_TEXTS = {
    "context": "the request for advice, and the management plan that it serves",
    "stock_structure": "what is assumed about the stock's structure",
}
_FACTS = {
    "meeting.title": "the title of the meeting",
    "meeting.dates": "the dates of the meeting",
    "meeting.participants": "the meeting's participants",
    "approach_approved": "the year in which the approach was approved, with its reference",
    "assessment_type": "whether this is a full assessment or an update",
    "last_full_assessment": "the date of the last full assessment",
    "last_update": "the date of the last interim-year update",
    "contact": "the address of the regional office",
    "authors": "the authors of the research document",
}


@dataclass(frozen=True)
class Levels:
    """The status with its rules in words, and its series."""

    status: Status
    lrp_rule: str
    usr_rule: str
    series: pd.DataFrame
    noun: str


class Advisory:
    """The advisory report's text, from the same findings as the research document's.

    What only people know comes from the stock folder. Where it is missing there is a prompt, and nothing is invented.

    >>> assessment.advisory.prompts()
    """

    def __init__(self, findings: Findings, levels: Levels | None) -> None:
        self._findings, self._briefing, self._levels = findings, findings.briefing, levels
        self._stock, self._document = findings.stock, findings.stock.settings.document

    def title(self) -> str:
        """The report's title, as Markdown."""
        settings = self._stock.settings
        kind = "Stock Update" if self._document.assessment_type == "update" else "Stock Assessment"
        species = f" (*{literal(settings.species)}*)" if settings.species else ""
        return f"{literal(settings.name)}{species} {kind} in {self._stock.year}"

    def prompts(self) -> list[str]:
        """What the stock folder has still to supply, and where."""
        texts = [f"text/{name}.md: {what}" for name, what in _REQUIRED_TEXTS.items() if not self._text(name)]
        facts = [
            f"document.{key} in stock.yml: {what}" for key, what in _FACTS.items() if not self._fact(key)
        ]
        return texts + facts

    def overruns(self) -> list[str]:
        """A sentence for each of the folder's texts that takes its section over the template's limit."""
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
        return [
            f"text/{name}.md takes its section of the advisory report to {own + others} words, and the limit is "
            f"{limit}. Shorten it by {own + others - limit}."
            for name, (limit, others) in sections.items()
            if (own := words(self._text(name))) and own + others > limit
        ]

    def _text(self, name: str) -> str:
        return self._stock.texts.get(name, "").strip()

    def _fact(self, key: str) -> object:
        section, _, name = key.rpartition(".")
        return getattr(self._document.meeting if section else self._document, name)

    def _given(self, key: str) -> str:
        return literal(value) if (value := self._fact(key)) else _prompt(_FACTS[key])

    def own_text(self, name: str) -> str:
        """The folder's ``text/name.md``. If the template requires it and it is missing, a prompt."""
        return self._text(name) or (_prompt(_REQUIRED_TEXTS[name]) if name in _REQUIRED_TEXTS else "")

    def meeting(self) -> str:
        """A sentence that names the peer review."""
        return (
            f"This report is from the peer review of {self._given('meeting.dates')} on "
            f"{self._given('meeting.title')}."
        )

    def science_advice(self) -> dict[str, str]:
        """Markdown bullets for ``status``, ``trends``, ``ecosystem`` and ``advice``, within 500 words in all."""
        briefing = self._briefing
        parts = {
            "status": [spelled_out(briefing.status)],
            "trends": [text for text in briefing.trends.values() if text],
            "ecosystem": [briefing.ecosystem],
            "advice": [briefing.advice],
        }

        def room() -> int:
            return ADVICE_WORDS - _HEADING_WORDS - sum(words(*items) for items in parts.values())

        while room() < 80 and len(parts["trends"]) > 1:  # the body has them all, and cautions matter more
            parts["trends"].pop()
        cautions = self._findings.cautions
        on_advice = [caution for caution in cautions if caution.code.startswith(_ADVICE_CAUTIONS)]
        on_status = [caution for caution in cautions if caution not in on_advice]
        # Each kind is sure of half the room, and may have what the other leaves.
        reserved = min(words(*(caution.text for caution in on_advice)) + POINTER_WORDS, room() // 2)
        parts["status"] += cautions_within(on_status, room() - reserved, "Sources of Uncertainty")
        parts["advice"] += cautions_within(on_advice, room(), "Sources of Uncertainty")
        return {name: bullets(items) for name, items in parts.items()}

    def details(self) -> dict[str, str]:
        """The assessment's ``approved`` year, ``type``, most recent ``dates`` and ``approach``."""
        kinds, approach = (
            {"full": "Full Assessment", "update": "Interim-Year Update"},
            self._findings.approach,
        )
        dates = [
            f"Last full assessment: {self._given('last_full_assessment')}",
            f"Last interim-year update: {self._given('last_update')}",
        ]
        categories = [f"Broad category: {approach.broad}", f"Specific category: {approach.specific}"]
        return {
            "approved": self._given("approach_approved"),
            "type": kinds.get(self._document.assessment_type or "") or self._given("assessment_type"),
            "dates": bullets(dates),
            "approach": f"{bullets(categories)}\n\n{approach.summary}",
        }

    def reference_points(self) -> str:
        """Markdown bullets for the LRP, the USR, the removal reference and the target."""
        levels, unit = self._levels, self._briefing.unit
        lrp = usr = "not estimated, because the model failed its checks"
        removal = "not applied, for the same reason"
        if levels:
            removal = self._briefing.removal_reference or "not set"
            lrp, usr = (
                f"{estimate(levels.status.lrp)}{unit} of {levels.noun}, which is {levels.lrp_rule}",
                "not set",
            )
            if levels.status.usr is not None:
                proposed = " (proposed)" if self._document.usr_is_proposed else ""
                usr = f"{estimate(levels.status.usr)}{unit}{proposed}, which is {levels.usr_rule}"
        return bullets(
            [
                f"Limit reference point (LRP): {lrp}.",
                f"Upper stock reference (USR): {usr}.",
                f"Removal reference (RR): {removal}.",
                "Target reference point (TRP): none is used in this assessment.",
            ]
        )

    def data(self) -> str:
        """Markdown bullets for the kinds of data, and their years."""
        spans: dict[str, list[str]] = {}
        for name, table in self._stock.tables.items():
            if "year" in table and name != "cleaning" and table["year"].notna().any():
                is_simulated = name.partition("/")[0] in self._stock.settings.simulated
                span = _years(table["year"].dropna()) + " (simulated)" * is_simulated
                title = _DATA_NAMES.get(name) or table_title(name.removeprefix("indicators/"))
                spans.setdefault(span, []).append(literal(title))
        return bullets([f"{capitalised(listed(names))}: {span}." for span, names in sorted(spans.items())])

    def panels(self) -> Analysis:
        """The four panels. The ``legend`` is their caption, with the reference points' values."""
        panels, unit, values = self._briefing.panels, self._briefing.unit, ""
        if self._levels:
            status = self._levels.status
            values = f" The LRP is {estimate(status.lrp)}{unit}"
            if status.usr is not None:
                values += (
                    f", and the {'proposed ' if self._document.usr_is_proposed else ''}USR is "
                    f"{estimate(status.usr)}{unit}"
                )
            values += "."
        return Analysis(chart=panels.chart, legend=panels.legend + values)

    def indicators(self) -> list[str]:
        """A heading and a paragraph for each indicator."""
        return [f"#### {literal(name)}\n\n{text}" for name, text in self._briefing.trends.items() if text]

    def recent_years(self) -> pd.DataFrame:
        """The stock's size in the last five years, with its limits. Empty if the fit failed."""
        if not self._levels:
            return pd.DataFrame()
        title = f"{capitalised(self._levels.noun)} ({self._briefing.unit.strip()})"
        rows = self._levels.series.tail(_RECENT_YEARS)[["year", "estimate", "lower", "upper"]]
        return headed(
            rows,
            year="Year",
            estimate=(title, estimate),
            lower=("Lower limit", estimate),
            upper=("Upper limit", estimate),
        )

    def catch(self) -> Analysis:
        """The catch and any TAC, with a table of the last ten years."""
        catch = self._findings.catch
        return Analysis(
            finding=catch.finding or "No catches were supplied.", table=catch.table.tail(2 * _RECENT_YEARS)
        )

    def decisions(self) -> Analysis:
        """The decision table, and its caption as the ``legend``. The table is empty if the method has none."""
        table = self._briefing.decisions
        return Analysis(
            table=pd.DataFrame() if table is None else table, legend=self._briefing.decisions_caption
        )

    def reliability(self) -> str:
        """How the fit fared in its checks and its validation, without the settings that an analyst might try."""
        return re.sub(r" ?Try \\'.*? in stock\\\.yml\\\.", "", self._briefing.reliability)

    def uncertainty(self) -> str:
        """Markdown bullets for the cautions. If the template has no room for all, those not given with the advice."""
        own = min(
            words(self._text("uncertainty")), UNCERTAINTY_WORDS // 3
        )  # a long text cannot crowd them out
        room = UNCERTAINTY_WORDS - _UNCERTAINTY_OPENING_WORDS - words(self._briefing.reliability) - own
        cautions, shown = self._findings.cautions, " ".join(self.science_advice().values())
        if words(*(caution.text for caution in cautions)) <= room:
            return bullets([literal(caution.text) for caution in cautions])
        others = [caution for caution in cautions if literal(caution.text) not in shown]
        repeated = ["The cautions given with the advice apply."] if len(others) < len(cautions) else []
        return bullets(
            [*repeated, *cautions_within(others, room - words(*repeated), "the research document")]
        )

    def participants(self) -> Analysis:
        """Those who took part in the meeting. If they are not known, the ``finding`` is a prompt."""
        people = self._document.meeting.participants
        table = pd.DataFrame([dict(person) for person in people], columns=["name", "role", "affiliation"])
        return Analysis(finding="" if people else self._given("meeting.participants"), table=table)

    def contact(self) -> str:
        """The address of the office that issues the report."""
        return self._given("contact")


def _years(years: pd.Series) -> str:
    span = range(int(years.min()), int(years.max()) + 1)
    missing = sorted(set(span) - set(years))
    if len(missing) > _MOST_GAPS_NAMED:
        return f"{years.nunique()} of the years {year_ranges(span)}"
    return year_ranges(span) + (f", except {year_ranges(missing)}" if missing else "")


def _prompt(what: str) -> str:
    return f"**\\[To be supplied: {what}\\]**"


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
