"""Maximise the Laplace likelihood, then attach standard errors and checks."""

import time
from collections.abc import Callable, Collection, Sequence

import numpy as np

from shrimp.inference.laplace import Data, StateSpaceModel
from shrimp.inference.result import Check, Fit, Parameter
from shrimp.inference.surface import Surface

GRADIENT_TOLERANCE = 1e-3


def estimate(
    model: StateSpaceModel,
    data: Data,
    parameters: Sequence[Parameter],
    states: np.ndarray,
    years: np.ndarray,
    quantities: Sequence[str],
    at_boundary: Callable[[dict[str, float]], Collection[str]] = lambda theta: (),
    *,
    near: Fit | None = None,
    standard_errors: bool = True,
) -> Fit:
    """Fit ``model`` from feasible ``states``. A fit that fails is returned, with its failed checks.

    ``at_boundary`` names the parameters that have run to an edge where the likelihood is flat, such as a
    variance at zero. They are held there, so that the others keep usable standard errors. ``near`` is a fit to
    a similar problem, whose estimates and curvature start the search.
    """
    started = time.perf_counter()
    surface = Surface(model, data, parameters, states)
    theta = np.array([parameter.start for parameter in parameters])
    fixed = np.array([parameter.fixed for parameter in parameters])
    guess = np.diag(surface.scale**2)
    if near is not None:
        # Not from a boundary: the likelihood is flat there, so the search could never leave.
        known = ~fixed & ~np.isin(surface.names, [*near.held, *near.fixed])
        nearby = np.array([near.theta[name] for name in surface.names])
        known &= (surface.lower < nearby) & (nearby < surface.upper)
        theta[known] = nearby[known]
        guess[np.ix_(known, known)] = near.covariance[: len(theta), : len(theta)][np.ix_(known, known)]
    point = surface.evaluate(theta)
    surface.report(point)
    compiled = time.perf_counter()

    point = surface.minimise(point, ~fixed, guess, GRADIENT_TOLERANCE / 5)
    held = np.isin(surface.names, list(at_boundary(surface.named(point.theta)))) & ~fixed
    free = ~fixed & ~held
    values, by_theta, by_state, conditional = surface.report(point)
    covariance = np.full((len(theta) + values.size,) * 2, np.nan)
    definite = False
    if standard_errors:
        hessian, states_by_theta = surface.curvature(point, free)
        if definite := _positive_definite(hessian):
            # The generalised delta method: variance given theta, plus what uncertainty in theta adds.
            series_by_theta = (by_theta[..., free] + by_state @ states_by_theta).reshape(values.size, -1)
            slope = np.vstack([np.eye(len(theta))[:, free], series_by_theta])
            covariance = slope @ np.linalg.inv(hessian) @ slope.T
            covariance[len(theta) :, len(theta) :] += conditional

    gradients = dict(zip(surface.names[free], np.abs(point.gradient[free]), strict=True))
    on_bound = surface.names[free & ((point.theta <= surface.lower) | (point.theta >= surface.upper))]
    checks = _checks(point.converged, gradients, on_bound.tolist(), definite, covariance)
    return Fit(
        years=years,
        theta={name: float(value) for name, value in surface.named(point.theta).items()},
        fixed=tuple(surface.names[fixed].tolist()),
        held=tuple(surface.names[held].tolist()),
        states=np.asarray(point.states),
        quantities=tuple(quantities),
        log_series=values,
        covariance=covariance,
        nll=point.nll,
        max_gradient=float(np.max(list(gradients.values()), initial=0)),
        checks=checks if standard_errors else checks[:-2],
        seconds={"compile": compiled - started, "fit": time.perf_counter() - compiled},
    )


def _positive_definite(hessian: np.ndarray) -> bool:
    return bool(np.isfinite(hessian).all() and (np.linalg.eigvalsh(hessian) > 1e-8).all())


def _checks(
    inner: bool, gradients: dict[str, float], on_bound: list[str], definite: bool, covariance: np.ndarray
) -> tuple[Check, ...]:
    def check(name: str, passed: bool, good: str, bad: str) -> Check:
        return Check(name, "pass", good) if passed else Check(name, "fail", bad)

    steepest = max(gradients, key=lambda name: np.nan_to_num(gradients[name], nan=np.inf), default="")
    slope = gradients.get(steepest, 0.0)
    size = f"{slope:.1e}" if np.isfinite(slope) else "undefined"
    return (
        check(
            "inner convergence",
            inner,
            "The most likely states were found.",
            "The most likely states were not found. Look for data that the model cannot produce.",
        ),
        check(
            "outer convergence",
            inner and not on_bound,
            "The search ended inside the parameters' limits.",
            f"The search ran to the limit of {', '.join(on_bound)}. Check the data's units, or fix it."
            if on_bound
            else "The search found no point at which the likelihood could be computed.",
        ),
        check(
            "gradient",
            slope < GRADIENT_TOLERANCE,
            f"The largest gradient is below {GRADIENT_TOLERANCE}.",
            f"The gradient for {steepest} is {size}, so this is not an optimum. Try fixing that parameter.",
        ),
        check(
            "Hessian",
            definite,
            "The Hessian is positive definite.",
            "The Hessian is not positive definite: the data do not determine every parameter. Fix one.",
        ),
        check(
            "standard errors",
            bool(np.isfinite(covariance).all()),
            "All standard errors are finite.",
            "Standard errors could not be computed.",
        ),
    )
