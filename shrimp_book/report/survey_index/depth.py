"""The fitted effect of depth."""

import altair as alt
import pandas as pd

from shrimp.language import english, say, say_for, translated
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
    charts, peaks = [], []
    for part, rows in effects.groupby("part"):
        x, y = alt.X("depth_m:Q", title=say("Depth (m)")), alt.Y("effect:Q", title=translated(_AXES[part]))
        charts.append(alt.Chart(rows).mark_line(color=MAIN).encode(x, y).properties(width=HALF, height=160))
        peaks.append(say(_PEAKS[part], depth=estimate(rows["depth_m"][rows["effect"].idxmax()])))
    headings = {"part": say_for("of a model", "Part"), "depth_m": say("Depth (m)"), "effect": say("Effect")}
    finding = say("Other things being equal, {peaks}.", peaks=listed(peaks))
    return Analysis(finding=finding, table=headed(effects, **headings), chart=panels(charts))
