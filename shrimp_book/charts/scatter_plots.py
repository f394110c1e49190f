"""Scatter plots."""

import altair as alt
import numpy as np
import pandas as pd
from scipy.special import ndtri

from shrimp.inference.regression import Line
from shrimp.language import say
from shrimp_book.charts.description import amount, span
from shrimp_book.charts.readout import SERIES, YEAR, with_readout
from shrimp_book.charts.series import HALF, note
from shrimp_book.charts.theme import ACCENT, COLOURS, DASHES, INK, MAIN, MUTED, Chart, layered, unchecked

_LABEL_PIXELS = (14, 10)  # across and up


@unchecked
def scatter(
    points: pd.DataFrame,
    x: tuple[str, str],
    y: tuple[str, str],
    line: pd.DataFrame | None = None,
    *,
    log: bool = False,
    title: str = "",
    width: int = HALF,
    height: int = 190,
) -> Chart:
    """``x`` and ``y`` are a column and its axis title. ``line`` has the same two columns."""
    scale = alt.Scale(type="log", nice=False, padding=5) if log else alt.Scale(zero=False)
    axis = alt.Axis(tickCount=5 if width > 200 else 3, format=",~r", labelOverlap=True)
    channels = (
        alt.X(f"{x[0]}:Q", title=x[1], scale=scale, axis=axis),
        alt.Y(f"{y[0]}:Q", title=y[1], scale=scale, axis=axis),
    )
    crowded = len(points) > 300
    chart = alt.Chart(points[[x[0], y[0]]]).mark_circle(
        size=9 if crowded else 28, opacity=0.35 if crowded else 0.7, color=MAIN
    )
    layers = [chart.encode(*channels)]
    if line is not None:
        fitted = alt.Chart(line).mark_line(color=ACCENT if log else MUTED, strokeWidth=1.5, tooltip=False)
        layers.append(fitted.encode(*channels))
    return layered(*layers, width=width, height=height, title=title)


@unchecked
def normal_quantiles(residuals: pd.Series, title: str = "", width: int = HALF, height: int = 190) -> Chart:
    """A Q-Q plot against the standard normal, thinned to at most 400 points that keep the tails."""
    if residuals.empty:
        return note(say("No values"), title, width, height)
    ordered = np.sort(residuals)
    expected = ndtri((np.arange(len(ordered)) + 0.5) / len(ordered))
    kept = np.unique(
        np.searchsorted(expected, np.linspace(expected[0], expected[-1], 400)).clip(max=len(ordered) - 1)
    )
    points = pd.DataFrame({"expected": expected[kept], "observed": ordered[kept]})
    line = pd.DataFrame({"expected": expected[[0, -1]], "observed": expected[[0, -1]]})
    x, y = ("expected", say("Normal quantile")), ("observed", say("Residual"))
    description = say(
        "{span}, where a normal sample of this size would reach about ±{reach}.",
        span=span(say("The residual"), points["observed"]),
        reach=amount(expected[-1]),
    )
    chart = scatter(points, x, y, line, title=title, width=width, height=height)
    return chart.properties(description=description)


@unchecked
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
    """Points labelled with their year's last two digits, where there is room.

    ``x`` and ``y`` are a column and its axis title.
    """
    scale, axis = alt.Scale(zero=zero, padding=0 if zero else 12), alt.Axis(tickCount=5, format=",~r")
    across = alt.X(f"{x[0]}:Q", title=x[1], scale=scale, axis=axis)
    up = alt.Y(f"{y[0]}:Q", title=y[1], scale=scale, axis=axis)
    shown = points[[x[0], y[0]]]
    reach = pd.concat([shown, *(lines or {}).values(), *[0 * shown] * zero])[shown.columns]
    pixels = shown / (reach.max() - reach.min()).replace(0, 1) * [width, height]
    labels = points["year"].astype(str).str[-2:].where(_has_room(pixels.to_numpy(float)), "")
    base = alt.Chart(shown.assign(year=points["year"], label=labels, kind=say("Yearly values"))).encode(
        across, up
    )
    named = {"kind": SERIES} if any(lines or ()) else {}
    layers = [
        with_readout(base.mark_circle(size=30, opacity=0.9), named | {"year": YEAR} | dict([x, y])),
        base.mark_text(dx=4, dy=-5, align="left", fontSize=9, color=INK, tooltip=False).encode(
            text=alt.Text("label:N")
        ),
    ]
    if level is not None:
        rule = alt.Chart(pd.DataFrame({y[0]: [level]})).mark_rule(color=MUTED, tooltip=False)
        layers.insert(0, rule.encode(up))
    if lines:
        rows = pd.concat(line.assign(series=name) for name, line in lines.items())
        key = alt.Legend(title=None, symbolType="stroke", symbolSize=300) if len(lines) > 1 else None
        colour = alt.Color("series:N", scale=alt.Scale(domain=list(lines), range=COLOURS[1:]), legend=key)
        dash = alt.StrokeDash("series:N", scale=alt.Scale(domain=list(lines), range=DASHES), legend=key)
        curves = alt.Chart(rows).mark_line(strokeWidth=1.5).encode(across, up, colour, dash)
        layers.insert(0, with_readout(curves, ({"series": SERIES} if any(lines) else {}) | dict([x, y])))
    return layered(*layers, width=width, height=height)


def _has_room(pixels: np.ndarray) -> np.ndarray:
    """For a label at each point. Of those that would overlap, the last has it."""
    kept = np.zeros(len(pixels), bool)
    for row in reversed(range(len(pixels))):
        kept[row] = not (np.abs(pixels[kept] - pixels[row]) < _LABEL_PIXELS).all(axis=1).any()
    return kept


def regression(
    points: pd.DataFrame, x: tuple[str, str], y: tuple[str, str], line: Line, **options: object
) -> Chart:
    ends = points[x[0]].agg(["min", "max"]).to_numpy()
    fitted = pd.DataFrame({x[0]: ends, y[0]: line.intercept + line.slope * ends})
    return year_scatter(points, x, y, {say("Fitted line"): fitted}, **options)  # type: ignore[arg-type]
