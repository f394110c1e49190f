"""The cautions that any method's status can need."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from shrimp.advice import rules
from shrimp.advice.against_survey import SurveyComparison
from shrimp.advice.settings import Rule
from shrimp.advice.status import Status
from shrimp.advice.survey_status import SurveyStatus
from shrimp.language import english, joined, say, say_count, translated
from shrimp_book.formats import decimals, number, probability, probability_range, year_ranges
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.cautions import VOID, ZONE, Caution, Stake, Way, share
from shrimp_book.report.shared.status_sentences import rule_in_words
from shrimp_book.report.tables import headed
from shrimp_book.stock.record import Notice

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


def old_survey(
    last_survey_year: int, year: int, status_year: int, noticed: Iterable[Caution]
) -> Iterator[Caution]:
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
        cause = say("There has been no survey since {year}", year=last_survey_year)
        need = say(
            "Resume the survey, since nothing has measured the stock since {year}.", year=last_survey_year
        )
        if any(caution.code == "short-index" for caution in noticed):  # so there may have been a later one
            cause, need = say("The assessment uses no survey since {year}", year=last_survey_year), ""
            age = say("The last survey that the assessment uses is that of {year}.", year=last_survey_year)
        yield Caution("old-survey", joined([age, consequence]), Stake(cause, "either", ZONE), need)


def few_surveys(count: int) -> Iterator[Caution]:
    if count < _FEW_SURVEYS:
        text = say_count(
            "There is only {count} survey, which may show little of the stock's range.",
            "There are only {count} surveys, which may show little of the stock's range.",
            count,
        )
        cause = say("The reference points rest on only a few surveys")
        yield Caution("short-series", text, Stake(cause, "either", 0.5))


def zone_and_probability(status: Status) -> Iterator[Caution]:
    """A level that is itself estimated, such as the highest of a series, can sit well off the middle of its draws."""
    for name, level, chance in (
        (english("LRP"), status.lrp, status.p_above_lrp),
        (english("USR"), status.usr, status.p_above_usr),
    ):
        if level is not None and chance is not None and (status.value > level) != (chance > 0.5):
            message = _ABOVE_YET_UNLIKELY if status.value > level else _BELOW_YET_LIKELY
            cause = say("The {point} is uncertain enough to change the zone", point=name)
            stake = Stake(cause, "worse" if status.value > level else "better", ZONE, "zone")
            yield Caution("zone-disagrees", say(message, point=name, chance=probability(chance)), stake)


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


def against_the_survey(status: Status, alone: SurveyStatus) -> Caution:
    """For a survey that disagrees."""
    chance = probability(alone.p_above_lrp)
    text = say(
        "The model and the survey alone disagree. By the survey, the probability of being above a limit like the LRP "
        "is {chance}, so the status is less sure than its own probability suggests.",
        chance=chance,
    )
    cause = say(
        "The survey alone gives a probability of {chance} of being above its own limit", chance=chance
    )
    way: Way = "worse" if alone.p_above_lrp < status.p_above_lrp else "better"
    return Caution("survey-disagrees", text, Stake(cause, way, ZONE, "survey"))


def weighed_by_survey(caution: Caution, comparison: SurveyComparison) -> Caution:
    """The fit's warning that it strays from the survey, with the largest of its departures."""
    ratios = comparison.table["ratio"][comparison.table["estimate"] > 0]
    drift = comparison.trend[1] / comparison.trend[0] if comparison.drifts else 1
    lately = max(np.log([comparison.last, comparison.recent, drift]), key=abs)
    if np.isnan(lately):
        return caution
    if abs(usually := np.log(ratios.median())) > abs(lately):
        causes = (
            say("The model's stock is usually larger than the survey's"),
            say("The model's stock is usually smaller than the survey's"),
        )
    else:
        causes = (
            say("The model has lately run above the survey"),
            say("The model has lately run below the survey"),
        )
    departure = max(lately, usually, key=abs)
    stake = Stake(causes[0], "worse", share(departure), "survey")
    return replace(caution, stake=stake if departure > 0 else replace(stake, cause=causes[1], way="better"))


def of_notice(notice: Notice) -> Caution:
    stakes = {
        "suspect-units": Stake(say("Some of the data may be in the wrong unit"), "either", VOID),
        "repeated-rows": Stake(say("Some of the data may have been entered twice"), "either", 0.5),
        "stray-year": Stake(say("A year in the data may be mistyped"), "either", 0.9),
        "short-index": Stake(
            say("A new or empty survey is left out, as its series is too short"), "either", 0.9
        ),
    }
    return Caution(notice.code, notice.text, stakes.get(notice.code))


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
        stake, values = None, {"period": worst["period"], "chance": probability(worst["p_above_lrp"])}
        if worst["period"] != table["period"].iloc[-1]:
            earlier = say("Taken from {period}, the chance of being above it is {chance}.", **values)
            text = joined([text, earlier])
            cause = say("With an LRP taken from {period}, the chance of being above it is {chance}", **values)
            now = table["p_above_lrp"].iloc[-1]
            size = ZONE if worst["p_above_lrp"] < 0.5 < now else share(2 * (now - worst["p_above_lrp"]))
            stake = Stake(cause, "worse", size)
        need = say(
            "Agree on a reference period for the LRP, so that it no longer moves with each year's estimate."
        )
        yield Caution("provisional-lrp", text, stake, need)
    elif is_default:
        text = say("The LRP is provisional: it is this method's default, and was not set for this stock.")
        rule = rule_in_words(lrp, history)
        need = say(
            "Agree on an LRP for this stock in a peer review, since {rule} is only a default.", rule=rule
        )
        yield Caution("provisional-lrp", text, need=need)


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
