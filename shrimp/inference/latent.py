"""The Laplace approximation for regressions with Gaussian random effects, and its exact gradient.

    eta = fixed @ beta + shared @ s + own @ e[block]

Each block, usually a year, has its own effects e with one common prior, so the Hessian is block-arrow. Effects with a
flat prior are integrated out too, which makes the result a restricted (REML) likelihood.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError, block_diag

from shrimp.inference.arrow import Arrow, Matrix, dense, invert
from shrimp.inference.families import Family, Theta

_TOLERANCE = 1e-15  # of the squared Newton decrement: the gradient is differenced, so the mode must be exact
_MAX_STEPS = 300
_DIFFERENCE = 1e-4


@dataclass(frozen=True)
class Prior:
    """For ``size`` effects with mean zero. ``precision`` depends on the named ``parameters``; without it, flat."""

    size: int
    parameters: tuple[str, ...] = ()
    precision: Callable[[Theta], Matrix] | None = None

    def at(self, theta: Theta) -> np.ndarray:
        return dense(self.precision(theta)) if self.precision else np.zeros((self.size, self.size))


@dataclass(frozen=True)
class Design:
    """Each list has a matrix for every block. Rows are counted through the blocks in order."""

    fixed: np.ndarray
    shared: list[Matrix]
    own: list[Matrix]

    @cached_property
    def random(self) -> sparse.csr_array:
        shared = sparse.vstack([sparse.csr_array(part) for part in self.shared])
        return sparse.csr_array(
            sparse.hstack([shared, sparse.block_diag([sparse.csr_array(part) for part in self.own])])
        )

    def by_block(self, values: np.ndarray) -> list[np.ndarray]:
        return np.split(values, np.cumsum([part.shape[0] for part in self.own])[:-1])


class Mode(NamedTuple):
    """The most likely effects at ``theta``. ``nll`` is the marginal one."""

    theta: Theta
    effects: np.ndarray
    eta: np.ndarray  # by observation
    factor: Arrow
    nll: float


def predictor_variance(
    shared: Matrix, own: Matrix, factor: Arrow, covariances: tuple[np.ndarray, np.ndarray]
) -> np.ndarray:
    """Of the random part of eta, for rows of one block, given that block's ``covariances``."""
    across = _row_products(own, covariances[1], shared)
    return (
        _row_products(own, covariances[0], own)
        + 2 * across
        + _row_products(shared, factor.shared_covariance, shared)
    )


def _row_products(left: Matrix, middle: np.ndarray, right: Matrix) -> np.ndarray:
    """The diagonal of left @ middle @ right.T. Sparse rows must all store the same number of entries."""
    if not (sparse.issparse(left) and left.shape[0]):
        return (dense(left) @ middle * dense(right)).sum(axis=1)
    (i, a), (j, b) = (
        (m.indices.reshape(m.shape[0], -1), m.data.reshape(m.shape[0], -1)) for m in (left, right)
    )
    return np.einsum("ri,rij,rj->r", a, middle[i[:, :, None], j[:, None, :]], b)


@dataclass(frozen=True)
class LatentModel:
    """``rows`` gives each observation's row of the design, so that many can share one."""

    y: np.ndarray
    rows: np.ndarray
    family: Family
    design: Design
    coefficients: tuple[str, ...]
    shared_priors: tuple[Prior, ...]
    own_prior: Prior

    @cached_property
    def family_parameters(self) -> list[str]:
        return [parameter.name for parameter in self.family.parameters(self.y)]

    @cached_property
    def parameter_names(self) -> set[str]:
        priors = (*self.shared_priors, self.own_prior)
        return {
            *self.coefficients,
            *self.family_parameters,
            *(name for prior in priors for name in prior.parameters),
        }

    def by_row(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.rows, values, len(self.design.fixed))

    def factorise(self, theta: Theta, curvature: np.ndarray) -> Arrow:
        shared, own = block_diag(*(prior.at(theta) for prior in self.shared_priors)), self.own_prior.at(theta)
        blocks, links = [], []
        for z, a, weights in zip(
            self.design.shared, self.design.own, self.design.by_block(self.by_row(curvature)), strict=True
        ):
            weighted_z, weighted_a = _scaled(z, weights), _scaled(a, weights)
            shared += dense(z.T @ weighted_z)
            blocks.append(own + dense(a.T @ weighted_a))
            links.append(a.T @ weighted_z)
        return Arrow(shared, blocks, links)

    def mode(self, theta: Theta, near: Mode | None = None, start: np.ndarray | None = None) -> Mode:
        """By Newton's method, reusing a factorisation for as long as it serves. Raises LinAlgError if it fails."""
        shared, own = block_diag(*(prior.at(theta) for prior in self.shared_priors)), self.own_prior.at(theta)
        offset, random = (
            self.design.fixed @ np.array([theta[name] for name in self.coefficients]),
            self.design.random,
        )

        def joint(effects: np.ndarray) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
            eta = (offset + random @ effects)[self.rows]
            top, rest = effects[: len(shared)], effects[len(shared) :].reshape(len(self.design.own), -1)
            pull = np.append(shared @ top, rest @ own)
            with np.errstate(all="ignore"):  # a step that overflows is refused below
                nll, slope, curvature, _ = self.family.terms(self.y, eta, theta)
                return nll.sum() + effects @ pull / 2, random.T @ self.by_row(slope) + pull, eta, curvature

        effects = near.effects if near else np.zeros(random.shape[1]) if start is None else start
        value, slope, eta, curvature = joint(effects)
        factor, last = near.factor if near else None, np.inf
        for _ in range(_MAX_STEPS if np.isfinite(value) else 0):
            is_fresh = factor is None
            factor = factor or self._descent_factor(theta, curvature)
            step = -factor.solve(slope)
            decrement = -slope @ step
            if decrement < _TOLERANCE or (is_fresh and decrement < 1e-11):
                effects = effects + step
                value, _, eta, curvature = joint(effects)
                factor = self.factorise(theta, curvature)
                nll = (
                    value
                    + self.family.constant(self.y, theta).sum()
                    + factor.log_determinant / 2
                    + self._normaliser(theta)
                )
                return Mode(theta, effects, eta, factor, float(nll))
            if not is_fresh and decrement > 0.15 * last:
                factor, last = None, np.inf
                continue
            for length in 0.5 ** np.arange(40):
                tried = joint(effects + length * step)
                if tried[0] <= value - 1e-4 * length * decrement + 1e-12 * abs(value):
                    break
            effects, (value, slope, eta, curvature), last = (
                effects + length * step,
                tried,
                decrement if length == 1 else 0,
            )
        raise LinAlgError("the effects did not converge")

    def _descent_factor(self, theta: Theta, curvature: np.ndarray) -> Arrow:
        try:
            return self.factorise(theta, curvature)
        except LinAlgError:  # far from the mode, a heavy-tailed family is not convex
            return self.factorise(theta, np.abs(curvature))

    def _normaliser(self, theta: Theta) -> float:
        return sum(
            -count * invert(prior.at(theta))[1] / 2
            if prior.precision
            else -count * prior.size * np.log(2 * np.pi) / 2
            for prior, count in (
                *((prior, 1) for prior in self.shared_priors),
                (self.own_prior, len(self.design.own)),
            )
        )

    def drift(self, mode: Mode, variances: np.ndarray) -> np.ndarray:
        """The mode less the mean of the effects, to first order: how the log determinant pulls on them."""
        skew = self.family.terms(self.y, mode.eta, mode.theta)[3]
        return mode.factor.solve(self.design.random.T @ self.by_row(variances * skew / 2))

    def variances(self, mode: Mode) -> tuple[np.ndarray, np.ndarray]:
        """Of each observation's eta; and the covariance of a block's own effects, summed over the blocks."""
        rows, summed = [], np.zeros((self.own_prior.size,) * 2)
        for shared, own, covariances in zip(
            self.design.shared, self.design.own, mode.factor.covariances(), strict=True
        ):
            rows.append(predictor_variance(shared, own, mode.factor, covariances))
            summed += covariances[0]
        return np.concatenate(rows)[self.rows], summed

    def gradient(self, mode: Mode) -> Theta:
        """By the implicit function theorem.

        Only the plain dependence of priors and families on theta is differenced.
        """
        theta, (variances, own_covariance) = mode.theta, self.variances(mode)
        drift = self.drift(mode, variances)
        eta_drift = (self.design.random @ drift)[self.rows]
        _, slope, curvature, skew = self.family.terms(self.y, mode.eta, theta)
        by_eta = self.by_row(slope + variances * skew / 2 - curvature * eta_drift)
        gradient = dict.fromkeys(self.parameter_names, 0.0) | dict(
            zip(self.coefficients, by_eta @ self.design.fixed, strict=True)
        )

        def observed(moved: Theta) -> np.ndarray:
            nll, slope, curvature, _ = self.family.terms(self.y, mode.eta, moved)
            return nll + self.family.constant(self.y, moved) + variances * curvature / 2 - eta_drift * slope

        for name in self.family_parameters:
            gradient[name] += _derivative(observed, theta, name).sum()

        (top, parts), (top_drift, part_drifts) = mode.factor.split(mode.effects), mode.factor.split(drift)
        groups, start = [(self.own_prior, own_covariance, np.array(parts), np.array(part_drifts))], 0
        for prior in self.shared_priors:
            span, start = slice(start, start + prior.size), start + prior.size
            groups.append(
                (prior, mode.factor.shared_covariance[span, span], top[None, span], top_drift[None, span])
            )
        for prior, covariance, effects, drifts in groups:
            if prior.precision:
                excess = (
                    covariance
                    + effects.T @ (effects - 2 * drifts)
                    - len(effects) * invert(prior.at(theta))[0]
                )
                for name in prior.parameters:
                    gradient[name] += (_derivative(prior.precision, theta, name) * excess).sum() / 2
        return gradient

    def coefficient_information(self, mode: Mode) -> np.ndarray:
        """Nearly the Hessian in the coefficients, and much cheaper."""
        weighted = (
            self.by_row(self.family.terms(self.y, mode.eta, mode.theta)[2])[:, None] * self.design.fixed
        )
        linked = self.design.random.T @ weighted
        return self.design.fixed.T @ weighted - linked.T @ mode.factor.solve(linked)


def _scaled(matrix: Matrix, weights: np.ndarray) -> Matrix:
    if not sparse.issparse(matrix):
        return weights[:, None] * matrix
    return sparse.csr_array(
        (matrix.data * np.repeat(weights, np.diff(matrix.indptr)), matrix.indices, matrix.indptr),
        matrix.shape,
    )


def _derivative(function: Callable[[Theta], Matrix], theta: Theta, name: str) -> Matrix:
    above, below = (function(theta | {name: theta[name] + step}) for step in (_DIFFERENCE, -_DIFFERENCE))
    return (above - below) / (2 * _DIFFERENCE)
