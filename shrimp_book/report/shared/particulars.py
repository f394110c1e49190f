"""What only people know of a report to managers: its meeting, its office, and their own words."""

from collections.abc import Mapping
from datetime import date

import pandas as pd

from shrimp.language import current, english, own_words, say, say_for, translated
from shrimp_book.formats import literal, long_date
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.first_page import bullets
from shrimp_book.report.tables import as_typed, headed
from shrimp_book.stock.document_settings import Document, is_none

_ASSESSMENT_TYPES = {"full": english("Full Assessment"), "update": english("Interim-Year Update")}
_TEXTS = {
    "context": english("the request for advice, and the management plan that it serves"),
    "stock_structure": english("what is assumed about the stock's structure"),
}
_FACTS = {
    "meeting.title": english("the title of the meeting"),
    "meeting.dates": english("the dates of the meeting"),
    "meeting.participants": english("the meeting's participants"),
    "approach_approved": english("the year in which the approach was approved, with its reference"),
    "assessment_type": english("whether this is a full assessment or an update"),
    "last_full_assessment": english("the date of the last full assessment"),
    "last_update": english("the date of the last interim-year update"),
    "contact": english("the address of the regional office"),
    "authors": english("the authors of the research document"),
}
_IF_NONE = {
    "meeting.participants": english("There was no meeting."),
    "approach_approved": english("This approach has not been approved."),
    "contact": english("No office has issued this report."),
}


class Particulars:
    """They come from the folder. Where one is missing there is a prompt, and nothing is invented."""

    _file = "stock.yml"
    _unasked: tuple[str, ...] = ()  # the texts and facts that this report does not print

    def __init__(self, document: Document, texts: Mapping[str, str]) -> None:
        self._document, self._texts = document, texts

    def prompts(self) -> list[str]:
        """What the folder has still to supply, and where."""
        missing = {name: f"text/{name}.md: {what}" for name, what in _TEXTS.items() if not self._text(name)}
        missing |= {
            key: f"document.{key} in {self._file}: {what}"
            for key, what in _FACTS.items()
            if not self._fact(key)
        }
        return [prompt for name, prompt in missing.items() if name not in self._unasked]

    def _text(self, name: str) -> str:
        return self._texts.get(name, "").strip()

    def _fact(self, key: str) -> object:
        section, _, name = key.rpartition(".")
        meeting = self._document.meeting
        value = getattr(meeting if section else self._document, name)
        return meeting.title if section and not value and is_none(meeting.title) else value

    def _given(self, key: str) -> str:
        value = self._fact(key)
        if is_none(value):
            return translated(_IF_NONE[key]) if key in _IF_NONE else say_for("no update", "none")
        return literal(_in_words(value)) if value else _prompt(_FACTS[key])

    def own_text(self, name: str) -> str:
        """The folder's ``text/name.md``. If the template requires it and it is missing, a prompt."""
        return self._text(name) or (_prompt(_TEXTS[name]) if name in _TEXTS else "")

    def meeting(self) -> str:
        """A sentence that names the peer review, or says that there was none."""
        if is_none(self._document.meeting.title):
            return say("No peer review meeting was held on this report.")
        dates, title = self._given("meeting.dates"), self._given("meeting.title")
        return say("This report is from the peer review of {dates} on {title}.", dates=dates, title=title)

    def details(self) -> dict[str, str]:
        """The assessment's ``approved`` year, ``type`` and most recent ``dates``."""
        kind = self._document.assessment_type
        dates = [
            say("Last full assessment: {date}", date=self._given("last_full_assessment")),
            say("Last interim-year update: {date}", date=self._given("last_update")),
        ]
        return {
            "approved": self._given("approach_approved"),
            "type": translated(_ASSESSMENT_TYPES[kind]) if kind else self._given("assessment_type"),
            "dates": bullets(dates),
        }

    def participants(self) -> Analysis:
        """Those who took part in the meeting. If there are none to list, the ``finding`` says why."""
        people = self._document.meeting.participants
        table = headed(
            pd.DataFrame([dict(person) for person in people], columns=["name", "role", "affiliation"]),
            name=(say("Name"), as_typed),
            role=(say("Role"), own_words),
            affiliation=(say("Affiliation"), own_words),
        )
        return Analysis(finding="" if people else self._given("meeting.participants"), table=table)

    def contact(self) -> str:
        """The address of the office that issues the report."""
        return self._given("contact")


def _in_words(fact: object) -> str:
    """A date, or the analyst's words, in the edition's language."""
    if not isinstance(fact, date):
        return own_words(str(fact))
    return str(fact) if current().is_english else long_date(fact)


def _prompt(what: str) -> str:
    return f"**\\[{say('To be supplied: {what}', what=what)}\\]**"
