"""What one step of an assessment gives to a chapter, and the objects that a chapter asks for it."""

from base64 import b64encode
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import pandas as pd

from shrimp.language import say
from shrimp_book.charts.theme import Chart, to_svg
from shrimp_book.formats import without_roles
from shrimp_book.report.tables import markdown_table

_PREVIEW_ROWS = 12
MethodStudy = TypeVar("MethodStudy")


@dataclass(frozen=True, kw_only=True, repr=False)
class Analysis:
    """A result in three forms, for ``Page.text``, ``Page.table`` and ``Page.figure``. Some have no table or chart.

    >>> catch = assessment.fishery.catch()
    >>> page.text(catch.finding)
    >>> page.figure("catch", catch.chart, f"Catch by year. {catch.legend}")
    """

    finding: str = ""
    """What was found, as Markdown whose numbers and judgements are computed."""
    table: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The numbers, unrounded. It carries the headings and formats that ``Page.table`` prints it with."""
    chart: Chart | None = None
    """A finished Altair chart."""
    legend: str = ""
    """The part of a caption that depends on the data, such as which lines are drawn."""

    def __repr__(self) -> str:
        rows = self.table.to_string(index=False, max_rows=_PREVIEW_ROWS) if len(self.table) else ""
        return "\n".join(filter(None, [without_roles(self.finding), rows]))

    def _repr_markdown_(self) -> str:
        parts = [without_roles(self.finding)]
        if self.chart is not None:
            parts.append(f"![](data:image/svg+xml;base64,{b64encode(to_svg(self.chart).encode()).decode()})")
        if len(self.table) > _PREVIEW_ROWS:
            parts.append(say("The last {shown} of {rows:,} rows:", shown=_PREVIEW_ROWS, rows=len(self.table)))
        if len(self.table):
            parts.append(markdown_table(self.table.tail(_PREVIEW_ROWS)))
        return "\n\n".join(filter(None, parts))


@dataclass(frozen=True, kw_only=True, repr=False)
class Judged(Analysis):
    """An analysis that tests itself."""

    is_sound: bool
    """If not, the finding says why, and the chapter leaves out its figures and puts its tables in the appendix."""


class Analyses(Generic[MethodStudy]):
    """The analyses of one chapter, such as ``assessment.survey``. Each presents what the study computes."""

    def __init__(self, study: MethodStudy) -> None:
        self._study = study
