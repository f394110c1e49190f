"""Charts of lengths and weights."""

from collections.abc import Collection

import altair as alt
import numpy as np
import pandas as pd

from shrimp.language import english, say, say_for, translated
from shrimp_book.charts.description import amount, span
from shrimp_book.charts.readout import YEAR, limits, with_readout
from shrimp_book.charts.series import with_withheld, withheld_marks, year_axis
from shrimp_book.charts.theme import ACCENT, COLOURS, INK, WIDTH, Chart, layered, unchecked

_LENGTH = english("Carapace length (mm)")
_STAGES = (
    english("juvenile"),
    english("male"),
    english("transitional"),
    english("primiparous"),
    english("multiparous"),
    english("female"),
)


@unchecked
def length_frequencies(fitted: pd.DataFrame, modes: pd.DataFrame, columns: int = 5) -> Chart:
    """For each year, observed shares as a filled outline, the fitted mixture as a line, and its modes as ticks."""
    totals = fitted.groupby("year")["observed"].transform("sum") / 100
    shares = fitted.assign(observed=fitted["observed"] / totals, fitted=fitted["fitted"] / totals)
    rows = pd.concat([shares, modes[["year", "mean_mm"]].assign(zero=0)]).round(2)
    scale = alt.Scale(domain=[fitted["carapace_mm"].min(), fitted["carapace_mm"].max()], nice=False)

    def layer(x: str, y: str) -> alt.Chart:
        chart = alt.Chart().transform_filter(alt.FieldValidPredicate(field=x, valid=True))
        return chart.encode(
            alt.X(f"{x}:Q", title="mm", scale=scale), alt.Y(f"{y}:Q", title="%", axis=alt.Axis(tickCount=3))
        )

    ticks = layer("mean_mm", "zero").mark_point(
        shape="triangle-up", filled=True, size=22, color=ACCENT, opacity=1, yOffset=-3
    )
    layers = [
        with_readout(
            layer("carapace_mm", "observed").mark_area(interpolate="step", opacity=0.35),
            {"carapace_mm": _LENGTH, "observed": say("Observed (%)"), "fitted": say("Fitted (%)")},
        ),
        layer("carapace_mm", "fitted").mark_line(color=INK, strokeWidth=1, tooltip=False),
        with_readout(ticks, {"mean_mm": say("Mode (mm)")}),
    ]
    chart = layered(*layers, data=rows, width=WIDTH / columns - 8, height=55)
    return chart.facet(alt.Facet("year:O", title=None), columns=columns, spacing=6).properties(
        description=_commonest(fitted, "observed")
    )


@unchecked
def stages_at_length(numbers: pd.DataFrame) -> Chart:
    """One year's ``estimate`` by length, a line for each stage, with ribbons where it has limits."""
    stages = [translated(name) for name in _STAGES if name in set(numbers["stage"])]
    numbers = numbers.assign(stage=numbers["stage"].map(translated))
    key = alt.Legend(title=None, symbolOpacity=1)
    base = alt.Chart(numbers.reindex(columns=["stage", "carapace_mm", "estimate", "lower", "upper"])).encode(
        alt.X("carapace_mm:Q", title=translated(_LENGTH), scale=alt.Scale(zero=False)),
        alt.Color("stage:N", scale=alt.Scale(domain=stages, range=COLOURS), legend=key),
    )
    y = alt.Y("estimate:Q", title=say("Millions"))
    ribbons = base.mark_area(opacity=0.18, tooltip=False).encode(
        alt.Y("lower:Q", title=say("Millions")), y2=alt.Y2("upper:Q")
    )
    points = base.mark_point(filled=True, opacity=1).encode(
        y, alt.Shape("stage:N", scale=alt.Scale(domain=stages), legend=key)
    )
    peaks = numbers[numbers["estimate"] > 0].sort_values("estimate").groupby("stage")["carapace_mm"].last()
    said = ", ".join(
        say("{stage} at {length} mm", stage=stage, length=amount(peaks[stage]))
        for stage in stages
        if stage in peaks
    )
    titles = {
        "stage": say("Stage"),
        "carapace_mm": _LENGTH,
        "estimate": say("Abundance (million)"),
    } | limits()
    return layered(
        ribbons,
        base.mark_line(tooltip=False).encode(y),
        with_readout(points, titles),
        width=WIDTH,
        height=180,
        description=said and say("The stages peak as follows: {peaks}.", peaks=said),
    )


@unchecked
def length_shares_by_year(numbers: pd.DataFrame, column: str, withheld_years: Collection[int] = ()) -> Chart:
    """A heat map of each year's length composition, in which a strong year class is a rising streak."""
    cells = numbers.groupby(["year", "carapace_mm"], as_index=False)[column].sum()
    description = _commonest(cells, column)
    half = np.diff(np.unique(cells["carapace_mm"])).min(initial=2) / 2
    cells["share"] = 100 * cells[column] / cells.groupby("year")[column].transform("sum")
    cells = cells[cells["share"] > 0.01]
    years = with_withheld(cells[["year"]], withheld_years)
    x = year_axis(years["year"], WIDTH)
    cells = cells.assign(
        middle_year=cells["year"],
        year=cells["year"] - 0.5,
        end=cells["year"] + 0.5,
        low=cells["carapace_mm"] - half,
        high=cells["carapace_mm"] + half,
    )
    share = say("Share of the year's numbers (%)")
    colour = alt.Color(
        "share:Q",
        scale=alt.Scale(scheme="blues"),
        legend=alt.Legend(title=share, gradientThickness=9, titleLimit=400),
    )
    y = alt.Y(
        "low:Q", title=translated(_LENGTH), scale=alt.Scale(zero=False, nice=False), axis=alt.Axis(grid=False)
    )
    chart = alt.Chart(cells).mark_rect().encode(x, y, colour, x2=alt.X2("end:Q"), y2=alt.Y2("high:Q"))
    layers = [
        with_readout(chart, {"middle_year": YEAR, "carapace_mm": _LENGTH, "share": share}),
        *withheld_marks(years, x, 170, {"year": YEAR}, share),
    ]
    return layered(*layers, width=WIDTH, height=170, description=description)


def _commonest(rows: pd.DataFrame, column: str) -> str:
    peaks = rows[rows[column] > 0].sort_values(column).groupby("year")["carapace_mm"].last()
    if peaks.empty:
        return ""
    return say(
        "The commonest length in {year:.0f} is {length} mm. Over the years shown {span} mm.",
        year=peaks.index[-1],
        length=amount(peaks.iloc[-1]),
        span=span(say_for("the commonest length", "it"), peaks),
    )
