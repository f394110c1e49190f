"""Cautions on whether an index is in tonnes, which sets the stock's size."""

from collections.abc import Iterator
from math import log

from shrimp.language import joined, own_words, say, say_count
from shrimp.production.priors import if_in_tonnes
from shrimp_book.formats import estimate, listed, number, probability
from shrimp_book.report.shared.cautions import VOID, Caution, Stake, share
from shrimp_book.studies.catch_survey.study import CatchSurveyStudy
from shrimp_book.studies.study import Study


def cautions(study: CatchSurveyStudy) -> Iterator[Caution]:
    """Whether an index is in tonnes also bears on ASPIC's checks, and so on which model gives the advice."""
    swept_area, readings = study.production_data.inputs.swept_area, study.readings
    names = listed(map(own_words, study.guessed))
    need = say(
        "Establish whether “{index}” is swept-area biomass in tonnes, and what share the trawl catches.",
        index=names,
    )
    if readings and not swept_area:
        text = say(
            "It is not known whether any index is swept-area biomass in tonnes, and the status depends on it. None "
            "is taken to be, so the stock's size is poorly known."
        )
        other = _outcome(say("With {index} in tonnes", index=names), readings.guessed)
        remedy = say("That should be settled before a catch is set.")
        cause = say("The zone depends on whether the survey is in tonnes, which is not known")
        yield Caution(
            "unconfirmed-swept-area", joined([text, other, remedy]), Stake(cause, "either", VOID), need
        )
    elif readings and study.gives_advice:
        text = say_count(
            "From its name and size, {index} is assumed to be swept-area biomass in tonnes.",
            "From their names and sizes, {index} are assumed to be swept-area biomass in tonnes.",
            len(study.guessed),
            index=names,
        )
        remedy = say(
            "The zone does not depend on that, but the catch advice does, so it should be confirmed."
        )
        other = _outcome(say("With no index in tonnes"), readings.relative)
        other_t = readings.relative.status().value if readings.relative.gives_advice else None
        move = log(other_t / study.status().value) if other_t else 0.5
        stake = Stake(
            say("The survey is only assumed to give the stock's size in tonnes"), "either", share(move)
        )
        yield Caution("assumed-swept-area", joined([text, remedy, other]), stake, need)
    elif not swept_area and study.gives_advice:
        yield from _of_relative(study)


def _outcome(condition: str, other: Study) -> str:
    if not other.gives_advice:
        return say("{condition}, the model fails its checks.", condition=condition)
    status = other.status()
    text = say(
        "{condition}, biomass would be {biomass} t, or {ratio} times the LRP, and the probability of being above the "
        "LRP would be {chance}.",
        condition=condition,
        biomass=estimate(status.value),
        ratio=number(status.value / status.lrp, 2),
        chance=probability(status.p_above_lrp),
    )
    upper = ""
    if status.p_above_usr is not None:
        upper = say("That of being above the USR would be {chance}.", chance=probability(status.p_above_usr))
    return joined([text, upper, say("The LRP would be breached.") if other.future.is_breached else ""])


def _of_relative(study: CatchSurveyStudy) -> Iterator[Caution]:
    data = study.data
    if study.advice_model == "state-space":
        text = say(
            "No index is taken to be in tonnes, so the stock's size, F and MSY rest largely on a prior that ties "
            "MSY to the highest catch."
        )
    elif data.is_scale_unsaid:
        text = say("No index is taken to be in tonnes.")
    else:
        return
    could_be = data.is_scale_unsaid and data.production.usual_harvest(data.production.main_index) < 1
    remedy = say("If one is swept-area biomass, the assessment should be repeated on that basis.")
    stake = Stake(say("No survey gives the stock's size in tonnes"), "either", 0.7)
    yield Caution("relative-index", joined([text, _if_in_tonnes(study) if could_be else "", remedy]), stake)


def _if_in_tonnes(study: CatchSurveyStudy) -> str:
    other = if_in_tonnes(study.production_fit())
    reading = say("With {index} in tonnes", index=own_words(study.production_data.main_index))
    if not other:
        return say("{condition}, the state-space model fails its checks.", condition=reading)
    return say(
        "{condition}, the state-space model puts the last biomass at {other:.2f} times that at MSY, against "
        "{ours:.2f} here.",
        condition=reading,
        other=other["b_over_bmsy"],
        ours=study.series("b_over_bmsy")["estimate"].iloc[-1],
    )
