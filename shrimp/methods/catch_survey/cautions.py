"""What qualifies this report's status, beyond the checks on its fit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from shrimp.advice.against_survey import compare
from shrimp.advice.cautions import Caution
from shrimp.cache import cached
from shrimp.language import joined, own_words, say
from shrimp.methods.catch_survey import sentences
from shrimp.methods.catch_survey.production.inputs import one_index
from shrimp.methods.catch_survey.production.sensitivity import last_year, under_other_priors
from shrimp.page.formats import listed, year_ranges

if TYPE_CHECKING:
    from shrimp.methods.catch_survey.assessment import CatchSurvey


def own_cautions(assessment: CatchSurvey) -> Iterator[Caution]:
    if assessment.advice_model == "csa":
        yield from _of_csa(assessment)
    else:
        yield from _of_production(assessment)
        yield from _of_scale(assessment)
    for model in assessment.models:
        pair = {model, assessment.advice_model}
        if "csa" in pair and len(pair) == 2:
            text, agrees = sentences.compared_f(assessment, (pair - {"csa"}).pop())
            if not agrees:
                yield Caution(
                    "models-disagree", joined([text, sentences.own_warnings(assessment.fit(model))])
                )


def _of_csa(assessment: CatchSurvey) -> Iterator[Caution]:
    text, is_steady = sentences.peeled(assessment.fit(), "first", assessment.peels["first"])
    if not is_steady:
        yield Caution("retrospective-first-years", text)
    if years := sentences.negative_f_years(assessment.fit()):
        yield Caution(
            "negative-f",
            say(
                "After {years} the survey found more shrimp than natural mortality alone should have left.",
                years=year_ranges(years),
            ),
        )


def _of_production(assessment: CatchSurvey) -> Iterator[Caution]:
    data, fit = assessment.data, assessment.fit()
    if fit.model == "state-space":
        status = under_other_priors(data.production, assessment.settings.production)["b_over_bmsy"]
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
    elif not assessment.fit("state-space").converged:
        text = say(
            "The production model with process error failed its checks, so it cannot confirm this status."
        )
        yield Caution("no-cross-check", text)
    for name in data.production.names:
        if name != data.main_index:
            fitted = fit.series(f"index[{name}]").set_index("year")["estimate"]
            check = compare(fitted, one_index(data.indices, name)).check
            if check.status != "pass":
                text = say("{index}: {finding}", index=own_words(name), finding=check.message)
                yield Caution("other-index", text)


def _of_scale(assessment: CatchSurvey) -> Iterator[Caution]:
    """Whether an index is in tonnes also bears on ASPIC's checks, and so on which model gives the advice."""
    data = assessment.data
    is_guessed = assessment.settings.inputs.swept_area is None and assessment.stock.has("indices")
    if data.swept_area and is_guessed:
        text = say(
            "From its name and size, {index} is assumed to be swept-area biomass in tonnes.",
            index=listed(map(own_words, data.swept_area)),
        )
        remedy = say("That assumption should be confirmed.")
        yield Caution("assumed-swept-area", joined([text, remedy, _if_read_as(assessment, ())]))
    elif not data.swept_area and (is_guessed or assessment.advice_model == "state-space"):
        text = say("No index is taken to be in tonnes.")
        if assessment.advice_model == "state-space":
            text = say(
                "No index is taken to be in tonnes, so the stock's size, F and MSY rest largely on a prior that ties "
                "MSY to the highest catch."
            )
        could_be = is_guessed and data.usual_harvest(data.main_index) < 1
        other = _if_read_as(assessment, (data.main_index,)) if could_be else ""
        remedy = say("If one is swept-area biomass, the assessment should be repeated on that basis.")
        yield Caution("relative-index", joined([text, other, remedy]))


def _if_read_as(assessment: CatchSurvey, swept_area: tuple[str, ...]) -> str:
    inputs = replace(assessment.data.production, swept_area=swept_area)
    other = cached(last_year, inputs, assessment.settings.production)
    reading = say("With no index in tonnes")
    if swept_area:
        reading = say("With {index} in tonnes", index=listed(map(own_words, swept_area)))
    if not other:
        return say("{condition}, the state-space model fails its checks.", condition=reading)
    return say(
        "{condition}, the state-space model puts the last biomass at {other:.2f} times that at MSY, against "
        "{ours:.2f} here.",
        condition=reading,
        other=other["b_over_bmsy"],
        ours=assessment.series("b_over_bmsy")["estimate"].iloc[-1],
    )
