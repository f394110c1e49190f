"""This report's findings in brief, and its four panels."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from shrimp.language import english, joined, say
from shrimp_book.charts.series import HALF, catch_and_tac, note, scaled, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.briefing import PANEL_HEIGHT, Approach, Briefing
from shrimp_book.report.shared.sentences import latest, span, verdict
from shrimp_book.report.survey_index import sentences

if TYPE_CHECKING:
    from shrimp_book.assessment.survey_index import SurveyIndex


def approach(assessment: SurveyIndex) -> Approach:
    if assessment.data.is_design_based:
        source = say(
            "The survey's mean density in each stratum is raised to the stratum's area, and the sum is an index of "
            "biomass."
        )
    else:
        source = say(
            "A spatiotemporal model of the survey's tows predicts density over the whole area, and the sum is an "
            "index of biomass."
        )
    limit = say(
        "The limit reference point is applied to that index, as for Striped Shrimp {{cite:p}}`baker2024`."
    )
    return Approach(english("Index-based"), english("Index-based"), joined([source, limit]))


def briefing(assessment: SurveyIndex) -> Briefing:
    index, rates = (assessment.data.covered(assessment.series(name)) for name in ("index", "exploitation"))
    flags, reasons = assessment.flags
    evidence = [
        say("Red flags are other series that can warn of trouble."),
        sentences.flags_in_brief(assessment),
    ]
    predators = [sentences.flag(one) for one in flags if not one.high_is_good]
    return Briefing(
        status=assessment.advice.status().finding,
        other_evidence=joined(evidence) if flags or reasons else "",
        trends={
            say("Biomass index"): latest(say("the index"), index),
            say("Exploitation"): _exploitation(rates),
        },
        ecosystem=joined([*predators, say("No measure of the ecosystem enters the index or the status.")]),
        advice=say(
            "This method gives the stock's status. It does not describe how the stock responds to fishing, so "
            "it gives no forecast and no catch options."
        ),
        reliability=joined([verdict(assessment.fit()), assessment.validation.grades().finding]),
        panels=four_panels(assessment),
        removal_reference="",
    )


def _exploitation(rates: pd.DataFrame) -> str:
    if rates.empty:
        return ""
    shares = rates["estimate"]
    return say(
        "The catch of {year} was {share} of the index. In {years}, that share ranged from {least} to {most}.",
        year=rates["year"].iloc[-1],
        years=span(rates["year"]),
        share=percent(shares.iloc[-1], 1),
        least=percent(shares.min(), 1),
        most=percent(shares.max(), 1),
    )


def four_panels(assessment: SurveyIndex) -> Analysis:
    status, index, multiples = assessment.status(), assessment.series("index"), assessment.times_lrp()
    percents, missed = scaled(assessment.series("exploitation"), 100), assessment.data.missed
    levels = {say("LRP"): status.lrp, say("USR"): status.usr}
    panel = partial(time_series, width=HALF, height=PANEL_HEIGHT)
    charts = [
        catch_and_tac(assessment.official_catch, say("A  Catch"), HALF, PANEL_HEIGHT),
        panel(index, say("Index (t)"), survey=missed(index), levels=levels, title=say("B  Biomass index")),
        panel(
            percents, say("Catch over the index (%)"), survey=missed(percents), title=say("C  Exploitation")
        )
        if len(percents)
        else note(say("Not estimated without catches"), say("C  Exploitation"), HALF, PANEL_HEIGHT),
        panel(
            multiples,
            say("Times the LRP"),
            survey=missed(multiples),
            levels={say("LRP"): 1},
            title=say("D  Status"),
        ),
    ]
    legend = say(
        "(A) Catch, with any TAC as a black mark. (B) The index and reference points. (C) Exploitation. (D) The "
        "index as a multiple of the LRP, since recruitment is not estimated. Ribbons are 95% intervals."
    )
    return Analysis(chart=panels(charts), legend=joined([legend, sentences.missed_legend(assessment.data)]))
