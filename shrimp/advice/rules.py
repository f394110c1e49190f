"""Reference points as rules over a series. A rule applied to each joint draw gives its uncertainty."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.advice.settings import SIMULATED_RULES, Rule
from shrimp.errors import Unavailable
from shrimp.language import english, say

RECOVERY_YEARS = 3  # to reach the geometric mean, and again to stay above it
_MIN_PERIOD_YEARS = 3


@dataclass(frozen=True)
class History:
    """What the rules draw on. Only ``estimate`` is needed by all of them."""

    estimate: pd.Series  # by year
    recruits: pd.Series | None = None  # by the year of the stock that produced them
    modelled: Callable[[Rule, bool], np.ndarray | float] | None = None  # B0 or B_MSY; by draw, if asked
    excluded: tuple[int, ...] = ()  # years whose estimates are too doubtful to set a level
    exclusion: str = english("the survey missed too much ground")  # why


def level(rule: Rule, history: History, draws: np.ndarray | None = None) -> np.ndarray:
    """The rule's value for the estimate, or for each of ``draws``, whose last axis is the history's years.

    Raises Unavailable if the history cannot support it.
    """
    values = history.estimate.to_numpy() if draws is None else draws
    if rule.rule == "average":
        levels = [level(part, history, draws) for part in usable_parts(rule, history)]
        return rule.fraction * np.mean(levels, axis=0)
    if rule.rule == "fixed":
        return rule.fraction * np.full(values.shape[:-1], rule.tonnes)
    if rule.rule in SIMULATED_RULES:
        if history.modelled is None:
            raise Unavailable(say("this report does not estimate it"))
        return rule.fraction * np.full(values.shape[:-1], history.modelled(rule, draws is not None))
    # The year is a finding, so draws do not choose it again.
    if rule.rule in ("recovery", "large_recruitment"):
        return rule.fraction * values[..., history.estimate.index.get_loc(year_of(rule, history))]
    within = values[..., history.estimate.index.isin(period(rule, history).index)]
    if rule.rule == "geometric_mean":
        return rule.fraction * np.exp(np.log(within).mean(axis=-1))
    statistic = {"highest": "max", "lowest": "min", "mean": "mean"}[rule.rule]
    return rule.fraction * getattr(within, statistic)(axis=-1)


def period(rule: Rule, history: History) -> pd.Series:
    """The estimates within the rule's years."""
    usable = history.estimate.drop(list(history.excluded), errors="ignore")
    if rule.years is None:
        return usable
    first, last = rule.years
    within = usable.loc[first:last]
    if within.empty:
        raise Unavailable(say("there is no estimate from {first} to {last}", first=first, last=last))
    return within


def moves_with_series(rule: Rule) -> bool:
    """Whether each new year of a decline lowers the level."""
    if rule.of:
        return any(map(moves_with_series, parts(rule)))
    return rule.years is None and rule.rule not in ("highest", "fixed", *SIMULATED_RULES)


def parts(rule: Rule) -> list[Rule]:
    """The rules of an average. Those that name no years take the average's."""
    return [part if part.years else part.model_copy(update={"years": rule.years}) for part in rule.of]


def usable_parts(rule: Rule, history: History) -> list[Rule]:
    """A stock may never have recovered, and the average is then of the other rules."""
    usable = []
    for part in parts(rule):
        with suppress(Unavailable):
            if part.rule == "recovery":  # to try the others too would double the work at each level
                year_of(part, history)
            usable.append(part)
    if not usable:
        raise Unavailable(say("none of its rules can be computed"))
    return usable


def year_of(rule: Rule, history: History) -> int:
    """The year that gives a ``highest``, ``lowest``, ``recovery`` or ``large_recruitment`` rule its level."""
    within = period(rule, history)
    if rule.rule == "highest":
        return int(within.idxmax())
    if rule.rule == "recovery":
        above = within > np.exp(np.log(within).mean())
        within = within[[not above[year] and _stays_above(above, year) for year in within.index]]
        if within.empty:
            raise Unavailable(say("the series holds no lasting recovery"))
    elif rule.rule == "large_recruitment":
        recruits = pd.Series(dtype=float) if history.recruits is None else history.recruits
        within = within[within.index.isin(recruits.index[recruits > recruits.median()])]
        if within.empty:
            raise Unavailable(say("no year in its period was followed by large recruitment"))
    return int(within.idxmin())


def _stays_above(above: pd.Series, year: int) -> bool:
    """In every survey three to five years later. An unsurveyed year says nothing, but the series must outlast them."""
    first, last = year + RECOVERY_YEARS, year + 2 * RECOVERY_YEARS - 1
    later = above.loc[first:last]
    return bool(len(later) and later.all() and above.index[-1] >= last)


def earlier_periods(lrp: Rule, history: History, draws: np.ndarray) -> pd.DataFrame:
    """The last year against the same rule on the first third, half and two thirds of the series, and on all of it."""
    years, rows = history.estimate.index.difference(history.excluded), []
    counts = {max(round(share * len(years)), _MIN_PERIOD_YEARS) for share in (1 / 3, 1 / 2, 2 / 3)}
    for count in [*sorted(count for count in counts if count < len(years)), len(years)]:
        period = (int(years[0]), int(years[count - 1]))
        rule = lrp.model_copy(update={"years": period})
        try:
            limit, limits = float(level(rule, history)), level(rule, history, draws)
        except Unavailable:
            continue
        chance = (draws[:, -1] > limits).mean()
        rows.append((f"{period[0]}–{period[1]}", limit, history.estimate.iloc[-1] / limit, chance))
    return pd.DataFrame(rows, columns=["period", "lrp", "times_lrp", "p_above_lrp"])
