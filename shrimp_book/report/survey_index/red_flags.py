"""The red flags, as a chapter shows them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from shrimp.inference.result import require_converged
from shrimp.language import english, joined, say, say_for, translated
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import Chart, panels
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.survey_index import sentences

if TYPE_CHECKING:
    from shrimp_book.assessment.survey_index import SurveyIndex

_AXES = {"t": english("Tonnes"), "billion": english("Billions")}


class RedFlags:
    """Series that are watched beside the status. Raises FitError if the fit of the index failed.

    >>> Assessment("striped-shrimp").red_flags.flags(mean_years=5)
    """

    def __init__(self, assessment: SurveyIndex) -> None:
        self._assessment = assessment

    def flags(self, mean_years: int | None = None) -> Analysis:
        """Each flag's series, its limit and whether it is raised. Eggs and predators are means of ``mean_years``."""
        assessment = self._assessment
        require_converged(assessment.fit())
        flags, reasons = assessment.flags_over(mean_years or assessment.settings.red_flags.mean_years)
        finding = joined([*map(sentences.flag, flags), *sentences.flags_left_out(reasons)], "\n\n")
        if not flags:
            return Analysis(finding=finding)
        charts = [
            time_series(
                one.series,
                translated(_AXES[one.unit]),
                levels={say_for("the level that raises a red flag", "Flag"): one.limit},
                title=translated(one.label),
                width=HALF,
                height=140,
            )
            for one in flags
        ]
        return Analysis(finding=finding, table=sentences.flag_rows(flags), chart=panels(charts))

    def predators(self) -> Chart | None:
        """The yearly index of each predator whose model passed its checks, or None if there is none."""
        require_converged(self._assessment.fit())
        taxa = sentences.predator_series(self._assessment)
        return time_series(taxa, say("Index (t)"), height=170) if taxa else None
