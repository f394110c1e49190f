"""Sentences on status and reference points, shared by the reports."""

import numpy as np
import pandas as pd

from shrimp.advice import rules
from shrimp.advice.status import Status
from shrimp.page.formats import (
    capitalised,
    estimate,
    listed,
    literal,
    number,
    percent,
    probability,
    year_ranges,
)
from shrimp.stock.rule_settings import Rule

NOUNS = {"ssb_t": "SSB", "biomass_t": "total biomass", "index": "the biomass index", "abundance": "abundance"}


def stock_status(status: Status, unit: str = " t", interval: str = "95%") -> str:
    lowest, highest = status.times_lrp_limits
    text = (
        f"{capitalised(NOUNS[status.quantity])} in {status.year} is estimated at {estimate(status.value)}{unit} "
        f"({interval} interval {estimate(status.lower)} to {estimate(status.upper)}{unit}). That is "
        f"{number(status.value / status.lrp, 2)} times the limit reference point (LRP) of "
        f"{estimate(status.lrp)}{unit}, "
        f"with a 95% interval of {number(lowest, 2)} to {number(highest, 2)} times. "
        f"The probability that it is above the LRP is {probability(status.p_above_lrp)}."
    )
    if status.value <= status.lrp:
        text += " The estimate is in the critical zone."
    elif status.usr is not None:
        text += f" The estimate is in the {'healthy' if status.value > status.usr else 'cautious'} zone."
    if status.usr is None:
        return f"{text} No upper stock reference (USR) is set."
    chances = listed(f"{probability(chance)} {zone}" for zone, chance in status.zones.items())
    return f"{text} With the upper stock reference (USR) at {estimate(status.usr)}{unit}, the chances are {chances}."


def definitions(status: Status, lrp: Rule, usr: Rule | None, history: rules.History, unit: str = " t") -> str:
    text = f"The LRP is {rule_in_words(lrp, history)}: {estimate(status.lrp)}{unit}"
    if status.lrp_upper > status.lrp_lower:
        text += f", with a 95% interval of {estimate(status.lrp_lower)} to {estimate(status.lrp_upper)}{unit}"
    return f"{text}." + (f" The USR is {rule_in_words(usr, history)}." if usr else "")


def rule_in_words(rule: Rule, history: rules.History) -> str:
    share = "" if rule.fraction == 1 else f"{percent(rule.fraction)} of "
    if rule.rule == "fixed":
        return f"{share}a fixed level"
    if rule.rule == "average":
        parts = [rule_in_words(part, history) for part in rules.usable_parts(rule, history)]
        return f"{share}the average of {listed(parts)}" if len(parts) > 1 else share + parts[0]
    if rule.rule in ("b0", "bmsy"):
        scenario = f" in the scenario {literal(rule.scenario)}" if rule.scenario else ""
        return f"{share}the modelled {'unfished stock' if rule.rule == 'b0' else 'stock at MSY'}{scenario}"
    years = rules.period(rule, history).index
    span = year_ranges(range(years[0], years[-1] + 1))
    if rule.rule in ("mean", "geometric_mean"):
        return f"{share}the {rule.rule.replace('_', ' ')} of {span}"
    what = {
        "highest": "highest estimate",
        "lowest": "lowest estimate",
        "recovery": "lowest estimate that a lasting recovery followed",
        "large_recruitment": "lowest estimate that large recruitment followed",
    }[rule.rule]
    return f"{share}the {what}{f' in {span}' if rule.years else ''} ({rules.year_of(rule, history)})"


def missing_parts(rule: Rule, history: rules.History) -> str:
    if rule.rule == "average" and len(rules.usable_parts(rule, history)) < len(rule.of):
        return "**The series holds no lasting recovery**, so the average is of the other levels."
    return ""


def moving_period(rule: Rule) -> str:
    if not rules.moves_with_series(rule):
        return ""
    return "No reference period is set, so the LRP is provisional, and will move as years are added."


def levels(rule: Rule, history: rules.History, draws: np.ndarray) -> pd.DataFrame:
    """The rule's parts, if it is an average, and then the rule itself, each with 95 % limits."""
    named = (
        {capitalised(rule_in_words(part, history)): part for part in rules.usable_parts(rule, history)}
        if rule.of
        else {}
    )
    rows = [
        (
            name,
            float(rules.level(one, history)),
            *np.quantile(rules.level(one, history, draws), [0.025, 0.975]),
        )
        for name, one in (named | {"LRP": rule}).items()
    ]
    return pd.DataFrame(rows, columns=["rule", "level", "lower", "upper"])
