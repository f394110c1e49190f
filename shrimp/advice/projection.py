"""The one-year projection of total biomass, and the decision table built on it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.models.fitting import ModelFit
from shrimp.stock.settings.delay_difference import GrowthRule


@dataclass(frozen=True)
class Projection:
    """Paired draws of this year's biomass and next year's, before any of next year's catch."""

    current_t: float
    current_draws_t: np.ndarray
    next_draws_t: np.ndarray
    known_catch_t: float
    growth: tuple[float, float]

    def left_t(self, catches_t: np.ndarray) -> np.ndarray:
        """Catches by draws: next year's biomass less the catch, and never less than zero."""
        return np.maximum(self.next_draws_t - catches_t[:, None], 0)


def projection_growth(measured: pd.DataFrame, rule: GrowthRule) -> tuple[float, float]:
    """``g`` and ``g_recruits`` for next year, from the years in which each was measured."""
    chosen = measured.ffill().iloc[-1] if rule == "last" else measured.agg(rule)
    return float(chosen["g"]), float(chosen["g_recruits"])


def step_forward(
    biomass_t: np.ndarray,
    recruits_t: np.ndarray,
    mortality: np.ndarray,
    catch_t: float,
    growth: tuple[float, float],
) -> np.ndarray:
    """The delay-difference equation. A catch can take all of the biomass but no more."""
    return np.exp(-mortality) * (growth[0] * np.maximum(biomass_t - catch_t, 0) + growth[1] * recruits_t)


def project(
    fit: ModelFit,
    draws: dict[str, np.ndarray],
    known_catch_t: float,
    growth: tuple[float, float],
    process_error: bool,
    seed: int,
) -> Projection:
    """``known_catch_t`` was landed after the last survey. Mortality is m_0, or varies about it as fitted."""
    biomass, mortality = draws["biomass_t"][:, -1], fit.next_mortality(draws)
    error = np.zeros_like(biomass)
    if process_error:
        deviates = np.random.default_rng([seed, 1]).standard_normal((2, len(biomass)))
        sigma = draws["mortality_sd"]
        mortality = mortality * np.exp(sigma * deviates[0] - sigma**2 / 2)
        error = draws["process_sd"] * deviates[1]
    projected = step_forward(biomass, draws["recruits_t"][:, -1], mortality, known_catch_t, growth) * np.exp(
        error
    )
    return Projection(float(fit.estimate("biomass_t")[-1]), biomass, projected, known_catch_t, growth)


def catch_options(biomass_t: float, recent_catch_t: float) -> np.ndarray:
    """Eleven round catches from zero, reaching a tenth of the biomass and half again the recent catch."""
    rough_step = max(0.1 * biomass_t, 1.5 * recent_catch_t) / 10
    steps = 10 ** np.floor(np.log10(rough_step)) * np.array([1, 1.5, 2, 2.5, 3, 4, 5, 10])
    return np.round(steps[steps >= rough_step * (1 - 1e-9)][0] * np.arange(11), 9)


def decision_table(projection: Projection, catches_t: np.ndarray) -> pd.DataFrame:
    """Next year's biomass under each catch. Exploitation is catch over that biomass, as in the framework."""
    left = projection.left_t(catches_t)
    table = _outcomes("biomass_t", left, projection.current_t, projection.current_draws_t)
    table.insert(0, "catch_t", catches_t)
    table.insert(1, "exploitation_pct", _exploitation_pct(catches_t, table["biomass_t"]))
    exhausted = (left == 0) | (projection.current_draws_t <= projection.known_catch_t)
    return table.assign(p_exhausted=exhausted.mean(axis=1))


def ssb_decision_table(
    projection: Projection,
    catches_t: np.ndarray,
    fraction: float,
    next_fractions: np.ndarray,
    female_share: float,
) -> pd.DataFrame:
    """The same for SSB. ``fraction`` is this year's, and ``female_share`` is of the catch's weight, or NaN."""
    left = projection.left_t(catches_t) * next_fractions
    table = _outcomes("ssb_t", left, fraction * projection.current_t, fraction * projection.current_draws_t)
    table.insert(0, "catch_t", catches_t)
    table.insert(1, "female_exploitation_pct", _exploitation_pct(female_share * catches_t, table["ssb_t"]))
    return table


def _outcomes(name: str, left_t: np.ndarray, current_t: float, current_draws_t: np.ndarray) -> pd.DataFrame:
    lower, median, upper = np.quantile(left_t, [0.025, 0.5, 0.975], axis=1)
    return pd.DataFrame(
        {
            name: median,
            "lower_t": lower,
            "upper_t": upper,
            "change_pct": 100 * (median / current_t - 1),
            "change_t": median - current_t,
            "p_decline": (left_t < current_draws_t).mean(axis=1),
        }
    )


def _exploitation_pct(catch_t: np.ndarray, left_t: pd.Series) -> np.ndarray:
    """It stops at 100 % once the catch is as large as what it leaves."""
    return 100 * catch_t / np.maximum(np.maximum(left_t, catch_t), 1e-300)
