"""How much density dependence a stock that has none would seem to show.

Last year's estimate is in both the predictor and the change, so its error alone makes the two fall together.
"""

import numpy as np
import pandas as pd

from shrimp.methods.spatial_production.patch_smoother import PatchTows, Smooth, survey_again


def within_patch_slope(log_density: np.ndarray, years: np.ndarray, known: np.ndarray) -> float:
    """Of the change in log density on last year's, with an intercept for each patch. -1 is a full return in a year."""
    table = pd.DataFrame(np.where(known, log_density, np.nan), years).reindex(range(years[0], years[-1] + 1))
    change = table.diff()
    before = table.shift().where(change.notna())
    before -= before.mean()
    return float((before * change).sum().sum() / (before**2).sum().sum())


def null_slopes(tows: PatchTows, fit: Smooth, known: np.ndarray, replicates: int, seed: int) -> pd.DataFrame:
    """The estimated yearly changes, shuffled, owe nothing to density.

    Their slope is found ``exactly`` and ``surveyed``.
    """
    rng, rows = np.random.default_rng([seed, 9]), []
    for _ in range(replicates):
        truth = np.vstack([fit.eta[:1], rng.permutation(np.diff(fit.eta, axis=0))]).cumsum(axis=0)
        truth += fit.eta.mean(axis=0) - truth.mean(axis=0)
        surveyed = survey_again(tows, fit, truth, rng)
        rows.append([within_patch_slope(eta, fit.years, known) for eta in (truth, surveyed)])
    return pd.DataFrame(rows, columns=["exactly", "surveyed"])
