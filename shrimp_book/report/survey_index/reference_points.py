"""The limit reference point, as a chapter shows it."""

import altair as alt
import pandas as pd

from shrimp.language import joined, say, translated
from shrimp.survey_index.data import data_of
from shrimp.survey_index.reference_points import IndexStatus
from shrimp_book.charts.readout import SERIES, with_readout
from shrimp_book.charts.series import time_series
from shrimp_book.charts.theme import ACCENT, COLOURS, DASHES, Chart
from shrimp_book.formats import estimate
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.shared.status_sentences import definitions, levels, missing_parts, moving_period
from shrimp_book.report.survey_index.survey import MISSED, missed_legend
from shrimp_book.report.tables import headed
from shrimp_book.studies.survey_index.study import SurveyIndexStudy


class ReferencePoints(Analyses[SurveyIndexStudy]):
    """The levels that the index is judged against. Raises FitError if the fit failed.

    >>> Assessment("striped-shrimp").reference_points.levels()
    """

    def levels(self, *, of: IndexStatus | None = None) -> Analysis:
        """The LRP and its parts in words, a table and a chart. ``of`` is from ``survey_index.status``."""
        status = of or self._study.status()
        (lrp, usr), data, index = status.rules, data_of(status.fit), status.fit.series("index")
        defined = definitions(status, lrp, usr, status.history)
        finding = joined([defined, missing_parts(lrp, status.history), moving_period(lrp)])
        table = headed(
            levels(lrp, status.history, status.draws),
            rule=say("Level"),
            level=(say("Estimate (t)"), estimate),
            lower=(say("Lower (t)"), estimate),
            upper=(say("Upper (t)"), estimate),
        )
        chart = _candidates(index, table, data.missed(index))
        return Analysis(finding=finding, table=table, chart=chart, legend=missed_legend(data))


def _candidates(index: pd.DataFrame, table: pd.DataFrame, missed: pd.DataFrame) -> Chart:
    """On a log scale and with a key, since the levels lie close together and far below the index."""
    table = table.assign(rule=table["rule"].map(translated))
    names, parts = table["rule"].tolist(), len(table) - 1
    key = alt.Legend(title=None, symbolType="stroke", symbolSize=400, columns=1, labelLimit=560)
    colours = [*[colour for colour in COLOURS[1:] if colour != ACCENT][:parts], ACCENT]
    dashes = [*DASHES[1 : parts + 1], DASHES[0]]
    rules = alt.Chart(table.rename(columns={"level": "estimate"})).mark_rule(strokeWidth=1.5)
    lines = rules.encode(
        y="estimate:Q",
        color=alt.Color("rule:N", scale=alt.Scale(domain=names, range=colours), legend=key),
        strokeDash=alt.StrokeDash("rule:N", scale=alt.Scale(domain=names, range=dashes), legend=key),
    )
    lines = with_readout(lines, {"rule": SERIES, "estimate": say("Index (t, log scale)")})
    chart = alt.layer(
        time_series(index, say("Index (t, log scale)"), survey=missed, names=MISSED, log=True), lines
    )
    return chart.resolve_scale(color="independent", strokeDash="independent")
