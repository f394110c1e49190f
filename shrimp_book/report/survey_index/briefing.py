"""This report's findings in brief, and its four panels."""

from shrimp.language import english, joined, say
from shrimp_book.charts.series import HALF, catch_and_tac, note, scaled
from shrimp_book.charts.theme import panels
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import trends
from shrimp_book.report.shared.briefing import PANEL_HEIGHT, Approach, Briefing, panel
from shrimp_book.report.shared.first_page import FirstPage, Spare
from shrimp_book.report.shared.grading import reliability
from shrimp_book.report.shared.sentences import exploitation, latest
from shrimp_book.report.survey_index.advice import against_lrp
from shrimp_book.report.survey_index.red_flags import flag, flags_in_brief
from shrimp_book.report.survey_index.survey import MISSED
from shrimp_book.studies.survey_index.study import SurveyIndexStudy


def approach(study: SurveyIndexStudy) -> Approach:
    if study.data.is_design_based:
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


def briefing(study: SurveyIndexStudy, validation_finding: str) -> Briefing:
    index, rates = (study.data.covered(study.series(name)) for name in ("index", "exploitation"))
    flags, reasons = study.flags
    evidence = [say("Red flags are other series that can warn of trouble."), flags_in_brief(study)]
    status = against_lrp(study.status(), title=say("D  Status"), width=HALF, height=PANEL_HEIGHT)
    predators = [flag(one) for one in flags if not one.high_is_good]
    survey = trends.by_year(study.data.covered(study.survey_index))
    page = FirstPage(
        trends=[
            [
                *trends.in_brief(say("the index"), trends.by_year(index), survey),
                Spare(trends.fishing(rates), 7),
            ]
        ],
        ecosystem=[[say("No measure of the ecosystem enters the index or the status.")]],
        risks=[[say("This method gives no forecast and no catch options.")]],
    )
    unused = say(
        "The index is taken from the survey's shrimp alone, and says nothing of why the stock changes."
    )
    return Briefing(
        page=page,
        status=status.finding,
        other_evidence=joined(evidence) if flags or reasons else "",
        trends={
            say("Biomass index"): latest(say("the index"), index),
            say("Exploitation"): exploitation(rates, of_index=True),
        },
        ecosystem=joined([*predators, unused]),
        advice=say(
            "An index gives the stock's status, but does not describe how the stock responds to fishing. The effect of "
            "a catch must be judged from the history of catches and the index."
        ),
        reliability=reliability(study.fit(), validation_finding),
        panels=_four_panels(study, status),
    )


def _four_panels(study: SurveyIndexStudy, times_lrp: Analysis) -> Analysis:
    status, index, missed = study.status(), study.series("index"), study.data.missed
    levels, title = {say("LRP"): status.lrp, say("USR"): status.usr}, say("C  Exploitation")
    if len(percents := scaled(study.series("exploitation"), 100)):
        removal = study.settings.advice.removal_reference
        limit = {say("RR"): removal and 100 * removal}
        rates = panel(
            percents,
            say("Catch over the index (%)"),
            survey=missed(percents),
            names=MISSED,
            levels=limit,
            title=title,
        )
    else:
        rates = note(say("Not estimated without catches"), title, HALF, PANEL_HEIGHT)
    catch = catch_and_tac(study.official_catch, say("A  Catch"), HALF, PANEL_HEIGHT)
    covered, survey = study.data.covered(index), study.data.covered(study.survey_as_stock)
    size = panel(covered, say("Index (t)"), survey=survey, levels=levels, title=say("B  Biomass index"))
    chart = panels([catch, size, rates, *filter(None, [times_lrp.chart])])
    legend = say(
        "(A) Catch, with any TAC as a black mark. (B) The index, the survey's own estimates (circles) and "
        "reference points. (C) Exploitation, with any removal reference (RR). (D) The index as a multiple of the "
        "LRP, since recruitment is not estimated. Ribbons are 95% intervals."
    )
    gaps = times_lrp.legend and say("(C and D) {legend}", legend=times_lrp.legend)
    return Analysis(chart=chart, legend=joined([legend, gaps]))
