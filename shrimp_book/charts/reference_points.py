"""Charts for reference points."""

import altair as alt
import numpy as np
import pandas as pd

from shrimp.language import say
from shrimp_book.charts.description import amount
from shrimp_book.charts.readout import with_readout
from shrimp_book.charts.scatter_plots import year_scatter
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import ACCENT, DASHES, MAIN, MUTED, Chart, layered, unchecked


def phase_plot(stock: pd.DataFrame, exploitation: pd.DataFrame, noun: str, width: int = HALF) -> Chart:
    """Each year's exploitation against the change in the stock to the next year."""
    estimate, rate = (frame.set_index("year")["estimate"] for frame in (stock, exploitation))
    change = estimate.set_axis(estimate.index - 1) / estimate - 1
    points = (100 * pd.DataFrame({"rate": rate, "change": change})).dropna().reset_index()
    axes = (
        ("rate", say("Exploitation (%)")),
        ("change", say("Change in {noun} by the next year (%)", noun=noun)),
    )
    return year_scatter(points, *axes, level=0, width=width)


@unchecked
def candidates(series: pd.DataFrame, table: pd.DataFrame, y_title: str, lrp: float) -> Chart:
    """The stock beside each candidate's ``level_t`` and limits, on one scale. Those off the scale are left out."""
    top = float(series["upper"].max())
    shown = table[table["level_t"] < top].assign(upper_t=lambda rows: np.minimum(rows["upper_t"], top))
    y = alt.Y("level_t:Q", axis=alt.Axis(labels=False, ticks=False, title=None, tickCount=5))
    names = alt.Axis(labelAngle=-50, labelLimit=170, labelFontSize=9, title=None)
    base = alt.Chart(shown.assign(fill=np.where(shown["note"] == "", MAIN, "white"))).encode(
        alt.X("candidate:N", sort=None, axis=names)
    )
    beside = layered(
        alt.Chart(pd.DataFrame({"level_t": [lrp]}))
        .mark_rule(color=ACCENT, strokeDash=DASHES[1], tooltip=False)
        .encode(y),
        base.mark_rule(color=MAIN, tooltip=False).encode(y=alt.Y("lower_t:Q"), y2=alt.Y2("upper_t:Q")),
        with_readout(
            base.mark_point(size=40, opacity=1, color=MAIN).encode(y, alt.Fill("fill:N", scale=None)),
            {"candidate": say("Candidate"), "level_t": y_title},
        ),
        width=240,
        height=210,
    )
    stock = time_series(series, y_title, levels={say("LRP"): lrp}, width=300, height=210)
    return alt.hconcat(stock, beside, spacing=8).resolve_scale(y="shared")


@unchecked
def kobe(path: pd.DataFrame, cloud: pd.DataFrame) -> Chart:
    """Both have ``b_over_bmsy`` and ``f_over_fmsy``."""
    axes = (
        ("b_over_bmsy", say("Biomass relative to that at maximum yield")),
        ("f_over_fmsy", say("Fishing mortality relative to that at maximum yield")),
    )
    channels = [alt.X("b_over_bmsy:Q", title=axes[0][1]), alt.Y("f_over_fmsy:Q", title=axes[1][1])]
    layers = [
        alt.Chart(pd.DataFrame({"b_over_bmsy": [1]}))
        .mark_rule(color=MUTED, tooltip=False)
        .encode(channels[0]),
        alt.Chart(cloud).mark_circle(size=8, opacity=0.3, color=ACCENT, tooltip=False).encode(*channels),
        alt.Chart(path)
        .mark_line(strokeWidth=0.8, tooltip=False)
        .encode(*channels, order=alt.Order("year:Q")),
    ]
    last = path.iloc[-1]
    return layered(
        *layers,
        year_scatter(path, *axes, level=1, zero=True, width=380, height=260),
        description=say(
            "The path ends in {year:.0f}, with biomass at {biomass} times, and "
            "fishing mortality at {fishing} times, the level for maximum sustainable yield.",
            year=last["year"],
            biomass=amount(last["b_over_bmsy"]),
            fishing=amount(last["f_over_fmsy"]),
        ),
    )
