"""The one-year projection of total biomass, and the decision table built on it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.models.fitting import ModelFit
from shrimp.stock.settings import GrowthRule


@dataclass(frozen=True)
class Projection:
    """Paired draws of this year's biomass and next year's, before any of next year's catch."""

    current_t: float
    current_draws_t: np.ndarray
    next_draws_t: np.ndarray
    known_catch_t: float
    growth: tuple[float, float]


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
    biomass, mortality = draws["biomass_t"][:, -1], np.exp(draws["log_m0"])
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
    steps = 10 ** np.floor(np.log10(rough_step)) * np.array([1, 2, 2.5, 5, 10])
    return np.round(steps[steps >= rough_step * (1 - 1e-9)][0] * np.arange(11), 9)


def decision_table(projection: Projection, catches_t: np.ndarray) -> pd.DataFrame:
    """Next year's biomass under each catch: the projection less the catch, and never less than zero.

    Biomass is the median over draws. Exploitation is catch over that biomass, as in the framework, and is
    reported as 100 % once the catch is as large as what it leaves.
    """
    left = np.maximum(projection.next_draws_t - catches_t[:, None], 0)
    lower, biomass, upper = np.quantile(left, [0.025, 0.5, 0.975], axis=1)
    return pd.DataFrame(
        {
            "catch_t": catches_t,
            "exploitation_pct": 100 * catches_t / np.maximum(np.maximum(biomass, catches_t), 1e-300),
            "biomass_t": biomass,
            "lower_t": lower,
            "upper_t": upper,
            "change_pct": 100 * (biomass / projection.current_t - 1),
            "change_t": biomass - projection.current_t,
            "p_decline": (left < projection.current_draws_t).mean(axis=1),
            "p_exhausted": ((left == 0) | (projection.current_draws_t <= projection.known_catch_t)).mean(
                axis=1
            ),
        }
    )
