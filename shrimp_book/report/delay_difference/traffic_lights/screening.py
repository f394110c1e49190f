"""The screening of the indicators against the model's series."""

from dataclasses import dataclass

import altair as alt
import numpy as np
import pandas as pd

from shrimp.delay_difference.traffic_lights.screening import FALSE_ALARM_RATE
from shrimp.errors import Unavailable
from shrimp.language import joined, listed, say, say_count, say_for, translated
from shrimp_book.charts.readout import with_readout
from shrimp_book.charts.theme import Chart, layered, unchecked
from shrimp_book.formats import fixed
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.traffic_lights.lights import labelled
from shrimp_book.report.tables import headed
from shrimp_book.studies.delay_difference.traffic_lights_steps import TrafficSteps


@dataclass(frozen=True, kw_only=True, repr=False)
class Screening(Analysis):
    """The ``table`` has each indicator's strongest correlation, and the ``chart`` all of the raw ones."""

    correlations: pd.DataFrame
    """Every correlation, with its limit. By chance, one indicator in twenty would pass any of its limits."""
    detrended_chart: Chart | None
    """The correlations without straight-line trends."""


def presented(steps: TrafficSteps) -> Screening:
    if steps.screening.empty:
        raise Unavailable(say("no indicator overlaps the model for long enough"))
    by_form = {form: correlations(rows) for form, rows in labelled(steps, steps.screening).groupby("form")}
    guide = say(
        "{{numref}}`tab-strongest_correlations` gives each indicator's strongest link, and every lead is drawn in "
        "{figures}. An indicator can give warning only if it leads the stock, and is more convincing if it still does "
        "so without trends.",
        figures=listed(
            f"{{numref}}`fig-screening-{form}`" for form in ("raw", "detrended") if form in by_form
        ),
    )
    return Screening(
        finding=joined([chance(steps.screening), guide]),
        table=headed(strongest(steps), row=say("Indicator"), raw=say("Raw"), detrended=say("Detrended")),
        chart=by_form.get("raw"),
        correlations=steps.screening,
        detrended_chart=by_form.get("detrended"),
    )


def chance(table: pd.DataFrame) -> str:
    found = table[table["beyond_chance"]]
    count, passed = table["indicator"].nunique(), found["indicator"].nunique()
    screened = say_count("{count} indicator screened", "{count} indicators screened", count)
    if not passed:
        return say(
            "Of {screened}, none is linked to the stock beyond chance. Series of this length can show only a "
            "strong link, so that does not prove there is none.",
            screened=screened,
        )
    detrended = found.loc[found["form"] == "detrended", "indicator"].nunique()
    links = say_count(
        "Of {screened}, {count} is linked to the stock beyond chance, and {detrended} once trends are removed.",
        "Of {screened}, {count} are linked to the stock beyond chance, and {detrended} once trends are removed.",
        passed,
        screened=screened,
        detrended=detrended or say_for("no indicator", "none"),
    )
    by_luck = FALSE_ALARM_RATE * count
    luck = say("If none were related to the stock, luck would pass {count:.2g} on average.", count=by_luck)
    return joined([links, luck])


def strongest(steps: TrafficSteps) -> pd.DataFrame:
    """For each indicator, its strongest correlation beyond chance, raw and detrended, as a statement."""
    table = labelled(steps, steps.screening)
    rising = table[table["beyond_chance"]].sort_values("r", key=abs).itertuples()  # so the strongest is kept
    found = {(row.indicator, row.form): _statement(row.against, int(row.lead), row.r) for row in rising}
    result = table.drop_duplicates("indicator")[["indicator", "row"]]
    for form in ("raw", "detrended"):
        result[form] = [found.get((name, form), say("None beyond chance")) for name in result["indicator"]]
    return result


def _statement(against: str, lead: int, r: float) -> str:
    nouns = {
        "Biomass": say_for("with its article", "biomass"),
        "SSB": say_for("with its article", "SSB"),
        "Recruitment": say_for("with its article", "recruitment"),
        "Mortality": say_for("with its article", "mortality"),
    }
    link = {"series": nouns[against], "r": fixed(r, 2)}
    if lead == 0:
        return say("Same year as {series} (r = {r})", **link)
    if lead > 0:
        return say_count(
            "Leads {series} by {count} year (r = {r})",
            "Leads {series} by {count} years (r = {r})",
            lead,
            **link,
        )
    return say_count(
        "Follows {series} by {count} year (r = {r})",
        "Follows {series} by {count} years (r = {r})",
        -lead,
        **link,
    )


@unchecked
def correlations(table: pd.DataFrame) -> Chart:
    """``row`` by ``lead`` for each series of the stock, with a sign where ``r`` is beyond chance."""
    names = table["row"].unique().tolist()
    base = alt.Chart().encode(
        alt.X("lead:O", title=None, axis=alt.Axis(labelAngle=0, labelFontSize=9, format="d")),
        alt.Y("row:N", title=None, sort=names, axis=alt.Axis(labelFontSize=10, labelLimit=170)),
    )
    key = alt.Legend(title=say("Correlation"), gradientThickness=9, titleOrient="left")
    fill = alt.Color("r:Q", scale=alt.Scale(scheme="blueorange", domain=[-1, 1], reverse=True), legend=key)
    titles = {"row": say("Indicator"), "lead": say("Lead (years)"), "r": say("Correlation")}
    boxes = with_readout(base.mark_rect().encode(fill), titles)
    beyond = base.transform_filter(alt.FieldEqualPredicate(field="beyond_chance", equal=True))
    marks = beyond.mark_text(color="black", fontSize=11, tooltip=False).encode(text=alt.Text("sign:N"))
    signs = np.where(table["r"] > 0, "+", "−")
    rows = table.assign(against=table["against"].map(translated), r=table["r"].round(2), sign=signs)
    chart = layered(boxes, marks, data=rows, width=100, height=11 * len(names))
    column = alt.Column("against:N", sort=rows["against"].unique().tolist())
    counts = {"count": table["r"].count(), "beyond": table["beyond_chance"].sum()}
    said = say("Of {count} correlations, {beyond} are beyond what chance explains.", **counts)
    return chart.facet(column=column, spacing=8).properties(description=said)
