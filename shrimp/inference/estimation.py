"""Maximise the Laplace likelihood, then attach standard errors and checks."""

import time
from collections.abc import Callable, Collection, Sequence

import numpy as np

from shrimp.inference.blocks import BlockFactor
from shrimp.inference.parallel import one_blas_thread
from shrimp.inference.result import Fit
from shrimp.inference.search import GRADIENT_TOLERANCE, Point, Search, positive_definite

Report = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


class StateSurface(Search):
    """A state-space model's marginal likelihood as a function of a parameter vector."""

    def compile(self) -> None:
        """Whatever is done once for all problems of this shape, so that it is timed apart from the fit."""

    def report(self, point: Point) -> Report:
        """The derived series, its derivatives in theta and the states, and its covariance given theta."""
        raise NotImplementedError

    def block_factor(self, point: Point) -> BlockFactor:
        """Of the Hessian in the states."""
        raise NotImplementedError


@one_blas_thread()
def maximise(
    surface: StateSurface,
    years: np.ndarray,
    quantities: Sequence[str],
    at_boundary: Callable[[dict[str, float]], Collection[str]] = lambda theta: (),
    *,
    near: Fit | None = None,
    standard_errors: bool = True,
) -> Fit:
    """A fit that fails is returned, with its failed checks.

    ``at_boundary`` names the parameters that have run to an edge where the likelihood is flat, such as a
    variance at zero. They are held there, so that the others keep usable standard errors. ``near`` is a fit to
    a similar problem, whose estimates and curvature start the search.
    """
    started = time.perf_counter()
    surface.compile()
    compiled = time.perf_counter()

    theta, fixed = surface.start.copy(), surface.fixed
    guess = np.diag(surface.scale**2)
    if near is not None:
        # Not from a boundary: the likelihood is flat there, so the search could never leave.
        known = ~fixed & ~np.isin(surface.names, [*near.held, *near.fixed])
        nearby = np.array([near.theta[name] for name in surface.names])
        known &= (surface.lower < nearby) & (nearby < surface.upper)
        theta[known] = nearby[known]
        guess[np.ix_(known, known)] = near.covariance[: len(theta), : len(theta)][np.ix_(known, known)]
    point = surface.minimise(surface.evaluate(theta), ~fixed, guess, GRADIENT_TOLERANCE / 5)
    held = np.isin(surface.names, list(at_boundary(surface.named(point.theta)))) & ~fixed
    free = ~fixed & ~held
    values, by_theta, by_state, conditional = surface.report(point)
    covariance = np.full((len(theta) + values.size,) * 2, np.nan)
    definite = False
    if standard_errors:
        hessian, states_by_theta = surface.curvature(point, free)
        if definite := positive_definite(hessian):
            # The generalised delta method: variance given theta, plus what uncertainty in theta adds.
            series_by_theta = (by_theta[..., free] + by_state @ states_by_theta).reshape(values.size, -1)
            slope = np.vstack([np.eye(len(theta))[:, free], series_by_theta])
            covariance = slope @ np.linalg.inv(hessian) @ slope.T
            covariance[len(theta) :, len(theta) :] += conditional

    checks = surface.checks(point, free, definite, covariance)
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
        max_gradient=float(np.abs(point.gradient[free]).max(initial=0)),
        checks=checks if standard_errors else checks[:-2],
        seconds={"compile": compiled - started, "fit": time.perf_counter() - compiled},
    )
