"""A spread among tows that changes from year to year.

A lognormal's mean is exp(mean log + variance / 2). If a stock grows patchier while the variance is held constant, the
fit is too high in the even years and too low in the patchy ones. Each year's variance is measured before the fit, from
the scatter of log catches within sites, and smoothed.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import digamma, polygamma

from shrimp.delay_difference.model.arrays import ModelInputs, sufficient_statistics
from shrimp.delay_difference.settings import Model

_STEP_SDS = np.geomspace(0.003, 1, 30)  # tried for the yearly step in log variance


class Spread(NamedTuple):
    """Both are years by sites by size group."""

    multiple: np.ndarray  # of the estimated variance
    mean_weight: np.ndarray  # the share of a mean log catch's precision that doubt about the variance leaves


def yearly_spread(inputs: ModelInputs, settings: Model) -> Spread:
    """All ones, unless the settings ask for a spread by year and there are replicate tows to measure it."""
    spread = Spread(np.ones(inputs.growth.shape), np.ones(inputs.growth.shape))
    if settings.spread == "constant":
        return spread
    statistics = sufficient_statistics(inputs)
    counts, scatter = statistics["positives"], statistics["scatter"].sum(axis=1)
    freedom = np.maximum(counts - 1, 0).sum(axis=1) * (scatter > 1e-9)
    for group in np.flatnonzero(freedom.any(axis=0)):
        variance, log_error_variance = smoothed_variance(scatter[:, group], freedom[:, group])
        if settings.observation == "gamma":
            variance = _gamma_cv_squared(variance)
        elif not inputs.spatial:  # in SEAM this error is shared by the knots, so no knot's weight can hold it
            doubt = counts[:, 0, group] * variance * log_error_variance / 4
            spread.mean_weight[:, 0, group] = 1 / (1 + doubt)
        spread.multiple[..., group] = (variance / np.average(variance, weights=freedom[:, group]))[:, None]
    return spread


def smoothed_variance(scatter: np.ndarray, freedom: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each year's variance and the error variance of its log, from sums of squares and their degrees of freedom.

    The log variance is a random walk, whose step has the highest marginal likelihood.
    """
    seen = freedom > 0
    half = freedom[seen] / 2
    logs, weights = np.zeros((2, len(seen)))
    logs[seen], weights[seen] = np.log(scatter[seen] / 2) - digamma(half), 1 / polygamma(1, half)
    steps = np.diff(np.eye(len(seen)), axis=0)

    def posterior(step_sd: float) -> tuple[float, np.ndarray, np.ndarray]:
        precision = np.diag(weights) + steps.T @ steps / step_sd**2
        covariance = np.linalg.inv(precision)
        mean = covariance @ (weights * logs)
        deviance = weights @ (logs * (logs - mean)) + np.linalg.slogdet(precision)[1]
        return deviance + 2 * len(steps) * np.log(step_sd), np.exp(mean), np.diag(covariance)

    return min(map(posterior, _STEP_SDS), key=lambda result: result[0])[1:]


def _gamma_cv_squared(log_variance: np.ndarray) -> np.ndarray:
    grid = np.geomspace(1e-4, 100, 400)
    return np.interp(log_variance, polygamma(1, 1 / grid), grid)
