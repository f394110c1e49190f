"""Penalised regression by REML: the latent model without yearly blocks."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import null_space

from shrimp.errors import Unavailable
from shrimp.inference.families import Family, Theta
from shrimp.inference.latent import Design, LatentModel, Mode, Prior
from shrimp.inference.latent_surface import LatentSurface, modes
from shrimp.inference.result import Check, Parameter
from shrimp.language import say

LOG_PENALTY_LIMITS = (-12.0, 18.0)


@dataclass(frozen=True)
class Term:
    """Columns whose coefficients have a precision of ``weight`` (by default estimated) times ``penalty``, or none."""

    name: str
    columns: np.ndarray
    penalty: np.ndarray | None = None
    weight: float | None = None


@dataclass(frozen=True)
class Regression:
    """The covariance treats the penalties and the family's parameters as known."""

    coefficients: np.ndarray
    covariance: np.ndarray
    theta: dict[str, float]
    nll: float
    max_gradient: float
    check: Check

    def predict(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The linear predictor and its standard error."""
        return columns @ self.coefficients, np.sqrt((columns @ self.covariance * columns).sum(axis=-1))


def contrasts(weights: np.ndarray) -> np.ndarray:
    """An orthonormal basis of the vectors whose weighted sum is zero."""
    return null_space(weights[None].astype(float))


def penalty_prior(**penalties: np.ndarray) -> Prior:
    """Each keyword is the log weight of its matrix."""
    return Prior(len(next(iter(penalties.values()))), tuple(penalties), partial(_weighted_sum, penalties))


def _weighted_sum(penalties: dict[str, np.ndarray], theta: Theta) -> np.ndarray:
    return np.sum([np.exp(theta[name]) * matrix for name, matrix in penalties.items()], axis=0)


def restricted_optimum(
    name: str, model: LatentModel, parameters: list[Parameter], level: float
) -> tuple[Mode, float, Check]:
    """The mode at the best penalties, the largest gradient there, and a check. The first effect starts at ``level``.

    A penalty at its limit has only switched its term off, so it is no fault.
    """
    start = level * np.eye(1, model.design.random.shape[1])[0]
    surface = LatentSurface([model], [*parameters, *model.family.parameters(model.y)], [start])
    point = surface.optimum()
    if not point.converged:
        raise Unavailable(say("no fit of {name} was found", name=name))
    inside = ~surface.fixed & (surface.lower < point.theta) & (point.theta < surface.upper)
    slope = float(np.abs(point.gradient[inside]).max(initial=0))
    if slope < 1e-2:
        return modes(point)[0], slope, Check(name, "pass", say("The penalties converged."))
    return (
        modes(point)[0],
        slope,
        Check(
            name,
            "fail",
            say("The penalties of {name} did not converge (gradient {slope:.1e}).", name=name, slope=slope),
        ),
    )


def fit_regression(
    name: str, y: np.ndarray, family: Family, terms: list[Term], level: float = 0.0
) -> Regression:
    """The first column is the intercept, on whose scale ``level`` is a guess.

    Raises Unavailable if it cannot be fitted.
    """
    flat = np.hstack([term.columns for term in terms if term.penalty is None])
    if len(y) < flat.shape[1] + 3 or np.linalg.matrix_rank(flat, 1e-6) < flat.shape[1]:
        raise Unavailable(say("there are too few years to tell the effects of {name} apart", name=name))
    priors, parameters = [], []
    for term in terms:
        if term.penalty is None:
            priors.append(Prior(term.columns.shape[1]))
            continue
        key = f"log_lambda_{term.name}"
        priors.append(penalty_prior(**{key: term.penalty}))
        parameters.append(
            Parameter(key, np.log(term.weight or 20), *LOG_PENALTY_LIMITS, 1.0, term.weight is not None)
        )
    nothing = np.zeros((len(y), 0))
    design = Design(nothing, [np.hstack([term.columns for term in terms])], [nothing])
    model = LatentModel(y, np.arange(len(y)), family, design, (), tuple(priors), Prior(0))
    mode, slope, check = restricted_optimum(name, model, parameters, level)
    covariance = model.factorise(
        mode.theta, family.expected_curvature(y, mode.eta, mode.theta)
    ).shared_covariance
    return Regression(
        mode.effects,
        covariance,
        {key: float(value) for key, value in mode.theta.items()},
        mode.nll,
        slope,
        check,
    )
