"""The marginal likelihood as a function of a parameter vector, and the search for its minimum."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.linalg  # noqa: F401  # JAX factorises with its BLAS, which must be loaded to be limited
from threadpoolctl import threadpool_limits

from shrimp.inference.laplace import Data, StateSpaceModel, evaluate, linearise_report, no_guide
from shrimp.inference.result import Parameter
from shrimp.inference.runtime import Array, jax
from shrimp.inference.tridiagonal import Factor

_MAX_STEPS = 200
_LONGEST_STEP = 1.0
_NLL_NOISE = 1e-6  # near the optimum, only the gradient can tell two points apart

# On blocks this small threads only spin, and batches of fits use the cores better.
threadpool_limits(1, "blas")


class Point(NamedTuple):
    theta: np.ndarray
    nll: float
    gradient: np.ndarray
    states: Array
    factor: Factor
    converged: bool


class Surface:
    def __init__(
        self, model: StateSpaceModel, data: Data, parameters: Sequence[Parameter], states: np.ndarray
    ) -> None:
        self.model = model
        self.data, self.cold_start = jax.device_put((data, (states, no_guide(states))))
        self.names = np.array([parameter.name for parameter in parameters])
        self.scale = np.array([parameter.scale for parameter in parameters])
        # A fixed value may lie outside the limits of the search, which must not pull it in.
        limits = [(-np.inf, np.inf) if p.fixed else (p.lower, p.upper) for p in parameters]
        self.lower, self.upper = np.array(limits).T

    def named(self, theta: np.ndarray) -> dict[str, float]:
        return dict(zip(self.names.tolist(), theta, strict=True))

    def evaluate(self, theta: np.ndarray, near: Point | None = None) -> Point:
        """The search for the states starts from those of ``near``."""
        start = (near.states, near.factor) if near and near.converged else self.cold_start
        result = evaluate(self.model, self.named(theta), *start, self.data)
        nll, by_name, converged = jax.device_get((result.nll, result.gradient, result.converged))
        gradient = np.array([by_name[name] for name in self.names])
        return Point(
            theta,
            float(nll),
            gradient,
            result.states,
            result.factor,
            bool(converged and np.isfinite(gradient).all()),
        )

    def report(self, point: Point) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The derived series, its derivatives in theta and the states, and its covariance given theta."""
        values, by_name, by_state, covariance = jax.device_get(
            linearise_report(self.model, self.named(point.theta), point.states, point.factor, self.data)
        )
        return values, np.stack([by_name[name] for name in self.names], axis=-1), by_state, covariance

    def minimise(self, point: Point, free: np.ndarray, guess: np.ndarray, tolerance: float) -> Point:
        """BFGS within the bounds, from ``guess`` at the inverse Hessian.

        SciPy's bounded methods can neither take that guess nor step back from an undefined likelihood.
        """
        inverse, is_fresh = guess.copy(), True
        for _ in range(_MAX_STEPS if point.converged else 0):
            pinned = np.where(point.gradient > 0, point.theta <= self.lower, point.theta >= self.upper)
            moving = free & ~pinned
            if np.abs(point.gradient[moving]).max(initial=0) < tolerance:
                break
            direction = np.zeros(len(free))
            direction[moving] = -np.linalg.solve(
                np.linalg.inv(inverse)[np.ix_(moving, moving)], point.gradient[moving]
            )
            found = self._line_search(point, direction)
            if found is None:
                if is_fresh:
                    break
                inverse, is_fresh = np.diag(self.scale**2), True  # forget curvature learnt far from here
                continue
            step, change = found.theta - point.theta, (found.gradient - point.gradient) * moving
            if (curvature := step @ change) > 1e-8 * np.linalg.norm(step) * np.linalg.norm(change):
                projector = np.eye(len(step)) - np.outer(step, change) / curvature
                inverse = projector @ inverse @ projector.T + np.outer(step, step) / curvature
            else:  # the surface is concave here, so longer steps are safe
                inverse = inverse + np.outer(step, step) / max(-(point.gradient @ step), 1e-12)
            point, is_fresh = found, False
        return point

    def _line_search(self, point: Point, direction: np.ndarray) -> Point | None:
        length = min(1.0, _LONGEST_STEP / np.abs(direction).max())
        for _ in range(10):
            found = self.evaluate((point.theta + length * direction).clip(self.lower, self.upper), point)
            expected = point.gradient @ (found.theta - point.theta)
            if found.converged and expected < 0 and found.nll <= point.nll + 1e-4 * expected + _NLL_NOISE:
                return found
            # The minimum of the parabola through what is known, kept within sensible limits.
            excess = found.nll - point.nll - expected
            length *= np.clip(-expected / (2 * excess), 0.1, 0.5) if found.converged and excess > 0 else 0.25
        return None

    def curvature(self, point: Point, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The Hessian and d(mode)/d(theta), by differences of the exact gradient."""
        hessian = np.full((free.sum(), free.sum()), np.nan)
        states = np.asarray(point.states)
        states_by_theta = np.zeros((*states.shape, free.sum()))
        for column, position in enumerate(np.flatnonzero(free & point.converged)):
            step = 1e-3 * self.scale[position]
            moved = self.evaluate(point.theta + step * np.eye(len(free))[position], point)
            if moved.converged:
                hessian[:, column] = (moved.gradient - point.gradient)[free] / step
                states_by_theta[..., column] = (np.asarray(moved.states) - states) / step
        return (hessian + hessian.T) / 2, states_by_theta
