"""This report's findings in brief, and its four panels."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from shrimp.charts.series import HALF, catch_and_tac, scaled, time_series
from shrimp.charts.theme import panels
from shrimp.methods.delay_difference import layout, sentences
from shrimp.methods.delay_difference.traffic_lights.sentences import headline
from shrimp.methods.delay_difference.traffic_lights.steps import TrafficSteps
from shrimp.page.analysis import Analysis
from shrimp.page.briefing import PANEL_HEIGHT, Approach, Briefing
from shrimp.page.formats import capitalised, in_sentence, percent
from shrimp.page.grading import tally
from shrimp.page.sentences import exploitation, latest, verdict
from shrimp.page.status_sentences import NOUNS, stock_status

if TYPE_CHECKING:
    from shrimp.methods.delay_difference.assessment import DelayDifference

_VIEWS = {
    "sdd": "The simplified delay-difference model (SDD) is fitted to the yearly survey indices",
    "tlm": "The tow-level delay-difference model (TLM) is fitted to every survey tow",
    "seam": "The spatially explicit delay-difference model (SEAM) is fitted to every survey tow where it was made",
}


def approach(assessment: DelayDifference) -> Approach:
    if assessment.uses_production:
        summary = (
            "A state-space surplus production model is fitted to the survey's biomass and the catch. It "
            "allows for both survey error and unexplained changes in the stock."
        )
        return Approach("Single stock assessment model", "Surplus production; state-space", summary)
    summary = (
        f"{_VIEWS[assessment.advice_model]} {{cite:p}}`mcdonald2025`. It follows the weight of the stock from year to "
        "year through catch, growth, recruitment and natural mortality, and allows for both survey error and "
        "unexplained changes in the stock."
    )
    return Approach("Single stock assessment model", "Delay difference; state-space", summary)


def briefing(assessment: DelayDifference) -> Briefing:
    status, options = assessment.status(), assessment.settings.advice
    noun, removal = NOUNS[status.quantity], ""
    if options.removal_reference:
        basis = "SSB, in catch of females" if options.removal_basis == "ssb" else "biomass"
        removal = f"{percent(options.removal_reference, 1)} of the {basis}"
    decisions = assessment.advice.decisions()
    return Briefing(
        status=" ".join(
            filter(
                None,
                [
                    stock_status(status),
                    sentences.status_basis(assessment),
                    removal and sentences.removal(assessment),
                ],
            )
        ),
        other_evidence=sentences.other_models(assessment),
        trends={
            capitalised(noun): latest(noun, assessment.series(status.quantity)),
            "Exploitation": exploitation(assessment.series("exploitation")),
            "Recruitment": sentences.recruitment(assessment),
            "Natural mortality": "" if assessment.uses_production else sentences.mortality(assessment.fit()),
        },
        ecosystem=ecosystem(assessment),
        advice=assessment.outlook.headline(),
        reliability=f"{verdict(assessment.fit())} {tally(assessment.validation_checks())}",
        panels=_panels(assessment),
        removal_reference=removal,
        decisions=decisions.table,
        decisions_caption=f"Median total biomass and its 95% interval under each catch. {decisions.legend}",
    )


def ecosystem(assessment: DelayDifference) -> str:
    lights = headline(TrafficSteps(assessment), "ecosystem")
    if not assessment.gives_advice:
        return lights
    if assessment.settings.model.mortality_covariate and not assessment.uses_production:
        return f"{lights} Bottom temperature enters the advice through natural mortality."
    return (
        f"{lights} No measure of the ecosystem enters the model, but the outlook is also given at recent "
        "productivity."
    )


def _panels(assessment: DelayDifference) -> Analysis:
    status, options, history = assessment.status(), assessment.settings.advice, assessment.data.catch_history
    label, panel = (
        capitalised(NOUNS[status.quantity]),
        partial(time_series, ribbons=1, width=HALF, height=PANEL_HEIGHT),
    )
    losses: dict[str, pd.DataFrame] = {
        "Exploitation": scaled(assessment.series("exploitation"), 100),
        "Natural deaths": layout.yearly_losses(assessment),
    }
    if options.removal_basis == "ssb":
        losses["Female exploitation"] = scaled(assessment.series("female_exploitation"), 100)
    removal = {"RR": options.removal_reference and 100 * options.removal_reference}
    recruits = assessment.informed_series("recruits_t")
    surveyed = assessment.data.index_series("recruits_t") if recruits.empty else None
    charts = [
        catch_and_tac(history[history["year"] >= assessment.data.years[0]], "A  Catch", HALF, PANEL_HEIGHT),
        panel(
            assessment.series(status.quantity),
            f"{label} (t)",
            levels={"LRP": status.lrp, "USR": status.usr},
            title=f"B  {label}",
        ),
        panel(losses, "Share of biomass a year (%)", levels=removal, title="C  Losses"),
        panel(recruits, "Recruit biomass (t)", survey=surveyed, title="D  Recruitment"),
    ]
    legend = (
        f"(A) Catch, with any TAC as a black mark. (B) {label} and reference points. (C) Exploitation"
        f"{'' if assessment.uses_production else ' and natural deaths'}, with any removal reference (RR). "
        "(D) Recruit biomass"
        f"{', where it was surveyed' if assessment.uses_production else ''}. Lines are "
        f"{in_sentence(assessment.fit().label)}'s "
        "estimates, and ribbons are 95% intervals."
    )
    return Analysis(chart=panels(charts), legend=legend)
