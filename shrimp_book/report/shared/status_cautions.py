"""The cautions that any method's status can need."""

from collections.abc import Iterator

import numpy as np

from shrimp.advice import rules
from shrimp.advice.settings import Rule
from shrimp.advice.status import Status
from shrimp.advice.survey_status import SurveyStatus
from shrimp.language import english, joined, say, say_count, translated
from shrimp_book.formats import decimals, number, probability, probability_range, year_ranges
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.report.tables import headed

_FEW_SURVEYS = 10
_GAP, _GAP_ACROSS = 0.25, 0.1
_ABOVE_YET_UNLIKELY = english(
    "The estimate is above the {point}, yet the probability of being above it is {chance}, because the {point} is "
    "uncertain too. The zone is not settled."
)
_BELOW_YET_LIKELY = english(
    "The estimate is below the {point}, yet the probability of being above it is {chance}, because the {point} is "
    "uncertain too. The zone is not settled."
)


def old_survey(last_survey_year: int, year: int, status_year: int) -> Iterator[Caution]:
    if last_survey_year < year:
        age = say_count(
            "The last survey was in {last}, {count} year before {year}.",
            "The last survey was in {last}, {count} years before {year}.",
            year - last_survey_year,
            last=last_survey_year,
            year=year,
        )
        consequence = (
            say("The status is that of {year}, and the stock may have changed since.", year=status_year)
            if status_year < year
            else say("The estimates since then are the model's projection, and no observation checks them.")
        )
        yield Caution("old-survey", joined([age, consequence]))


def few_surveys(count: int) -> Iterator[Caution]:
    if count < _FEW_SURVEYS:
        text = say_count(
            "There is only {count} survey, which may show little of the stock's range.",
            "There are only {count} surveys, which may show little of the stock's range.",
            count,
        )
        yield Caution("short-series", text)


def zone_and_probability(status: Status) -> Iterator[Caution]:
    """A level that is itself estimated, such as the highest of a series, can sit well off the middle of its draws."""
    for name, level, chance in (
        (english("LRP"), status.lrp, status.p_above_lrp),
        (english("USR"), status.usr, status.p_above_usr),
    ):
        if level is not None and chance is not None and (status.value > level) != (chance > 0.5):
            message = _ABOVE_YET_UNLIKELY if status.value > level else _BELOW_YET_LIKELY
            yield Caution("zone-disagrees", say(message, point=name, chance=probability(chance)))


def survey_disagreement(status: Status, alone: SurveyStatus) -> str:
    """If the two chances of being above the LRP are far apart, or clearly on opposite sides of a half."""
    gap = abs(status.p_above_lrp - alone.p_above_lrp)
    is_across = (status.p_above_lrp < 0.5) != (alone.p_above_lrp < 0.5)
    if gap < (_GAP_ACROSS if is_across else _GAP):
        return ""
    return say(
        "**The survey alone disagrees**: that of {year} is {ratio} times a limit taken from the surveys, with a "
        "probability of {chance} of being above it.",
        year=alone.year,
        ratio=number(alone.value / alone.lrp, 2),
        chance=probability(alone.p_above_lrp),
    )


def against_the_survey(disagreement: str) -> Iterator[Caution]:
    if disagreement:
        text = say(
            "The model and the survey alone disagree, so the status is less sure than its probability suggests."
        )
        yield Caution("survey-disagrees", text)


def reference_points(
    lrp: Rule, is_default: bool, history: rules.History, draws: np.ndarray
) -> Iterator[Caution]:
    if history.excluded:
        years, reason = year_ranges(history.excluded), translated(history.exclusion)
        text = say("The reference points leave out {years}, when {reason}.", years=years, reason=reason)
        yield Caution("survey-coverage", text)
    if rules.moves_with_series(lrp):
        table = rules.earlier_periods(lrp, history, draws)
        worst = table.loc[table["p_above_lrp"].idxmin()]
        text = say(
            "The LRP is provisional: no reference period is set, so it is taken from all years and sinks "
            "as the stock does."
        )
        if worst["period"] != table["period"].iloc[-1]:
            values = {"period": worst["period"], "chance": probability(worst["p_above_lrp"])}
            earlier = say("Taken from {period}, the chance of being above it is {chance}.", **values)
            text = joined([text, earlier])
        yield Caution("provisional-lrp", text)
    elif is_default:
        text = say("The LRP is provisional: it is this method's default, and was not set for this stock.")
        yield Caution("provisional-lrp", text)


def periods_compared(lrp: Rule, history: rules.History, draws: np.ndarray) -> Analysis:
    table = rules.earlier_periods(lrp, history, draws)
    chances = table["p_above_lrp"]
    finding = say("The chance of being above the LRP is {chances}.", chances=probability_range(chances))
    if chances.min() < 0.5 < chances.max():
        decisive = say("**The choice of period decides which side of the LRP the stock is on.**")
        finding = joined([finding, decisive])
    table = headed(
        table,
        period=say("Reference period"),
        lrp=(say("LRP"), number),
        times_lrp=(say("Times the LRP"), decimals(2)),
        p_above_lrp=(say("Chance above"), probability),
    )
    return Analysis(finding=finding, table=table)
