"""Maximise the Laplace likelihood, then attach standard errors and checks."""

import time
from collections.abc import Callable, Collection, Sequence

import numpy as np
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from shrimp.inference.laplace import Data, Evaluation, StateSpaceModel, evaluate, linearise_report
from shrimp.inference.result import Check, Fit, Parameter
from shrimp.inference.runtime import jax

GRADIENT_TOLERANCE = 1e-3


@threadpool_limits.wrap(limits=1, user_api="blas")  # on blocks this small, threads only get in the way
def estimate(
    model: StateSpaceModel,
    data: Data,
    parameters: Sequence[Parameter],
    states: np.ndarray,
    years: np.ndarray,
    quantities: Sequence[str],
    at_boundary: Callable[[dict[str, float]], Collection[str]] = lambda theta: (),
) -> Fit:
    """Fit ``model`` from feasible ``states``. A fit that fails is returned, with its failed checks.

    ``at_boundary`` names the parameters that have run to an edge where the likelihood is flat, such as a
    variance at zero. They are held there, so that the others keep usable standard errors.
    """
    started = time.perf_counter()
    surface = _Surface(model, data, parameters, states)
    theta = np.array([parameter.start for parameter in parameters])
    first = surface.evaluate(theta)
    jax.block_until_ready(
        linearise_report(model, surface.named(theta), first.states, first.factor, data.constants)
    )
    compiled = time.perf_counter()

    fixed = np.array([parameter.fixed for parameter in parameters])
    theta = surface.minimise(theta, ~fixed)
    held = np.isin(surface.names, list(at_boundary(surface.named(theta)))) & ~fixed
    free = ~fixed & ~held
    hessian, states_by_theta = surface.curvature(theta, free)
    final = surface.evaluate(theta)
    for _ in range(3):  # Newton steps finish what the quasi-Newton search left
        gradient = surface.gradient(final)[free]
        if np.abs(gradient).max(initial=0) < GRADIENT_TOLERANCE or not _positive_definite(hessian):
            break
        trial = theta.copy()
        trial[free] -= np.linalg.solve(hessian, gradient)
        trial = trial.clip(surface.lower, surface.upper)
        polished = surface.evaluate(trial)
        if not (polished.converged and polished.nll <= final.nll + 1e-7):
            break
        theta, final = trial, polished
        hessian, states_by_theta = surface.curvature(theta, free)

    values, by_theta, by_state, conditional = jax.device_get(
        linearise_report(model, surface.named(theta), final.states, final.factor, data.constants)
    )
    # The generalised delta method: variance given theta, plus what uncertainty in theta adds.
    total_slope = np.stack([by_theta[name] for name in surface.names], axis=-1)[..., free]
    total_slope = (total_slope + by_state @ states_by_theta).reshape(values.size, -1)
    slope = np.vstack([np.eye(len(theta))[:, free], total_slope])
    definite = _positive_definite(hessian)
    covariance = slope @ (np.linalg.inv(hessian) if definite else hessian * np.nan) @ slope.T
    covariance[len(theta) :, len(theta) :] += conditional

    gradients = dict(zip(surface.names[free], np.abs(surface.gradient(final)[free]), strict=True))
    max_gradient = float(np.max(list(gradients.values()), initial=0))
    on_bound = surface.names[free & ((theta <= surface.lower + 1e-8) | (theta >= surface.upper - 1e-8))]
    return Fit(
        years=years,
        theta={name: float(value) for name, value in surface.named(theta).items()},
        fixed=tuple(surface.names[fixed].tolist()),
        held=tuple(surface.names[held].tolist()),
        states=np.asarray(final.states),
        quantities=tuple(quantities),
        log_series=values,
        covariance=covariance,
        nll=float(final.nll),
        max_gradient=max_gradient,
        checks=_checks(bool(final.converged), gradients, on_bound.tolist(), definite, covariance),
        seconds={"compile": compiled - started, "fit": time.perf_counter() - compiled},
    )


class _Surface:
    """The marginal likelihood as a function of a parameter vector, warm-started from the last mode."""

    def __init__(
        self, model: StateSpaceModel, data: Data, parameters: Sequence[Parameter], states: np.ndarray
    ) -> None:
        self.model, self.data = model, jax.device_put(data)
        self.cold_states = self.warm_states = jax.device_put(states)
        self.names = np.array([parameter.name for parameter in parameters])
        self.lower, self.upper, self.scale = np.array([(p.lower, p.upper, p.scale) for p in parameters]).T

    def named(self, theta: np.ndarray) -> dict[str, float]:
        return dict(zip(self.names.tolist(), theta, strict=True))

    def gradient(self, evaluation: Evaluation) -> np.ndarray:
        return np.array([float(evaluation.gradient[name]) for name in self.names])

    def evaluate(self, theta: np.ndarray) -> Evaluation:
        result = evaluate(self.model, self.named(theta), self.warm_states, self.data)
        if not result.converged and self.warm_states is not self.cold_states:
            result = evaluate(self.model, self.named(theta), self.cold_states, self.data)
        if result.converged:
            self.warm_states = result.states
        return result

    def minimise(self, start: np.ndarray, free: np.ndarray) -> np.ndarray:
        scale = self.scale[free]
        best_nll, best, best_states = np.inf, start, self.warm_states

        def objective(scaled: np.ndarray) -> tuple[float, np.ndarray]:
            nonlocal best_nll, best, best_states
            theta = start.copy()
            theta[free] = scaled * scale
            result = self.evaluate(theta)
            gradient = self.gradient(result)[free] * scale
            if not (result.converged and np.isfinite(gradient).all()):
                # A steep bowl around the best point turns the line search back.
                away = scaled - best[free] / scale
                return min(best_nll, 1e12) + 10 * (1 + away @ away), 20 * away
            if result.nll < best_nll:
                best_nll, best, best_states = float(result.nll), theta, result.states
            return float(result.nll), gradient

        bounds = list(zip(self.lower[free] / scale, self.upper[free] / scale, strict=True))
        options = {"ftol": 0.0, "gtol": 1e-5, "maxcor": 40, "maxfun": 300, "maxls": 12}
        for _ in range(3 if free.any() else 0):  # a restart forgets curvature learnt far from the optimum
            before = best_nll
            found = minimize(
                objective, best[free] / scale, jac=True, method="L-BFGS-B", bounds=bounds, options=options
            )
            self.warm_states = best_states
            if np.abs(found.jac).max() < 1e-3 or not best_nll < before - 1e-6:
                break
        return best

    def curvature(self, theta: np.ndarray, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The Hessian and d(mode)/d(theta), by central differences of the exact gradient."""
        hessian = np.empty((free.sum(), free.sum()))
        states_by_theta = np.empty((*self.cold_states.shape, free.sum()))
        for column, position in enumerate(np.flatnonzero(free)):
            step = 2e-3 * self.scale[position]
            offset = step * np.eye(len(theta))[position]
            up, down = self.evaluate(theta + offset), self.evaluate(theta - offset)
            width = 2 * step if up.converged and down.converged else np.nan
            hessian[:, column] = (self.gradient(up) - self.gradient(down))[free] / width
            states_by_theta[..., column] = (np.asarray(up.states) - np.asarray(down.states)) / width
        return (hessian + hessian.T) / 2, states_by_theta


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
