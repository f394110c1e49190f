"""The stock of a catch-survey analysis, stepped from one survey to the next."""

from operator import itemgetter

import numpy as np
import pandas as pd

from shrimp.advice.outlook import Dynamics
from shrimp.catch_survey.settings import Csa
from shrimp.inference.result import AnyFit
from shrimp.production.motion import Draws
from shrimp.production.trials import parameter


def csa_dynamics(
    fit: AnyFit, draws: Draws, table: pd.DataFrame, options: Csa, seed: int, recent_years: int = 0
) -> Dynamics:
    """Each year borrows the recruits and weights of a past one: any, or one of the last ``recent_years``.

    Recruits fall in proportion once a draw is below its lowest abundance. Catches are in millions. A state's rows are
    abundance, and then biomass if there are weights.
    """
    abundance, mortality = draws["abundance"], options.natural_mortality or 0.0
    count, years = abundance.shape
    weights_g = table.reindex(columns=["recruit_weight_g", "postrecruit_weight_g"], fill_value=1.0).to_numpy()
    first, lowest = max(years - recent_years, 0) if recent_years else 0, abundance.min(axis=1)
    shift, sd = 0.0, 0.0
    if options.process_error:
        squares = parameter(fit, "sum_of_squares")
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

    start = np.array([abundance[:, -1], draws.get("biomass_t", abundance)[:, -1]])
    return Dynamics(int(table["year"].iloc[-1]), start, advance, itemgetter(-1), known_catch_t=None)
