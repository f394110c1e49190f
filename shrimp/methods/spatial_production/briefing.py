"""This report's findings in brief, and its four panels."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from shrimp.charts.series import HALF, catch_and_tac, note, scaled, time_series
from shrimp.charts.theme import panels
from shrimp.methods.spatial_production import sentences
from shrimp.methods.spatial_production.review import ProductionReview
from shrimp.page.analysis import Analysis
from shrimp.page.briefing import PANEL_HEIGHT, Approach, Briefing
from shrimp.page.formats import listed, literal
from shrimp.page.grading import tally
from shrimp.page.sentences import exploitation, latest, verdict
from shrimp.page.status_sentences import stock_status

if TYPE_CHECKING:
    from shrimp.methods.spatial_production.assessment import SpatialProduction


def approach(assessment: SpatialProduction) -> Approach:
    model = assessment.settings.model
    causes = listed(
        ["its density the year before", *(literal(sentences.noun(name)) for name in model.predictors)]
    )
    summary = (
        "A spatial surplus production model is fitted in two stages {cite:p}`pedersen2022`. The survey's tows are "
        f"smoothed over patches of the shelf, and each patch's yearly production is then related to {causes}."
    )
    if model.catch == "none":
        summary += " The model has no catches, so its production is what remained after fishing."
    return Approach("Single stock assessment model", "Surplus production", summary)


def briefing(assessment: SpatialProduction) -> Briefing:
    decisions = assessment.advice.decisions()
    enters = "The ecosystem enters the forecast, but not the reference points."
    if not assessment.settings.model.predictors:
        enters = "No measure of the ecosystem enters the advice."
    advice = assessment.outlook.headline() if assessment.has_outlook else decisions.finding
    if assessment.lrp_breached and not assessment.has_outlook:
        advice += " The LRP is breached, since the stock is more likely than not to be at or below it."
    return Briefing(
        status=stock_status(assessment.status()),
        other_evidence=sentences.zones(assessment),
        trends={
            "Biomass": latest("total biomass", assessment.series("biomass_t")),
            "Exploitation": exploitation(assessment.series("exploitation")),
        },
        ecosystem=f"{sentences.effects(assessment)} {enters}",
        advice=advice,
        reliability=f"{verdict(assessment.fit())} {tally(assessment.validation_checks())}",
        panels=_panels(assessment),
        removal_reference="",
        decisions=decisions.table if assessment.has_forecast else None,
        decisions_caption=f"Median total biomass in {assessment.year + 1}, with its 95% interval. {decisions.legend}",
    )


def _panels(assessment: SpatialProduction) -> Analysis:
    status, panel = assessment.status(), partial(time_series, width=HALF, height=PANEL_HEIGHT)
    levels = {"LRP": status.lrp, "USR": status.usr}
    capacity = sentences.capacity_lines(ProductionReview(assessment), "")
    charts = [
        catch_and_tac(assessment.official_catch, "A  Catch", HALF, PANEL_HEIGHT),
        panel(assessment.series("biomass_t"), "Biomass (t)", levels=levels, title="B  Biomass"),
        panel(
            scaled(assessment.series("exploitation"), 100),
            "Catch over biomass (%)",
            levels={"Cap": 100 * assessment.settings.advice.max_exploitation},
            title="C  Exploitation",
        ),
        panel(capacity, "Tonnes", title="D  Carrying capacity")
        if len(capacity["Capacity"])
        else note("Not estimated", "D  Carrying capacity", HALF, PANEL_HEIGHT),
    ]
    legend = (
        "(A) Catch, with any TAC as a black mark. (B) Biomass and reference points. (C) Exploitation, "
        "with the harvest rule's cap. (D) The "
        "biomass that each year's conditions could sustain, shown in place of recruitment, which this model does "
        "not estimate. Ribbons are 95% intervals."
    )
    return Analysis(chart=panels(charts), legend=legend)
