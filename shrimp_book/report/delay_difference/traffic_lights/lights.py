"""The traffic lights and their means. Every colour has a sign, so that nothing depends on seeing colour."""

from dataclasses import dataclass

import altair as alt
import numpy as np
import pandas as pd

from shrimp.advice.colours import QUANTILES
from shrimp.language import english, joined, listed, own_words, say, say_count, say_for, translated
from shrimp_book.charts.description import titled
from shrimp_book.charts.readout import YEAR, with_readout
from shrimp_book.charts.series import HALF, with_gaps, withheld_marks, withheld_sign, year_axis
from shrimp_book.charts.theme import INK, MUTED, Chart, layered, panels, unchecked
from shrimp_book.formats import literal, percent, uncapitalised, year_ranges
from shrimp_book.report.analysis import Analysis
from shrimp_book.studies.delay_difference.traffic_lights.catalogue import CHARACTERISTICS, INDICATORS
from shrimp_book.studies.delay_difference.traffic_lights.sources import Sources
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
_OF_ECOSYSTEM = ("sst", "groundfish_tows", "crab_tows", "predators")
SOURCE_TABLES = ("port_samples", "catch_lengths", *_OF_ECOSYSTEM, "indicators")
_KEY = english(
    "Green (+) is favourable, red (−) unfavourable and yellow (·) between. W is withheld, ? has no limits, and a "
    "blank has no data."
)


@dataclass(frozen=True, kw_only=True, repr=False)
class Lights(Analysis):
    """The ``table`` has each indicator's value, score and colour by year, and the ``legend`` is the colours' key."""

    means: pd.DataFrame
    """Each characteristic's mean score and colour by year."""
    means_chart: Chart | None
    """Those means, unless no indicator has enough years for a score."""


def presented(steps: TrafficSteps) -> Lights:
    trend = joined([say("{{numref}}`fig-characteristics` follows each mean through time."), red_runs(steps)])
    if steps.legacy:
        notes = [headline(steps, "overall")]
    else:
        notes = [withholding(steps), _assumed_fractions(steps), crab_coverage(steps)]
        notes.append(trend if len(steps.means) else "")
    return Lights(
        finding=joined([period(steps), *notes]),
        table=steps.lights,
        chart=colour_tables(indicator_cells(steps), steps.years),
        legend=say(_KEY),
        means=steps.means,
        means_chart=means(steps.means, TITLES, QUANTILES, steps.years) if len(steps.means) else None,
    )


def period(steps: TrafficSteps) -> str:
    if steps.scores.reference_years is None:
        return say(
            "No reference period is set, so the limits come from all years and will move as years are added."
        )
    ends = dict(zip(("first", "last"), steps.scores.reference_years, strict=True))
    if ends["last"] > steps.study.year:
        return say("The reference period is {first}–{last}, as far as {year}.", year=steps.study.year, **ends)
    return say("The reference period is {first}–{last}.", **ends)


def withholding(steps: TrafficSteps) -> str:
    privacy, lights = steps.study.settings.confidentiality, steps.lights
    rule = exception = ""
    if lights["withheld"].any():
        rule = say(
            "A value from fewer than {count} licences is withheld (W), and enters no limit, mean or correlation.",
            count=privacy.min_licences,
        )
    has_joint = lights.query("indicator == 'joint_cpue'")["estimate"].notna().any()
    if privacy.joint_cpue_with_both_fleets and has_joint:
        exception = say(
            "As in the framework, the joint CPUE is shown whenever both trawl fleets fished, however few the licences, "
            "because it is a model's estimate that is no vessel's or fleet's own rate."
        )
    return joined([rule, exception])


def crab_coverage(steps: TrafficSteps) -> str:
    if not steps.study.stock.has("crab_tows"):
        return ""
    sources = Sources(steps.study.data, steps.options, None)  # the model's series are not needed
    gaps = []
    if years := sources.crab_survey()[1]:
        gaps.append(say("of its whole area in {years}", years=year_ranges(years)))
    if years := sources.crab_survey(near_strata=True)[1]:
        gaps.append(say("of the shrimp grounds in {years}", years=year_ranges(years)))
    if not gaps:
        return ""
    return say(
        "The crab survey had under {share} of its usual coverage {gaps}. What it measures there has no value for "
        "the following year.",
        share=percent(sources.min_coverage),
        gaps=say("{first}, and {second}", first=gaps[0], second=gaps[1]) if len(gaps) > 1 else gaps[0],
    )


def _assumed_fractions(steps: TrafficSteps) -> str:
    fractions = steps.study.data.ssb_fractions
    if not (steps.study.gives_advice and fractions["is_assumed"].any()):
        return ""
    return say(
        "The SSB fraction is assumed in {years}. The model's SSB would only repeat its biomass there, so those "
        "years of it enter no indicator or correlation.",
        years=year_ranges(fractions.index[fractions["is_assumed"]]),
    )


def indicator_cells(steps: TrafficSteps) -> dict[str, pd.DataFrame]:
    """For each characteristic: its indicators' cells, and last its mean's."""
    names = {name: _with_unit(steps.definitions, name) for name in steps.lights["indicator"].unique()}
    lights = labelled(steps, steps.lights).assign(series=steps.lights["indicator"].map(names))
    cells = pd.concat([lights, steps.means.assign(row=say("MEAN"), series=say("MEAN"), withheld=False)])
    groups = dict(list(cells.groupby("characteristic")))
    return {translated(title): groups[name].reset_index() for name, title in TITLES.items() if name in groups}


@unchecked
def colour_tables(groups: dict[str, pd.DataFrame], years: range) -> Chart:
    said = [say("Colours in {year}.", year=years[-1])]
    for title, cells in groups.items():
        last = cells["colour"][(cells["year"] == years[-1]) & ~cells["withheld"].astype(bool)].value_counts()
        counts = ", ".join(_counted(str(colour), count) for colour, count in last.items())
        said.append(titled(title, counts or say("none known")) + ".")
    chart = alt.VConcatChart(spacing=6, description=" ".join(said))
    chart.vconcat = [_colour_table(cells, years, title) for title, cells in groups.items()]
    return chart


def _counted(colour: str, count: int) -> str:
    counts = {
        "green": say_count("{count} green", "{count} green", count),
        "yellow": say_count("{count} yellow", "{count} yellow", count),
        "red": say_count("{count} red", "{count} red", count),
    }
    return counts[colour]


def _colour_table(cells: pd.DataFrame, years: range, title: str, width: int = 440) -> Chart:
    """``cells`` has ``row`` (in order), ``year``, ``colour`` and ``withheld``.

    It may have values, their limits, and the ``series``: the row's name with its unit.
    """
    state = cells["colour"].mask(cells["withheld"], "withheld").fillna("none")
    numbers = {
        "estimate": say("Value"),
        "limit_33": say("33rd percentile"),
        "limit_66": say("66th percentile"),
        "score": say("Score"),
    }
    rows = cells.reindex(columns=["row", "year", *numbers]).assign(
        series=cells.get("series", cells["row"]),
        state=state.replace("none", english("no limits")).map(translated),
        fill=state.map(FILLS),
        text=state.map(SIGNS | {"withheld": withheld_sign()}),
        ink=np.where(state == "red", "white", "black"),
    )
    rows.loc[state == "withheld", ["estimate", "score"]] = np.nan
    ticks = [year for year in years if year % (5 if len(years) > 12 else 1) == 0]
    year_labels = alt.Axis(values=ticks, labelAngle=0)
    row_labels = alt.Axis(labelFontSize=10, labelLimit=170, ticks=False, labelPadding=4)
    base = alt.Chart(rows).encode(
        alt.X("year:O", title=None, scale=alt.Scale(domain=list(years)), axis=year_labels),
        alt.Y("row:N", title=None, scale=alt.Scale(domain=rows["row"].unique().tolist()), axis=row_labels),
    )
    boxes = base.mark_rect(stroke="white", strokeWidth=0.7).encode(alt.Fill("fill:N", scale=None))
    boxes = with_readout(
        boxes, {"series": say("Indicator"), "year": YEAR} | numbers | {"state": say("Colour")}
    )
    signs = base.mark_text(fontSize=min(10, 0.9 * width / len(years)), tooltip=False)
    signs = signs.encode(alt.Text("text:N"), alt.Color("ink:N", scale=None))
    return layered(boxes, signs, width=width, height=13 * rows["row"].nunique(), title=title)


def of_characteristic(steps: TrafficSteps, name: str) -> Analysis:
    rows = steps.lights[steps.lights["characteristic"] == name]
    chart = small_multiples(rows, steps.definitions, steps.years) if len(rows) else None
    return Analysis(finding=paragraph(steps, name), table=rows, chart=chart)


def labelled(steps: TrafficSteps, table: pd.DataFrame) -> pd.DataFrame:
    """With ``row``: the indicator's label as it is printed."""
    labels = {name: own_words(steps.definitions["label"][name]) for name in table["indicator"].unique()}
    return table.assign(row=table["indicator"].map(labels))


def _with_unit(definitions: pd.DataFrame, name: object) -> str:
    label, unit, _ = definitions.loc[name]
    return f"{own_words(label)} ({translated(unit)})" if unit else own_words(label)


def colour_name(colour: str) -> str:
    names = {
        "green": say_for("a mean is", "green"),
        "yellow": say_for("a mean is", "yellow"),
        "red": say_for("a mean is", "red"),
    }
    return names[colour]


def red_indicators(steps: TrafficSteps, characteristic: str) -> list[str]:
    """This year's, as Markdown for a sentence."""
    lights = steps.lights.query("characteristic == @characteristic and colour == 'red'")
    return names_in_sentence(lights[lights["year"] == steps.study.year])


def names_in_sentence(rows: pd.DataFrame) -> list[str]:
    """The analyst's own labels keep their capitals, which may be those of a name."""
    ours = {one.label for one in INDICATORS.values()}
    return [
        literal(uncapitalised(own_words(one)) if one in ours else own_words(one)) for one in rows["label"]
    ]


def with_reds(steps: TrafficSteps, characteristic: str) -> str:
    """The mean and its red indicators. Empty if the characteristic has none at all."""
    if characteristic not in set(steps.lights["characteristic"]):
        return ""
    red = red_indicators(steps, characteristic)
    reds = say_count(
        "Its red indicator is {names}.", "Its red indicators are {names}.", len(red), names=listed(red)
    )
    return joined([headline(steps, characteristic), reds if red else ""])


def red_runs(steps: TrafficSteps) -> str:
    """What the means' history shows."""
    runs = []
    for name, rows in steps.means.groupby("characteristic", sort=False):
        colours = rows.set_index("year")["colour"].reindex(steps.years)
        first = colours.index[colours != "red"].to_numpy().max(initial=steps.years[0] - 1) + 1
        if first < steps.study.year:
            runs.append(
                say("{mean} has been red in every year since {year}.", mean=_MEANS[str(name)], year=first)
            )
    return joined(runs) or say("No mean has been red in both of the last two years.")


def headline(steps: TrafficSteps, characteristic: str) -> str:
    means = steps.means[steps.means["characteristic"] == characteristic].set_index("year")
    year = steps.study.year
    if year not in means.index:
        return say(_UNSCORED[characteristic], year=year)
    now = means.loc[year]
    clause = say_count(
        "{mean} is **{colour}** in {year} ({score:.2f}, from {count} indicator)",
        "{mean} is **{colour}** in {year} ({score:.2f}, from {count} indicators)",
        now["indicators"],
        mean=_MEANS[characteristic],
        colour=colour_name(now["colour"]),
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
    values = {
        "now": clause,
        "colour": colour_name(before["colour"]),
        "year": year - 1,
        "score": before["score"],
    }
    if before["indicators"] == now["indicators"]:
        return say("{now}, and was {colour} in {year} ({score:.2f}).", **values)
    values["count"] = before["indicators"]
    return say("{now}, and was {colour} in {year} ({score:.2f}, from {count}).", **values)


def paragraph(steps: TrafficSteps, characteristic: str) -> str:
    rows = steps.lights[steps.lights["characteristic"] == characteristic]
    year = steps.study.year
    now, by_indicator = rows[rows["year"] == year], rows.groupby("indicator")["estimate"]
    missing = rows[~rows["indicator"].isin(now["indicator"])].drop_duplicates("indicator")
    untied = ~rows.duplicated(["indicator", "estimate"], keep=False)
    can_set_record = (rows["year"] == year) & untied & (by_indicator.transform("count") > 4)
    lowest = rows[can_set_record & (rows["estimate"] == by_indicator.transform("min"))]
    highest = rows[can_set_record & (rows["estimate"] == by_indicator.transform("max"))]
    uncoloured = now[now["colour"].isna() & ~now["withheld"]]
    # Translators: the names have no article.
    groups = {
        english("The lowest value of the years shown is now reached in {names}."): lowest,
        english("The highest value of the years shown is now reached in {names}."): highest,
        english("This year's value is withheld for {names}."): now[now["withheld"]],
        english("There is no value this year for {names}."): missing,
        english("There are too few reference years to colour {names}."): uncoloured,
    }
    parts = [
        say(sentence, names=listed(names_in_sentence(group)))
        for sentence, group in groups.items()
        if len(group)
    ]
    if years := year_ranges(rows.query("indicator == 'joint_cpue' and counted and score.notna()")["year"]):
        parts.append(say("The joint CPUE stands in for a fleet's own in {years}.", years=years))
    return joined([with_reds(steps, characteristic) or headline(steps, characteristic), *parts])


@unchecked
def small_multiples(lights: pd.DataFrame, definitions: pd.DataFrame, years: range) -> Chart:
    charts: list[Chart] = []
    for name, rows in lights.groupby("indicator", sort=False):
        title, direction = _with_unit(definitions, name), definitions["direction"][name]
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
    """``estimate`` by ``year`` over bands of the three colours. A mean score has a ``span``, and an indicator none."""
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
    points = with_gaps(rows[["year", "estimate"]]).assign(series=title, lower=bounds[0], upper=bounds[1])
    line = alt.Chart(points).encode(x, y)
    # Indicators share a column, so each row names its own.
    which = ({} if span else {"series": say("Indicator")}) | {"year": YEAR}
    titles = {
        "estimate": say("Mean score") if span else say("Value"),
        "lower": say("Yellow from"),
        "upper": say("Yellow up to"),
    }
    layers.append(line.mark_line(color=INK, strokeWidth=1.1, tooltip=False))
    layers.append(with_readout(line.mark_circle(color=INK, size=9, opacity=1), which | titles))
    layers += withheld_marks(rows.assign(series=title), x, 72, which, titles["estimate"])
    return layered(*layers, width=width, height=72, title=alt.Title(title, fontSize=10, limit=width + 30))
