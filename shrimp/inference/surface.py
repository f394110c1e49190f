"""The marginal likelihood of a state-space model that JAX differentiates."""

from collections.abc import Sequence

import numpy as np

from shrimp.inference.blocks import BlockFactor
from shrimp.inference.estimation import Report, StateSurface, maximise
from shrimp.inference.laplace import Data, StateSpaceModel, evaluate, linearise_report, no_guide
from shrimp.inference.result import Fit, Parameter
from shrimp.inference.runtime import double_precision, jax
from shrimp.inference.search import Point

_compiled: set[tuple] = set()


class Surface(StateSurface):
    def __init__(
        self, model: StateSpaceModel, data: Data, parameters: Sequence[Parameter], states: np.ndarray
    ) -> None:
        super().__init__(parameters)
        self.model = model
        self.cold_start = states, no_guide(states)
        with double_precision():
            self.data = jax.device_put(data)

    def compile(self) -> None:
        problem = (self.model, *self.names, *(array.shape for array in jax.tree.leaves(self.data)))
        if problem not in _compiled:
            self.report(self.evaluate(self.start))
            _compiled.add(problem)

    def evaluate(self, theta: np.ndarray, near: Point | None = None) -> Point:
        start = (near.states, near.factor) if near and near.converged else self.cold_start
        result = evaluate(self.model, self.named(theta), *start, self.data)
        gradient = np.array([result.gradient[name] for name in self.names])
        return Point(
            theta,
            float(result.nll),
            gradient,
            result.states,
            result.factor,
            bool(result.converged and np.isfinite(gradient).all()),
        )

    def report(self, point: Point) -> Report:
        values, by_name, by_state, covariance = linearise_report(
            self.model, self.named(point.theta), point.states, point.factor, self.data
        )
        return values, np.stack([by_name[name] for name in self.names], axis=-1), by_state, covariance

    def block_factor(self, point: Point) -> BlockFactor:
        roots, below = point.factor
        return BlockFactor(roots, below @ np.roll(roots, 1, axis=0))


def estimate(
    model: StateSpaceModel,
    data: Data,
    parameters: Sequence[Parameter],
    states: np.ndarray,
    years: np.ndarray,
    quantities: Sequence[str],
) -> Fit:
    """Fit ``model`` from feasible ``states``, with JAX's derivatives."""
    return maximise(Surface(model, data, parameters, states), years, quantities)
