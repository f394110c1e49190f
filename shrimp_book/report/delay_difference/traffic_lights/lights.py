"""The table of traffic lights."""

from dataclasses import dataclass

import altair as alt
import numpy as np
import pandas as pd

from shrimp.advice.colours import QUANTILES
from shrimp.language import english, joined, say, say_count, translated
from shrimp_book.charts.description import titled
from shrimp_book.charts.readout import YEAR, with_readout
from shrimp_book.charts.series import withheld_sign
from shrimp_book.charts.theme import Chart, layered, unchecked
from shrimp_book.formats import percent, year_ranges
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.traffic_lights import characteristics
from shrimp_book.report.delay_difference.traffic_lights.characteristics import FILLS, SIGNS, TITLES, labelled
from shrimp_book.studies.delay_difference.traffic_lights.sources import Sources
from shrimp_book.studies.delay_difference.traffic_lights_steps import TrafficSteps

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
    trend = say(
        "{{numref}}`fig-characteristics` follows each mean through time, which shows whether a year's colour is "
        "part of a trend."
    )
    means = steps.means
    if steps.legacy:
        notes = [characteristics.headline(steps, "overall")]
    else:
        notes = [withholding(steps), _assumed(steps), crab_coverage(steps), trend if len(means) else ""]
    return Lights(
        finding=joined([period(steps), *notes]),
        table=steps.lights,
        chart=colour_tables(indicator_cells(steps), steps.years),
        legend=say(_KEY),
        means=means,
        means_chart=characteristics.means(means, TITLES, QUANTILES, steps.years) if len(means) else None,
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


def _assumed(steps: TrafficSteps) -> str:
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
    cells = pd.concat([labelled(steps, steps.lights), steps.means.assign(row=say("MEAN"), withheld=False)])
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
    """``cells`` has ``row`` (in order), ``year``, ``colour`` and ``withheld``, and may have values and their limits."""
    state = cells["colour"].mask(cells["withheld"], "withheld").fillna("none")
    numbers = {
        "estimate": say("Value"),
        "limit_33": say("33rd percentile"),
        "limit_66": say("66th percentile"),
        "score": say("Score"),
    }
    rows = cells.reindex(columns=["row", "year", *numbers]).assign(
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
    boxes = with_readout(boxes, {"row": say("Indicator"), "year": YEAR, "state": say("Colour")} | numbers)
    signs = base.mark_text(fontSize=min(10, 0.9 * width / len(years)), tooltip=False)
    signs = signs.encode(alt.Text("text:N"), alt.Color("ink:N", scale=None))
    return layered(boxes, signs, width=width, height=13 * rows["row"].nunique(), title=title)
