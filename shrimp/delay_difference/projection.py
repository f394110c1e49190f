"""The one-year projection of total biomass, and the decision table built on it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from shrimp.advice.decisions import Projection
from shrimp.delay_difference.model.fitting import ModelFit
from shrimp.delay_difference.model.parameters import field_sd
from shrimp.delay_difference.settings import GrowthRule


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


class Future(NamedTuple):
    """By draw: the mean of natural mortality, and the median of the whole stock's log process error."""

    mortality: np.ndarray
    log_error: np.ndarray


def average_future(fit: ModelFit, draws: dict[str, np.ndarray], process_error: bool) -> Future:
    """SDD's and TLM's errors have a mean of one, and so a median below it. SEAM's have a median of one at each knot,
    which gives them a mean above one, and their sum over knots lies nearer to that mean."""
    sd = draws["process_sd"] * process_error
    knot_sd = field_sd(fit.theta, "B") * process_error if fit.model == "seam" else 0.0
    return Future(fit.next_mortality(draws), (knot_sd**2 - sd**2) / 2)


def next_biomass(
    draws: dict[str, np.ndarray],
    left_t: np.ndarray,
    recruits_t: np.ndarray,
    future: Future,
    growth: tuple[float, float],
    process_error: bool,
    seed: list[int],
) -> np.ndarray:
    """A year on from what the catch left, with mortality and process error varying as fitted."""
    deviates = np.random.default_rng(seed).standard_normal((2, len(left_t)))
    mortality_sd, process_sd = draws["mortality_sd"] * process_error, draws["process_sd"] * process_error
    mortality = future.mortality * np.exp(mortality_sd * deviates[0] - mortality_sd**2 / 2)
    return step_forward(left_t, recruits_t, mortality, 0.0, growth) * np.exp(
        future.log_error + process_sd * deviates[1]
    )


def project(
    fit: ModelFit,
    draws: dict[str, np.ndarray],
    known_catch_t: float,
    growth: tuple[float, float],
    process_error: bool,
    seed: int,
) -> Projection:
    """``known_catch_t`` was landed after the last survey."""
    biomass_t, future = draws["biomass_t"][:, -1], average_future(fit, draws, process_error)
    left_t = np.maximum(biomass_t - known_catch_t, 0)
    later_t = next_biomass(
        draws, left_t, draws["recruits_t"][:, -1], future, growth, process_error, [seed, 1]
    )
    return Projection(float(fit.estimate("biomass_t")[-1]), biomass_t, later_t, known_catch_t, growth)
