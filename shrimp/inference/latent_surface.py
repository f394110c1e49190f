"""The summed marginal likelihood of independent latent models that may share parameters."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import LinAlgError

from shrimp.inference.latent import LatentModel, Mode
from shrimp.inference.result import Parameter
from shrimp.inference.search import GRADIENT_TOLERANCE, Point, Search


class LatentSurface(Search):
    """A point's ``factor`` holds each model's mode and gradient. ``starts`` are effects to begin from."""

    def __init__(
        self,
        models: Sequence[LatentModel],
        parameters: Sequence[Parameter],
        starts: Sequence[np.ndarray | None] = (),
    ) -> None:
        super().__init__(parameters)
        self.models, self.starts = models, starts or [None] * len(models)

    def evaluate(self, theta: np.ndarray, near: Point | None = None) -> Point:
        named, solved = self.named(theta), []
        earlier: list = near.factor if near and near.converged else [(None, None)] * len(self.models)
        try:
            for model, start, (mode, gradient) in zip(self.models, self.starts, earlier, strict=True):
                if mode is None or any(mode.theta[name] != named[name] for name in model.parameter_names):
                    mode = model.mode(named, mode, start)
                    gradient = model.gradient(mode)
                solved.append((mode, gradient))
        except LinAlgError:
            return Point(theta, np.nan, np.full(len(theta), np.nan), np.zeros(0), [], False)
        total = np.array([sum(gradient.get(name, 0.0) for _, gradient in solved) for name in self.names])
        effects = np.concatenate([mode.effects for mode, _ in solved])
        return Point(
            theta, sum(mode.nll for mode, _ in solved), total, effects, solved, bool(np.isfinite(total).all())
        )

    def optimum(self) -> Point:
        point, guess = self.evaluate(self.start), np.diag(self.scale**2)
        for model, mode in zip(self.models, modes(point), strict=False):
            at = np.array([self.names.tolist().index(name) for name in model.coefficients], int)
            guess[np.ix_(at, at)] = np.linalg.inv(
                model.coefficient_information(mode) + 0.01 * np.eye(len(at))
            )
        return self.minimise(point, ~self.fixed, guess, GRADIENT_TOLERANCE / 5)


def modes(point: Point) -> list[Mode]:
    return [mode for mode, _ in point.factor]
