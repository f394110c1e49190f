"""Projections of several years, for any method that can step its stock forward.

Every option meets the same draws and the same future errors, so differences between options are not noise.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, Literal, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from shrimp.advice.decisions import outcomes

State = TypeVar("State")
Productivity = Literal["average", "recent"]
PRODUCTIVITIES: tuple[Productivity, ...] = ("average", "recent")
REBUILDING_YEARS = 30


@dataclass(frozen=True)
class Dynamics(Generic[State]):
    """A stock that is ready for the first catch to be chosen. Every array runs over the same joint draws."""

    year: int  # the label of the first step
    current_t: float  # the last estimate of biomass, which a change is measured from
    current_draws_t: np.ndarray
    start: State
    available_t: Callable[[State], np.ndarray]  # the biomass that a rate of fishing applies to
    # From a state, a catch and the step's number from zero: the next state, and the biomass that the catch leaves.
    # That is zero in a draw that cannot give the catch. The step alone must seed any errors.
    advance: Callable[[State, np.ndarray, int], tuple[State, np.ndarray]]
    lrp: np.ndarray
    usr: np.ndarray | None
    basis: str  # sentences on what is assumed
    status_share: np.ndarray | float = 1.0  # turns biomass into the quantity that status is judged on
    unit: str = "t"
    catch_lag_years: int = 0  # from the year of a catch to the label of its step


class Step(NamedTuple):
    available_t: np.ndarray
    catch_t: np.ndarray
    left_t: np.ndarray


def run(dynamics: Dynamics, catches_t: Sequence[float], rate: float = 0.0) -> Iterator[Step]:
    """A step for each of ``catches_t``. A ``rate`` takes that share of each draw's biomass as well."""
    state = dynamics.start
    for number, catch_t in enumerate(catches_t):
        available_t = dynamics.available_t(state)
        taken_t = catch_t + rate * available_t
        state, left_t = dynamics.advance(state, taken_t, number)
        yield Step(available_t, taken_t, left_t)


def project(dynamics: Dynamics, years: int, catch_t: float = 0.0, rate: float = 0.0) -> pd.DataFrame:
    """A row a year under one constant catch or rate. Values are medians, with 95 % and 50 % limits."""
    rows = []
    for number, step in enumerate(run(dynamics, [catch_t] * years, rate)):
        value = step.left_t * dynamics.status_share
        quantiles = np.quantile(value, [0.5, 0.025, 0.975, 0.25, 0.75])
        rows.append(
            (
                dynamics.year + number,
                np.median(step.catch_t),
                *quantiles,
                (value < dynamics.lrp).mean(),
                np.nan if dynamics.usr is None else (value > dynamics.usr).mean(),
                (step.left_t < dynamics.current_draws_t).mean(),
                np.median(step.left_t),
            )
        )
    columns = ["year", "catch_t", "status_value", "lower", "upper", "lower_50", "upper_50"]
    return pd.DataFrame(rows, columns=[*columns, "p_below_lrp", "p_above_usr", "p_decline", "biomass_t"])


def decision_table(dynamics: Dynamics, catches_t: np.ndarray) -> pd.DataFrame:
    """The first step under each catch. Exploitation is the catch over the biomass that it is taken from."""
    left_t, available_t = _first_left_t(dynamics, catches_t), np.median(dynamics.available_t(dynamics.start))
    table = outcomes("biomass_t", left_t, dynamics.current_t, dynamics.current_draws_t)
    table.insert(0, "catch_t", catches_t)
    table.insert(1, "exploitation_pct", 100 * np.minimum(catches_t / max(available_t, 1e-300), 1))
    return table.assign(p_exhausted=(left_t == 0).mean(axis=1), **_against_levels(dynamics, left_t))


def first_year(
    dynamics: Dynamics, catches_t: np.ndarray, status_value: float, status_draws: np.ndarray
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row a catch: the ``median`` and its kin for the biomass, and for the quantity that status is judged on."""
    left_t = _first_left_t(dynamics, catches_t)
    biomass = outcomes("median", left_t, dynamics.current_t, dynamics.current_draws_t)
    judged = outcomes("median", left_t * dynamics.status_share, status_value, status_draws)
    return biomass, judged.assign(**_against_levels(dynamics, left_t))


def _first_left_t(dynamics: Dynamics, catches_t: np.ndarray) -> np.ndarray:
    """Catches by draws."""
    return np.array([next(run(dynamics, [catch_t])).left_t for catch_t in catches_t])


def _against_levels(dynamics: Dynamics, left_t: np.ndarray) -> dict[str, np.ndarray]:
    value = left_t * dynamics.status_share
    chances = {"p_below_lrp": (value < dynamics.lrp).mean(axis=1)}
    return chances if dynamics.usr is None else chances | {"p_above_usr": (value > dynamics.usr).mean(axis=1)}


def catches_within_risk(dynamics: Dynamics, levels: Sequence[float]) -> pd.DataFrame:
    """The largest first catch that keeps each risk at or under each level. Blank where even no catch does not."""

    def left_t(catch_t: float) -> np.ndarray:
        return next(run(dynamics, [catch_t])).left_t

    risks: dict[str, Callable[[float], float]] = {
        "decline_t": lambda catch_t: (left_t(catch_t) < dynamics.current_draws_t).mean(),
        "below_lrp_t": lambda catch_t: (left_t(catch_t) * dynamics.status_share < dynamics.lrp).mean(),
    }
    most_t = 3 * float(dynamics.available_t(dynamics.start).max())
    columns = {name: [_largest(risk, level, most_t) for level in levels] for name, risk in risks.items()}
    return pd.DataFrame({"risk": levels} | columns)


def _largest(risk: Callable[[float], float], level: float, most_t: float) -> float:
    if risk(0.0) > level:
        return np.nan
    safe_t, unsafe_t = 0.0, most_t
    for _ in range(24):
        middle_t = (safe_t + unsafe_t) / 2
        safe_t, unsafe_t = (middle_t, unsafe_t) if risk(middle_t) <= level else (safe_t, middle_t)
    return safe_t


def rebuilding_target(value: float, draws: np.ndarray, lrp: np.ndarray, probability: float) -> float:
    """The estimate that would be above the LRP with this probability, if it were as uncertain as today's."""
    return value / float(np.quantile(draws / lrp, 1 - probability))


def rebuilding(dynamics: Dynamics, catches_t: Sequence[float]) -> pd.DataFrame:
    """``p_above_lrp`` by constant catch and year."""
    tables = pd.concat(
        [project(dynamics, REBUILDING_YEARS, catch_t) for catch_t in catches_t], ignore_index=True
    )
    return tables[["year", "catch_t", "status_value"]].assign(p_above_lrp=1 - tables["p_below_lrp"])


def skill_by_horizon(hindcasts: pd.DataFrame, estimates: pd.Series) -> pd.DataFrame:
    """Past forecasts against the full fit's ``estimates``, and beside carrying each origin's estimate forward.

    ``hindcasts`` has a row for each ``origin`` and later ``year``: the ``forecast`` with its ``lower`` and ``upper``
    limits, and the origin's own ``last_estimate``. Errors are mean absolute log errors.
    """
    rows = hindcasts.assign(outcome=hindcasts["year"].map(estimates)).dropna(subset="outcome")
    floor = 1e-3 * estimates.min()  # an exhausted forecast is very wrong, but not infinitely so
    log_error = np.log(rows["forecast"].astype(float).clip(lower=floor) / rows["outcome"])
    rows = rows.assign(
        horizon=rows["year"] - rows["origin"],
        log_error=log_error,
        error=log_error.abs(),
        naive_error=np.log(rows["last_estimate"].astype(float) / rows["outcome"]).abs(),
        covered=rows["outcome"].between(rows["lower"], rows["upper"]),
    )
    table = rows.groupby("horizon", as_index=False).agg(
        forecasts=("error", "size"),
        bias=("log_error", "mean"),
        error=("error", "mean"),
        naive_error=("naive_error", "mean"),
        coverage=("covered", "mean"),
    )
    return table.assign(bias=np.expm1(table["bias"]), relative_error=table["error"] / table["naive_error"])


def hindcast_rows(
    origin: int, last_estimate: float, first_year: int, draws: Sequence[np.ndarray]
) -> pd.DataFrame:
    """One origin's rows for ``skill_by_horizon``, from the draws of each year from ``first_year`` on."""
    rows = [
        (first_year + number, *np.quantile(values, [0.5, 0.025, 0.975]))
        for number, values in enumerate(draws)
    ]
    table = pd.DataFrame(rows, columns=["year", "forecast", "lower", "upper"])
    return table.assign(origin=origin, last_estimate=last_estimate)
