"""This report's findings in brief, and its four panels."""

from functools import partial

from shrimp.inference.result import Check
from shrimp.language import english, joined, say
from shrimp_book.charts.series import HALF, catch_and_tac, note, scaled, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import listed, literal
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import grading, sentences, status_sentences
from shrimp_book.report.shared.briefing import PANEL_HEIGHT, Approach, Briefing
from shrimp_book.report.spatial_production import capacity, decisions, effects
from shrimp_book.report.spatial_production.names import noun
from shrimp_book.report.spatial_production.status import zones
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy


def approach(study: SpatialProductionStudy) -> Approach:
    model = study.settings.model
    causes = [say("its density the year before"), *(literal(noun(name)) for name in model.predictors)]
    summary = say(
        "A spatial surplus production model is fitted in two stages {{cite:p}}`pedersen2022`. The survey's tows are "
        "smoothed over patches of the shelf, and each patch's yearly production is then related to {causes}.",
        causes=listed(causes),
    )
    if model.catch == "none":
        net = say("The model has no catches, so its production is what remained after fishing.")
        summary = joined([summary, net])
    return Approach(english("Single stock assessment model"), english("Surplus production"), summary)


def briefing(study: SpatialProductionStudy, checks: list[Check]) -> Briefing:
    next_year = decisions.presented(study, None, None)
    enters = say("The ecosystem enters the forecast, but not the reference points.")
    if not study.settings.model.predictors:
        enters = say("No measure of the ecosystem enters the advice.")
    caption = say("Median total biomass in {year}, with its 95% interval.", year=study.year + 1)
    return Briefing(
        status=status_sentences.stock_status(study.status()),
        other_evidence=zones(study),
        trends={
            say("Biomass"): sentences.latest(say("total biomass"), study.series("biomass_t")),
            say("Exploitation"): sentences.exploitation(study.series("exploitation")),
        },
        ecosystem=joined([effects.finding(study.fit()), enters]),
        advice="" if study.has_outlook else next_year.finding,
        reliability=joined([sentences.verdict(study.fit()), grading.tally(checks)]),
        panels=_panels(study),
        removal_reference="",
        decisions=next_year.table if study.has_forecast else None,
        decisions_caption=joined([caption, next_year.legend]),
    )


def _panels(study: SpatialProductionStudy) -> Analysis:
    status, panel = study.status(), partial(time_series, width=HALF, height=PANEL_HEIGHT)
    levels = {say("LRP"): status.lrp, say("USR"): status.usr}
    lines = capacity.lines(study.fit(), "")
    charts = [
        catch_and_tac(study.official_catch, say("A  Catch"), HALF, PANEL_HEIGHT),
        panel(study.series("biomass_t"), say("Biomass (t)"), levels=levels, title=say("B  Biomass")),
        panel(
            scaled(study.series("exploitation"), 100),
            say("Catch over biomass (%)"),
            levels={say("Cap"): 100 * study.settings.advice.max_exploitation},
            title=say("C  Exploitation"),
        ),
        panel(lines, say("Tonnes"), title=say("D  Carrying capacity"))
        if len(lines[say("Capacity")])
        else note(say("Not estimated"), say("D  Carrying capacity"), HALF, PANEL_HEIGHT),
    ]
    legend = say(
        "(A) Catch, with any TAC as a black mark. (B) Biomass and reference points. (C) Exploitation, with the "
        "harvest rule's cap. (D) The biomass that each year's conditions could sustain, shown in place of "
        "recruitment, which this model does not estimate. Ribbons are 95% intervals."
    )
    return Analysis(chart=panels(charts), legend=legend)
