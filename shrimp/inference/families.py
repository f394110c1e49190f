"""Distributions of an observation ``y`` given its linear predictor ``eta``."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, gammaln, logit

from shrimp.inference.result import Parameter

Theta = dict[str, float]
Terms = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]
_HALF_LOG_2PI = np.log(2 * np.pi) / 2
_SERIES_TERMS = 96


class Family:
    def parameters(self, y: np.ndarray) -> list[Parameter]:
        return []

    def terms(self, y: np.ndarray, eta: np.ndarray, theta: Theta) -> Terms:
        """The part of the negative log density that depends on eta, and its first three derivatives."""
        raise NotImplementedError

    def constant(self, y: np.ndarray, theta: Theta) -> np.ndarray:
        """The rest of it."""
        return np.zeros(len(y))

    def expected_curvature(self, y: np.ndarray, eta: np.ndarray, theta: Theta) -> np.ndarray:
        return self.terms(y, eta, theta)[2]

    def simulate(self, eta: np.ndarray, theta: Theta, rng: np.random.Generator) -> np.ndarray:
        raise NotImplementedError


class Bernoulli(Family):
    def terms(self, y: np.ndarray, eta: np.ndarray, theta: Theta) -> Terms:
        p = expit(eta)
        return np.logaddexp(0, eta) - y * eta, p - y, p * (1 - p), p * (1 - p) * (1 - 2 * p)

    def simulate(self, eta: np.ndarray, theta: Theta, rng: np.random.Generator) -> np.ndarray:
        return rng.random(eta.shape) < expit(eta)


class Gaussian(Family):
    def parameters(self, y: np.ndarray) -> list[Parameter]:
        start = np.log(max(0.7 * y.std(), 1e-3))
        return [Parameter("log_sigma", start, start - 7, start + 3, 1 / np.sqrt(len(y)))]

    def terms(self, y: np.ndarray, eta: np.ndarray, theta: Theta) -> Terms:
        precision = np.full(len(y), np.exp(-2 * theta["log_sigma"]))
        return precision * (eta - y) ** 2 / 2, precision * (eta - y), precision, 0 * precision

    def constant(self, y: np.ndarray, theta: Theta) -> np.ndarray:
        return np.full(len(y), theta["log_sigma"] + _HALF_LOG_2PI)

    def simulate(self, eta: np.ndarray, theta: Theta, rng: np.random.Generator) -> np.ndarray:
        return rng.normal(eta, np.exp(theta["log_sigma"]))


class Lognormal(Gaussian):
    """exp(eta) is the mean, not the median."""

    def parameters(self, y: np.ndarray) -> list[Parameter]:
        return super().parameters(np.log(y))

    def terms(self, y: np.ndarray, eta: np.ndarray, theta: Theta) -> Terms:
        return super().terms(np.log(y) + np.exp(2 * theta["log_sigma"]) / 2, eta, theta)

    def constant(self, y: np.ndarray, theta: Theta) -> np.ndarray:
        return super().constant(y, theta) + np.log(y)

    def simulate(self, eta: np.ndarray, theta: Theta, rng: np.random.Generator) -> np.ndarray:
        return np.exp(super().simulate(eta, theta, rng) - np.exp(2 * theta["log_sigma"]) / 2)


class StudentT(Family):
    """With more than three degrees of freedom."""

    def parameters(self, y: np.ndarray) -> list[Parameter]:
        return [
            *Gaussian().parameters(y),
            Parameter("log_df_less_3", np.log(5), np.log(0.01), np.log(1000), 0.7),
        ]

    def shape(self, theta: Theta) -> tuple[float, float]:
        """The degrees of freedom and the scale."""
        return 3 + np.exp(theta["log_df_less_3"]), np.exp(theta["log_sigma"])

    def terms(self, y: np.ndarray, eta: np.ndarray, theta: Theta) -> Terms:
        df, sigma = self.shape(theta)
        r, s = y - eta, df * sigma**2
        slopes = (
            np.log1p(r**2 / s) / 2,
            -r / (s + r**2),
            (s - r**2) / (s + r**2) ** 2,
            2 * r * (3 * s - r**2) / (s + r**2) ** 3,
        )
        return (df + 1) * slopes[0], (df + 1) * slopes[1], (df + 1) * slopes[2], (df + 1) * slopes[3]

    def constant(self, y: np.ndarray, theta: Theta) -> np.ndarray:
        df, sigma = self.shape(theta)
        return np.full(len(y), gammaln(df / 2) - gammaln((df + 1) / 2) + np.log(np.pi * df * sigma**2) / 2)

    def expected_curvature(self, y: np.ndarray, eta: np.ndarray, theta: Theta) -> np.ndarray:
        df, sigma = self.shape(theta)
        return np.full(len(y), (df + 1) / ((df + 3) * sigma**2))

    def simulate(self, eta: np.ndarray, theta: Theta, rng: np.random.Generator) -> np.ndarray:
        df, sigma = self.shape(theta)
        return eta + sigma * rng.standard_t(df, eta.shape)


@dataclass(frozen=True)
class Tweedie(Family):
    """Mean exp(eta) and variance phi mean^p, for p between 1 and 2.

    ``log_dispersion`` is the log squared CV at a mean of ``typical``, which unlike phi is free of the data's unit.
    """

    typical: float = 1.0

    def parameters(self, y: np.ndarray) -> list[Parameter]:
        scale = 2 / np.sqrt(len(y))
        return [
            Parameter("log_dispersion", 0.5, -9, 9, scale),
            Parameter("logit_power", 0.3, logit(0.02), logit(0.98), scale),
        ]

    def shape(self, theta: Theta) -> tuple[float, float]:
        """phi and p."""
        p = 1 + expit(theta["logit_power"])
        return np.exp(theta["log_dispersion"]) * self.typical ** (2 - p), p

    def terms(self, y: np.ndarray, eta: np.ndarray, theta: Theta) -> Terms:
        phi, p = self.shape(theta)
        a, b = y * np.exp((1 - p) * eta) / phi, np.exp((2 - p) * eta) / phi
        return (
            b / (2 - p) - a / (1 - p),
            b - a,
            (2 - p) * b - (1 - p) * a,
            (2 - p) ** 2 * b - (1 - p) ** 2 * a,
        )

    def constant(self, y: np.ndarray, theta: Theta) -> np.ndarray:
        """The series of Dunn and Smyth (2005), about its largest term. A broad peak is summed in strides."""
        phi, p = self.shape(theta)
        caught, a = y[y > 0, None], (2 - p) / (p - 1)
        peak = np.minimum(caught ** (2 - p) / (phi * (2 - p)), 1e12)
        stride = np.maximum(np.sqrt(peak / (1 + a)) // 4, 1)
        j = (
            np.maximum(np.rint(peak) - stride * _SERIES_TERMS // 2, 1) + stride * np.arange(_SERIES_TERMS)
        ).astype(int)
        # A table is quicker, if it is smaller.
        counts = np.arange(j.max() + 1) if 0 < j.max(initial=0) < j.size else j
        divisors = gammaln(counts + 1) + gammaln(a * counts)
        logs = j * (a * np.log(caught / (p - 1)) - (1 + a) * np.log(phi) - np.log(2 - p)) - (
            divisors if counts is j else divisors[j]
        )
        top = logs.max(axis=1, keepdims=True)
        constant = np.zeros(len(y))
        constant[y > 0] = (np.log(caught / stride / np.exp(logs - top).sum(axis=1, keepdims=True)) - top)[
            :, 0
        ]
        return constant

    def expected_curvature(self, y: np.ndarray, eta: np.ndarray, theta: Theta) -> np.ndarray:
        return self.terms(np.exp(eta), eta, theta)[2]

    def simulate(self, eta: np.ndarray, theta: Theta, rng: np.random.Generator) -> np.ndarray:
        phi, p = self.shape(theta)
        clumps = rng.poisson(np.exp((2 - p) * eta) / (phi * (2 - p)))
        return rng.gamma(clumps * (2 - p) / (p - 1), phi * (p - 1) * np.exp((p - 1) * eta))
