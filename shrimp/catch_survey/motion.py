"""Each model's stock, stepped from one survey to the next.

A state is rows by joint draws. Its first row is what the survey sees, and its last is what status is judged on.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.catch_survey.settings import Csa
from shrimp.inference.result import AnyFit
from shrimp.production.aspic import trajectory
from shrimp.production.state_space import StateSpaceFit

Draws = dict[str, np.ndarray]
_REMNANT = 0.01  # of the year's first biomass; the state-space step leaves less when a catch cannot be taken


@dataclass(frozen=True)
class Motion:
    """``advance`` takes a state, a catch in the model's own unit, and the years gone, which seed any errors."""

    start: np.ndarray
    advance: Callable[[np.ndarray, np.ndarray | float, int], np.ndarray]

    def path(self, catches: Sequence[float]) -> list[np.ndarray]:
        """The state after each catch. It is zero from a catch that a draw cannot give."""
        states = [self.start]
        for gone, catch in enumerate(catches):
            states.append(self.advance(states[-1], catch, gone))
        return states[1:]


def csa_motion(
    fit: AnyFit, draws: Draws, table: pd.DataFrame, options: Csa, seed: int, recent_years: int = 0
) -> Motion:
    """Each year borrows the recruits and weights of a past one: any, or one of the last ``recent_years``.

    Recruits fall in proportion once a draw is below its lowest abundance.
    """
    abundance, mortality = draws["abundance"], options.natural_mortality or 0.0
    count, years = abundance.shape
    weights_g = table.reindex(columns=["recruit_weight_g", "postrecruit_weight_g"], fill_value=1.0).to_numpy()
    first, lowest = max(years - recent_years, 0) if recent_years else 0, abundance.min(axis=1)
    shift, sd = 0.0, 0.0
    if options.process_error:
        squares = fit.parameters().set_index("name")["estimate"]["sum_of_squares"]
        sd = np.sqrt(squares / (years - 2) / options.process_weight)  # years - 2 degrees of freedom
        if recent_years:
            errors = (draws["f_harvest"] - draws["f"])[:, :-1][:, -recent_years:]
            shift = np.nan_to_num(errors).mean(axis=1)

    def advance(state: np.ndarray, catch: np.ndarray | float, gone: int) -> np.ndarray:
        rng = np.random.default_rng([seed, 17, gone])
        borrowed = rng.integers(first, years, count)
        left = np.maximum(state[0] * np.exp(-mortality * options.catch_timing) - catch, 0)
        survivors = left * np.exp(
            -mortality * (1 - options.catch_timing) + shift + sd * rng.standard_normal(count)
        )
        recruits = draws["recruits"][np.arange(count), borrowed] * np.minimum(state[0] / lowest, 1)
        groups = np.array([recruits * (left > 0), survivors])
        return np.array([groups.sum(axis=0), (groups * weights_g[borrowed].T).sum(axis=0)])

    return Motion(np.array([abundance[:, -1], draws.get("biomass_t", abundance)[:, -1]]), advance)


def production_motion(fit: AnyFit, draws: Draws, seed: int, shift: np.ndarray | float = 1.0) -> Motion:
    """With process error, times ``shift``, if the fit is the state-space model's."""

    def advance(state: np.ndarray, catch_t: np.ndarray | float, gone: int) -> np.ndarray:
        biomass_t = state[0]
        with np.errstate(all="ignore"):
            if isinstance(fit, StateSpaceFit):
                step = fit.step if gone else fit.first_step
                later_t = shift * step(draws, biomass_t, catch_t, np.random.default_rng([seed, 17, gone]))
                later_t = np.where(later_t > _REMNANT * biomass_t, later_t, 0)
            else:
                later_t = trajectory(draws["r"], draws["k_t"], biomass_t, np.array([catch_t]))[0][:, 1]
        return np.where(biomass_t > 0, np.nan_to_num(later_t), 0)[None]

    return Motion(draws["biomass_t"][:, -1][None], advance)
