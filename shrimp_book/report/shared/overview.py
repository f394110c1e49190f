"""``assessment.overview``: the findings in brief, which hold together whether or not the fit passed."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from shrimp.language import english, say, say_count, say_for, translated
from shrimp_book.formats import capitalised, literal, stock_in_sentence
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.briefing import Approach, Briefing
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.stock.record import Stock

ABSTRACT_WORDS = 400
POINTER_WORDS = 12  # to say where the cautions that did not fit are
# What would answer each kind of caution, by the start of its code.
_RESEARCH_NEEDS = {
    "no-model": english(
        "Find why the model fails on these data, since there can be no catch advice until it passes."
    ),
    "old-survey": english("Resume the survey, since nothing else shows the present state of the stock."),
    "survey-coverage": english(
        "Cover all of the grounds in every survey, so that each year can be compared with the others."
    ),
    "thin-survey": english(
        "Make at least two tows in every stratum, so that the survey's precision can be measured."
    ),
    "short-series": english(
        "Continue the survey unchanged, and review the reference points as the series lengthens."
    ),
    "provisional-lrp": english(
        "Agree on a limit reference point, and on any period that it is taken from, in a peer review."
    ),
    "priors": english(
        "Measure natural mortality and the survey's precision independently, so that less rests on priors."
    ),
    "production-model": english(
        "Obtain an index of recruits and yearly growth rates, so that year classes can be foreseen."
    ),
    "ssb-fraction-assumed": english(
        "Sample the sex and maturity of shrimp in every survey, and recover any past samples."
    ),
    "outlook-biology": english(
        "Measure growth and natural mortality independently, since the model's own values are implausible."
    ),
    "fit-survey": english(
        "Explain why the model and the survey part, starting with any change in the survey's gear or timing."
    ),
    "validation-retrospective": english(
        "Find the cause of the revisions to past estimates, such as a change in mortality."
    ),
    "validation-process-errors": english(
        "Study the predators and temperatures that may lie behind the unexplained changes."
    ),
    "validation-residuals": english("Test other ways of describing the survey's errors."),
    "validation-forecast": english(
        "Look for early signs of recruitment and mortality that would improve the forecast."
    ),
    "outlook-skill": english(
        "Look for early signs of recruitment and mortality that would improve the forecast."
    ),
}


@dataclass(frozen=True)
class Findings:
    stock: Stock
    briefing: Briefing
    approach: Approach
    catch: Analysis
    cautions: Sequence[Caution]


class Overview:
    """The main findings, each as a paragraph. If the fit failed, they are from the survey alone and say so.

    >>> assessment.overview.status()
    """

    def __init__(self, findings: Findings) -> None:
        self._findings, self._briefing = findings, findings.briefing

    def panels(self) -> Analysis:
        """Four panels: catch, stock size, fishing and recruitment. The ``legend`` is their caption."""
        return self._briefing.panels

    def status(self) -> str:
        """The stock against its reference points, and any other evidence on that."""
        return f"{self._briefing.status} {self._briefing.other_evidence}".strip()

    def trends(self) -> str:
        """The latest value of each indicator, against its history."""
        return " ".join(filter(None, self._briefing.trends.values()))

    def ecosystem(self) -> str:
        """What is known of the stock's environment, and whether it entered the advice."""
        return self._briefing.ecosystem

    def advice(self, table: bool = True) -> str:
        """The zone's policy, and what each catch would do if the method can say: in a small ``table``, or in words."""
        return self._briefing.advice if table else self._briefing.advice_without_table

    def reliability(self) -> str:
        """How the fit fared in its checks and its validation."""
        return self._briefing.reliability

    def abstract(self) -> list[str]:
        """Paragraphs on the method, the status and the advice, with as many cautions as about 400 words allow."""
        briefing, stock = self._briefing, self._findings.stock
        name = stock_in_sentence(stock.settings.name)
        subject = say("This document assesses {stock} with data up to {year}.", stock=name, year=stock.year)
        method = f"{subject} {without_citations(translated(self._findings.approach.summary))}"
        results = spelled_out(f"{briefing.status} {next(iter(briefing.trends.values()), '')}")
        advice = self.advice(table=False).replace("\n\n", " ")
        room = ABSTRACT_WORDS - words(method, results, advice, stock.texts.get("abstract", ""))
        cautions = cautions_within(self._findings.cautions, room, say("the summary"))
        return [method, results, advice, " ".join(cautions)]

    def research_needs(self) -> str:
        """A Markdown list of the work that would answer this assessment's cautions."""
        needs = [
            translated(need)
            for start, need in _RESEARCH_NEEDS.items()
            if any(one.code.startswith(start) for one in self._findings.cautions)
        ]
        if not needs:
            return say("The cautions on this assessment point to no particular research.")
        return bullets(dict.fromkeys(needs))


def words(*texts: str) -> int:
    """A bullet or a table's rule is not a word, and a no-break space does not end one."""
    return sum(bool(word.strip("-|:")) for text in texts for word in text.replace("\u00a0", "_").split())


def bullets(items: Iterable[str]) -> str:
    """One for each paragraph. A table stands between them."""
    paragraphs = [paragraph for item in items for paragraph in item.split("\n\n") if paragraph]
    return "\n".join(f"\n{one}\n" if one.startswith("|") else f"- {one}" for one in paragraphs)


def cautions_within(cautions: Sequence[Caution], room: int, elsewhere: str) -> list[str]:
    """The first cautions that fit in ``room`` words, and then where the others are."""
    kept: list[str] = []
    for caution in cautions:
        if words(*kept, caution.text) > room - POINTER_WORDS:
            return [*kept, _pointer(len(cautions) - len(kept), elsewhere, is_further=bool(kept))]
        kept.append(literal(caution.text))
    return kept


def _pointer(count: int, place: str, is_further: bool) -> str:
    if is_further:
        return say_count(
            "{count} further caution is given in {place}.",
            "{count} further cautions are given in {place}.",
            count,
            place=place,
        )
    return say_count(
        "{count} caution is given in {place}.", "{count} cautions are given in {place}.", count, place=place
    )


def spelled_out(text: str) -> str:
    """With the first SSB in full, for text that is read apart from the glossary."""
    short = say_for("abbreviation", "SSB")
    if f"({short})" in text:
        return text
    full = say_for("in place of the abbreviation, with no article", "spawning stock biomass (SSB)")
    return capitalised(re.sub(rf"\b{re.escape(short)}\b", full, text, count=1))


def without_citations(text: str) -> str:
    return re.sub(r" ?\{cite:p\}`[^`]*`", "", text)
