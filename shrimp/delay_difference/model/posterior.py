"""The delay-difference density with priors on its parameters, in coordinates that suit NUTS.

A position holds the parameters and then each year's (biomass, recruits, u). With one site, these
are held as standard scores under a Kalman approximation to their posterior. That removes the funnel where any
SD nears zero. It is only a change of variables, with its Jacobian: the posterior sampled is exact.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import logit

from shrimp.delay_difference.model import density
from shrimp.delay_difference.model.density import DelayDifference, Prepared
from shrimp.delay_difference.model.parameters import field_sd
from shrimp.inference.laplace import Data, joint_nll, lagged
from shrimp.inference.nuts import Target
from shrimp.inference.runtime import Array, jax, jnp


class Problem(NamedTuple):
    """Arrays by parameter, but for ``reference``: the states about which the dynamics are linearised."""

    data: Data
    is_fixed: np.ndarray
    values: np.ndarray
    prior_mean: np.ndarray
    prior_scale: np.ndarray
    is_half_normal: np.ndarray  # on the exponential of the coordinate; otherwise normal on the coordinate
    reference: np.ndarray


@dataclass(frozen=True)
class Posterior(Target):
    model: DelayDifference
    names: tuple[str, ...]

    def potential(self, position: Array, problem: Problem) -> Array:
        theta, prior_nll = self._parameters(position[: len(self.names)], problem)
        prepared = self.model.prepare(theta, problem.data.constants)
        states, log_jacobian = self._states(prepared, position[len(self.names) :], problem)
        return joint_nll(self.model, prepared, states, problem.data.yearly) - log_jacobian + prior_nll

    def outputs(self, position: Array, problem: Problem) -> dict[str, Array]:
        constants, yearly = problem.data
        theta = self._parameters(position[: len(self.names)], problem)[0]
        prepared = self.model.prepare(theta, constants)
        states = self._states(prepared, position[len(self.names) :], problem)[0]
        report = jax.vmap(lambda state, year: self.model.report(theta, state, constants, year))
        series = report(states, yearly)
        return {
            "sample": jnp.concatenate([jnp.stack([theta[name] for name in self.names]), series.ravel()]),
            "states": states,
            "process_sd": density.total_process_sd(prepared, states[-1], constants),
        }

    def centre(self, theta: dict[str, float], problem: Problem) -> np.ndarray:
        """The position of ``theta`` with the most likely states."""
        coordinates = dict(theta)
        excess = np.exp(theta["log_q_R"]) - problem.data.constants["q_R_prior"][1]
        coordinates["log_q_R"] = logit(excess.clip(0.05, 0.95))
        states = np.array(problem.reference)
        if self.model.spatial:
            coordinates |= {f"log_tau_{group}": np.log(field_sd(theta, group)) for group in "BR"}
        else:
            states[:] = 0
        return np.append(np.where(problem.is_fixed, 0, [coordinates[name] for name in self.names]), states)

    def _parameters(self, coordinates: Array, problem: Problem) -> tuple[dict[str, Array], Array]:
        """q_R's coordinate is the logit of its excess over the bound, and a field's is the log of its SD."""
        normal = ((coordinates - problem.prior_mean) / problem.prior_scale) ** 2 / 2
        half_normal = (jnp.exp(coordinates) / problem.prior_scale) ** 2 / 2 - coordinates
        nll = jnp.where(problem.is_half_normal, half_normal, normal)
        values = jnp.where(problem.is_fixed, problem.values, coordinates)

        at = self.names.index("log_q_R")
        logit_q, bound = coordinates[at], problem.data.constants["q_R_prior"][1]
        nll = nll.at[at].set(-jax.nn.log_sigmoid(logit_q) - jax.nn.log_sigmoid(-logit_q))  # Jacobian
        free = coordinates.at[at].set(jnp.log(bound + jax.nn.sigmoid(logit_q)))
        for group in "BR" if self.model.spatial else "":
            at, kappa_at = (self.names.index(f"log_{name}_{group}") for name in ("tau", "kappa"))
            free = free.at[at].set(-coordinates[at] - values[kappa_at] - density.LOG_ROOT_4PI)
        theta = dict(zip(self.names, jnp.where(problem.is_fixed, problem.values, free), strict=True))
        # A fixed parameter keeps an idle coordinate, so that the compiled sampler does not depend on which are.
        nll = jnp.where(problem.is_fixed, coordinates**2 / 2, nll).sum()
        return theta, nll + self.model.penalty(theta, problem.data.constants)

    def _states(self, prepared: Prepared, coordinates: Array, problem: Problem) -> tuple[Array, Array]:
        """The states, and the log Jacobian of the step to them."""
        rows, yearly = coordinates.reshape(problem.reference.shape), problem.data.yearly
        if self.model.spatial:
            return rows, jnp.zeros(())
        variance = prepared.error_root.ravel() ** 2
        expected = partial(self.model.expected_log_state, prepared)
        before = lagged(jnp.asarray(problem.reference))
        drift = jax.vmap(expected)(before, jnp.zeros(len(rows)), yearly)[..., 0] - before[:, :-1]
        # To first order, u lowers log biomass by this much.
        slope = jnp.exp(prepared.theta["log_m0"] + prepared.theta["log_sigma_eta"])
        spread = variance + jnp.array([1, 0]) * slope**2
        observed = partial(self.model.observation_distribution, prepared.theta, jnp.zeros(3))
        offset, log_sigma, _ = jax.vmap(observed)(yearly)
        noise = jnp.exp(2 * log_sigma[..., 0])
        count = yearly["positives"][..., 0]
        log_mean = jnp.where(
            yearly["is_gamma"][:, None],
            jnp.log(jnp.maximum(yearly["total"][..., 0], 1e-300) / jnp.maximum(count, 1)),
            yearly["mean_log"][..., 0] + noise / 2,
        )
        seen = jnp.stack([count, count * (log_mean - offset[..., 0])], axis=1) / noise[:, None]

        def look_back(later: Array, year: tuple[Array, Array]) -> tuple[Array, Array]:
            """What this and later years say of the state, as a precision and precision times mean."""
            known = year[0] + later
            return jnp.stack([known[0], known[1] - known[0] * year[1]]) / (1 + spread * known[0]), known

        def step(previous: Array, year: tuple[Array, Array, Any]) -> tuple[Array, tuple[Array, Array]]:
            row, known, arrays = year
            reach = ~arrays["first"] * slope / (1 + variance[0] * known[0, 0])
            u_precision = 1 + reach * slope * known[0, 0]
            surprise = known[1, 0] - known[0, 0] * expected(previous, jnp.zeros(()), arrays)[0, 0]
            u = -reach * surprise / u_precision + row[-1] / jnp.sqrt(u_precision)
            prior_precision = arrays["process_weight"] / variance
            precision = prior_precision + known[0]
            mean = (prior_precision * expected(previous, u, arrays)[:, 0] + known[1]) / precision
            state = jnp.append(mean + row[:-1] / jnp.sqrt(precision), u)
            return state, (state, jnp.append(precision, u_precision))

        information = jax.lax.scan(look_back, jnp.zeros((2, 2)), (seen, drift), reverse=True)[1]
        states, precisions = jax.lax.scan(step, jnp.zeros(3), (rows, information, yearly))[1]
        return states, -jnp.log(precisions).sum() / 2
