"""The true population: SEAM's dynamics, with its fields conditioned on the totals in the settings."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import fsolve
from scipy.signal import lfilter
from scipy.special import k1

from shrimp.delay_difference import next_biomass
from shrimp_book.examples.ess.grounds import Grounds
from shrimp_book.examples.ess.settings import Simulation, along

_SHARE_SD, _SHARE_MEMORY = 0.15, 0.7  # a stratum's log share of the stock is AR(1)


@dataclass(frozen=True)
class Population:
    """Years by sites, in kg/km2."""

    biomass: np.ndarray
    recruits: np.ndarray
    catch: np.ndarray


def matern_covariance(points_km: np.ndarray, kappa: float, sd: float) -> np.ndarray:
    scaled = np.maximum(kappa * np.linalg.norm(points_km[:, None] - points_km, axis=2), 1e-12)
    return sd**2 * (scaled * k1(scaled) + 1e-9 * np.eye(len(points_km)))


def make_population(
    simulation: Simulation,
    grounds: Grounds,
    growth: np.ndarray,
    catch_t: np.ndarray,
    rng: np.random.Generator,
) -> Population:
    """``growth`` is years by strata by size group, and ``catch_t`` the total for each survey year."""
    years = simulation.years
    covariance = {}
    for group in "BR":
        kappa, tau = (np.exp(simulation.parameters[f"log_{name}_{group}"]) for name in ("kappa", "tau"))
        covariance[group] = matern_covariance(grounds.sites_km, kappa, 1 / (np.sqrt(4 * np.pi) * kappa * tau))

    def targets(path: dict[int, float], share: str) -> np.ndarray:
        shocks = rng.normal(0, _SHARE_SD, (len(years), len(simulation.strata)))
        shares = simulation.by_stratum(share) * np.exp(lfilter([1], [1, -_SHARE_MEMORY], shocks, axis=0))
        return along(path, years)[:, None] * shares / shares.sum(axis=1, keepdims=True)

    biomass_t = targets(simulation.biomass_t, "biomass_share")
    recruits_t = targets(simulation.recruits_t, "recruit_share")
    mortality = simulation.path("natural_mortality")
    fishing = simulation.by_stratum("fishing")[grounds.site_stratum]
    biomass, recruits, catch = np.empty((3, len(years), len(grounds.sites_km)))
    for t in range(len(years)):
        if t == 0:
            expected = np.array([biomass_t[0], recruits_t[0]]) / grounds.totals(np.ones(len(fishing)))
            expected = expected[:, grounds.site_stratum]
        else:
            g, g_recruits = growth[t - 1, grounds.site_stratum].T
            carried = next_biomass(biomass[t - 1], catch[t - 1], recruits[t - 1], g, g_recruits, mortality[t])
            expected = np.array([carried, recruits[t - 1]])
        biomass[t] = _perturb(expected[0], covariance["B"], grounds, biomass_t[t], rng)
        recruits[t] = _perturb(expected[1], covariance["R"], grounds, recruits_t[t], rng)
        catch[t] = fishing * biomass[t] * catch_t[t] / grounds.totals(fishing * biomass[t]).sum()
    return Population(biomass, recruits, catch)


def _perturb(
    expected: np.ndarray,
    covariance: np.ndarray,
    grounds: Grounds,
    totals_t: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Apply a random field, moved as kriging would move it until each stratum has its total."""
    field = np.linalg.cholesky(covariance) @ rng.standard_normal(len(expected))
    weights = grounds.totals(np.diag(expected)) / grounds.totals(expected)
    kriging = covariance @ weights @ np.linalg.inv(weights.T @ covariance @ weights)

    def density(shift: np.ndarray) -> np.ndarray:
        return expected * np.exp(field + kriging @ shift)

    return density(
        fsolve(lambda shift: np.log(grounds.totals(density(shift)) / totals_t), np.zeros(len(totals_t)))
    )
