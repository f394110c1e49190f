"""Sentences on status and reference points, shared by the reports."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from shrimp.advice import rules
from shrimp.advice.settings import Rule
from shrimp.advice.status import Status
from shrimp.language import Edition, english, joined, listed, own_words, say, say_for, translated, writing
from shrimp_book.formats import (
    capitalised,
    estimate,
    fixed,
    literal,
    number,
    percent,
    probability,
    with_unit,
    year_ranges,
)

with writing(Edition()):  # as ``english`` does, but with a context
    NOUNS = {
        "ssb_t": say_for("with its article", "SSB"),
        "biomass_t": say_for("with its article", "total biomass"),
        "index": say_for("with its article", "the biomass index"),
        "abundance": say_for("with its article", "abundance"),
    }
_ZONES = {
    "critical": english("The estimate is in the critical zone."),
    "cautious": english("The estimate is in the cautious zone."),
    "healthy": english("The estimate is in the healthy zone."),
}
_IN_ZONE = {
    "critical": english("in the critical zone"),
    "cautious": english("in the cautious zone"),
    "healthy": english("in the healthy zone"),
    "above the LRP": english("above the LRP"),
}
_OF_A_PERIOD = {
    "mean": english("the mean of {years}"),
    "geometric_mean": english("the geometric mean of {years}"),
}
_OF_A_YEAR = {
    "highest": english("the highest estimate"),
    "lowest": english("the lowest estimate"),
    "recovery": english("the lowest estimate that a lasting recovery followed"),
    "large_recruitment": english("the lowest estimate that large recruitment followed"),
}


def stock_status(status: Status, unit: str = " t", interval: str = "95%") -> str:
    lowest, highest = status.times_lrp_limits
    width = float(interval.rstrip("%")) / 100
    size = say(
        "{quantity} in {year} is estimated at {value} ({width} interval {lower} to {upper}).",
        quantity=NOUNS[status.quantity],
        year=status.year,
        value=with_unit(estimate(status.value), unit),
        width=percent(width),
        lower=estimate(status.lower),
        upper=with_unit(estimate(status.upper), unit),
    )
    ratio = say(
        "That is {ratio} times the limit reference point (LRP) of {lrp}, with a 95% interval of {lower} to {upper} "
        "times. The probability that it is above the LRP is {chance}.",
        ratio=times(status.value / status.lrp),
        lrp=with_unit(estimate(status.lrp), unit),
        lower=number(lowest, 2),
        upper=number(highest, 2),
        chance=probability(status.p_above_lrp),
    )
    why = _chance_beside_interval(status, (1 - width) / 2)
    return joined(
        [capitalised(size), ratio, why, translated(_ZONES.get(status.zone, "")), _zone_chances(status, unit)]
    )


def times(ratio: float) -> str:
    """With digits enough that a multiple of a limit is not printed as one, on either side of it."""
    return number(ratio, 2) if abs(ratio - 1) > 0.05 else fixed(ratio, 2 if abs(ratio - 1) > 0.005 else 3)


def in_zone(zone: str) -> str:
    """What completes 'The stock is'."""
    return translated(_IN_ZONE[zone])


def illustrated_usr(status: Status, illustrations: Collection[str]) -> str:
    is_example = status.usr is not None and "usr" in illustrations
    return say("That USR is an illustration, which managers have not adopted.") if is_example else ""


def _chance_beside_interval(status: Status, tail: float) -> str:
    """Why the probability is not what the stock's own interval, with ``tail`` beyond each end, would suggest."""
    if not status.lrp_upper > status.lrp_lower:
        return ""
    holds_lrp = status.lower < status.lrp < status.upper
    doubt = min(status.p_above_lrp, 1 - status.p_above_lrp)
    if holds_lrp and doubt < tail:
        return say(
            "That is surer than the stock's own interval suggests, because the LRP is estimated from the same fit "
            "and moves with the stock."
        )
    if not holds_lrp and doubt > 2 * tail:
        return say(
            "That is less sure than the stock's own interval suggests, because the LRP is uncertain too."
        )
    return ""


def _zone_chances(status: Status, unit: str) -> str:
    if status.usr is None:
        return say("No upper stock reference (USR) is set.")
    return say(
        "With the upper stock reference (USR) at {usr}, the chances are {critical} critical, {cautious} cautious "
        "and {healthy} healthy.",
        usr=with_unit(estimate(status.usr), unit),
        **{zone: probability(chance) for zone, chance in status.zones.items()},
    )


def definitions(status: Status, lrp: Rule, usr: Rule | None, history: rules.History, unit: str = " t") -> str:
    values = {"rule": rule_in_words(lrp, history), "lrp": with_unit(estimate(status.lrp), unit)}
    limit = say("The LRP is {rule}: {lrp}.", **values)
    if status.lrp_upper > status.lrp_lower:
        limit = say(
            "The LRP is {rule}: {lrp}, with a 95% interval of {lower} to {upper}.",
            lower=estimate(status.lrp_lower),
            upper=with_unit(estimate(status.lrp_upper), unit),
            **values,
        )
    return joined([limit, say("The USR is {rule}.", rule=rule_in_words(usr, history)) if usr else ""])


def rule_in_words(rule: Rule, history: rules.History) -> str:
    """A noun phrase: '40% of the mean of 2000–2010'."""
    level = _whole_level(rule, history)
    if rule.fraction == 1:
        return level
    return say("{share} of {level}", share=percent(rule.fraction), level=level)


def _whole_level(rule: Rule, history: rules.History) -> str:
    if rule.rule == "fixed":
        return say("a fixed level")
    if rule.rule == "average":
        parts = [rule_in_words(part, history) for part in rules.usable_parts(rule, history)]
        return say("the average of {levels}", levels=listed(parts)) if len(parts) > 1 else parts[0]
    if rule.rule in ("b0", "bmsy"):
        level = say("the modelled unfished stock") if rule.rule == "b0" else say("the modelled stock at MSY")
        if not rule.scenario:
            return level
        return say("{level} in the scenario {name}", level=level, name=literal(own_words(rule.scenario)))
    years = rules.period(rule, history).index
    span = year_ranges(range(years[0], years[-1] + 1))
    if rule.rule in _OF_A_PERIOD:
        return say(_OF_A_PERIOD[rule.rule], years=span)
    level, year = _OF_A_YEAR[rule.rule], rules.year_of(rule, history)
    if rule.years:
        return say("{level} in {years} ({year})", level=level, years=span, year=year)
    return joined([level, f"({year})"])


def missing_parts(rule: Rule, history: rules.History) -> str:
    if rule.rule == "average" and len(rules.usable_parts(rule, history)) < len(rule.of):
        return say("**The series holds no lasting recovery**, so the average is of the other levels.")
    return ""


def moving_period(rule: Rule) -> str:
    if not rules.moves_with_series(rule):
        return ""
    return say("No reference period is set, so the LRP is provisional, and will move as years are added.")


def levels(rule: Rule, history: rules.History, draws: np.ndarray) -> pd.DataFrame:
    """The rule's parts, if it is an average, and then the rule itself, each with 95 % limits."""
    parts = rules.usable_parts(rule, history) if rule.of else []
    named = {capitalised(rule_in_words(part, history)): part for part in parts} | {english("LRP"): rule}
    rows = []
    for name, one in named.items():
        lower, upper = np.quantile(rules.level(one, history, draws), [0.025, 0.975])
        rows.append((name, float(rules.level(one, history)), lower, upper))
    return pd.DataFrame(rows, columns=["rule", "level", "lower", "upper"])
