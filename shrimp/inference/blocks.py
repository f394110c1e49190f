"""The mode of a density whose Hessian is block tridiagonal, in NumPy, for a model that brings its own derivatives.

It follows ``laplace`` and ``tridiagonal`` step for step, and needs no compilation.
"""

from contextlib import suppress
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.linalg import LinAlgError, lapack

Value = Any  # a float, or JAX's
MAX_NEWTON_STEPS = 150
_DAMPINGS = (0.0, *10.0 ** np.arange(-1, 12))


class BlockFactor(NamedTuple):
    """H = L D L', where L has identities on its diagonal and ``gains`` below it, and D^-1 = roots' roots."""

    roots: np.ndarray
    gains: np.ndarray

    def log_determinant(self) -> float:
        return -2 * np.log(np.diagonal(self.roots, axis1=1, axis2=2)).sum()

    def whiten(self, right: np.ndarray) -> np.ndarray:
        """For ``right`` of shape (blocks, size, columns). The result's cross product is right' H^-1 right."""
        rows = right.copy()
        for gain, row, earlier in zip(self.gains[1:], rows[1:], rows, strict=False):
            row -= gain.dot(earlier)
        return self.roots @ rows

    def colour(self, right: np.ndarray) -> np.ndarray:
        """Turns columns of standard normal values into ones with covariance H^-1."""
        rows = self.roots.mT @ right
        for gain, row, later in zip(self.gains.mT[:0:-1], rows[-2::-1], rows[::-1], strict=False):
            row -= gain.dot(later)
        return rows

    def solve(self, right: np.ndarray) -> np.ndarray:
        """H^-1 right, for ``right`` of shape (blocks, size)."""
        return self.colour(self.whiten(right[..., None]))[..., 0]

    def selected_inverse(self) -> tuple[np.ndarray, np.ndarray]:
        """The diagonal and below-diagonal blocks of H^-1 (the Takahashi recursion)."""
        diagonal, below = self.roots.mT @ self.roots, np.zeros_like(self.gains)
        for t in range(len(below) - 1, 0, -1):
            below[t] -= diagonal[t] @ self.gains[t]
            diagonal[t - 1] -= self.gains[t].T @ below[t]
        return diagonal, below

    def leading(self, count: int) -> "BlockFactor":
        """That of the first ``count`` blocks, with the others integrated out."""
        last = _inverse_root(np.linalg.inv(self.selected_inverse()[0][count - 1]))
        return BlockFactor(np.concatenate([self.roots[: count - 1], [last]]), self.gains[:count])


def factorise(diagonal: np.ndarray, below: np.ndarray) -> BlockFactor:
    """``below[t]`` is H[t, t-1]. Raises LinAlgError unless the matrix is positive definite."""
    roots, gains = np.empty_like(diagonal), np.zeros_like(below)
    roots[0] = _inverse_root(diagonal[0])
    for t in range(1, len(diagonal)):
        coupling = below[t] @ roots[t - 1].T
        np.matmul(coupling, roots[t - 1], out=gains[t])
        roots[t] = _inverse_root(diagonal[t] - coupling @ coupling.T)
    return BlockFactor(roots, gains)


def _inverse_root(matrix: np.ndarray) -> np.ndarray:
    root, failed = lapack.dpotrf(matrix.T, lower=True)
    if failed or not np.isfinite(root[-1, -1]):
        raise LinAlgError("not positive definite")
    return lapack.dtrtri(root, lower=True, overwrite_c=True)[0]


class Density(Protocol):
    def slope(self, states: np.ndarray) -> tuple[float, np.ndarray]:
        """The negative log density, which is infinite where infeasible, and its gradient."""

    def curvature(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The diagonal and below-diagonal blocks of its Hessian."""


def find_mode(
    density: Density, states: np.ndarray, factor: BlockFactor | None
) -> tuple[np.ndarray, BlockFactor | None]:
    """Newton's method, damped where H is not positive definite and cut back where infeasible.

    A ``factor`` from nearby changes only the speed. The one returned is None if the search failed.
    """
    value, gradient = density.slope(states)
    for _ in range(MAX_NEWTON_STEPS):
        # Cheap steps with the old factor, for as long as they shrink quickly.
        limit = 1.0
        while factor and limit > 3e-10:
            step = factor.solve(gradient)
            longest = np.abs(step).max()
            if not (longest < limit and (tried := density.slope(states - step))[0] <= with_rounding(value)):
                break
            states, (value, gradient), limit = states - step, tried, 0.3 * longest

        damping, factor = _damped_factor(*density.curvature(states))
        if factor is None:
            break
        step = factor.solve(gradient)
        longest = np.abs(step).max()
        length = 3.0 / max(longest, 3.0)
        while length > 1e-9 and not (tried := density.slope(states - length * step))[0] <= with_rounding(
            value
        ):
            length /= 2
        if not length > 1e-9:
            break
        # Where a variance is tiny, H changes fast with the states: a short step alone proves too little.
        settled = (longest < 1e-7 and np.abs(gradient).max() < 1e-6) or longest < 1e-12
        states, (value, gradient) = states - length * step, tried
        if settled and not damping:
            return states, factor
    return states, None


def _damped_factor(diagonal: np.ndarray, below: np.ndarray) -> tuple[float, BlockFactor | None]:
    identity = np.eye(diagonal.shape[-1])
    for damping in _DAMPINGS:
        with suppress(LinAlgError):
            return damping, factorise(diagonal + damping * identity if damping else diagonal, below)
    return np.inf, None


def with_rounding(value: Value) -> Value:
    """The gain from the last steps is smaller than the objective's rounding error."""
    return value + 1e-10 * (1 + abs(value))
