"""The terms of SEAM's density that do not link knots, and the fields' covariance, each with its derivatives."""

from typing import NamedTuple

import numpy as np
from scipy import special

from shrimp.delay_difference.model.checks import HIGH_EXPLOITATION
from shrimp.inference.mesh import NUGGET, MeshSpectrum

HALF_LOG_2PI = np.log(2 * np.pi) / 2
Statistics = dict[str, np.ndarray]  # years, size group, knots


class Term(NamedTuple):
    """A negative log density, and its first three derivatives in the log state."""

    value: np.ndarray
    first: np.ndarray
    second: np.ndarray
    third: np.ndarray


class Lognormal:
    """The positive tows, as a function of the log of their mean."""

    def __init__(self, statistics: Statistics, variance: np.ndarray) -> None:
        self.count, self.weight = statistics["positives"], statistics["positives"] / variance
        self.centre = statistics["mean_log"] + variance / 2
        self.scatter = statistics["scatter"] / variance / 2
        self.constant = self.count * (np.log(variance) / 2 + HALF_LOG_2PI) + self.scatter

    def term(self, log_mean: np.ndarray) -> Term:
        miss = log_mean - self.centre
        first = self.weight * miss
        return Term(self.constant + first * miss / 2, first, self.weight, np.zeros(()))

    def by_log_variance(self, log_mean: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """How the term's value, first and second derivative change."""
        miss = log_mean - self.centre
        value = (self.count * (1 - miss) - self.weight * miss**2) / 2 - self.scatter
        return value, -self.weight * miss - self.count / 2, -self.weight


class Gamma:
    """Like ``Lognormal``. The variance is the squared CV."""

    def __init__(self, statistics: Statistics, variance: np.ndarray) -> None:
        self.shape, self.count = 1 / variance, statistics["positives"]
        self.total, self.centre = statistics["total"], statistics["mean_log"] - np.log(variance)
        self.constant = self.count * special.gammaln(self.shape)

    def term(self, log_mean: np.ndarray) -> Term:
        weight, ratio = self.shape * self.count, self.shape * self.total * np.exp(-log_mean)
        return Term(self.constant + weight * (log_mean - self.centre) + ratio, weight - ratio, ratio, -ratio)

    def by_log_variance(self, log_mean: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        term = self.term(log_mean)
        value = self.shape * self.count * (1 - special.digamma(self.shape)) + self.constant - term.value
        return value, -term.first, -term.second


def exhaustion_barrier(exploitation: np.ndarray) -> Term:
    """The fourth power of a height that is zero below ``HIGH_EXPLOITATION``."""
    if exploitation.max(initial=0) < HIGH_EXPLOITATION:
        return Term(*np.zeros(4))
    height = np.maximum(np.log((1 - HIGH_EXPLOITATION) / (1 - exploitation)), 0)
    first = -exploitation / (1 - exploitation)  # of the height
    second = first * (first - 1)
    third = second * (2 * first - 1)
    return Term(
        height**4,
        4 * height**3 * first,
        12 * (height * first) ** 2 + 4 * height**3 * second,
        24 * height * first**3 + 36 * height**2 * first * second + 4 * height**3 * third,
    )


def field_covariance(
    log_kappa: float, log_tau: float, geometry: np.ndarray | MeshSpectrum
) -> tuple[np.ndarray, np.ndarray]:
    """That of ``inference.fields``, and its derivative in log kappa."""
    kappa = np.exp(log_kappa)
    if isinstance(geometry, MeshSpectrum):
        stiffness = kappa**2 + geometry.eigenvalues
        weighted = geometry.site_vectors / stiffness
        unscaled, slope = weighted @ weighted.T, -4 * kappa**2 * (weighted / stiffness) @ weighted.T
    else:
        scaled, area = np.maximum(kappa * geometry, 1e-6), 4 * np.pi * kappa**2
        unscaled = scaled * special.k1(scaled) / area
        slope = np.where(scaled > 1e-6, -(scaled**2) * special.k0(scaled) / area, 0) - 2 * unscaled
    scale = (1 + NUGGET * np.eye(len(unscaled))) * np.exp(-2 * log_tau)
    return unscaled * scale, slope * scale
