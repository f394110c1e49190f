"""The production models' residuals, by index and year. A zero has none."""

import numpy as np
import pandas as pd

from shrimp.inference.result import AnyFit
from shrimp.methods.catch_survey.production.inputs import ProductionInputs
from shrimp.methods.catch_survey.production.schaefer import a_year_later
from shrimp.methods.catch_survey.production.state_space import YEAR_GONE, StateSpaceFit

_NUDGE = 1e-5


def residuals(fit: AnyFit, inputs: ProductionInputs) -> dict[str, pd.Series]:
    """Log ratios to the fit, or for the state-space model, which bends to each survey, one-step residuals."""
    seen = (inputs.indices > 0) & ~inputs.needs_blank_catch
    values = np.log(np.where(seen, inputs.indices, np.nan))
    if isinstance(fit, StateSpaceFit):
        values = _one_step(fit, inputs, values)
    else:
        fitted = fit.series().pivot(index="year", columns="quantity", values="estimate").reindex(inputs.years)
        values -= np.log(fitted[[f"index[{name}]" for name in inputs.names]].to_numpy().T)
    return {
        name: pd.Series(row, inputs.years).dropna() for name, row in zip(inputs.names, values, strict=True)
    }


def _one_step(fit: StateSpaceFit, inputs: ProductionInputs, log_indices: np.ndarray) -> np.ndarray:
    """Each value against its forecast from the earlier ones, in SDs, with the step linearised about the fit."""
    value = fit.parameters().set_index("name")["estimate"]
    k_t, sd, count = value["k_t"], value["process_sd"], len(inputs.years)
    around = np.log(fit.estimate("biomass_t") / k_t)
    at, nudged = (
        a_year_later(around + nudge, value["r"], np.nan_to_num(inputs.catch) / k_t) for nudge in (0, _NUDGE)
    )
    first, first_sd = fit.priors["b1_over_k"]
    means, loadings = np.full(count + 1, np.log(first)), np.diag([first_sd, *[sd] * count])
    for year, slope in enumerate((nudged - at) / _NUDGE):
        means[year + 1] = at[year] - sd**2 / 2 + slope * (means[year] - around[year])
        loadings[year + 1] += slope * loadings[year]

    index, column = np.nonzero(np.isfinite(log_indices))
    gone = np.array([YEAR_GONE[timing] for timing in inputs.timings])[index]
    order = np.argsort(column + gone, kind="stable")
    index, column, gone = index[order], column[order], gone[order, None]
    views = (1 - gone) * np.eye(count + 1)[column] + gone * np.eye(count + 1)[column + 1]
    q, own_sd = (value[[f"{kind}[{name}]" for name in inputs.names]].to_numpy() for kind in ("q", "index_sd"))
    noise = own_sd[index] ** 2 + inputs.known_log_se()[index, column] ** 2
    covariance = views @ loadings @ loadings.T @ views.T + np.diag(noise)
    errors = log_indices[index, column] - np.log(q[index] * k_t) - views @ means
    scaled = np.full_like(log_indices, np.nan)
    scaled[index, column] = np.linalg.solve(np.linalg.cholesky(covariance), errors)
    return scaled
