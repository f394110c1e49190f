"""What only the reference-point chapter of release 3b4ce12 calls."""

import altair as alt
import numpy as np
import pandas as pd

from shrimp.advice.closed_loop import ERROR_SD
from shrimp.delay_difference.reference_points import aim, fit_recruitment
from shrimp.language import say
from shrimp_book.charts.readout import with_readout
from shrimp_book.charts.series import time_series
from shrimp_book.charts.theme import ACCENT, DASHES, MAIN, Chart, layered, unchecked
from shrimp_book.formats import percent
from shrimp_book.report.delay_difference.reference_points.harvest_rules import RULE_COLUMNS, side_by_side
from shrimp_book.studies.delay_difference.reference_points_steps import ReferenceSteps


class ReferencePoints(ReferenceSteps):
    pairs = property(lambda self: fit_recruitment(self.history).pairs)
    influence = property(lambda self: self.simulated.influence)
    msy = property(lambda self: self.simulated.points)
    assessment_error = ERROR_SD

    @property
    def replacement(self) -> aim.Replacement:
        return aim.replacement(self.history, **dict(self.settings.aim), seed=self.settings.seed)


def trade_offs(table: pd.DataFrame) -> tuple[pd.DataFrame, dict]:
    columns = {name: one for name, one in RULE_COLUMNS.items() if "worst" not in name}
    columns["catch_variability_constant"] = ("Change, C", percent)
    columns["catch_variability_hockey"] = ("Change, H", percent)
    return side_by_side(table), columns


@unchecked
def candidates(series: pd.DataFrame, table: pd.DataFrame, y_title: str, lrp: float) -> Chart:
    """The stock beside each candidate's ``level_t`` and limits, on one scale. Those off the scale are left out."""
    top = float(series["upper"].max())
    shown = table[table["level_t"] < top].assign(upper_t=lambda rows: np.minimum(rows["upper_t"], top))
    y = alt.Y("level_t:Q", axis=alt.Axis(labels=False, ticks=False, title=None, tickCount=5))
    names = alt.Axis(labelAngle=-50, labelLimit=170, labelFontSize=9, title=None)
    shown = shown.assign(fill=np.where(shown["note"] == "", MAIN, "white"))
    base = alt.Chart(shown).encode(alt.X("candidate:N", sort=None, axis=names))
    limit = alt.Chart(pd.DataFrame({"level_t": [lrp]})).encode(y)
    limit = limit.mark_rule(color=ACCENT, strokeDash=DASHES[1], tooltip=False)
    bars = base.mark_rule(color=MAIN, tooltip=False).encode(y=alt.Y("lower_t:Q"), y2=alt.Y2("upper_t:Q"))
    points = base.mark_point(size=40, opacity=1, color=MAIN).encode(y, alt.Fill("fill:N", scale=None))
    points = with_readout(points, {"candidate": say("Candidate"), "level_t": y_title})
    beside = layered(limit, bars, points, width=240, height=210)
    stock = time_series(series, y_title, levels={say("LRP"): lrp}, width=300, height=210)
    return alt.hconcat(stock, beside, spacing=8).resolve_scale(y="shared")
