"""The search for the minimum of a marginal likelihood whose exact gradient is known, and the checks on it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from shrimp.inference.parallel import one_blas_thread
from shrimp.inference.result import Check, Parameter
from shrimp.language import english, say

GRADIENT_TOLERANCE = 1e-3
_MAX_STEPS = 200
_LONGEST_STEP = 1.0
_NLL_NOISE = 1e-6  # near the optimum, only the gradient can tell two points apart


class Point(NamedTuple):
    """``states`` are the random effects at their mode. ``factor`` is whatever speeds up a nearby point."""

    theta: np.ndarray
    nll: float
    gradient: np.ndarray
    states: Any
    factor: Any
    converged: bool


def positive_definite(hessian: np.ndarray) -> bool:
    return bool(np.isfinite(hessian).all() and (np.linalg.eigvalsh(hessian) > 1e-8).all())


class Search:
    def __init__(self, parameters: Sequence[Parameter]) -> None:
        self.start = np.array([parameter.start for parameter in parameters])
        self.fixed = np.array([parameter.fixed for parameter in parameters])
        self.names = np.array([parameter.name for parameter in parameters])
        self.scale = np.array([parameter.scale for parameter in parameters])
        # A fixed value may lie outside the limits of the search, which must not pull it in.
        limits = [(-np.inf, np.inf) if p.fixed else (p.lower, p.upper) for p in parameters]
        self.lower, self.upper = np.array(limits).T

    def named(self, theta: np.ndarray) -> dict[str, float]:
        return dict(zip(self.names.tolist(), theta, strict=True))

    def evaluate(self, theta: np.ndarray, near: Point | None = None) -> Point:
        """The search for the states starts from those of ``near``."""
        raise NotImplementedError

    @one_blas_thread()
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
            try:
                direction[moving] = -np.linalg.solve(
                    np.linalg.inv(inverse)[np.ix_(moving, moving)], point.gradient[moving]
                )
                found = self._line_search(point, direction) if np.isfinite(direction).all() else None
            except np.linalg.LinAlgError:
                found, is_fresh = None, False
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

    @one_blas_thread()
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

    def checks(
        self, point: Point, free: np.ndarray, definite: bool, covariance: np.ndarray
    ) -> tuple[Check, ...]:
        """The last two are of the Hessian and the standard errors. They name symptoms, and a model adds remedies."""
        inner, gradients = (
            point.converged,
            dict(zip(self.names[free], np.abs(point.gradient[free]), strict=True)),
        )
        on_bound = self.names[free & ((point.theta <= self.lower) | (point.theta >= self.upper))].tolist()

        def check(name: str, passed: bool, good: str, bad: str) -> Check:
            return Check(name, "pass", good) if passed else Check(name, "fail", bad)

        steepest = max(gradients, key=lambda name: np.nan_to_num(gradients[name], nan=np.inf), default="")
        slope = gradients.get(steepest, 0.0)
        return (
            check(
                english("inner convergence"),
                inner,
                say("The most likely states were found."),
                say("The most likely states were not found."),
            ),
            check(
                english("outer convergence"),
                inner and not on_bound,
                say("The search ended inside the parameters' limits."),
                say("The search ran to the limit of {parameters}.", parameters=", ".join(on_bound))
                if on_bound
                else say("The search found no point at which the likelihood could be computed."),
            ),
            check(
                english("gradient"),
                slope < GRADIENT_TOLERANCE,
                say("The largest gradient is below {limit}.", limit=GRADIENT_TOLERANCE),
                say(
                    "The gradient for {name} is {slope:.1e}, so this is not an optimum.",
                    name=steepest,
                    slope=slope,
                )
                if np.isfinite(slope)
                else say("The gradient for {name} is undefined, so this is not an optimum.", name=steepest),
            ),
            check(
                english("Hessian"),
                definite,
                say("The Hessian is positive definite."),
                say("The Hessian is not positive definite: the data do not determine every parameter."),
            ),
            check(
                english("standard errors"),
                bool(np.isfinite(covariance).all()),
                say("All standard errors are finite."),
                say("Standard errors could not be computed."),
            ),
        )
