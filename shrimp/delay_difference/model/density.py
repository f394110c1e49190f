"""The joint density of SDD, TLM and SEAM (McDonald, Cassista-Da Ros and Cosham 2025).

At each site, with errors that are correlated between sites in SEAM:

    B[t] = exp(-m[t]) (g[t-1] (B[t-1] - C[t-1]) + gR[t-1] R[t-1]) exp(error_B[t])
    R[t] = R[t-1] exp(error_R[t])
    log m[t] = log m0 + beta_m x[t] - sigma_eta^2 / 2 + sigma_eta u[t],   u[t] ~ N(0, 1)

where x is an optional covariate. A year's state is (log B at each site, log R at each site, u). Using u in
place of log m leaves the Laplace approximation unchanged, and lets sigma_eta = 0 express a constant mortality.

JAX differentiates this for SDD, TLM and NUTS. The ``seam`` package has SEAM's derivatives written out.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from shrimp.delay_difference.equations import next_biomass
from shrimp.delay_difference.model import priors
from shrimp.delay_difference.model.arrays import ModelInputs, sufficient_statistics
from shrimp.delay_difference.model.checks import HIGH_EXPLOITATION
from shrimp.delay_difference.model.spread import yearly_spread
from shrimp.delay_difference.settings import Model
from shrimp.inference import fields
from shrimp.inference.laplace import Data, StateSpaceModel, lagged
from shrimp.inference.runtime import Array, compiled, jax, jnp
from shrimp.inference.surface import Surface

_HALF_LOG_2PI = np.log(2 * np.pi) / 2
LOG_ROOT_4PI = np.log(4 * np.pi) / 2


class Prepared(NamedTuple):
    """What follows from the parameters alone. The first axis of each array is the size group."""

    theta: dict[str, Array]
    error_mean: Array
    error_root: Array  # Cholesky factor of the errors' covariance between sites
    error_precision: Array
    error_normaliser: Array


@dataclass(frozen=True)
class DelayDifference(StateSpaceModel):
    """SDD is the case of one site, one observation a year and no empty tows, so it shares TLM's compiled code."""

    spatial: bool

    def prepare(self, theta: dict[str, Array], constants: Any) -> Prepared:
        if self.spatial:
            scales = [(theta[f"log_kappa_{group}"], theta[f"log_tau_{group}"]) for group in "BR"]
            covariances = [fields.covariance(*pair, constants["geometry"]) for pair in scales]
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
        (biomass, recruits), (g, g_recruits) = jnp.exp(log_before), year["growth"]
        # Deaths are taken on the log scale, where a wild step of the search cannot round the survivors to zero.
        grown = next_biomass(biomass, year["catch"], recruits, g, g_recruits, m=0)
        carried = jnp.stack([jnp.log(grown) - jnp.exp(log_mortality(theta, deviate, year)), log_before[1]])
        initial = _pair(theta, "log_B0", "log_R0")[:, None]
        return jnp.where(year["first"], initial, carried) + prepared.error_mean

    def observation_distribution(
        self, theta: dict[str, Array], state: Array, year: Any
    ) -> tuple[Array, Array, Array]:
        """For a positive observation, the log of its mean (2, sites) and log sigma; and logit P(positive)."""
        log_mean = log_groups(state) + _pair(theta, "log_q_I", "log_q_R")[:, None]
        logit_p = _pair(theta, "logit_p_I", "logit_p_R")[:, None]
        estimated = jnp.exp(2 * _pair(theta, "log_sigma_epsilon", "log_sigma_upsilon"))[:, None]
        log_sigma = jnp.log(estimated * year["spread_multiple"] + year["known_variance"]) / 2
        return log_mean - jax.nn.log_sigmoid(logit_p), log_sigma, logit_p

    def errors(self, prepared: Prepared, previous: Array, state: Array, year: Any) -> Array:
        """The process errors (2, sites) less their mean. Each depends only on its own site and on u."""
        return log_groups(state) - self.expected_log_state(prepared, previous, state[-1], year)

    def year_nll(self, prepared: Prepared, previous: Array, state: Array, year: Any) -> Array:
        errors = self.errors(prepared, previous, state, year)
        process = (errors * _times(prepared.error_precision, errors)).sum() / 2 + prepared.error_normaliser
        feasible = (jnp.exp(log_groups(previous)[0]) > year["catch"]).all()
        nll = year["process_weight"] * process + self._sitewise_nll(prepared.theta, previous, state, year)
        return nll + jnp.where(feasible, 0, jnp.inf)

    def _sitewise_nll(self, theta: dict[str, Array], previous: Array, state: Array, year: Any) -> Array:
        """The terms that do not link sites: u, and the observations. The density is that of their logs."""
        log_mean, log_sigma, logit_p = self.observation_distribution(theta, state, year)
        count, variance = year["positives"], jnp.exp(2 * log_sigma)
        miss = year["mean_log"] - log_mean + variance / 2
        squares = year["scatter"] + year["mean_weight"] * count * miss**2
        lognormal = count * (log_sigma + _HALF_LOG_2PI) + squares / (2 * variance)
        shape = 1 / variance  # sigma is the gamma's CV
        gamma = count * (jax.lax.lgamma(shape) + shape * (2 * log_sigma + log_mean - year["mean_log"]))
        gamma += shape * year["total"] * jnp.exp(-log_mean)
        encounters = count * jax.nn.log_sigmoid(logit_p) + year["empties"] * jax.nn.log_sigmoid(-logit_p)
        catches = jnp.where(year["is_gamma"], gamma, lognormal)
        observations = (catches - encounters).sum() - year["log_binomial"]
        exploitation = year["catch"] * jnp.exp(-log_groups(previous)[0])
        barrier = _exhaustion_barrier(exploitation) if self.spatial else 0
        return observations + barrier + state[-1] ** 2 / 2 + _HALF_LOG_2PI

    def year_hessian(
        self, prepared: Prepared, previous: Array, state: Array, year: Any
    ) -> tuple[Array, Array, Array]:
        """J' P J, with J the errors' Jacobian and P their precision, plus terms that do not link sites.

        Moving one variable at all sites at once therefore reveals every derivative: five directions serve for
        any number of sites. The variables are last year's B and R, this year's B and R, and u.
        """
        size, sites = len(state), len(state) // 2
        precision = year["process_weight"] * prepared.error_precision

        def errors_of(pair: Array) -> Array:
            return self.errors(prepared, pair[:size], pair[size:], year)

        pair = jnp.concatenate([previous, state])
        pull = _times(precision, errors_of(pair))
        sitewise_slope = jax.grad(
            lambda x: (
                (pull * errors_of(x)).sum() + self._sitewise_nll(prepared.theta, x[:size], x[size:], year)
            )
        )
        variable = np.repeat([0, 1, -1, 2, 3, 4], [sites, sites, 1, sites, sites, 1])
        directions = (variable == np.arange(5)[:, None]).astype(float)
        jacobian, sitewise = jax.vmap(
            lambda move: jax.jvp(lambda x: (errors_of(x), sitewise_slope(x)), (pair,), (move,))[1]
        )(directions)

        def block(rows: int, columns: int) -> Array:
            """Between the B and R of last year (0) or this year (1)."""
            left, right = jacobian[2 * rows : 2 * rows + 2], jacobian[2 * columns : 2 * columns + 2]
            own = sitewise[2 * rows : 2 * rows + 2, columns * size : (columns + 1) * size - 1]
            own = own.reshape(2, 2, sites)
            linked = sum(left[:, g, :, None, None] * precision[g][:, None] * right[:, g] for g in (0, 1))
            return (linked + own[:, None] * np.eye(sites)[:, None]).reshape(2 * sites, 2 * sites)

        linked_to_u = (jacobian * _times(precision, jacobian[4])).sum(axis=1)
        u_before = linked_to_u[:2].ravel() + sitewise[4, : size - 1]
        u_now = linked_to_u[2:4].ravel() + sitewise[4, size:-1]
        u_itself = linked_to_u[4].sum() + sitewise[4, -1]
        return (
            jnp.pad(block(0, 0), (0, 1)),
            jnp.pad(jnp.vstack([block(1, 0), u_before]), ((0, 0), (0, 1))),
            jnp.column_stack([jnp.vstack([block(1, 1), u_now]), jnp.append(u_now, u_itself)]),
        )

    def penalty(self, theta: dict[str, Array], constants: Any) -> Array:
        """q_R minus its bound follows a beta distribution, unless q_R is fixed. Any weak priors are added."""
        used, bound, a, b, log_beta = constants["q_R_prior"]
        excess = jnp.where(used > 0, jnp.exp(theta["log_q_R"]) - bound, 0.5)
        beta = used * (log_beta - (a - 1) * jnp.log(excess) - (b - 1) * jnp.log1p(-excess))
        logs = {name: theta[name] for name in priors.PARAMETERS[self.spatial]}
        for group in "BR" if self.spatial else "":
            log_kappa, log_tau = theta[f"log_kappa_{group}"], theta[f"log_tau_{group}"]
            logs[f"log_tau_{group}"] = -log_kappa - log_tau - LOG_ROOT_4PI
        in_use, log_median, log_sd = constants["weak_priors"].T
        scores = (jnp.stack(list(logs.values())) - log_median) / log_sd
        return beta + (in_use * (scores**2 / 2 + jnp.log(log_sd) + _HALF_LOG_2PI)).sum()

    def report(self, theta: dict[str, Array], state: Array, constants: Any, year: Any) -> Array:
        """Logs of the quantities that ``ModelInputs.quantities`` lists."""
        totals = jnp.log(constants["tonnes"] @ jnp.exp(log_groups(state)).T)
        return jnp.append(totals.ravel(), log_mortality(theta, state[-1], year))


@compiled
def describe(
    model: DelayDifference, theta: dict[str, Array], states: Array, data: Data
) -> tuple[Array, Array, Array]:
    """By year: the SD that process error gives total log biomass, the log observation means, and the errors."""
    prepared = model.prepare(theta, data.constants)

    def one_year(previous: Array, state: Array, year: Any) -> tuple[Array, Array, Array]:
        errors = model.errors(prepared, previous, state, year) + prepared.error_mean
        return (
            total_process_sd(prepared, state, data.constants),
            model.observation_distribution(theta, state, year)[0].T,
            jnp.where(year["process_weight"] > 0, errors, jnp.nan).T,
        )

    return jax.vmap(one_year)(lagged(states), states, data.yearly)


class CompiledSurface(Surface):
    def describe(self, theta: dict[str, float], states: np.ndarray) -> tuple[np.ndarray, ...]:
        return describe(self.model, theta, states, self.data)


def total_process_sd(prepared: Prepared, state: Array, constants: Any) -> Array:
    """The SD of the biomass errors' mean over sites, weighted by biomass."""
    tonnes = constants["tonnes"][0] * jnp.exp(log_groups(state)[0])
    return jnp.linalg.norm(tonnes / tonnes.sum() @ prepared.error_root[0])


def _exhaustion_barrier(exploitation: Array) -> Array:
    """Zero below ``HIGH_EXPLOITATION``, and infinite at one.

    Without it a small, heavily fished knot that no tow visits has its mode where catch equals biomass, and the
    Laplace approximation is undefined there.
    """
    return (jnp.maximum(jnp.log((1 - HIGH_EXPLOITATION) / (1 - exploitation)), 0) ** 4).sum()


def log_groups(state: Array) -> Array:
    return state[:-1].reshape(2, -1)


def log_mortality(theta: dict[str, Array], deviate: Array, year: Any) -> Array:
    sigma = jnp.exp(theta["log_sigma_eta"])
    return theta["log_m0"] + theta["beta_m"] * year["covariate"] - sigma**2 / 2 + sigma * deviate


def build(inputs: ModelInputs, settings: Model, penalised: bool = False) -> tuple[DelayDifference, Data]:
    """The density and its arrays. Each year carries the catch and growth of the year before."""
    first = np.arange(len(inputs.years)) == 0
    diffuse = settings.initial == "diffuse" and not inputs.spatial
    yearly = {name: v.mT if v.ndim == 3 else v for name, v in sufficient_statistics(inputs).items()}
    spread = yearly_spread(inputs, settings)
    yearly |= {
        "spread_multiple": spread.multiple.swapaxes(1, 2),
        "mean_weight": spread.mean_weight.swapaxes(1, 2),
        "first": first,
        "known_variance": inputs.known_variance().swapaxes(1, 2),
        "is_gamma": np.full(len(first), settings.observation == "gamma"),
        "covariate": np.zeros(len(first)) if inputs.covariate is None else inputs.covariate,
        "process_weight": 1.0 - (first & diffuse),
        "catch": np.concatenate([np.zeros_like(inputs.catch[:1]), inputs.catch[:-1]]),
        "growth": np.concatenate([np.ones_like(inputs.growth[:1]), inputs.growth[:-1]]).swapaxes(1, 2),
    }
    constants = {
        "geometry": inputs.field_geometry(),
        "weak_priors": priors.prior_array(inputs, priors.weak_priors(inputs, settings) if penalised else {}),
        "tonnes": np.array(list(inputs.tonnes.values())),
        "q_R_prior": priors.recruit_catchability_prior(settings),
    }
    return DelayDifference(inputs.spatial), Data(constants, yearly)


def _pair(theta: dict[str, Array], biomass: str, recruits: str) -> Array:
    return jnp.stack([theta[biomass], theta[recruits]])


def _times(matrices: Array, vectors: Array) -> Array:
    """One product for each size group."""
    return jnp.einsum("gkl,gl->gk", matrices, vectors)
