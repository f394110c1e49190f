"""This report's findings in brief, and its four panels."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from shrimp.language import english, joined, say
from shrimp_book.charts.series import HALF, catch_and_tac, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import as_heading
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.catch_survey import sentences
from shrimp_book.report.production.sentences import timing
from shrimp_book.report.shared.briefing import PANEL_HEIGHT, Approach, Briefing
from shrimp_book.report.shared.grading import tally
from shrimp_book.report.shared.sentences import latest, verdict
from shrimp_book.report.shared.status_sentences import stock_status
from shrimp_book.studies.catch_survey import fitting

if TYPE_CHECKING:
    from shrimp_book.assessment.catch_survey import CatchSurvey

_MODEL = english("Single stock assessment model")
APPROACHES = {
    "csa": Approach(
        _MODEL,
        english("Delay difference (catch-survey analysis)"),
        english(
            "A catch-survey analysis (CSA) is fitted to the survey's indices of recruits and post-recruits "
            "{cite:p}`collie1983`. It follows the numbers in the stock from year to year, and finds the "
            "stock's size from the way in which the indices respond to the catch. Natural mortality (M) is "
            "assumed."
        ),
    ),
    "production": Approach(
        _MODEL,
        english("Surplus production"),
        english(
            "A surplus production model is fitted to the catch and the indices of biomass "
            "{cite:p}`prager1994`. It estimates the maximum sustainable yield (MSY), and puts every departure "
            "from its production curve down to error in the indices."
        ),
    ),
    "state-space": Approach(
        _MODEL,
        english("Surplus production; state-space"),
        english(
            "A state-space surplus production model is fitted to the catch and the indices of biomass "
            "{cite:p}`pedersen2017`. It estimates the maximum sustainable yield (MSY) with the help of weak "
            "priors, and allows for both survey error and unexplained changes in the stock."
        ),
    ),
}


def briefing(assessment: CatchSurvey) -> Briefing:
    noun, _, unit = sentences.size_words(assessment)
    reliability = [
        assessment.advice.model(),
        verdict(assessment.fit()),
        tally(assessment.validation_checks()),
    ]
    ecosystem = say(
        "No measure of the ecosystem enters the model, but the outlook is also given at recent productivity."
    )
    if assessment.advice_model == "production":
        ecosystem = say("No measure of the ecosystem enters the model.")
    when = "" if assessment.advice_model == "csa" else timing(assessment.data.survey_time)
    return Briefing(
        status=joined([stock_status(assessment.status(), unit, "80%"), when]),
        other_evidence="",
        trends={
            as_heading(noun): latest(noun, assessment.series(assessment.status_quantity), unit),
            say("Fishing mortality"): sentences.fishing(assessment),
            say("Recruitment"): latest(say("recruitment"), assessment.series("recruits"), " million"),
        },
        ecosystem=ecosystem,
        advice=assessment.ahead.notes(),
        reliability=joined(reliability),
        panels=_panels(assessment),
        removal_reference="",
        unit=unit,
    )


def _panels(assessment: CatchSurvey) -> Analysis:
    status, is_csa = assessment.status(), assessment.advice_model == "csa"
    _, axis, _ = sentences.size_words(assessment)
    panel = partial(time_series, width=HALF, height=PANEL_HEIGHT)
    if is_csa:
        last = panel(assessment.series("recruits"), say("Recruits (millions)"), title=say("D  Recruitment"))
        legend = say(
            "(C) Fishing mortality (F), by the harvest rate, beside natural mortality (M). (D) Recruits."
        )
    else:
        fitted = assessment.data.main_survey.fitted(assessment.fit())
        seen = fitting.survey(assessment.advice_model, assessment.data)
        last = panel(fitted, say("Index"), survey=seen, title=say("D  Survey"))
        legend = say(
            "(C) Fishing mortality (F), beside its value at MSY. (D) The main index (circles) and the fit, as "
            "recruitment is not estimated."
        )
    catches, catch_unit = sentences.catches(assessment)
    charts = [
        catch_and_tac(catches, say("A  Catch"), HALF, PANEL_HEIGHT, catch_unit),
        panel(
            assessment.series(status.quantity),
            axis,
            levels={say("LRP"): status.lrp, say("USR"): status.usr},
            title=say("B  Stock size"),
        ),
        panel(
            assessment.series("f_harvest" if is_csa else "f"),
            say("F a year"),
            levels=sentences.f_levels(assessment),
            title=say("C  Fishing mortality"),
        ),
        last,
    ]
    return Analysis(
        chart=panels(charts),
        legend=say(
            "(A) Catch, with any TAC as a black mark. (B) Stock size and reference points. {last_panels} Ribbons are "
            "80% intervals.",
            last_panels=legend,
        ),
    )
