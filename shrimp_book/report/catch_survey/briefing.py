"""This report's findings in brief, and its four panels."""

from shrimp.language import english, joined, say
from shrimp_book.charts.series import HALF, catch_and_tac
from shrimp_book.charts.theme import panels
from shrimp_book.formats import as_heading
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.catch_survey.advice import catches
from shrimp_book.report.catch_survey.cautions import survey_jump
from shrimp_book.report.catch_survey.outlook import notes
from shrimp_book.report.catch_survey.reference_points import f_levels, fishing, overfishing, size_words
from shrimp_book.report.catch_survey.validation import graded_tests
from shrimp_book.report.production.estimates import timing
from shrimp_book.report.shared import trends
from shrimp_book.report.shared.briefing import PANEL_HEIGHT, Approach, Briefing, panel, unused_ecosystem
from shrimp_book.report.shared.first_page import FirstPage, Spare
from shrimp_book.report.shared.grading import reliability, tally
from shrimp_book.report.shared.sentences import latest
from shrimp_book.report.shared.status_sentences import stock_status
from shrimp_book.studies.catch_survey.study import CatchSurveyStudy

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


def briefing(study: CatchSurveyStudy) -> Briefing:
    noun, _, unit = size_words(study)
    unused, body = unused_ecosystem()
    if study.advice_model == "production":
        body = say(
            "The model has no term for temperature or predators, and takes productivity to be constant."
        )
    when = "" if study.advice_model == "csa" else timing(study.production_data.inputs.survey_time)
    series, survey = study.series(study.status_quantity), trends.by_year(study.survey_index)
    recruits, subject = trends.by_year(study.series("recruits")), say("recruitment")
    doubted = (
        say("**The last survey is in doubt, so the catch should not be raised on it.**")
        if survey_jump(study)
        else ""
    )
    page = FirstPage(
        trends=[
            [
                *trends.in_brief(noun, trends.by_year(series), survey),
                Spare(trends.recruitment(recruits, study.year, subject), 3),
                overfishing(study),
            ]
        ],
        ecosystem=[] if study.driver else [[unused]],
        risks=[[doubted, notes(study)]],
    )
    return Briefing(
        page=page,
        status=joined([stock_status(study.status(), unit, "80%"), when]),
        other_evidence="",
        trends={
            as_heading(noun): joined(
                [latest(noun, series, unit), trends.last_survey(trends.by_year(series), survey)]
            ),
            say("Fishing mortality"): fishing(study),
            say("Recruitment"): joined(
                [
                    latest(subject, study.series("recruits"), " million"),
                    trends.weak_years(recruits, study.year, subject),
                ]
            ),
        },
        ecosystem="" if study.driver else body,
        reliability=reliability(study.fit(), tally(graded_tests(study))),
        panels=_panels(study),
        unit=unit,
    )


def _panels(study: CatchSurveyStudy) -> Analysis:
    status, is_csa = study.status(), study.advice_model == "csa"
    _, axis, _ = size_words(study)
    if is_csa:
        last = panel(study.series("recruits"), say("Recruits (millions)"), title=say("D  Recruitment"))
        legend = say(
            "(C) Fishing mortality (F), by the harvest rate, beside natural mortality (M). (D) Recruits."
        )
    else:
        survey = study.production_data.main_survey
        seen = survey.table.drop(columns=["index", "factor"])
        last = panel(survey.fitted(study.fit()), say("Index"), survey=seen, title=say("D  Survey"))
        legend = say(
            "(C) Fishing mortality (F), beside its value at MSY. (D) The main index (circles) and the fit, as "
            "recruitment is not estimated."
        )
    history, catch_unit = catches(study)
    levels, f = {say("LRP"): status.lrp, say("USR"): status.usr}, study.series("f_harvest" if is_csa else "f")
    charts = [
        catch_and_tac(history, say("A  Catch"), HALF, PANEL_HEIGHT, catch_unit),
        panel(
            study.series(status.quantity),
            axis,
            survey=study.survey_as_stock,
            levels=levels,
            title=say("B  Stock size"),
        ),
        panel(f, say("F a year"), levels=f_levels(study), title=say("C  Fishing mortality")),
        last,
    ]
    return Analysis(
        chart=panels(charts),
        legend=say(
            "(A) Catch, with any TAC as a black mark. (B) Stock size, the survey on the same scale (circles) and "
            "reference points. {last_panels} Ribbons are 80% intervals.",
            last_panels=legend,
        ),
    )
