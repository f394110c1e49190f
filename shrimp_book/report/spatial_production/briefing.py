"""This report's findings in brief, and its four panels."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from shrimp.language import english, joined, say
from shrimp_book.charts.series import HALF, catch_and_tac, note, scaled, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import listed, literal
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.briefing import PANEL_HEIGHT, Approach, Briefing
from shrimp_book.report.shared.grading import tally
from shrimp_book.report.shared.sentences import exploitation, latest, verdict
from shrimp_book.report.shared.status_sentences import stock_status
from shrimp_book.report.spatial_production import sentences
from shrimp_book.studies.spatial_production.review import ProductionReview

if TYPE_CHECKING:
    from shrimp_book.assessment.spatial_production import SpatialProduction


def approach(assessment: SpatialProduction) -> Approach:
    model = assessment.settings.model
    causes = [
        say("its density the year before"),
        *(literal(sentences.noun(name)) for name in model.predictors),
    ]
    summary = say(
        "A spatial surplus production model is fitted in two stages {{cite:p}}`pedersen2022`. The survey's tows are "
        "smoothed over patches of the shelf, and each patch's yearly production is then related to {causes}.",
        causes=listed(causes),
    )
    if model.catch == "none":
        summary = joined(
            [summary, say("The model has no catches, so its production is what remained after fishing.")]
        )
    return Approach(english("Single stock assessment model"), english("Surplus production"), summary)


def briefing(assessment: SpatialProduction) -> Briefing:
    decisions = assessment.advice.decisions()
    enters = say("The ecosystem enters the forecast, but not the reference points.")
    if not assessment.settings.model.predictors:
        enters = say("No measure of the ecosystem enters the advice.")
    caption = say("Median total biomass in {year}, with its 95% interval.", year=assessment.year + 1)
    return Briefing(
        status=stock_status(assessment.status()),
        other_evidence=sentences.zones(assessment),
        trends={
            say("Biomass"): latest(say("total biomass"), assessment.series("biomass_t")),
            say("Exploitation"): exploitation(assessment.series("exploitation")),
        },
        ecosystem=joined([sentences.effects(assessment), enters]),
        advice="" if assessment.has_outlook else decisions.finding,
        reliability=joined([verdict(assessment.fit()), tally(assessment.validation_checks())]),
        panels=_panels(assessment),
        removal_reference="",
        decisions=decisions.table if assessment.has_forecast else None,
        decisions_caption=joined([caption, decisions.legend]),
    )


def _panels(assessment: SpatialProduction) -> Analysis:
    status, panel = assessment.status(), partial(time_series, width=HALF, height=PANEL_HEIGHT)
    levels = {say("LRP"): status.lrp, say("USR"): status.usr}
    review = ProductionReview(assessment)
    charts = [
        catch_and_tac(assessment.official_catch, say("A  Catch"), HALF, PANEL_HEIGHT),
        panel(assessment.series("biomass_t"), say("Biomass (t)"), levels=levels, title=say("B  Biomass")),
        panel(
            scaled(assessment.series("exploitation"), 100),
            say("Catch over biomass (%)"),
            levels={say("Cap"): 100 * assessment.settings.advice.max_exploitation},
            title=say("C  Exploitation"),
        ),
        panel(sentences.capacity_lines(review, ""), say("Tonnes"), title=say("D  Carrying capacity"))
        if review.capacity_t()[""].notna().any()
        else note(say("Not estimated"), say("D  Carrying capacity"), HALF, PANEL_HEIGHT),
    ]
    legend = say(
        "(A) Catch, with any TAC as a black mark. (B) Biomass and reference points. (C) Exploitation, "
        "with the harvest rule's cap. (D) The "
        "biomass that each year's conditions could sustain, shown in place of recruitment, which this model does "
        "not estimate. Ribbons are 95% intervals."
    )
    return Analysis(chart=panels(charts), legend=legend)
