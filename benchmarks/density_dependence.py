"""The size and power of the spatial-production report's test of density dependence, on stocks whose truth is known.

python benchmarks/density_dependence.py [STOCKS]
"""

import sys

import numpy as np

from shrimp.spatial_production import density_dependence as test
from shrimp.spatial_production.patch_smoother import PatchTows, smooth

YEARS, PATCHES, TOWS_A_PATCH = 20, 8, 10


def is_found(strength: float, seed: int) -> bool:
    """``strength`` is the Ricker growth rate, and zero gives no density dependence."""
    rng = np.random.default_rng(seed)
    predictor = rng.normal(0, 1, (YEARS - 1, 1)) + rng.normal(0, 0.5, (YEARS - 1, PATCHES))
    shocks = 0.15 * predictor + rng.normal(0, 0.1, (YEARS - 1, 1)) + rng.normal(0, 0.15, predictor.shape)
    departures = np.zeros((YEARS, PATCHES))
    for t, shock in enumerate(shocks):
        departures[t + 1] = departures[t] - strength * np.expm1(departures[t]) + shock
    density = np.exp(7 + rng.normal(0, 0.5, PATCHES) + departures)
    year, site = np.mgrid[:YEARS, :PATCHES].reshape(2, -1).repeat(TOWS_A_PATCH, axis=1)
    clumps = 8 * (density[year, site] / 1000) ** 0.4  # a tow's CV is about 0.5
    catch = rng.gamma(rng.poisson(clumps), density[year, site] / clumps)
    links = np.diff(np.eye(PATCHES), axis=0)
    tows = PatchTows(year, site, catch, links.T @ links)
    fit = smooth("shrimp", tows, np.ones((1, PATCHES)), 0, seed)
    steps = test.Steps(np.zeros_like(predictor), predictor[..., None])
    table = test.null_slopes(tows, fit, steps, test.MIN_REPLICATES, seed)
    return test.p_value(table.assign(estimated=test.slope(fit.eta, steps))) <= test.LEVEL


if __name__ == "__main__":
    stocks = int(sys.argv[1]) if sys.argv[1:] else 100
    for strength in (0.5, 0):
        found = sum(is_found(strength, seed) for seed in range(stocks))
        print(f"Strength {strength}: found in {found} of {stocks} stocks", flush=True)
