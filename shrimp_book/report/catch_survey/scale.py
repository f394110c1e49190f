"""Whether an index is in tonnes, where the folder does not say. No zone or breach may rest on a guess at it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from shrimp.language import joined, own_words, say, say_count
from shrimp_book.cache import cached
from shrimp_book.formats import estimate, listed, number, probability
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.stock.record import Notice
from shrimp_book.studies.catch_survey.inputs import CatchSurveyData
from shrimp_book.studies.production.sensitivity import last_year

if TYPE_CHECKING:
    from shrimp_book.assessment.catch_survey import CatchSurvey


@dataclass(frozen=True)
class Readings:
    """The assessment with the guess, and with every index taken as relative."""

    guessed: CatchSurvey
    relative: CatchSurvey

    @cached_property
    def adopted(self) -> CatchSurvey:
        """The guess, if something that does not rest on it gives the same zone and breach."""
        if self.guessed.gives_advice and not self.relative.gives_advice:
            return self.guessed if _survey_confirms(self.guessed) else self.relative
        return self.guessed if _verdict(self.guessed) == _verdict(self.relative) else self.relative


def _survey_confirms(assessment: CatchSurvey) -> bool:
    """The survey alone can only tell which side of the LRP the stock is on."""
    alone = assessment.survey_status_alone()
    is_above = alone.p_above_lrp > 0.5
    return (
        _verdict(assessment)[:2] == (is_above, is_above)
        and assessment.lrp_breached != is_above
        and assessment.status().usr is None
    )


def _verdict(assessment: CatchSurvey) -> tuple[bool | None, ...]:
    """The zone, by the estimate and by its probability, and whether the LRP is breached."""
    if not assessment.gives_advice:
        return ()
    status = assessment.status()
    sides = [(status.lrp, status.p_above_lrp), (status.usr or 0, status.p_above_usr or 0)]
    above = [is_above for level, chance in sides for is_above in (status.value > level, chance > 0.5)]
    return (*above, assessment.lrp_breached)


def notice(data: CatchSurveyData) -> Notice:
    guess = say_count(
        "In {file}, {index} is only guessed to be swept-area biomass in tonnes, from its name and size.",
        "In {file}, {index} are only guessed to be swept-area biomass in tonnes, from their names and sizes.",
        len(data.guessed),
        file=data.files["indices"],
        index=listed(data.guessed),
    )
    remedy = say(
        "The guess is dropped if the zone or a breach of the LRP would depend on it. In stock.yml, set {confirmed} "
        "if it is right, or {denied} if no index measures the whole stock in tonnes.",
        confirmed=f"'inputs.swept_area: [{', '.join(data.guessed)}]'",
        denied="'inputs.swept_area: []'",
    )
    return Notice("guessed-swept-area", joined([guess, remedy]))


def cautions(assessment: CatchSurvey) -> Iterator[Caution]:
    """Whether an index is in tonnes also bears on ASPIC's checks, and so on which model gives the advice."""
    data, readings = assessment.data, assessment.readings
    names = listed(map(own_words, data.guessed))
    if readings and not data.swept_area:
        text = say(
            "It is not known whether any index is swept-area biomass in tonnes, and the status depends on it. None "
            "is taken to be, so the stock's size is poorly known."
        )
        other = _outcome(say("With {index} in tonnes", index=names), readings.guessed)
        remedy = say("That should be settled before a catch is set.")
        yield Caution("unconfirmed-swept-area", joined([text, other, remedy]))
    elif readings and assessment.gives_advice:
        text = say_count(
            "From its name and size, {index} is assumed to be swept-area biomass in tonnes.",
            "From their names and sizes, {index} are assumed to be swept-area biomass in tonnes.",
            len(data.guessed),
            index=names,
        )
        remedy = say(
            "The zone does not depend on that, but the catch advice does, so it should be confirmed."
        )
        other = _outcome(say("With no index in tonnes"), readings.relative)
        yield Caution("assumed-swept-area", joined([text, remedy, other]))
    elif not data.swept_area and assessment.gives_advice:
        yield from _of_relative(assessment)


def _outcome(condition: str, other: CatchSurvey) -> str:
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
    return joined([text, upper, say("The LRP would be breached.") if other.lrp_breached else ""])


def _of_relative(assessment: CatchSurvey) -> Iterator[Caution]:
    data = assessment.data
    if assessment.advice_model == "state-space":
        text = say(
            "No index is taken to be in tonnes, so the stock's size, F and MSY rest largely on a prior that ties "
            "MSY to the highest catch."
        )
    elif data.is_scale_unsaid:
        text = say("No index is taken to be in tonnes.")
    else:
        return
    could_be = data.is_scale_unsaid and data.usual_harvest(data.main_index) < 1
    remedy = say("If one is swept-area biomass, the assessment should be repeated on that basis.")
    yield Caution("relative-index", joined([text, _if_in_tonnes(assessment) if could_be else "", remedy]))


def _if_in_tonnes(assessment: CatchSurvey) -> str:
    data = assessment.data
    inputs = replace(data.production, swept_area=(data.main_index,))
    other = cached(last_year, inputs, assessment.settings.production)
    reading = say("With {index} in tonnes", index=own_words(data.main_index))
    if not other:
        return say("{condition}, the state-space model fails its checks.", condition=reading)
    return say(
        "{condition}, the state-space model puts the last biomass at {other:.2f} times that at MSY, against "
        "{ours:.2f} here.",
        condition=reading,
        other=other["b_over_bmsy"],
        ours=assessment.series("b_over_bmsy")["estimate"].iloc[-1],
    )
