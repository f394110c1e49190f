"""What qualifies this report's status, beyond the checks on its fit."""

from collections.abc import Iterator

import numpy as np

from shrimp.advice.against_survey import compare
from shrimp.catch_survey.fitting import whole_survey
from shrimp.inference.result import by_year
from shrimp.language import english, joined, own_words, say
from shrimp.production.inputs import one_index
from shrimp.production.main_survey import Join
from shrimp.production.priors import under_other_priors
from shrimp_book.formats import estimate, listed, number, percent, year_ranges
from shrimp_book.report.catch_survey import scale
from shrimp_book.report.catch_survey.production import compared_f, own_warnings
from shrimp_book.report.catch_survey.results import negative_f_years
from shrimp_book.report.catch_survey.sensitivity import peeled
from shrimp_book.report.shared.cautions import Caution, Stake
from shrimp_book.studies.catch_survey.study import CatchSurveyStudy

_JOINS = {
    "overlap": english("The values of {index} are multiplied by {factor}, from the years of overlap."),
    "tonnes": english(
        "With no years of overlap, the values of {index} are multiplied by {factor}, which assumes that each index "
        "has the catchability that was expected of it."
    ),
    "level": english(
        "With no years of overlap, the values of {index} are multiplied by {factor}, which assumes that the stock "
        "did not change between the surveys on either side of the join."
    ),
}


def own_cautions(study: CatchSurveyStudy) -> Iterator[Caution]:
    if study.advice_model == "csa":
        yield from _of_csa(study)
    else:
        yield from _of_assumed_catch(study)
        yield from of_indices(study)
        yield from _of_production(study)
    for model in study.models:
        pair = {model, study.advice_model}
        if "csa" in pair and len(pair) == 2:
            text, agrees = compared_f(study, study.fit((pair - {"csa"}).pop()))
            if not agrees:
                stake = Stake(say("Another model disagrees on how hard the stock is fished"), "either", 0.5)
                yield Caution("models-disagree", joined([text, own_warnings(study.fit(model))]), stake)


def survey_jump(study: CatchSurveyStudy) -> float | None:
    """The last survey's post-recruits over all that the one before found, if that is more than could be."""
    if study.advice_model != "csa":
        return None
    fit = study.csa_fit
    ratio = (
        fit.table["postrecruit_index"].iloc[-1] / whole_survey(fit.table, fit.options)["estimate"].iloc[-2]
    )
    return ratio if ratio > 1 else None


def _of_csa(study: CatchSurveyStudy) -> Iterator[Caution]:
    fit = study.csa_fit
    if ratio := survey_jump(study):
        jump = say(
            "The survey of {year} found {ratio:.1f} times as many older shrimp as there were shrimp of all sizes the "
            "year before. One of the two surveys erred, so the catch should not be raised on this one.",
            year=study.year,
            ratio=ratio,
        )
        cause = say(
            "The last survey found {ratio:.1f} times as many older shrimp as there were of all sizes a year before",
            ratio=ratio,
        )
        need = say(
            "Check the surveys of {years} for a change in gear, timing or coverage, since they cannot both be right.",
            years=listed([study.year - 1, study.year]),
        )
        yield Caution("outlook-survey-jump", jump, Stake(cause, "worse", 0.9), need)
    text, is_steady = peeled(fit, "first", fit.shortened("first", fit.options.peels))
    if not is_steady:
        yield Caution("retrospective-first-years", text)
    if years := negative_f_years(fit):
        text = say(
            "After {years} the survey found more shrimp than natural mortality alone should have left.",
            years=year_ranges(years),
        )
        yield Caution("negative-f", text)


def _of_production(study: CatchSurveyStudy) -> Iterator[Caution]:
    data, fit = study.production_data, study.production_fit()
    if fit.model == "state-space":
        status = under_other_priors(fit)["b_over_bmsy"]
        failed = status.isna().sum()
        text = say(
            "The fit uses weak priors. With any one halved or doubled, the last biomass is {lowest:.2f} to "
            "{highest:.2f} times that at MSY, against {adopted:.2f} as adopted.",
            lowest=status.min(),
            highest=status.max(),
            adopted=status[0],
        )
        failures = say("{failed} of those fits failed.", failed=failed) if failed else ""
        yield Caution("priors", joined([text, failures]))
    elif not study.fit("state-space").converged:
        text = say(
            "The production model with process error failed its checks, so it cannot confirm this status."
        )
        yield Caution(
            "no-cross-check",
            text,
            Stake(say("No model with good and bad years confirms this one"), "either", 0.4),
        )
    for name in data.inputs.names:
        if name not in data.main_survey.names:
            check = compare(by_year(fit, f"index[{name}]"), one_index(data.indices, name)).check
            if check.status != "pass":
                text = say("{index}: {finding}", index=own_words(name), finding=check.message)
                yield Caution(
                    "other-index", text, Stake(say("The model does not follow every index"), "either", 0.3)
                )


def _of_assumed_catch(study: CatchSurveyStudy) -> Iterator[Caution]:
    inputs = study.production_data.inputs
    if not inputs.assumes_catch:
        return
    assumed_t = inputs.fitted_catch[-1]
    # After a closure, a share of the last catch would show nothing.
    tried_t = np.array([0.5, 1.5]) * assumed_t if assumed_t else np.array([0, np.nanmean(inputs.catch)])
    refits = [study.production_fit().with_last_catch(catch_t) for catch_t in tried_t]
    effect = say("The model fails its checks with some other catches, so the status may depend on this one.")
    if all(fit.converged for fit in refits):
        status = [fit.series("b_over_bmsy")["estimate"].iloc[-1] for fit in refits]
        effect = say(
            "With {least} to {most} t instead, the last biomass is {lowest:.2f} to {highest:.2f} times that at MSY, "
            "against {adopted:.2f} as adopted.",
            least=estimate(tried_t[0]),
            most=estimate(tried_t[1]),
            lowest=min(status),
            highest=max(status),
            adopted=study.series("b_over_bmsy")["estimate"].iloc[-1],
        )
    rest = ""
    if inputs.survey_time and (rest_t := (1 - inputs.survey_time) * assumed_t):
        rest = say(
            "The projections take {catch} t of it after the survey, which is {share} of the biomass then, so they "
            "are too hopeful if more is caught.",
            catch=number(rest_t),
            share=percent(rest_t / study.status().value),
        )
    stake = Stake(say("The catch of {year} is not yet known", year=study.year), "either", 0.3)
    yield Caution("assumed-catch", joined([inputs.assumption(), effect, rest]), stake)


def of_indices(study: CatchSurveyStudy) -> Iterator[Caution]:
    """On their units and their joins, for a production model."""
    if study.advice_model == "csa":
        return
    yield from scale.cautions(study)
    survey = study.production_data.main_survey
    if survey.joins:
        series = say(
            "The survey-alone status and the tests of the fit take {indices} as one series. The models give each "
            "its own catchability.",
            indices=listed(map(own_words, survey.names)),
        )
        stake = Stake(say("The survey changed, with no years of overlap to compare the two"), "either", 0.4)
        is_guessed = any(join.basis != "overlap" for join in survey.joins)
        yield Caution(
            "joined-indices", joined([series, *map(_in_words, survey.joins)]), stake if is_guessed else None
        )


def _in_words(join: Join) -> str:
    if join.basis == "tonnes" and join.factor == 1:
        return say(
            "With no years of overlap, the values of {index} are taken as they stand, which assumes that "
            "catchability did not change.",
            index=own_words(join.index),
        )
    return say(_JOINS[join.basis], index=own_words(join.index), factor=number(join.factor, 2))
