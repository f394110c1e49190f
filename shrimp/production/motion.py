"""A production model's stock, stepped from one survey to the next."""

from functools import partial
from operator import itemgetter

import numpy as np

from shrimp.advice.outlook import Dynamics
from shrimp.inference.result import AnyFit
from shrimp.production.aspic import trajectory
from shrimp.production.state_space import StateSpaceFit

Draws = dict[str, np.ndarray]
_REMNANT = 0.01  # of the year's first biomass; the state-space step leaves less when a catch cannot be taken


def production_dynamics(
    fit: AnyFit, draws: Draws, year: int, seed: int, shift: np.ndarray | float = 1.0
) -> Dynamics:
    """From the survey of ``year``. With process error, times ``shift``, if the fit is the state-space model's."""

    def advance(state: np.ndarray, catch_t: np.ndarray | float, gone: int) -> np.ndarray:
        biomass_t = state[0]
        with np.errstate(all="ignore"):
            if isinstance(fit, StateSpaceFit):
                step = partial(fit.step, gone=gone) if gone else fit.first_step
                later_t = shift * step(draws, biomass_t, catch_t, np.random.default_rng([seed, 17, gone]))
                later_t = np.where(later_t > _REMNANT * biomass_t, later_t, 0)
            else:
                later_t = trajectory(draws["r"], draws["k_t"], biomass_t, np.array([catch_t]))[0][:, 1]
        return np.where(biomass_t > 0, np.nan_to_num(later_t), 0)[None]

    return Dynamics(year, draws["biomass_t"][:, -1][None], advance, itemgetter(-1), known_catch_t=None)


def recent_log_error(fit: StateSpaceFit, draws: Draws, catch_t: np.ndarray, recent_years: int) -> np.ndarray:
    """Each draw's mean departure from its production curve. ``catch_t`` is by year, from its survey to the next."""
    biomass_t = draws["biomass_t"]
    exact, rng = draws | {"process_sd": np.zeros(len(biomass_t))}, np.random.default_rng(0)
    last = len(fit.years) - 1
    errors = [
        np.log(biomass_t[:, year + 1] / fit.step(exact, biomass_t[:, year], catch_t[year], rng, year - last))
        for year in range(last)[-recent_years:]
    ]
    # A draw that could barely give a year's catch has an enormous error there, which says nothing of productivity.
    return np.clip(errors, -1, 1).mean(axis=0)


def productivity_shift(
    fit: StateSpaceFit, draws: Draws, catch_t: np.ndarray, recent_years: int | None
) -> np.ndarray:
    """The factor on each year's result of ``fit.step``, by draw. It is one at average productivity."""
    if recent_years is None:
        return np.ones(len(draws["biomass_t"]))
    return np.exp(recent_log_error(fit, draws, catch_t, recent_years) + draws["process_sd"] ** 2 / 2)
