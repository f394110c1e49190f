"""Catch options, and the decision tables of the Eastern Scotian Shelf framework.

Those subtract a whole season's catch from next year's survey biomass, so they charge more than a year's catch to one
year's growth. They are shown for comparison, and the advice rests on ``outlook.py``.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.errors import InputError, Problem


@dataclass(frozen=True)
class Projection:
    """Paired draws of this year's biomass and next year's, before any of next year's catch."""

    current_t: float
    current_draws_t: np.ndarray
    next_draws_t: np.ndarray
    known_catch_t: float
    growth: tuple[float, float]

    @property
    def is_exhausted(self) -> np.ndarray:
        """The draws in which the catch already taken was the whole stock."""
        return self.current_draws_t <= self.known_catch_t

    def left_t(self, catches_t: np.ndarray) -> np.ndarray:
        """Catches by draws: next year's biomass less the catch, and never less than zero."""
        return np.where(self.is_exhausted, 0, np.maximum(self.next_draws_t - catches_t[:, None], 0))


def checked_catches(catches_t: Sequence[float]) -> np.ndarray:
    return np.unique(checked_schedule(catches_t))


def checked_schedule(catches_t: float | Sequence[float] | np.ndarray) -> list[float]:
    """One catch or several, in their order."""
    with suppress(TypeError, ValueError):
        values = np.atleast_1d(np.asarray(catches_t, float))
        if values.ndim == 1 and len(values) and np.isfinite(values).all() and values.min() >= 0:
            return values.tolist()
    raise InputError(Problem("catches_t", "it is not a list of catches", "give tonnes, from zero up"))


def catch_options(biomass_t: float, recent_catch_t: float) -> np.ndarray:
    """Eleven round catches from zero, reaching a tenth of the biomass and half again the recent catch."""
    rough_step = max(0.1 * biomass_t, 1.5 * recent_catch_t) / 10
    steps = 10 ** np.floor(np.log10(rough_step)) * np.array([1, 1.5, 2, 2.5, 3, 4, 5, 10])
    return np.round(steps[steps >= rough_step * (1 - 1e-9)][0] * np.arange(11), 9)


def with_named(catches_t: Sequence[float] | np.ndarray, named_t: dict[str, float]) -> np.ndarray:
    """The options always include no catch, the last catch and any TAC."""
    return np.unique([0.0, *catches_t, *named_t.values()]).astype(float)


def decision_table(projection: Projection, catches_t: np.ndarray) -> pd.DataFrame:
    """Next year's biomass under each catch. Exploitation is catch over that biomass, as in the framework."""
    left = projection.left_t(catches_t)
    table = outcomes("biomass_t", left, projection.current_t)
    table.insert(0, "catch_t", catches_t)
    table.insert(1, "exploitation_pct", _exploitation_pct(catches_t, table["biomass_t"]))
    p_decline = (left < projection.current_draws_t).mean(axis=1)
    return table.assign(p_decline=p_decline, p_exhausted=(left == 0).mean(axis=1))


def ssb_decision_table(
    projection: Projection,
    catches_t: np.ndarray,
    current_t: float,
    current_draws_t: np.ndarray,
    next_fractions: np.ndarray,
    female_share: float,
) -> pd.DataFrame:
    """The same for SSB. The current values are of SSB; ``female_share`` is of the catch's weight, or NaN."""
    left = projection.left_t(catches_t) * next_fractions
    table = outcomes("ssb_t", left, current_t)
    table.insert(0, "catch_t", catches_t)
    table.insert(1, "female_exploitation_pct", _exploitation_pct(female_share * catches_t, table["ssb_t"]))
    return table.assign(p_decline=(left < current_draws_t).mean(axis=1))


def outcomes(name: str, left_t: np.ndarray, current_t: float) -> pd.DataFrame:
    lower, median, upper = np.quantile(left_t, [0.025, 0.5, 0.975], axis=1)
    table = pd.DataFrame({name: median, "lower_t": lower, "upper_t": upper})
    return table.assign(change_pct=100 * (median / current_t - 1), change_t=median - current_t)


def _exploitation_pct(catch_t: np.ndarray, left_t: pd.Series) -> np.ndarray:
    """It stops at 100 % once the catch is as large as what it leaves."""
    return 100 * catch_t / np.maximum(np.maximum(left_t, catch_t), 1e-300)
