"""The limit reference point, as a chapter shows it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import altair as alt
import pandas as pd

from shrimp.language import joined, say, translated
from shrimp_book.charts.series import time_series
from shrimp_book.charts.theme import ACCENT, COLOURS, DASHES, Chart
from shrimp_book.formats import estimate
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import status_sentences
from shrimp_book.report.survey_index.sentences import missed_legend
from shrimp_book.report.tables import headed

if TYPE_CHECKING:
    from shrimp_book.assessment.survey_index import SurveyIndex


class ReferencePoints:
    """The levels that the index is judged against. Raises FitError if the fit failed.

    >>> Assessment("striped-shrimp").reference_points.levels()
    """

    def __init__(self, assessment: SurveyIndex) -> None:
        self._assessment = assessment

    def levels(self) -> Analysis:
        """How the reference points are defined, and the LRP and its parts, tabled with 95% intervals and drawn."""
        assessment = self._assessment
        history, draws = assessment.judged()
        lrp, usr = assessment.settings.advice.rules()
        notes = [
            status_sentences.definitions(assessment.status(), lrp, usr, history),
            status_sentences.missing_parts(lrp, history),
            status_sentences.moving_period(lrp),
        ]
        table = status_sentences.levels(lrp, history, draws)
        index = assessment.series("index")
        return Analysis(
            chart=_candidates(index, table, assessment.data.missed(index)),
            legend=missed_legend(assessment.data),
            finding=joined(notes),
            table=headed(
                table,
                rule=say("Level"),
                level=(say("Estimate (t)"), estimate),
                lower=(say("Lower (t)"), estimate),
                upper=(say("Upper (t)"), estimate),
            ),
        )


def _candidates(index: pd.DataFrame, levels: pd.DataFrame, missed: pd.DataFrame) -> Chart:
    """On a log scale and with a key, since the levels lie close together and far below the index."""
    levels = levels.assign(rule=levels["rule"].map(translated))
    names, parts = levels["rule"].tolist(), len(levels) - 1
    key = alt.Legend(title=None, symbolType="stroke", symbolSize=400, columns=1, labelLimit=560)
    colours = [colour for colour in COLOURS[1:] if colour != ACCENT][:parts]
    lines = (
        alt.Chart(levels.rename(columns={"level": "estimate"}))
        .mark_rule(strokeWidth=1.5)
        .encode(
            y="estimate:Q",
            color=alt.Color("rule:N", scale=alt.Scale(domain=names, range=[*colours, ACCENT]), legend=key),
            strokeDash=alt.StrokeDash(
                "rule:N", scale=alt.Scale(domain=names, range=[*DASHES[1 : parts + 1], DASHES[0]]), legend=key
            ),
        )
    )
    chart = alt.layer(time_series(index, say("Index (t, log scale)"), survey=missed, log=True), lines)
    return chart.resolve_scale(color="independent", strokeDash="independent")
