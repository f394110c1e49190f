"""Sum a fitted density over a grid, with the derivatives for its errors and the epsilon bias correction."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import expit

from shrimp.inference.families import Bernoulli, Theta
from shrimp.inference.latent import LatentModel, predictor_variance
from shrimp.inference.latent_surface import LatentSurface, modes
from shrimp.inference.search import Point


@dataclass(frozen=True)
class Places:
    """Tows or grid cells: their triangles' ``corners`` and ``weights``, and the depth term's columns."""

    km: np.ndarray
    depth_m: np.ndarray
    corners: np.ndarray
    weights: np.ndarray
    fixed: np.ndarray
    random: np.ndarray

    def matrices(self, vertices: int) -> tuple[sparse.csr_array, sparse.csr_array]:
        """From the shared effects (the spatial field, then the smooth) and from a year's field, to these places."""

        def rows(values: np.ndarray, columns: np.ndarray, width: int) -> sparse.csr_array:
            starts = np.arange(len(values) + 1) * values.shape[1]
            return sparse.csr_array((values.ravel(), columns.ravel(), starts), (len(values), width))

        bends = np.broadcast_to(vertices + np.arange(self.random.shape[1]), self.random.shape)
        values, columns = np.hstack([self.weights, self.random]), np.hstack([self.corners, bends])
        return rows(values, columns, vertices + bends.shape[1]), rows(self.weights, self.corners, vertices)

    def predictor(self, model: LatentModel, theta: Theta, effects: np.ndarray) -> np.ndarray:
        """Years by places."""
        shared, own = self.matrices(model.own_prior.size)
        years, slopes = np.split([theta[name] for name in model.coefficients], [len(model.design.own)])
        top, fields = effects[: shared.shape[1]], effects[shared.shape[1] :].reshape(len(years), -1)
        return years[:, None] + self.fixed @ slopes + shared @ top + (own @ fields.T).T


@dataclass(frozen=True)
class AreaIndex:
    """Totals are years by regions. The derivatives and ``conditional`` covariance are of their logs, flattened."""

    plain: np.ndarray
    corrected: np.ndarray
    cell_density: np.ndarray
    by_theta: np.ndarray
    by_effects: np.ndarray
    conditional: np.ndarray


def integrate(surface: LatentSurface, point: Point, cells: Places, areas: np.ndarray) -> AreaIndex:
    """The epsilon method (Thorson and Kristensen 2016) has a closed form: the total at the mode, plus half its
    curvature times the effects' covariance, less its slope times their drift from their mean."""
    models, found, names = surface.models, modes(point), surface.names.tolist()
    etas = [cells.predictor(model, at.theta, at.effects) for model, at in zip(models, found, strict=True)]
    is_chance = [isinstance(model.family, Bernoulli) for model in models]
    parts = [expit(eta) if chance else np.exp(eta) for eta, chance in zip(etas, is_chance, strict=True)]
    density = np.prod(parts, axis=0)
    plain = density @ areas.T
    corrected, by_theta = plain.copy(), np.zeros((*plain.shape, len(names)))
    by_effects, conditional = [], np.zeros((plain.size, plain.size))
    for model, mode, eta, chance in zip(models, found, etas, is_chance, strict=True):
        shared, own = cells.matrices(model.own_prior.size)
        slope = density * expit(-eta) if chance else density
        curvature = slope * (1 - 2 * expit(eta)) if chance else density
        gradient = np.zeros((*plain.shape, len(mode.effects)))
        at = [names.index(name) for name in model.coefficients]
        for t, covariances in enumerate(mode.factor.covariances()):
            variance = predictor_variance(shared, own, mode.factor, covariances)
            corrected[t] += areas @ (curvature[t] * variance) / 2
            weights, first = areas * slope[t], shared.shape[1] + t * own.shape[1]
            gradient[t, :, : shared.shape[1]] = weights @ shared
            gradient[t, :, first : first + own.shape[1]] = weights @ own
            by_theta[t, :, at[t]] = weights.sum(axis=1)
            by_theta[t][:, at[len(plain) :]] = weights @ cells.fixed
        corrected -= gradient @ model.drift(mode, model.variances(mode)[0])
        by_effects.append((gradient / plain[..., None]).reshape(plain.size, -1))
        conditional += by_effects[-1] @ mode.factor.solve(by_effects[-1].T)
    by_log = (by_theta / plain[..., None]).reshape(plain.size, -1)
    return AreaIndex(plain, corrected.clip(min=1e-300), density, by_log, np.hstack(by_effects), conditional)
