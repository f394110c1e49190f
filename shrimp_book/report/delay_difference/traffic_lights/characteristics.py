"""A characteristic's mean and its indicators. Every colour has a sign, so that nothing depends on seeing colour."""

import altair as alt
import numpy as np
import pandas as pd

from shrimp.language import english, joined, listed, own_words, say, say_count, say_for, translated
from shrimp_book.charts.readout import YEAR, with_readout
from shrimp_book.charts.series import HALF, with_gaps, withheld_marks, year_axis
from shrimp_book.charts.theme import INK, MUTED, Chart, layered, panels, unchecked
from shrimp_book.formats import literal, year_ranges
from shrimp_book.report.analysis import Analysis
from shrimp_book.studies.delay_difference.traffic_lights.catalogue import CHARACTERISTICS
from shrimp_book.studies.delay_difference.traffic_lights_steps import TrafficSteps

FILLS = {"green": "#2BAE8E", "yellow": "#FBF3A8", "red": "#C8500A", "withheld": "#D9D9D9", "none": "#FFFFFF"}
SIGNS = {"green": "+", "yellow": "·", "red": "−", "withheld": "W", "none": "?"}
TITLES = CHARACTERISTICS | {"overall": english("Overall")}
_MEANS = {
    "abundance": english("The abundance mean"),
    "production": english("The production mean"),
    "fishing": english("The fishing effects mean"),
    "ecosystem": english("The ecosystem mean"),
    "overall": english("The overall mean"),
}
_UNSCORED = {
    "abundance": english("No abundance indicator has a score for {year}."),
    "production": english("No production indicator has a score for {year}."),
    "fishing": english("No fishing effects indicator has a score for {year}."),
    "ecosystem": english("No ecosystem indicator has a score for {year}."),
    "overall": english("No overall indicator has a score for {year}."),
}


def presented(steps: TrafficSteps, name: str) -> Analysis:
    rows = steps.lights[steps.lights["characteristic"] == name]
    chart = small_multiples(rows, steps.definitions, steps.years) if len(rows) else None
    return Analysis(finding=paragraph(steps, name), table=rows, chart=chart)


def labelled(steps: TrafficSteps, table: pd.DataFrame) -> pd.DataFrame:
    """With ``row``: the indicator's label as it is printed."""
    labels = {name: own_words(steps.definitions["label"][name]) for name in table["indicator"].unique()}
    return table.assign(row=table["indicator"].map(labels))


def headline(steps: TrafficSteps, characteristic: str) -> str:
    means = steps.means[steps.means["characteristic"] == characteristic].set_index("year")
    year = steps.study.year
    if year not in means.index:
        return say(_UNSCORED[characteristic], year=year)
    now = means.loc[year]
    colours = {
        "green": say_for("a mean is", "green"),
        "yellow": say_for("a mean is", "yellow"),
        "red": say_for("a mean is", "red"),
    }
    clause = say_count(
        "{mean} is **{colour}** in {year} ({score:.2f}, from {count} indicator)",
        "{mean} is **{colour}** in {year} ({score:.2f}, from {count} indicators)",
        now["indicators"],
        mean=_MEANS[characteristic],
        colour=colours[now["colour"]],
        year=year,
        score=now["score"],
    )
    if 2 * now["indicators"] < means["indicators"].max():
        return say(
            "{now}, but with most of its indicators missing it cannot be compared with other years.",
            now=clause,
        )
    if year - 1 not in means.index:
        return joined([clause, "."], "")
    before = means.loc[year - 1]
    values = {"now": clause, "colour": colours[before["colour"]], "year": year - 1, "score": before["score"]}
    if before["indicators"] == now["indicators"]:
        return say("{now}, and was {colour} in {year} ({score:.2f}).", **values)
    values["count"] = before["indicators"]
    return say("{now}, and was {colour} in {year} ({score:.2f}, from {count}).", **values)


def paragraph(steps: TrafficSteps, characteristic: str) -> str:
    rows = labelled(steps, steps.lights[steps.lights["characteristic"] == characteristic])
    year = steps.study.year
    now, by_indicator = rows[rows["year"] == year], rows.groupby("indicator")["estimate"]
    missing = rows[~rows["indicator"].isin(now["indicator"])].drop_duplicates("indicator")
    untied = ~rows.duplicated(["indicator", "estimate"], keep=False)
    can_set_record = (rows["year"] == year) & untied & (by_indicator.transform("count") > 4)
    lowest = rows[can_set_record & (rows["estimate"] == by_indicator.transform("min"))]
    highest = rows[can_set_record & (rows["estimate"] == by_indicator.transform("max"))]
    uncoloured = now[now["colour"].isna() & ~now["withheld"]]
    groups = {
        english("Green: {labels}."): now[now["colour"] == "green"],
        english("Yellow: {labels}."): now[now["colour"] == "yellow"],
        english("Red: {labels}."): now[now["colour"] == "red"],
        english("Withheld: {labels}."): now[now["withheld"]],
        english("Too few reference years for a colour: {labels}."): uncoloured,
        english("No value for {year}: {labels}."): missing,
        english("At the lowest value of the years shown: {labels}."): lowest,
        english("At the highest value of the years shown: {labels}."): highest,
    }
    parts = [
        say(sentence, labels=listed(map(literal, group["row"])), year=year)
        for sentence, group in groups.items()
        if len(group)
    ]
    if years := year_ranges(rows.query("indicator == 'joint_cpue' and counted and score.notna()")["year"]):
        parts.append(say("The joint CPUE stands in for a fleet's own in {years}.", years=years))
    return joined([headline(steps, characteristic), *parts])


@unchecked
def small_multiples(lights: pd.DataFrame, definitions: pd.DataFrame, years: range) -> Chart:
    charts: list[Chart] = []
    for name, rows in lights.groupby("indicator", sort=False):
        label, unit, direction = definitions.loc[name]
        title = f"{own_words(label)} ({translated(unit)})" if unit else own_words(label)
        bounds = (rows["limit_33"].iloc[0], rows["limit_66"].iloc[0])
        charts.append(_banded(rows, bounds, direction == "high_is_good", title, years))
    return panels(charts, 3)


@unchecked
def means(table: pd.DataFrame, titles: dict[str, str], bounds: tuple[float, float], years: range) -> Chart:
    charts: list[Chart] = []
    for name, title in titles.items():
        if len(rows := table[table["characteristic"] == name].rename(columns={"score": "estimate"})):
            counts = alt.Chart(rows).mark_text(y=67, fontSize=8, color=INK)
            counts = counts.encode(year_axis(pd.Series(years), HALF), text=alt.Text("indicators:N"))
            chart = _banded(rows, bounds, True, translated(title), years, HALF, (-0.15, 1.05))
            chart.layer.append(with_readout(counts, {"year": YEAR, "indicators": say("Indicators")}))
            charts.append(chart)
    return panels(charts)


def _banded(
    rows: pd.DataFrame,
    bounds: tuple[float, float],
    high_is_good: bool,
    title: str,
    years: range,
    width: int = 158,
    span: tuple[float, float] | None = None,
) -> alt.LayerChart:
    """``estimate`` by ``year`` over bands of the three colours."""
    values = pd.concat([rows["estimate"], pd.Series(bounds)]).dropna()
    margin, low, high = 1.0, 0.0, 1.0
    if len(values):
        margin = 0.12 * (np.ptp(values) or 1)
        low, high = values.min() - margin, values.max() + margin
    low, high = span or (low, high)
    axis = alt.Axis(tickCount=4, format="~s" if high > 100_000 else ",~r", grid=False, labelFontSize=9)
    scale = alt.Scale(domain=[low, high], nice=False, zero=False)
    x, y = year_axis(pd.Series(years), width), alt.Y("estimate:Q", title=None, scale=scale, axis=axis)
    layers: list[Chart] = []
    if np.isfinite(bounds[0]):
        names = ["red", "yellow", "green"] if high_is_good else ["green", "yellow", "red"]
        edges = {"estimate": [low, *bounds], "top": [*bounds, high], "fill": [FILLS[name] for name in names]}
        bands = alt.Chart(pd.DataFrame(edges)).mark_rect(opacity=0.35, tooltip=False)
        layers.append(bands.encode(y, alt.Fill("fill:N", scale=None), y2=alt.Y2("top:Q")))
        for name, place in zip(names[::2], (low + margin / 1.2, high - margin / 1.2), strict=True):
            sign = alt.Chart(pd.DataFrame({"estimate": [place], "sign": SIGNS[name]}))
            sign = sign.mark_text(x=width + 6, color=MUTED, fontWeight="bold", tooltip=False)
            layers.append(sign.encode(y, text=alt.Text("sign:N")))
    points = with_gaps(rows[["year", "estimate"]]).assign(lower=bounds[0], upper=bounds[1])
    line = alt.Chart(points).encode(x, y)
    titles = {"estimate": say("Value"), "lower": say("Yellow from"), "upper": say("Yellow up to")}
    layers.append(line.mark_line(color=INK, strokeWidth=1.1, tooltip=False))
    layers.append(with_readout(line.mark_circle(color=INK, size=9, opacity=1), {"year": YEAR} | titles))
    layers += withheld_marks(rows, x, 72)
    return layered(*layers, width=width, height=72, title=alt.Title(title, fontSize=10, limit=width + 30))
