"""Charts for reference points."""

import altair as alt
import numpy as np
import pandas as pd

from shrimp.figures.series import HALF, time_series
from shrimp.figures.theme import ACCENT, COLOURS, DASHES, INK, MAIN, MUTED, Chart
from shrimp.survey.regression import Line


def year_scatter(
    points: pd.DataFrame,
    x: tuple[str, str],
    y: tuple[str, str],
    lines: dict[str, pd.DataFrame] | None = None,
    *,
    level: float | None = None,
    zero: bool = False,
    width: int = HALF,
    height: int = 190,
) -> Chart:
    """Points labelled with their year's last two digits. ``x`` and ``y`` are a column and its axis title."""
    scale, axis = alt.Scale(zero=zero, padding=0 if zero else 12), alt.Axis(tickCount=5, format=",~r")
    across = alt.X(f"{x[0]}:Q", title=x[1], scale=scale, axis=axis)
    up = alt.Y(f"{y[0]}:Q", title=y[1], scale=scale, axis=axis)
    base = alt.Chart(points[[x[0], y[0]]].assign(label=points["year"].astype(str).str[-2:])).encode(
        across, up
    )
    layers = [
        base.mark_circle(size=30, opacity=0.9),
        base.mark_text(dx=4, dy=-5, align="left", fontSize=9, color=INK).encode(text="label:N"),
    ]
    if level is not None:
        layers.insert(0, alt.Chart(pd.DataFrame({y[0]: [level]})).mark_rule(color=MUTED).encode(up))
    if lines:
        rows = pd.concat(line.assign(series=name) for name, line in lines.items())
        key = alt.Legend(title=None, symbolType="stroke", symbolSize=300) if len(lines) > 1 else None
        colour = alt.Color("series:N", scale=alt.Scale(domain=list(lines), range=COLOURS[1:]), legend=key)
        dash = alt.StrokeDash("series:N", scale=alt.Scale(domain=list(lines), range=DASHES), legend=key)
        layers.insert(0, alt.Chart(rows).mark_line(strokeWidth=1.5).encode(across, up, colour, dash))
    return alt.layer(*layers).properties(width=width, height=height)


def regression(
    points: pd.DataFrame, x: tuple[str, str], y: tuple[str, str], line: Line, **options: object
) -> Chart:
    ends = points[x[0]].agg(["min", "max"]).to_numpy()
    fitted = pd.DataFrame({x[0]: ends, y[0]: line.intercept + line.slope * ends})
    return year_scatter(points, x, y, {"": fitted}, **options)  # type: ignore[arg-type]


def phase_plot(stock: pd.DataFrame, exploitation: pd.DataFrame, noun: str, width: int = HALF) -> Chart:
    """Each year's exploitation against the change in the stock to the next year."""
    estimate, rate = (frame.set_index("year")["estimate"] for frame in (stock, exploitation))
    change = estimate.set_axis(estimate.index - 1) / estimate - 1
    points = (100 * pd.DataFrame({"rate": rate, "change": change})).dropna().reset_index()
    axes = (("rate", "Exploitation (%)"), ("change", f"Change in {noun} by the next year (%)"))
    return year_scatter(points, *axes, level=0, width=width)


def candidates(series: pd.DataFrame, table: pd.DataFrame, y_title: str, lrp: float) -> Chart:
    """The stock beside each candidate's ``level_t`` and limits, on one scale. Those off the scale are left out."""
    top = float(series["upper"].max())
    shown = table[table["level_t"] < top].assign(upper_t=lambda rows: np.minimum(rows["upper_t"], top))
    y = alt.Y("level_t:Q", axis=alt.Axis(labels=False, ticks=False, title=None, tickCount=5))
    names = alt.Axis(labelAngle=-50, labelLimit=170, labelFontSize=9, title=None)
    base = alt.Chart(shown.assign(fill=np.where(shown["note"] == "", MAIN, "white"))).encode(
        alt.X("candidate:N", sort=None, axis=names)
    )
    beside = alt.layer(
        alt.Chart(pd.DataFrame({"level_t": [lrp]})).mark_rule(color=ACCENT, strokeDash=DASHES[1]).encode(y),
        base.mark_rule(color=MAIN).encode(y="lower_t:Q", y2="upper_t:Q"),
        base.mark_point(size=40, opacity=1, color=MAIN).encode(y, alt.Fill("fill:N", scale=None)),
    ).properties(width=240, height=210)
    stock = time_series(series, y_title, levels={"LRP": lrp}, width=300, height=210)
    return alt.hconcat(stock, beside, spacing=8).resolve_scale(y="shared")


def kobe(path: pd.DataFrame, cloud: pd.DataFrame) -> Chart:
    """Both have ``b_over_bmsy`` and ``f_over_fmsy``."""
    axes = (("b_over_bmsy", "Biomass over B MSY"), ("f_over_fmsy", "F over F MSY"))
    channels = [
        kind(f"{name}:Q", title=title) for kind, (name, title) in zip((alt.X, alt.Y), axes, strict=True)
    ]
    layers = [
        alt.Chart(pd.DataFrame({"b_over_bmsy": [1]})).mark_rule(color=MUTED).encode(channels[0]),
        alt.Chart(cloud).mark_circle(size=8, opacity=0.3, color=ACCENT).encode(*channels),
        alt.Chart(path).mark_line(strokeWidth=0.8).encode(*channels, order="year:Q"),
    ]
    return alt.layer(*layers, year_scatter(path, *axes, level=1, zero=True, width=380, height=260))
