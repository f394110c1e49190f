"""This report's findings in brief, and its four panels."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from shrimp.inference.result import Z_95
from shrimp.language import english, joined, say, say_for
from shrimp_book.charts.series import HALF, catch_and_tac, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import as_heading, in_sentence, percent, signed_percent, year_ranges
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.cautions import discounted_recruits
from shrimp_book.report.delay_difference.results import exploitation_line, mortality
from shrimp_book.report.delay_difference.status import other_models, removal, status_basis
from shrimp_book.report.delay_difference.traffic_lights.in_brief import summary
from shrimp_book.report.delay_difference.traffic_lights.lights import with_reds
from shrimp_book.report.delay_difference.validation.chapter import validation_checks
from shrimp_book.report.delay_difference.warming import enters_advice, warming_effect
from shrimp_book.report.shared import trends
from shrimp_book.report.shared.briefing import PANEL_HEIGHT, Approach, Briefing, unused_ecosystem
from shrimp_book.report.shared.first_page import Bullet, FirstPage, Spare
from shrimp_book.report.shared.grading import reliability, tally
from shrimp_book.report.shared.sentences import change, exploitation, last_change, last_value, latest
from shrimp_book.report.shared.status_sentences import NOUNS, stock_status
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy
from shrimp_book.studies.delay_difference.traffic_lights_steps import TrafficSteps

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


def approach(study: DelayDifferenceStudy) -> Approach:
    broad = english("Single stock assessment model")
    if study.uses_production:
        summary = say(
            "A state-space surplus production model is fitted to the survey's biomass and the catch. It "
            "allows for both survey error and unexplained changes in the stock."
        )
        return Approach(broad, english("Surplus production; state-space"), summary)
    workings = say(
        "It follows the weight of the stock from year to year through catch, growth, recruitment and natural "
        "mortality, and allows for both survey error and unexplained changes in the stock."
    )
    summary = joined([say(_VIEWS[study.advice_model]), workings])
    return Approach(broad, english("Delay difference; state-space"), summary)


def briefing(study: DelayDifferenceStudy) -> Briefing:
    status, options = study.status(), study.settings.advice
    noun, reference = NOUNS[status.quantity], ""
    if options.removal_reference:
        share = percent(options.removal_reference, 1)
        reference = say("{share} of the biomass", share=share)
        if options.removal_basis == "ssb":
            reference = say("{share} of the SSB, in catch of females", share=share)
    steps, warming = TrafficSteps(study), warming_effect(study)
    recruits, of_recruits = _recruits(study)
    lights = [with_reds(steps, name) for name in ("abundance", "production", "fishing")]
    driver_trial = say(
        "Test whether bottom temperature improves past forecasts as a driver of natural mortality, since the fit "
        "supports that effect and the advice leaves it out."
    )
    return Briefing(
        page=FirstPage(
            status=[[Spare(status_basis(study), 6)]],
            trends=[_trends_in_brief(study), _lights_in_brief(steps)],
            ecosystem=[_ecosystem_in_brief(steps, warming)],
        ),
        status=joined([stock_status(status), status_basis(study), reference and removal(study)]),
        other_evidence=other_models(study),
        trends={
            as_heading(noun): stock_trend(study),
            say("Exploitation"): exploitation(study.series("exploitation")),
            say("Recruitment"): joined(
                [recruitment(study), trends.weak_years(recruits, study.year, of_recruits)]
            ),
            say("Natural mortality"): "" if study.uses_production else mortality(study.fit()),
            say("Traffic lights"): joined(lights),
        },
        ecosystem=_ecosystem(steps, warming),
        reliability=reliability(study.fit(), tally(validation_checks(study))),
        panels=_panels(study),
        removal_reference=reference,
        research=driver_trial if warming else "",
    )


def _trends_in_brief(study: DelayDifferenceStudy) -> Bullet:
    """SSB is used only if its share was measured in the years that are compared."""
    quantity, survey = study.status_quantity, study.survey_as_stock
    values = trends.by_year(study.series(quantity))
    compared = [values.idxmax(), values.index[-1] - trends.YEARS, values.index[-1]]
    if (
        quantity == "ssb_t"
        and study.data.ssb_fractions["is_assumed"].reindex(compared, fill_value=False).any()
    ):
        quantity, survey = "biomass_t", study.survey_index
    recruits, of_recruits = _recruits(study)
    return [
        *trends.in_brief(NOUNS[quantity], trends.by_year(study.series(quantity)), trends.by_year(survey)),
        Spare(trends.recruitment(recruits, study.year, of_recruits), 3),
        Spare(trends.fishing(study.series("exploitation")), 7),
    ]


def _recruits(study: DelayDifferenceStudy) -> tuple[pd.Series, str]:
    """With their name. A fit that needed priors has flattened its own, so the survey's say which years were weak."""
    if study.uses_production or study.fit().penalised:
        return trends.by_year(study.data.index_series("recruits_t")), say("recruitment in the survey")
    return trends.by_year(study.informed_series("recruits_t")), say("recruitment")


def _lights_in_brief(steps: TrafficSteps) -> Bullet:
    found = summary(steps, "abundance", "production", "fishing")
    return [say("**Traffic lights.**"), found] if found else []


def with_lights(study: DelayDifferenceStudy, own: Briefing) -> Briefing:
    """The traffic lights need no model, so they are added to a briefing from the survey alone."""
    steps = TrafficSteps(study)
    lights = FirstPage(trends=[_lights_in_brief(steps)], ecosystem=[[summary(steps, "ecosystem")]])
    ecosystem = joined([with_reds(steps, "ecosystem"), own.ecosystem])
    return replace(own, page=own.page + lights, ecosystem=ecosystem)


def _ecosystem_in_brief(steps: TrafficSteps, warming: dict[str, float]) -> Bullet:
    study, lights = steps.study, summary(steps, "ecosystem")
    if study.driver:
        return [lights]
    if enters_advice(study):
        return [lights, say("Bottom temperature enters the model.")]
    if not warming:
        unused, _ = unused_ecosystem()
        return [lights, Spare(unused, 8) if lights else unused]
    rise = np.expm1(warming["effect"])
    effect = english(
        "Each degree of warming raises natural mortality by {size}, which the advice leaves out."
    )
    if rise < 0:
        effect = english(
            "Each degree of warming lowers natural mortality by {size}, which the advice leaves out."
        )
    return [lights, say(effect, size=percent(abs(rise)))]


def _ecosystem(steps: TrafficSteps, warming: dict[str, float]) -> str:
    study, lights = steps.study, with_reds(steps, "ecosystem")
    if study.driver:
        return lights
    if enters_advice(study):
        return joined([lights, say("Bottom temperature enters the advice through natural mortality.")])
    effect = ""
    if warming:
        low, high = np.expm1(warming["effect"] + Z_95 * warming["effect_se"] * np.array([-1, 1]))
        effect = say(
            "In a trial fit, a degree of warming at the bottom changed natural mortality by between {low} and {high} "
            "(95% interval).",
            low=signed_percent(low),
            high=signed_percent(high),
        )
    _, unused = unused_ecosystem()
    return joined([lights, effect, unused])


def _panels(study: DelayDifferenceStudy) -> Analysis:
    status, options, history = study.status(), study.settings.advice, study.data.catch_history
    noun, panel = NOUNS[status.quantity], partial(time_series, ribbons=1, width=HALF, height=PANEL_HEIGHT)
    losses: dict[str, pd.DataFrame] = {
        say("Exploitation"): exploitation_line(study, study.series("exploitation")),
        say("Natural deaths"): yearly_losses(study),
    }
    if options.removal_basis == "ssb":
        losses[say("Female exploitation")] = exploitation_line(study, study.series("female_exploitation"))
    levels = {say("RR"): options.removal_reference and 100 * options.removal_reference}
    recruits = study.informed_series("recruits_t")
    surveyed = study.data.index_series("recruits_t") if recruits.empty else None
    points, heading = {say("LRP"): status.lrp, say("USR"): status.usr}, as_heading(noun)
    charts = [
        catch_and_tac(history[history["year"] >= study.data.years[0]], say("A  Catch"), HALF, PANEL_HEIGHT),
        panel(
            study.series(status.quantity),
            as_heading(noun, "t"),
            survey=study.survey_as_stock,
            levels=points,
            title=f"B  {heading}",
        ),
        panel(losses, say("Share of biomass a year (%)"), levels=levels, title=say("C  Losses")),
        panel(recruits, say("Recruit biomass (t)"), survey=surveyed, title=say("D  Recruitment")),
    ]
    legend = english(
        "(A) Catch, with any TAC as a black mark. (B) {stock}, the survey (circles) and reference points. (C) "
        "Exploitation and natural deaths, with any removal reference (RR). (D) Recruit biomass. Lines are "
        "{model}'s estimates, and ribbons are 95% intervals."
    )
    if study.uses_production:
        legend = english(
            "(A) Catch, with any TAC as a black mark. (B) {stock}, the survey (circles) and reference points. (C) "
            "Exploitation, with any removal reference (RR). (D) Recruit biomass, where it was surveyed. Lines are "
            "{model}'s estimates, and ribbons are 95% intervals."
        )
    legend = say(legend, stock=as_heading(noun), model=in_sentence(study.fit().label))
    return Analysis(chart=panels(charts), legend=legend)


def stock_trend(study: DelayDifferenceStudy) -> str:
    """A change in SSB is given only between years whose SSB fraction was measured."""
    quantity, fractions = study.status_quantity, study.data.ssb_fractions
    noun, series = NOUNS[quantity], study.series(quantity)
    if quantity != "ssb_t" or not fractions["is_assumed"].tail(2).any():
        surveyed = trends.last_survey(trends.by_year(series), trends.by_year(study.survey_as_stock))
        return joined([latest(noun, series), surveyed])
    measured = series[~series["year"].map(fractions["is_assumed"])]
    total = last_change(study.series("biomass_t"), NOUNS["biomass_t"])
    if len(measured) > 1 and not fractions["is_assumed"].iloc[-1]:
        moved = say(
            "{change} from {year}, the previous year in which the spawners' share was measured.",
            change=change(say_for("the value just given", "It"), *measured["estimate"].iloc[-2:]),
            year=measured["year"].iloc[-2],
        )
    else:
        moved = say(
            "Its latest change is unknown, because the spawners' share is assumed in {years}.",
            years=year_ranges(fractions.tail(2).query("is_assumed").index),
        )
    return joined([last_value(noun, series), moved, total])


def recruitment(study: DelayDifferenceStudy) -> str:
    """With the survey's own change, where the model takes much of it for noise."""
    modelled, surveyed = study.informed_series("recruits_t"), study.data.index_series("recruits_t")
    if modelled.empty:
        return latest(say("the survey's recruit biomass"), surveyed)
    text = latest(say_for("with its article", "recruit biomass"), modelled)
    if not (ends := discounted_recruits(study)):
        return text
    moved = change(say("The recruit survey itself"), *ends)
    return joined([text, say("{change}, and the model puts the difference down to noise.", change=moved)])


def yearly_losses(study: DelayDifferenceStudy) -> pd.DataFrame:
    """Natural mortality as the percentage that dies in a year, which compares with exploitation."""
    series = study.informed_series("natural_mortality")
    return series[["year"]].assign(estimate=100 * (1 - np.exp(-series["estimate"])))
