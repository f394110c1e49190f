"""Projections from survey to survey, for any method that can step its stock forward.

Reference points are levels at the survey, so a season's catch is judged at the first survey after all of it has been
taken. Every option meets the same draws and the same future errors, so differences between options are not noise.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import count, islice, pairwise
from typing import Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from shrimp.advice.decisions import outcomes
from shrimp.advice.rules import History
from shrimp.advice.settings import Rule
from shrimp.advice.status import adopted_level

Productivity = Literal["average", "recent", "blended"]
PRODUCTIVITIES: tuple[Productivity, ...] = ("average", "recent", "blended")
# Of the wander in log productivity. benchmarks/outlook_coverage.py holds them against real stocks.
DRIFT_SD, DRIFT_CORRELATION = 0.08, 0.8
_HALVINGS = 12
# A season's catch by draw, from the surveys since the last real one, the true biomass at the latest of them, and the
# last season's catch. That is None for the first season.
Policy = Callable[[int, np.ndarray, np.ndarray | None], np.ndarray]
Catches = Sequence[float] | Policy  # the last of a sequence holds from then on


@dataclass(frozen=True)
class Dynamics:
    """A stock at its last survey, and how it reaches the next. The last axis of a state runs over joint draws."""

    survey_year: int
    start: np.ndarray
    # From a state, the catch before the next survey and the step's number from zero, which alone seeds any errors.
    # A draw that cannot give the catch becomes zero.
    advance: Callable[[np.ndarray, np.ndarray | float, int], np.ndarray]
    biomass_t: Callable[[np.ndarray], np.ndarray]
    # Of the last survey's season, after it. None if that season is still to be chosen.
    known_catch_t: float | None
    before_survey: float = 0.0  # the share of a season's catch that is taken before its survey

    @property
    def catch_year(self) -> int:
        """The first season whose catch can be chosen."""
        return self.survey_year + (self.known_catch_t is not None)

    @property
    def judged_year(self) -> int:
        """That of the first survey after all of that catch."""
        return self.catch_year + (self.before_survey < 1)


@dataclass(frozen=True)
class Yardstick:
    """What a projection is judged against. Arrays run over the same joint draws as the dynamics."""

    biomass_t: float  # the last estimate
    value: float  # the same, of the quantity that status is judged on
    draws: np.ndarray  # of that value
    lrp: np.ndarray
    usr: np.ndarray | None = None
    share: np.ndarray | float = 1.0  # turns future biomass into that quantity
    highest: np.ndarray | float = np.inf  # of that quantity, in any past year
    scale: np.ndarray | float = 1.0  # the estimated series over the draw's, which no survey corrects

    @classmethod
    def of(cls, history: History, draws: np.ndarray, lrp: Rule, usr: Rule | None) -> Self:
        """For a stock that is judged on its biomass. ``draws`` is draws by years."""
        last = float(history.estimate.iloc[-1])
        upper = adopted_level("usr", usr, history, draws)[1] if usr else None
        limit = adopted_level("lrp", lrp, history, draws)[1]
        highest, scale = np.nanmax(draws, axis=1), history.estimate.sum() / np.nansum(draws, axis=1)
        return cls(last, last, draws[:, -1], limit, upper, highest=highest, scale=scale)

    def chances(self, biomass_t: np.ndarray) -> dict[str, np.ndarray]:
        """Over the last axis. A decline is always of the quantity that status is judged on."""
        value = biomass_t * self.share
        chances = {
            "p_decline": (value < self.draws).mean(axis=-1),
            "p_below_lrp": (value < self.lrp).mean(axis=-1),
        }
        return chances if self.usr is None else chances | {"p_above_usr": (value > self.usr).mean(axis=-1)}


def wandering(
    first: np.ndarray, sd: float, correlation: float, stream: list[int]
) -> Callable[[int], np.ndarray]:
    """An AR(1) series by draw, as a function of the step. ``stream`` and the step alone seed each shock."""

    @cache
    def at(step: int) -> np.ndarray:
        if step == 0:
            return first
        shock = np.random.default_rng([*stream, step]).normal(0, sd, first.shape)
        return correlation * at(step - 1) + np.sqrt(1 - correlation**2) * shock

    return at


def blended(average: Dynamics, recent: Dynamics, seed: int) -> Dynamics:
    """Half of the draws have each productivity, and in all of them it wanders from year to year."""
    draws = average.start.shape[-1]
    is_recent = np.arange(draws) % 2 == 1
    first = np.random.default_rng([seed, 25, 0]).normal(0, DRIFT_SD, (draws,))
    log_drift = wandering(first, DRIFT_SD, DRIFT_CORRELATION, [seed, 25])

    def advance(state: np.ndarray, catch_t: np.ndarray | float, step: int) -> np.ndarray:
        as_recently, as_usual = recent.advance(state, catch_t, step), average.advance(state, catch_t, step)
        return np.where(is_recent, as_recently, as_usual) * np.exp(log_drift(step))

    return replace(average, advance=advance)


def surveys(dynamics: Dynamics, between_t: Sequence[float]) -> list[np.ndarray]:
    """The biomass at each later survey, given the catch between each survey and the next."""
    state, found_t = dynamics.start, []
    for step, catch_t in enumerate(between_t):
        state = dynamics.advance(state, catch_t, step)
        found_t.append(dynamics.biomass_t(state))
    return found_t


class Season(NamedTuple):
    catch_t: np.ndarray
    taken_from_t: np.ndarray
    judged_t: np.ndarray  # the biomass at the first survey after all of the catch


def run(dynamics: Dynamics, catches_t: Catches, rate: float = 0.0) -> Iterator[Season]:
    """Seasons without end. A ``rate`` takes that share of each draw as well."""
    seasons = _at_own_surveys(dynamics, catches_t, rate)
    if dynamics.before_survey == 1:
        return (Season(catch_t, found_t + catch_t, found_t) for catch_t, found_t in seasons)
    return (Season(catch_t, found_t, next_t) for (catch_t, found_t), (_, next_t) in pairwise(seasons))


def _at_own_surveys(
    dynamics: Dynamics, catches_t: Catches, rate: float
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each season's catch, and the biomass at its own survey.

    Between two surveys the stock gives the end of one season's catch and the start of the next.
    """
    state, step, early = dynamics.start, 0, dynamics.before_survey
    late_t: np.ndarray | float | None = dynamics.known_catch_t
    catch_t = None
    for season in count():
        # ``state`` is still that of the survey before, so a policy is a year behind.
        if callable(catches_t):
            planned_t: np.ndarray | float = catches_t(step, dynamics.biomass_t(state), catch_t)
        else:
            planned_t = catches_t[min(season, len(catches_t) - 1)]
        later = state if late_t is None else dynamics.advance(state, late_t + early * planned_t, step)
        catch_t = planned_t + rate * dynamics.biomass_t(later)
        if late_t is not None:
            if rate and early:  # that step was only to find the biomass that the rate applies to
                later = dynamics.advance(state, late_t + early * catch_t, step)
            step += 1
        state, late_t = later, (1 - early) * catch_t
        yield catch_t, dynamics.biomass_t(state)


def next_survey(dynamics: Dynamics, catches_t: Catches = (0.0,), rate: float = 0.0) -> np.ndarray:
    """The biomass a year after the last survey, which may come before most of the chosen catch."""
    return later_surveys(dynamics, catches_t, 1, rate)[0]


def later_surveys(dynamics: Dynamics, catches_t: Catches, years: int, rate: float = 0.0) -> list[np.ndarray]:
    """The biomass at each of the next surveys, given each season's catch."""
    first = int(dynamics.known_catch_t is None)
    seasons = islice(_at_own_surveys(dynamics, catches_t, rate), first, first + years)
    return [found_t for _, found_t in seasons]


def path(
    dynamics: Dynamics,
    yardstick: Yardstick,
    years: int,
    catches_t: Catches = (0.0,),
    rate: float = 0.0,
) -> pd.DataFrame:
    """A row for each season's catch, in the ``year`` that judges it. Values are medians, with 95 % and 50 % limits."""
    catch_t, _, judged_t = np.array(list(islice(run(dynamics, catches_t, rate), years))).swapaxes(0, 1)
    quantiles = np.quantile(judged_t * yardstick.share, [0.5, 0.025, 0.975, 0.25, 0.75], axis=1)
    return pd.DataFrame(
        {"year": dynamics.judged_year + np.arange(years), "catch_t": np.median(catch_t, axis=1)}
        | dict(zip(["status_value", "lower", "upper", "lower_50", "upper_50"], quantiles, strict=True))
        | dict.fromkeys(["p_below_lrp", "p_above_usr", "p_decline"], np.nan)
        | yardstick.chances(judged_t)
        | {"biomass_t": np.median(judged_t, axis=1), "catch_year": dynamics.catch_year + np.arange(years)}
    )


def chances_by_year(
    dynamics: Dynamics, yardstick: Yardstick, years: int, catches_t: Catches
) -> dict[str, np.ndarray]:
    """Those of ``path`` alone, which is quicker."""
    seasons = islice(run(dynamics, catches_t), years)
    return yardstick.chances(np.array([season.judged_t for season in seasons]))


def first_outcomes(dynamics: Dynamics, yardstick: Yardstick, options: Sequence[Catches]) -> pd.DataFrame:
    """Each option's first catch, at the first survey after it.

    Columns in ``_t`` are of biomass, and ``status_value`` has its own quantity.
    Exploitation is the catch over the biomass that it is taken from.
    """
    first_t, taken_from_t, judged_t = np.array([next(run(dynamics, one)) for one in options]).swapaxes(0, 1)
    catches_t = first_t[:, 0]  # it is chosen now, so it is the same in every draw
    table = outcomes("biomass_t", judged_t, yardstick.biomass_t)
    table.insert(0, "catch_t", catches_t)
    share = catches_t / np.maximum(np.median(taken_from_t, axis=1), 1e-300)
    table.insert(1, "exploitation_pct", 100 * np.minimum(share, 1))
    lower, value, upper = np.quantile(judged_t * yardstick.share, [0.025, 0.5, 0.975], axis=1)
    chances = yardstick.chances(judged_t)
    return table.assign(
        p_decline=chances.pop("p_decline"),
        p_exhausted=(judged_t == 0).mean(axis=1),
        **chances,
        status_value=value,
        status_lower=lower,
        status_upper=upper,
        status_change_pct=100 * (value / yardstick.value - 1),
        year=dynamics.judged_year,
    )


def catch_within_risk(
    dynamics: Dynamics, yardstick: Yardstick, years: int, chance: str, level: float
) -> float:
    """The largest constant catch whose ``chance``, such as ``p_below_lrp``, is within the level in every year."""
    return largest_catch(
        lambda catch_t: chances_by_year(dynamics, yardstick, years, [catch_t])[chance].max() <= level,
        yardstick.biomass_t,
    )


def largest_catch(is_acceptable: Callable[[float], bool], biomass_t: float) -> float:
    """Two digits, rounded down, so that the catch as printed is acceptable too. NaN if even no catch is not."""
    if not is_acceptable(0.0):
        return np.nan
    # Halving on the log scale gives a small catch as many digits as a large one.
    safe_t, unsafe_t = 1e-4 * biomass_t, 10 * biomass_t
    for _ in range(_HALVINGS):
        middle_t = np.sqrt(safe_t * unsafe_t)
        safe_t, unsafe_t = (middle_t, unsafe_t) if is_acceptable(middle_t) else (safe_t, middle_t)
    unit = 10 ** (np.floor(np.log10(safe_t)) - 1)
    rounded_t = float(f"{unit * np.floor(safe_t / unit):.2g}")
    return rounded_t if is_acceptable(rounded_t) else 0.0
