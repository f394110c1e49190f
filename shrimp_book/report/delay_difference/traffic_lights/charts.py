"""Traffic lights. Every colour comes with a sign, so that none of it depends on seeing colour."""

import altair as alt
import numpy as np
import pandas as pd

from shrimp.language import english, own_words, say, say_count, translated
from shrimp_book.charts.description import titled
from shrimp_book.charts.readout import YEAR, with_readout
from shrimp_book.charts.series import HALF, time_series, with_gaps, withheld_marks, withheld_sign, year_axis
from shrimp_book.charts.theme import INK, MUTED, Chart, layered, panels, unchecked
from shrimp_book.studies.delay_difference.traffic_lights.catalogue import Indicator

FILLS = {"green": "#2BAE8E", "yellow": "#FBF3A8", "red": "#C8500A", "withheld": "#D9D9D9", "none": "#FFFFFF"}
SIGNS = {"green": "+", "yellow": "·", "red": "−", "withheld": "W", "none": "?"}
_STATES = {
    "green": english("green"),
    "yellow": english("yellow"),
    "red": english("red"),
    "withheld": english("withheld"),
    "none": english("no limits"),
}
_PANEL_WIDTH = 158


@unchecked
def colour_tables(groups: dict[str, pd.DataFrame], years: range) -> Chart:
    said = [say("Colours in {year}.", year=years[-1])]
    for title, cells in groups.items():
        last = cells["colour"][(cells["year"] == years[-1]) & ~cells["withheld"].astype(bool)].value_counts()
        counts = ", ".join(_counted(str(colour), count) for colour, count in last.items())
        said.append(titled(title, counts or say("none known")) + ".")
    chart = alt.VConcatChart(spacing=6, description=" ".join(said))
    chart.vconcat = [_colour_table(cells, years, title=title) for title, cells in groups.items()]
    return chart


def _counted(colour: str, count: int) -> str:
    counts = {
        "green": say_count("{count} green", "{count} green", count),
        "yellow": say_count("{count} yellow", "{count} yellow", count),
        "red": say_count("{count} red", "{count} red", count),
    }
    return counts[colour]


@unchecked
def small_multiples(lights: pd.DataFrame, definitions: dict[str, Indicator], years: range) -> Chart:
    charts: list[Chart] = []
    for name, rows in lights.groupby("indicator", sort=False):
        one, bounds = definitions[name], (rows["limit_33"].iloc[0], rows["limit_66"].iloc[0])
        label = own_words(one.label)
        title = f"{label} ({translated(one.unit)})" if one.unit else label
        charts.append(_banded(rows, bounds, one.high_is_good, title, years))
    return panels(charts, 3)


@unchecked
def means(table: pd.DataFrame, titles: dict[str, str], bounds: tuple[float, float], years: range) -> Chart:
    charts: list[Chart] = []
    for name, title in titles.items():
        if len(rows := table[table["characteristic"] == name].rename(columns={"score": "estimate"})):
            counts = (
                alt.Chart(rows)
                .mark_text(y=67, fontSize=8, color=INK)
                .encode(year_axis(pd.Series(years), HALF), text=alt.Text("indicators:N"))
            )
            chart = _banded(rows, bounds, True, translated(title), years, HALF, (-0.15, 1.05))
            chart.layer.append(with_readout(counts, {"year": YEAR, "indicators": say("Indicators")}))
            charts.append(chart)
    return panels(charts)


def catch_rates(lights: pd.DataFrame, areas: pd.DataFrame) -> Chart:
    trawl = lights[lights["indicator"].isin(["gulf_cpue", "scotia_cpue", "joint_cpue"])]
    rates = {translated(rows["label"].iloc[0]): rows for _, rows in trawl.groupby("indicator", sort=False)}
    by_cutoff = {say("{cutoff:g} kg/h", cutoff=cutoff): rows for cutoff, rows in areas.groupby("cutoff_kg_h")}
    left = time_series(rates, say("kg an hour"), width=HALF, height=150)
    return panels([left, time_series(by_cutoff, say("Cells over the cut-off"), width=HALF, height=150)])


def _colour_table(cells: pd.DataFrame, years: range, width: int = 440, title: str = "") -> Chart:
    """``cells`` has ``row`` (in order), ``year``, ``colour`` and ``withheld``, and may have values and their limits."""
    state = cells["colour"].mask(cells["withheld"], "withheld").fillna("none")
    numbers = {
        "estimate": say("Value"),
        "limit_33": say("33rd percentile"),
        "limit_66": say("66th percentile"),
        "score": say("Score"),
    }
    rows = cells.reindex(columns=["row", "year", *numbers]).assign(
        state=state.map(_STATES).map(translated),
        fill=state.map(FILLS),
        text=state.map(SIGNS | {"withheld": withheld_sign()}),
        ink=np.where(state == "red", "white", "black"),
    )
    rows.loc[state == "withheld", ["estimate", "score"]] = np.nan
    ticks = [year for year in years if year % (5 if len(years) > 12 else 1) == 0]
    base = alt.Chart(rows).encode(
        alt.X(
            "year:O",
            title=None,
            scale=alt.Scale(domain=list(years)),
            axis=alt.Axis(values=ticks, labelAngle=0),
        ),
        alt.Y(
            "row:N",
            title=None,
            scale=alt.Scale(domain=rows["row"].unique().tolist()),
            axis=alt.Axis(labelFontSize=10, labelLimit=170, ticks=False, labelPadding=4),
        ),
    )
    size = min(10, 0.9 * width / len(years))
    boxes = base.mark_rect(stroke="white", strokeWidth=0.7).encode(alt.Fill("fill:N", scale=None))
    signs = base.mark_text(fontSize=size, tooltip=False).encode(
        alt.Text("text:N"), alt.Color("ink:N", scale=None)
    )
    boxes = with_readout(boxes, {"row": say("Indicator"), "year": YEAR, "state": say("Colour")} | numbers)
    return layered(boxes, signs, width=width, height=13 * rows["row"].nunique(), title=title)


def _banded(
    rows: pd.DataFrame,
    bounds: tuple[float, float],
    high_is_good: bool,
    title: str,
    years: range,
    width: int = _PANEL_WIDTH,
    span: tuple[float, float] | None = None,
) -> alt.LayerChart:
    """``estimate`` by ``year`` over bands of the three colours."""
    values = pd.concat([rows["estimate"], pd.Series(bounds)]).dropna()
    margin, low, high = 1.0, 0.0, 1.0
    if len(values):
        margin = 0.12 * (np.ptp(values) or 1)
        low, high = values.min() - margin, values.max() + margin
    if span:
        low, high = span
    x = year_axis(pd.Series(years), width)
    axis = alt.Axis(tickCount=4, format="~s" if high > 100_000 else ",~r", grid=False, labelFontSize=9)
    y = alt.Y(
        "estimate:Q", title=None, scale=alt.Scale(domain=[low, high], nice=False, zero=False), axis=axis
    )
    layers: list[Chart] = []
    if np.isfinite(bounds[0]):
        names = ["red", "yellow", "green"] if high_is_good else ["green", "yellow", "red"]
        bands = alt.Chart(
            pd.DataFrame(
                {"estimate": [low, *bounds], "top": [*bounds, high], "fill": [FILLS[name] for name in names]}
            )
        )
        layers.append(
            bands.mark_rect(opacity=0.35, tooltip=False).encode(
                y, alt.Fill("fill:N", scale=None), y2=alt.Y2("top:Q")
            )
        )
        for name, place in zip(names[::2], (low + margin / 1.2, high - margin / 1.2), strict=True):
            sign = alt.Chart(pd.DataFrame({"estimate": [place], "sign": SIGNS[name]}))
            layers.append(
                sign.mark_text(x=width + 6, color=MUTED, fontWeight="bold", tooltip=False).encode(
                    y, text=alt.Text("sign:N")
                )
            )
    line = alt.Chart(with_gaps(rows[["year", "estimate"]]).assign(lower=bounds[0], upper=bounds[1])).encode(
        x, y
    )
    titles = {
        "year": YEAR,
        "estimate": say("Value"),
        "lower": say("Yellow from"),
        "upper": say("Yellow up to"),
    }
    layers.append(line.mark_line(color=INK, strokeWidth=1.1, tooltip=False))
    layers.append(with_readout(line.mark_circle(color=INK, size=9, opacity=1), titles))
    layers += withheld_marks(rows, x, 72)
    return layered(*layers, width=width, height=72, title=alt.Title(title, fontSize=10, limit=width + 30))


@unchecked
def correlations(table: pd.DataFrame) -> Chart:
    """``row`` by ``lead`` for each series of the stock, with a dot where ``r`` is beyond chance."""
    base = alt.Chart().encode(
        alt.X("lead:O", title=None, axis=alt.Axis(labelAngle=0, labelFontSize=9, format="d")),
        alt.Y(
            "row:N",
            title=None,
            sort=table["row"].unique().tolist(),
            axis=alt.Axis(labelFontSize=10, labelLimit=170),
        ),
    )
    key = alt.Legend(title=say("Correlation"), gradientThickness=9, titleOrient="left")
    fill = alt.Color("r:Q", scale=alt.Scale(scheme="blueorange", domain=[-1, 1], reverse=True), legend=key)
    marks = (
        base.transform_filter(alt.FieldEqualPredicate(field="beyond_chance", equal=True))
        .mark_text(color="black", fontSize=11, tooltip=False)
        .encode(text=alt.Text("sign:N"))
    )
    rows = table.assign(
        against=table["against"].map(translated),
        r=table["r"].round(2),
        sign=np.where(table["r"] > 0, "+", "−"),
    )
    titles = {"row": say("Indicator"), "lead": say("Lead (years)"), "r": say("Correlation")}
    chart = layered(
        with_readout(base.mark_rect().encode(fill), titles),
        marks,
        data=rows,
        width=100,
        height=11 * rows["row"].nunique(),
    )
    column = alt.Column("against:N", sort=rows["against"].unique().tolist())
    said = say(
        "Of {count} correlations, {beyond} are beyond what chance explains.",
        count=table["r"].count(),
        beyond=table["beyond_chance"].sum(),
    )
    return chart.facet(column=column, spacing=8).properties(description=said)
