"""The fitted effect of depth."""

import altair as alt
import pandas as pd

from shrimp.language import english, joined, say, say_for, translated
from shrimp_book.charts.series import HALF
from shrimp_book.charts.theme import MAIN, panels
from shrimp_book.formats import estimate, listed
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.tables import headed

_AXES = {
    "": english("Effect on log density"),
    "encounter": english("Effect on log odds of a catch"),
    "positive": english("Effect on log size of a catch"),
}
_PEAKS = {
    "": english("density is highest at about {depth} m"),
    "encounter": english("the chance of a catch is highest at about {depth} m"),
    "positive": english("the size of a catch is highest at about {depth} m"),
}


def presented(effects: pd.DataFrame) -> Analysis:
    charts, peaks, is_open = [], [], False
    for part, rows in effects.groupby("part"):
        x, y = alt.X("depth_m:Q", title=say("Depth (m)")), alt.Y("effect:Q", title=translated(_AXES[part]))
        charts.append(alt.Chart(rows).mark_line(color=MAIN).encode(x, y).properties(width=HALF, height=160))
        peaks.append(say(_PEAKS[part], depth=estimate(rows["depth_m"][rows["effect"].idxmax()])))
        is_open |= rows["depth_m"][rows["effect"].idxmax()] in (rows["depth_m"].min(), rows["depth_m"].max())
    headings = {"part": say_for("of a model", "Part"), "depth_m": say("Depth (m)"), "effect": say("Effect")}
    finding = say("Other things being equal, {peaks}.", peaks=listed(peaks))
    edge = say("**A peak is at the edge of the depths towed, so the stock may extend beyond the survey.**")
    return Analysis(
        finding=joined([finding, edge if is_open else ""]),
        table=headed(effects, **headings),
        chart=panels(charts),
    )
