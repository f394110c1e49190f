"""The Laplace approximation to a state-space model's marginal likelihood, with its exact gradient.

With f(x, theta) the negative log joint density, x* its minimum over the states and H the Hessian there,

    nll(theta) = f(x*, theta) + log det(H) / 2 - (number of states) log(2 pi) / 2.

Each year's term involves only that year's state and the one before, so H is block tridiagonal.
"""

from abc import ABC, abstractmethod
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from shrimp.inference import tridiagonal
from shrimp.inference.blocks import MAX_NEWTON_STEPS, with_rounding
from shrimp.inference.runtime import Array, compiled, jax, jnp
from shrimp.inference.tridiagonal import Factor


class Data(NamedTuple):
    """A model's arrays. Every array in ``yearly`` has the year as its first axis."""

    constants: Any
    yearly: Any


class StateSpaceModel(ABC):
    """A hashable description of a density. Equal models with equal array shapes compile once."""

    @abstractmethod
    def prepare(self, theta: dict[str, Array], constants: Any) -> Any:
        """Whatever ``year_nll`` needs that does not depend on the states."""

    @abstractmethod
    def year_nll(self, prepared: Any, previous: Array, state: Array, year: Any) -> Array:
        """-log p(state | previous) - log p(observations | state); infinite where infeasible.

        In the first year ``previous`` is a filler, which the result must not depend on.
        """

    @abstractmethod
    def penalty(self, theta: dict[str, Array], constants: Any) -> Array:
        """The negative log prior of the parameters."""

    @abstractmethod
    def report(self, theta: dict[str, Array], state: Array, constants: Any, year: Any) -> Array:
        """The derived quantities of one year."""

    def year_hessian(
        self, prepared: Any, previous: Array, state: Array, year: Any
    ) -> tuple[Array, Array, Array]:
        """Second derivatives of ``year_nll``: (previous, previous), (state, previous) and (state, state).

        A model that knows where they are zero can compute them faster.
        """
        (before, _), (across, now) = jax.hessian(self.year_nll, (1, 2))(prepared, previous, state, year)
        return before, across, now


class Evaluation(NamedTuple):
    nll: Array
    gradient: dict[str, Array]
    states: Array
    factor: Factor
    converged: Array


def joint_nll(model: StateSpaceModel, prepared: Any, states: Array, yearly: Any) -> Array:
    """The negative log density of the states and observations, without the parameters' prior."""
    return jax.vmap(partial(model.year_nll, prepared))(lagged(states), states, yearly).sum()


@compiled
def evaluate(
    model: StateSpaceModel, theta: dict[str, Array], start: Array, guide: Factor, data: Data
) -> Evaluation:
    """The marginal nll and its gradient, searching for the mode from the feasible states ``start``.

    ``guide`` is the factor from a nearby evaluation, or ``no_guide(start)``. It changes only the speed.
    """
    prepared, to_theta = jax.vjp(lambda values: model.prepare(values, data.constants), theta)
    # Jitted so that each is traced once, though used both in the search and in the gradient.
    objective = jax.jit(lambda given, states: joint_nll(model, given, states, data.yearly))
    curvature = jax.jit(lambda given, states: _hessian_blocks(model, given, states, data.yearly))
    states, factor, converged = _find_mode(
        partial(objective, prepared), partial(curvature, prepared), start, guide
    )

    # d log det(H) / 2 = trace(H^-1 dH) / 2, which needs H^-1 only where H is not zero.
    inverse_diagonal, inverse_below = tridiagonal.selected_inverse(factor)
    direct, through_states = jax.vjp(curvature, prepared, states)[1]((inverse_diagonal / 2, inverse_below))
    # The mode moves with the parameters: dx*/dtheta = -H^-1 d2f/dx dtheta (implicit function theorem).
    shift = tridiagonal.solve(factor, through_states)

    def shifted_objective(given: Any) -> tuple[Array, Array]:
        value, slope = jax.jvp(partial(objective, given), (states,), (shift,))
        return value - slope, value

    indirect, value = jax.grad(shifted_objective, has_aux=True)(prepared)
    penalty, penalty_gradient = jax.value_and_grad(model.penalty)(theta, data.constants)
    gradient = jax.tree.map(jnp.add, to_theta(jax.tree.map(jnp.add, direct, indirect))[0], penalty_gradient)
    nll = value + penalty + (tridiagonal.log_determinant(factor) - states.size * jnp.log(2 * jnp.pi)) / 2
    return Evaluation(nll, gradient, states, factor, converged & jnp.isfinite(nll))


@compiled
def linearise_report(
    model: StateSpaceModel, theta: dict[str, Array], states: Array, factor: Factor, data: Data
) -> tuple[Array, dict[str, Array], Array, Array]:
    """The derived series, its derivatives in theta and the states, and its covariance given theta."""

    def one_year(state: Array, year: Any) -> tuple[Array, Any]:
        arguments = (theta, state, data.constants, year)
        return model.report(*arguments), jax.jacfwd(model.report, (0, 1))(*arguments)

    values, (by_theta, by_state) = jax.vmap(one_year)(states, data.yearly)
    spread = jnp.einsum("tqd,ts->tdsq", by_state, jnp.eye(len(states))).reshape(*states.shape, -1)
    root = tridiagonal.whiten(factor, spread).reshape(states.size, -1)
    return values, by_theta, by_state, root.T @ root


def no_guide(states: Array | np.ndarray) -> Factor:
    return Factor(*np.full((2, *states.shape, states.shape[1]), np.nan))


def lagged(states: Array) -> Array:
    return jnp.concatenate([states[:1], states[:-1]])


def _hessian_blocks(model: StateSpaceModel, prepared: Any, states: Array, yearly: Any) -> tuple[Array, Array]:
    before, across, now = jax.vmap(partial(model.year_hessian, prepared))(lagged(states), states, yearly)
    return now + jnp.pad(before[1:], ((0, 1), (0, 0), (0, 0))), across


def _find_mode(objective: Any, curvature: Any, start: Array, guide: Factor) -> tuple[Array, Factor, Array]:
    """Newton's method, damped where H is not positive definite and cut back where infeasible."""
    size = start.shape[1]
    slope_at = jax.jit(jax.value_and_grad(objective))

    def follow(factor: Factor, states: Array) -> tuple[Array, ...]:
        """Cheap steps with an old factor, for as long as they shrink quickly."""

        def step(search: tuple[Array, ...]) -> tuple[Array, ...]:
            here, value, gradient, limit = search
            move = tridiagonal.solve(factor, gradient)
            longest = jnp.abs(move).max()
            tried = (here - move, *slope_at(here - move))
            better = (longest < limit) & (tried[1] <= with_rounding(value))
            here, value, gradient = jax.tree.map(partial(jnp.where, better), tried, (here, value, gradient))
            return here, value, gradient, jnp.where(better & (longest > 1e-9), 0.3 * longest, 0.0)

        return jax.lax.while_loop(
            lambda search: search[3] > 0, step, (states, *slope_at(states), jnp.array(1.0))
        )[:3]

    def damped_factor(diagonal: Array, below: Array) -> tuple[Array, Factor]:
        def attempt(tried: tuple[Array, Factor]) -> tuple[Array, Factor]:
            damping = jnp.where(tried[0] == 0, 0.0, 10.0 ** (tried[0] - 2))
            return tried[0] + 1, tridiagonal.factorise(diagonal + damping * jnp.eye(size), below)

        def unusable(tried: tuple[Array, Factor]) -> Array:
            return jnp.isnan(tried[1].inverse_diagonal[-1, -1, -1]) & (tried[0] < 14)

        return jax.lax.while_loop(
            unusable,
            attempt,
            (jnp.array(0), jax.tree.map(lambda block: jnp.full_like(block, jnp.nan), guide)),
        )

    def newton_step(search: tuple[Array, Factor, Array, Array]) -> tuple[Array, Factor, Array, Array]:
        states, factor, _, count = search
        states, value, gradient = follow(factor, states)
        attempts, factor = damped_factor(*curvature(states))
        step = tridiagonal.solve(factor, gradient)
        longest = jnp.abs(step).max()
        length = jax.lax.while_loop(
            lambda length: ~(objective(states - length * step) <= with_rounding(value)) & (length > 1e-9),
            lambda length: length / 2,
            jnp.minimum(1.0, 3.0 / longest),
        )
        moved = length > 1e-9
        # Where a variance is tiny, H changes fast with the states: a short step alone proves too little.
        settled = ((longest < 1e-7) & (jnp.abs(gradient).max() < 1e-6)) | (longest < 1e-12)
        converged = moved & (attempts == 1) & settled
        states = jnp.where(moved, states - length * step, states)
        return states, factor, converged, jnp.where(moved, count + 1, MAX_NEWTON_STEPS)

    return jax.lax.while_loop(
        lambda search: ~search[2] & (search[3] < MAX_NEWTON_STEPS),
        newton_step,
        (start, guide, jnp.array(False), jnp.array(0)),
    )[:3]
