"""The reference points for stock size and for fishing mortality, as a chapter shows them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from shrimp.charts.diagnostics import curves
from shrimp.charts.series import HALF
from shrimp.charts.theme import panels
from shrimp.errors import Unavailable
from shrimp.methods.catch_survey import sentences
from shrimp.page import status_sentences
from shrimp.page.analysis import Analysis
from shrimp.page.formats import decimals
from shrimp.page.tables import headed

if TYPE_CHECKING:
    from shrimp.methods.catch_survey.assessment import CatchSurvey


class ReferencePoints:
    """The levels that stock size and fishing mortality are judged against.

    >>> Assessment("gulf-of-maine").reference_points.per_recruit(max_f=2)
    """

    def __init__(self, assessment: CatchSurvey) -> None:
        self._assessment = assessment

    def levels(self) -> Analysis:
        """How the LRP and any USR are defined, and their values. Raises FitError if the fit failed."""
        assessment = self._assessment
        history, _ = assessment.judged()
        lrp, usr = assessment.adopted()
        _, _, unit = sentences.size_words(assessment)
        definitions = status_sentences.definitions(assessment.status(), lrp, usr, history, unit)
        return Analysis(finding=f"{definitions} {status_sentences.moving_period(lrp)}".strip())

    def per_recruit(self, max_f: float = 1.5) -> Analysis:
        """Yield and eggs from one recruit, at fully selected fishing mortalities up to ``max_f``."""
        self._require_life_history()
        curve = self._assessment.per_recruit(np.linspace(0, max_f, 31))
        axes = {"yield_g": "Yield per recruit (g)", "eggs": "Eggs per recruit"}
        charts = [curves({"": curve}, ("f", "Fully selected F"), axis, HALF) for axis in axes.items()]
        return Analysis(table=headed(curve, f="F", **axes), chart=panels(charts))

    def rates(self) -> Analysis:
        """The reference rates per recruit. One that no fishing mortality meets is blank."""
        self._require_life_history()
        table = headed(
            self._assessment.reference_rates(),
            point=("Defined by", sentences.spelled_out),
            f=("F", decimals(2)),
            yield_g="Yield (g)",
            eggs="Eggs",
            spawning_pct=("Of unfished eggs (%)", decimals(0)),
        )
        return Analysis(finding=sentences.reference_rates(table), table=table)

    def _require_life_history(self) -> None:
        if self._assessment.data.life_history.empty:
            raise Unavailable("the folder has no life history")
