"""How much density dependence a stock that has none would seem to show.

Last year's estimate is in both the predictor and the change, so its error alone makes the two fall together. So does
a short series. Stocks without any are therefore simulated, surveyed and measured like the real one.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.errors import InputError, Problem, of_kind
from shrimp.spatial_production.data import SHRIMP_COLUMN
from shrimp.spatial_production.fitting import PatchFit
from shrimp.spatial_production.model import SHRIMP
from shrimp.spatial_production.patch_smoother import PatchTows, Smooth, survey_again

LEVEL = 0.05
MIN_REPLICATES = 19  # with fewer, no result is as rare as LEVEL
_PILOTS = 4


@dataclass(frozen=True)
class Steps:
    """What else moves log density from each survey to the next. Both are steps by patches, and blank if unknown."""

    fishing: np.ndarray  # the log change that the catch took
    predictors: np.ndarray  # with a last axis, for each predictor

    @property
    def used(self) -> np.ndarray:
        return np.isfinite(self.fishing) & np.isfinite(self.predictors).all(axis=2)


def shuffled_slopes(fit: PatchFit, replicates: int | None = None) -> pd.DataFrame:
    """The slope of production on density: as ``estimated``, and in stocks that have none, ``exactly`` and ``surveyed``.

    >>> spatial_production.shuffled_slopes(fit, replicates=19).mean()
    """
    of_kind(fit, PatchFit, "fit", "spatial_production.fit")
    if replicates is not None and replicates < 2:
        raise InputError(Problem("replicates", f"{replicates} gives no range", "use 2 or more"))
    data, panel, shrimp = fit.data, fit.panel, fit.data.smooth(SHRIMP_COLUMN)
    rows, count = np.isin(panel.years, shrimp.years[1:]), replicates or data.model.null_replicates
    fishing = np.where(fit.production.used, np.log1p(panel.catch / panel.values[SHRIMP]), np.nan)
    steps = Steps(fishing[rows], fit.production.scaled_predictors(panel)[rows, :, 1:])
    table = data.run(null_slopes, data.patch_tows(SHRIMP_COLUMN), shrimp, steps, count, data.seed)
    return table.assign(estimated=slope(shrimp.eta, steps))


def shows_density_dependence(fit: PatchFit) -> bool:
    return p_value(shuffled_slopes(fit)) <= LEVEL


def within_patches(
    response: np.ndarray, columns: np.ndarray, used: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Least squares with an intercept for each patch: the slopes, and residuals that are zero where not ``used``."""
    values = np.where(used[..., None], np.dstack([response, columns]), 0)
    values = (values - values.sum(axis=0) / np.maximum(used.sum(axis=0), 1)[:, None]) * used[..., None]
    slopes = np.linalg.lstsq(values[used][:, 1:], values[used][:, 0])[0]
    return slopes, values[..., 0] - values[..., 1:] @ slopes


def slope(log_density: np.ndarray, steps: Steps) -> float:
    """Of production on last year's density over its mean, allowing for the predictors, as in the model itself."""
    density = np.exp(log_density[:-1])
    columns = np.dstack([density / density[steps.used].mean(), steps.predictors])
    return float(within_patches(np.diff(log_density, axis=0) + steps.fishing, columns, steps.used)[0][0])


def null_slopes(tows: PatchTows, fit: Smooth, steps: Steps, replicates: int, seed: int) -> pd.DataFrame:
    """The changes that catch and predictors leave unexplained, with their years shuffled, owe nothing to density.

    Their slope is found ``exactly`` and ``surveyed``.
    """
    rng, surprises = np.random.default_rng([seed, 9]), _surprises(fit.eta, steps)
    expected, years = np.diff(fit.eta, axis=0) - surprises.sum(axis=0), np.flatnonzero(steps.used.any(axis=1))

    def simulate(scales: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        changes = expected.copy()
        changes[years] += np.tensordot(scales, surprises, 1)[rng.permutation(years)] * steps.used[years]
        truth = np.vstack([fit.eta[:1], changes]).cumsum(axis=0)
        truth += np.median(fit.eta, axis=0) - np.median(truth, axis=0)
        return truth, survey_again(tows, fit, truth, rng)

    def variances(scale: float) -> np.ndarray:
        pilots = [_surprises(simulate(np.full(2, scale))[1], steps) for _ in range(_PILOTS)]
        return np.mean(np.square(pilots), axis=(0, 2, 3))

    # The estimated changes already hold survey error. They are scaled to vary as much as they do now once they
    # have been surveyed again, or that error would count twice.
    noise, doubled, observed = variances(0), variances(1), np.mean(surprises**2, axis=(1, 2))
    scales = np.sqrt(np.clip((observed - noise) / np.maximum(doubled - noise, 1e-12), 0, 4))
    rows = [[slope(eta, steps) for eta in simulate(scales)] for _ in range(replicates)]
    return pd.DataFrame(rows, columns=["exactly", "surveyed"])


def _surprises(log_density: np.ndarray, steps: Steps) -> np.ndarray:
    """Unexplained production in two parts, since a survey sees the first far better: each year's, and each patch's."""
    production = np.diff(log_density, axis=0) + steps.fishing
    residuals = within_patches(production, steps.predictors, steps.used)[1]
    shared = steps.used * (residuals.sum(axis=1) / np.maximum(steps.used.sum(axis=1), 1))[:, None]
    return np.array([shared, residuals - shared])


def p_value(table: pd.DataFrame) -> float:
    """The chance of so strong a slope without density dependence. The real stock counts as one more replicate."""
    return float((1 + (table["surveyed"] <= table["estimated"]).sum()) / (1 + len(table)))
