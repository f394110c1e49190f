"""``assessment.overview``: the findings in brief, which hold together whether or not the fit passed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from shrimp.language import joined, say, translated
from shrimp_book.formats import literal, stock_in_sentence
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.briefing import Approach, Briefing
from shrimp_book.report.shared.cautions import Caution, weightiest
from shrimp_book.report.shared.first_page import bullets, paragraphs
from shrimp_book.stock.record import Stock


@dataclass(frozen=True)
class Findings:
    stock: Stock
    briefing: Briefing
    approach: Approach
    catch: Analysis
    cautions: Sequence[Caution]

    @property
    def needs(self) -> list[str]:
        named = [self.briefing.research, *(caution.need for caution in self.cautions)]
        return [literal(need) for need in dict.fromkeys(named) if need]


class Overview:
    """The main findings, each as a paragraph. If the fit failed, they are from the survey alone and say so.

    >>> assessment.overview.status()
    """

    def __init__(self, findings: Findings) -> None:
        self._findings, self._briefing = findings, findings.briefing

    def panels(self) -> Analysis:
        """Four panels: catch, stock size, fishing and recruitment. The ``legend`` is their caption."""
        return self._briefing.panels

    def in_brief(self) -> dict[str, str]:
        """The first page's bullets for ``status``, ``trends``, ``ecosystem`` and ``advice``, with no word limit."""
        return replace(self._briefing.page, cautions=()).sections()

    def status(self) -> str:
        """The stock against its reference points in full, and any other evidence on that."""
        return joined([self._briefing.status, self._briefing.other_evidence])

    def trends(self) -> str:
        """The latest value of each indicator, against its history."""
        return joined(self._briefing.trends.values())

    def ecosystem(self) -> str:
        """What is known of the stock's environment, and whether it entered the advice."""
        return self._briefing.ecosystem

    def advice(self) -> str:
        """The zone's policy, any TAC, and what each catch would do if the method can say."""
        page = self._briefing.page
        return joined(paragraphs([*page.decision, *page.risks]), "\n\n")

    def reliability(self) -> str:
        """How the fit fared in its checks and its validation."""
        return self._briefing.reliability

    def abstract(self) -> list[str]:
        """A paragraph on the method, and one on what it found."""
        stock = self._findings.stock
        name = stock_in_sentence(stock.settings.name)
        subject = say("This document assesses {stock} with data up to {year}.", stock=name, year=stock.year)
        method = re.sub(r" ?\{cite:p\}`[^`]*`", "", translated(self._findings.approach.summary))
        return [
            f"{subject} {method}",
            joined([self._briefing.abstract, *weightiest(self._findings.cautions)]),
        ]

    def research_needs(self) -> str:
        """A Markdown list of the work that would settle this assessment's cautions, the weightiest first."""
        return bullets(self._findings.needs) or say(
            "The cautions on this assessment point to no particular research."
        )
