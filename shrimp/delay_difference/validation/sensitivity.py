"""Refits under other assumptions, and what they do to the advice."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from shrimp.delay_difference.model.batch import refit_all
from shrimp.delay_difference.model.fitting import ModelFit, as_fitted
from shrimp.delay_difference.settings import Model
from shrimp.errors import InputError, Problem
from shrimp.settings import overridden

PRIOR_BOUNDS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
_CATCHABILITY_FACTORS = [0.25, 0.5, 1, 2, 4]
_PROFILE_FACTORS = {"log_m0": [0.4, 0.6, 0.8, 1, 1.25, 1.6, 2.2], "log_q_R": _CATCHABILITY_FACTORS}
Trial = Callable[[list[dict]], pd.DataFrame]  # from changes of the settings to their refits' outcomes
TimesLrp = Callable[[np.ndarray], np.ndarray]  # from a series of biomass to its last year over the LRP


def refits(fit: ModelFit, changes: list[dict]) -> list[ModelFit]:
    inputs, settings = fit.data.inputs, as_fitted(fit.data.settings, fit)
    return refit_all([(inputs, settings.model_copy(update=change)) for change in changes], fit, False)


def outcomes(fits: list[ModelFit], survey_t: pd.Series, times_lrp: TimesLrp) -> pd.DataFrame:
    """What matters for advice in each fit. All but ``converged`` is blank for one that failed."""

    def outcome(fit: ModelFit) -> dict[str, float]:
        return {
            "nll": fit.nll,
            "biomass_t": fit.estimate("biomass_t")[-1],
            "recruits_t": fit.estimate("recruits_t")[-1],
            "m0": np.exp(fit.theta["log_m0"]),
            "q_R": np.exp(fit.theta["log_q_R"]),
            "times_lrp": float(times_lrp(fit.estimate("biomass_t"))),
            "survey_ratio": (fit.expected_survey_t() / survey_t).median(),
        }

    columns = ["nll", "biomass_t", "recruits_t", "m0", "q_R", "times_lrp", "survey_ratio"]
    rows = [outcome(fit) if fit.converged else {} for fit in fits]
    table = pd.DataFrame(rows, columns=columns, dtype=float)
    return table.assign(converged=[fit.converged for fit in fits])


def recruit_catchability(fit: ModelFit, trial: Trial) -> pd.DataFrame:
    """Refits on both sides of what is assumed of q_R. If it is fixed, ``bound`` is the value tried."""
    settings = fit.data.settings
    if "log_q_R" in fit.fixed:
        values = np.exp(fit.theta["log_q_R"]) * np.array(_CATCHABILITY_FACTORS)
        changes = [{"fixed": settings.fixed | {"log_q_R": log}} for log in np.log(values).tolist()]
        return trial(changes).assign(bound=values)
    bound, bounds = settings.recruit_catchability_bound, set(PRIOR_BOUNDS)
    if not min(bounds) < bound < max(bounds):
        bounds |= {bound * factor for factor in _CATCHABILITY_FACTORS}
    return with_bounds(settings, trial, list(bounds))


def with_bounds(settings: Model, trial: Trial, bounds: Sequence[float]) -> pd.DataFrame:
    """q_R is freed for these fits, even if the settings fix it."""
    if not len(bounds):
        raise InputError(Problem("bounds", "it is empty", "give at least one, such as [0.3]"))
    fixed = {name: value for name, value in settings.fixed.items() if name != "log_q_R"}
    checked = (overridden(settings, recruit_catchability_bound=bound) for bound in bounds)
    bounds = sorted(one.recruit_catchability_bound for one in checked)
    freed = {"recruit_catchability": None, "fixed": fixed}
    return trial([freed | {"recruit_catchability_bound": bound} for bound in bounds]).assign(bound=bounds)


def profiles(fit: ModelFit, trial: Trial) -> pd.DataFrame:
    """The nll above its lowest, with each parameter fixed in turn. q_R's is the data's alone, without its prior."""
    parts = []
    for name, factors in _PROFILE_FACTORS.items():
        values = fit.theta[name] + np.log(factors)
        table = trial([{"fixed": fit.data.settings.fixed | {name: value}} for value in values.tolist()])
        rise = table["nll"] - table["nll"].min()
        parts.append(table.assign(parameter=name, value=np.exp(values), rise=rise))
    return pd.concat(parts, ignore_index=True)
