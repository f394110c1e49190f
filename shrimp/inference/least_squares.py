"""Many small least-squares problems at once, by Levenberg-Marquardt.

A batch of bootstraps costs little more than one.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

# From parameters along the last axis to predictions along it. NaN marks an infeasible point.
Predict = Callable[[np.ndarray], np.ndarray]
_DIFFERENCE, _LONGEST_STEP = 1e-7, 1.0


class Solution(NamedTuple):
    """Each has a row for every problem. ``curvature`` is J'J, of the weighted residuals."""

    x: np.ndarray
    cost: np.ndarray
    gradient: np.ndarray
    curvature: np.ndarray
    converged: np.ndarray


def solve(
    predict: Predict,
    targets: np.ndarray,
    start: np.ndarray,
    limits: tuple[np.ndarray, np.ndarray],
    softness: float | None = None,
    tolerance: float = 1e-11,
    max_steps: int = 200,
) -> Solution:
    """Minimise the squares of ``targets`` less the predictions. With a ``softness`` s, minimise the sum of
    sqrt(residual^2 + s^2), which tends to their absolute values."""
    count = max(len(targets), len(start))
    targets, x = (
        np.broadcast_to(targets, (count, targets.shape[1])),
        np.broadcast_to(start, (count, start.shape[1])).copy(),
    )
    size = x.shape[1]

    def cost_of(residuals: np.ndarray) -> np.ndarray:
        terms = residuals**2 if softness is None else np.hypot(residuals, softness)
        return np.nan_to_num(terms.sum(axis=-1), nan=np.inf, posinf=np.inf)

    with np.errstate(all="ignore"):
        cost, damping = cost_of(targets - predict(x)), np.full(count, 1e-3)
        gradient, curvature, converged = (
            np.full(x.shape, np.nan),
            np.zeros((count, size, size)),
            np.zeros(count, bool),
        )
        active = np.flatnonzero(np.isfinite(cost))
        for _ in range(max_steps):
            if not len(active):
                break
            here = x[active]
            values = predict(here[:, None] + _DIFFERENCE * np.eye(size + 1, size, -1))
            slopes, residuals = (
                np.nan_to_num(values[:, 1:] - values[:, :1]) / _DIFFERENCE,
                targets[active] - values[:, 0],
            )
            weights = np.full_like(residuals, 2) if softness is None else 1 / np.hypot(residuals, softness)
            pull, normal = (
                (slopes @ (weights * residuals)[..., None])[..., 0],
                (slopes * weights[:, None]) @ slopes.mT,
            )
            free = ~np.where(pull < 0, here <= limits[0], here >= limits[1])
            gradient[active], curvature[active] = -pull * free, normal / 2
            damped = normal * free[:, None] * free[..., None] + damping[active, None, None] * np.eye(size)
            step = np.linalg.solve(damped, (pull * free)[..., None])[..., 0]
            step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
            # Longer steps are tried too: reweighting for absolute values takes very short ones.
            tried = (
                here[:, None] + np.array([1] if softness is None else [1, 4, 16])[:, None] * step[:, None]
            ).clip(*limits)
            costs = cost_of(targets[active, None] - predict(tried))
            best, gain = costs.argmin(axis=1), cost[active] - costs.min(axis=1)
            better = gain > 0
            x[active[better]], cost[active[better]] = (
                tried[np.arange(len(active)), best][better],
                costs.min(axis=1)[better],
            )
            damping[active] = np.maximum(damping[active] * np.where(better, 0.2, 6), 1e-9)
            converged[active] = (pull * step).sum(axis=1) < tolerance * (1 + cost[active])
            active = active[~converged[active]]
    return Solution(x, cost, gradient, curvature, converged)


def best_of(solution: Solution) -> Solution:
    """The lowest of several starts, as a batch of one."""
    return Solution(*(values[[solution.cost.argmin()]] for values in solution))
