"""The joint density of SDD, TLM and SEAM (McDonald, Cassista-Da Ros and Cosham 2025).

At each site, with errors that are correlated between sites in SEAM:

    B[t] = exp(-m[t]) (g[t-1] (B[t-1] - C[t-1]) + gR[t-1] R[t-1]) exp(error_B[t])
    R[t] = R[t-1] exp(error_R[t])
    log m[t] = log m0 - sigma_eta^2 / 2 + sigma_eta u[t],   u[t] ~ N(0, 1)

A year's state is (log B at each site, log R at each site, u). Using u in place of log m leaves the
Laplace approximation unchanged, and lets sigma_eta = 0 express a constant mortality.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from shrimp.inference import fields
from shrimp.inference.laplace import Data
from shrimp.inference.runtime import Array, jax, jnp
from shrimp.models.inputs import ModelInputs, sufficient_statistics
from shrimp.stock.settings import Model

_HALF_LOG_2PI = np.log(2 * np.pi) / 2


class Prepared(NamedTuple):
    """What follows from the parameters alone. The first axis of each array is the size group."""

    theta: dict[str, Array]
    error_mean: Array
    error_root: Array  # Cholesky factor of the errors' covariance between sites
    error_precision: Array
    error_normaliser: Array


@dataclass(frozen=True)
class DelayDifference:
    spatial: bool
    hurdle: bool

    def prepare(self, theta: dict[str, Array], constants: Any) -> Prepared:
        if self.spatial:
            covariances = [
                fields.covariance(
                    theta[f"log_kappa_{group}"], theta[f"log_tau_{group}"], constants["geometry"]
                )
                for group in "BR"
            ]
            mean = jnp.zeros((2, 1))
            root = jnp.stack([jnp.linalg.cholesky(covariance) for covariance in covariances])
            identity = jnp.eye(root.shape[-1])
            inverse = jnp.stack(
                [jax.scipy.linalg.solve_triangular(one, identity, lower=True) for one in root]
            )
        else:
            root = jnp.exp(_pair(theta, "log_sigma_tau", "log_sigma_phi"))[:, None, None]
            mean, inverse = -(root[:, 0] ** 2) / 2, 1 / root  # these errors have mean one
        normaliser = (jnp.log(jnp.diagonal(root, axis1=1, axis2=2)) + _HALF_LOG_2PI).sum()
        return Prepared(theta, mean, root, inverse.mT @ inverse, normaliser)

    def expected_log_state(self, prepared: Prepared, previous: Array, deviate: Array, year: Any) -> Array:
        """The mean of log B and log R (2, sites), given last year's state and this year's u."""
        theta = prepared.theta
        log_before = log_groups(previous)
        before = jnp.exp(log_before)
        grown = year["growth"][0] * (before[0] - year["catch"]) + year["growth"][1] * before[1]
        carried = jnp.stack([jnp.log(grown) - jnp.exp(log_mortality(theta, deviate)), log_before[1]])
        return (
            jnp.where(year["first"], _pair(theta, "log_B0", "log_R0")[:, None], carried) + prepared.error_mean
        )

    def observation_distribution(self, theta: dict[str, Array], state: Array) -> tuple[Array, Array, Array]:
        """For a positive observation, the log of its mean (2, sites) and log sigma; and logit P(positive)."""
        log_mean = log_groups(state) + _pair(theta, "log_q_I", "log_q_R")[:, None]
        logit_p = (
            _pair(theta, "logit_p_I", "logit_p_R")[:, None] if self.hurdle else jnp.full((2, 1), jnp.inf)
        )
        log_sigma = _pair(theta, "log_sigma_epsilon", "log_sigma_upsilon")[:, None]
        return log_mean - jax.nn.log_sigmoid(logit_p), log_sigma, logit_p

    def year_nll(self, prepared: Prepared, previous: Array, state: Array, year: Any) -> Array:
        error = log_groups(state) - self.expected_log_state(prepared, previous, state[-1], year)
        process = (
            error * (prepared.error_precision @ error[..., None])[..., 0]
        ).sum() / 2 + prepared.error_normaliser
        nll = year["process_weight"] * process + state[-1] ** 2 / 2 + _HALF_LOG_2PI
        feasible = (jnp.exp(log_groups(previous)[0]) > year["catch"]).all()
        return nll + self._observation_nll(prepared.theta, state, year) + jnp.where(feasible, 0, jnp.inf)

    def _observation_nll(self, theta: dict[str, Array], state: Array, year: Any) -> Array:
        """The density is that of the log of each positive observation."""
        log_mean, log_sigma, logit_p = self.observation_distribution(theta, state)
        variance = jnp.exp(2 * log_sigma)
        squares = year["scatter"] + year["positives"] * (year["mean_log"] - log_mean + variance / 2) ** 2
        nll = (year["positives"] * (log_sigma + _HALF_LOG_2PI) + squares / (2 * variance)).sum()
        if not self.hurdle:
            return nll
        encounters = year["positives"] * jax.nn.log_sigmoid(logit_p) + year["empties"] * jax.nn.log_sigmoid(
            -logit_p
        )
        return nll - encounters.sum() - year["log_binomial"]

    def penalty(self, theta: dict[str, Array], constants: Any) -> Array:
        """q_R minus its bound follows a beta distribution, unless q_R is fixed."""
        used, bound, a, b, log_beta = constants["q_R_prior"]
        excess = jnp.where(used > 0, jnp.exp(theta["log_q_R"]) - bound, 0.5)
        return used * (log_beta - (a - 1) * jnp.log(excess) - (b - 1) * jnp.log1p(-excess))

    def report(self, theta: dict[str, Array], state: Array, constants: Any) -> Array:
        """Logs of the quantities that ``quantity_names`` lists."""
        totals = jnp.log(constants["tonnes"] @ jnp.exp(log_groups(state)).T)
        return jnp.append(totals.ravel(), log_mortality(theta, state[-1]))


def quantity_names(inputs: ModelInputs) -> list[str]:
    suffixes = [f"[{stratum}]" if stratum else "" for stratum in inputs.tonnes]
    return [
        *(name + suffix for suffix in suffixes for name in ("biomass_t", "recruits_t")),
        "natural_mortality",
    ]


def log_groups(state: Array) -> Array:
    return state[:-1].reshape(2, -1)


def log_mortality(theta: dict[str, Array], deviate: Array) -> Array:
    sigma = jnp.exp(theta["log_sigma_eta"])
    return theta["log_m0"] - sigma**2 / 2 + sigma * deviate


def build(inputs: ModelInputs, settings: Model) -> tuple[DelayDifference, Data]:
    """The density and its arrays. Each year carries the catch and growth of the year before."""
    from scipy.special import betaln

    first = np.arange(len(inputs.years)) == 0
    diffuse = settings.initial == "diffuse" and not inputs.spatial
    yearly = {
        name: v.swapaxes(1, 2) if v.ndim == 3 else v for name, v in sufficient_statistics(inputs).items()
    }
    yearly |= {
        "first": first,
        "process_weight": 1.0 - (first & diffuse),
        "catch": np.concatenate([np.zeros_like(inputs.catch[:1]), inputs.catch[:-1]]),
        "growth": np.concatenate([np.ones_like(inputs.growth[:1]), inputs.growth[:-1]]).swapaxes(1, 2),
    }
    has_prior = settings.recruit_catchability is None and "log_q_R" not in settings.fixed
    shapes = settings.recruit_catchability_beta
    constants = {
        "geometry": inputs.field_geometry(),
        "tonnes": np.array(list(inputs.tonnes.values())),
        "q_R_prior": np.array([has_prior, settings.recruit_catchability_bound, *shapes, betaln(*shapes)]),
    }
    return DelayDifference(inputs.spatial, hurdle=inputs.model != "sdd"), Data(constants, yearly)


def _pair(theta: dict[str, Array], biomass: str, recruits: str) -> Array:
    return jnp.stack([theta[biomass], theta[recruits]])
