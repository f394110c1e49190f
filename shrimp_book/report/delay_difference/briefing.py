"""This report's findings in brief, and its four panels."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from shrimp.language import english, joined, say
from shrimp_book.charts.series import HALF, catch_and_tac, scaled, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import as_heading, in_sentence, percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference import layout, sentences
from shrimp_book.report.delay_difference.traffic_lights.sentences import headline
from shrimp_book.report.shared.briefing import PANEL_HEIGHT, Approach, Briefing
from shrimp_book.report.shared.grading import tally
from shrimp_book.report.shared.sentences import exploitation, verdict
from shrimp_book.report.shared.status_sentences import NOUNS, stock_status
from shrimp_book.studies.delay_difference.traffic_lights.steps import TrafficSteps

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_VIEWS = {
    "sdd": english(
        "The simplified delay-difference model (SDD) is fitted to the yearly survey indices {{cite:p}}`mcdonald2025`."
    ),
    "tlm": english(
        "The tow-level delay-difference model (TLM) is fitted to every survey tow {{cite:p}}`mcdonald2025`."
    ),
    "seam": english(
        "The spatially explicit delay-difference model (SEAM) is fitted to every survey tow where it was made "
        "{{cite:p}}`mcdonald2025`."
    ),
}


def approach(assessment: DelayDifferenceStudy) -> Approach:
    broad = english("Single stock assessment model")
    if assessment.uses_production:
        summary = say(
            "A state-space surplus production model is fitted to the survey's biomass and the catch. It "
            "allows for both survey error and unexplained changes in the stock."
        )
        return Approach(broad, english("Surplus production; state-space"), summary)
    workings = say(
        "It follows the weight of the stock from year to year through catch, growth, recruitment and natural "
        "mortality, and allows for both survey error and unexplained changes in the stock."
    )
    summary = joined([say(_VIEWS[assessment.advice_model]), workings])
    return Approach(broad, english("Delay difference; state-space"), summary)


def briefing(assessment: DelayDifferenceStudy) -> Briefing:
    status, options = assessment.status(), assessment.settings.advice
    noun, removal = NOUNS[status.quantity], ""
    if options.removal_reference:
        share = percent(options.removal_reference, 1)
        removal = say("{share} of the biomass", share=share)
        if options.removal_basis == "ssb":
            removal = say("{share} of the SSB, in catch of females", share=share)
    return Briefing(
        status=joined(
            [
                stock_status(status),
                sentences.status_basis(assessment),
                removal and sentences.removal(assessment),
            ]
        ),
        other_evidence=sentences.other_models(assessment),
        trends={
            as_heading(noun): sentences.stock_trend(assessment),
            say("Exploitation"): exploitation(assessment.series("exploitation")),
            say("Recruitment"): sentences.recruitment(assessment),
            say("Natural mortality"): ""
            if assessment.uses_production
            else sentences.mortality(assessment.fit()),
        },
        ecosystem=ecosystem(assessment),
        reliability=joined([verdict(assessment.fit()), tally(assessment.validation_checks())]),
        panels=_panels(assessment),
        removal_reference=removal,
    )


def ecosystem(assessment: DelayDifferenceStudy) -> str:
    lights = headline(TrafficSteps(assessment), "ecosystem")
    if not assessment.gives_advice:
        return lights
    if assessment.settings.model.mortality_covariate and not assessment.uses_production:
        return joined([lights, say("Bottom temperature enters the advice through natural mortality.")])
    use = say(
        "No measure of the ecosystem enters the model, but the outlook is also given at recent productivity."
    )
    return joined([lights, use])


def _panels(assessment: DelayDifferenceStudy) -> Analysis:
    status, options, history = assessment.status(), assessment.settings.advice, assessment.data.catch_history
    noun, panel = NOUNS[status.quantity], partial(time_series, ribbons=1, width=HALF, height=PANEL_HEIGHT)
    losses: dict[str, pd.DataFrame] = {
        say("Exploitation"): scaled(assessment.series("exploitation"), 100),
        say("Natural deaths"): layout.yearly_losses(assessment),
    }
    if options.removal_basis == "ssb":
        losses[say("Female exploitation")] = scaled(assessment.series("female_exploitation"), 100)
    removal = {say("RR"): options.removal_reference and 100 * options.removal_reference}
    recruits = assessment.informed_series("recruits_t")
    surveyed = assessment.data.index_series("recruits_t") if recruits.empty else None
    charts = [
        catch_and_tac(
            history[history["year"] >= assessment.data.years[0]], say("A  Catch"), HALF, PANEL_HEIGHT
        ),
        panel(
            assessment.series(status.quantity),
            as_heading(noun, "t"),
            levels={say("LRP"): status.lrp, say("USR"): status.usr},
            title=f"B  {as_heading(noun)}",
        ),
        panel(losses, say("Share of biomass a year (%)"), levels=removal, title=say("C  Losses")),
        panel(recruits, say("Recruit biomass (t)"), survey=surveyed, title=say("D  Recruitment")),
    ]
    legend = english(
        "(A) Catch, with any TAC as a black mark. (B) {stock} and reference points. (C) Exploitation and natural "
        "deaths, with any removal reference (RR). (D) Recruit biomass. Lines are {model}'s estimates, and ribbons "
        "are 95% intervals."
    )
    if assessment.uses_production:
        legend = english(
            "(A) Catch, with any TAC as a black mark. (B) {stock} and reference points. (C) Exploitation, with any "
            "removal reference (RR). (D) Recruit biomass, where it was surveyed. Lines are {model}'s estimates, and "
            "ribbons are 95% intervals."
        )
    legend = say(legend, stock=as_heading(noun), model=in_sentence(assessment.fit().label))
    return Analysis(chart=panels(charts), legend=legend)
