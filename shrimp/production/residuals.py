"""The production models' residuals, by index and year. A zero has none."""

import numpy as np
import pandas as pd

from shrimp.inference.result import AnyFit
from shrimp.production.inputs import ProductionInputs, Steps
from shrimp.production.schaefer import a_year_later
from shrimp.production.state_space import StateSpaceFit

_NUDGE = 1e-5


def residuals(fit: AnyFit, inputs: ProductionInputs) -> dict[str, pd.Series]:
    """Log ratios to the fit, or for the state-space model, which bends to each survey, one-step residuals."""
    values = np.log(np.where(inputs.indices > 0, inputs.indices, np.nan))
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
    steps, around, k_t = Steps(inputs), fit.path[:-1], value["k_t"]
    sds = value["process_sd"] * np.sqrt(steps.spans)
    at, nudged = (
        a_year_later(around + nudge, value["r"] * steps.spans, steps.catch / k_t) for nudge in (0, _NUDGE)
    )
    drive = np.log(value.get("driver", 1.0)) * steps.driven
    first, first_sd = fit.priors["b1_over_k"]
    means, loadings = np.full(len(fit.path), np.log(first)), np.diag([first_sd, *sds])
    for step, slope in enumerate((nudged - at) / _NUDGE):
        means[step + 1] = at[step] + drive[step] - sds[step] ** 2 / 2 + slope * (means[step] - around[step])
        loadings[step + 1] += slope * loadings[step]

    index, column = np.nonzero(np.isfinite(log_indices))
    order = np.argsort(column + inputs.years_gone[index], kind="stable")
    index, column = index[order], column[order]
    views = np.array([steps.weights(gone) for gone in inputs.years_gone])[index, column]
    q, own_sd = (value[[f"{kind}[{name}]" for name in inputs.names]].to_numpy() for kind in ("q", "index_sd"))
    noise = own_sd[index] ** 2 + inputs.known_log_se()[index, column] ** 2
    covariance = views @ loadings @ loadings.T @ views.T + np.diag(noise)
    errors = log_indices[index, column] - np.log(q[index] * k_t) - views @ means
    scaled = np.full_like(log_indices, np.nan)
    scaled[index, column] = np.linalg.solve(np.linalg.cholesky(covariance), errors)
    return scaled
