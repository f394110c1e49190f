"""The one-year projection of total biomass, and the decision table built on it."""

import numpy as np
import pandas as pd

from shrimp.advice.decisions import Projection
from shrimp.methods.delay_difference.model.fitting import ModelFit
from shrimp.methods.delay_difference.settings import GrowthRule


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
