"""The limit reference point, as a chapter shows it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from shrimp.page import status_sentences
from shrimp.page.analysis import Analysis
from shrimp.page.tables import headed

if TYPE_CHECKING:
    from shrimp.methods.survey_index.assessment import SurveyIndex


class ReferencePoints:
    """The levels that the index is judged against. Raises FitError if the fit failed.

    >>> Assessment("striped-shrimp").reference_points.levels()
    """

    def __init__(self, assessment: SurveyIndex) -> None:
        self._assessment = assessment

    def levels(self) -> Analysis:
        """How the reference points are defined, and a table of the LRP and its parts with 95% intervals."""
        assessment = self._assessment
        history, draws = assessment.judged()
        lrp, usr = assessment.settings.advice.rules()
        notes = [
            status_sentences.definitions(assessment.status(), lrp, usr, history),
            status_sentences.missing_parts(lrp, history),
            status_sentences.moving_period(lrp),
        ]
        table = status_sentences.levels(lrp, history, draws)
        return Analysis(
            finding=" ".join(filter(None, notes)),
            table=headed(table, rule="Level", level="Estimate (t)", lower="Lower (t)", upper="Upper (t)"),
        )
