"""SEAM's marginal likelihood as a function of a parameter vector, and the series that it reports."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import LinAlgError

from shrimp.delay_difference.model import priors
from shrimp.delay_difference.model.arrays import ModelInputs, sufficient_statistics
from shrimp.delay_difference.model.parameters import field_sd
from shrimp.delay_difference.model.seam import terms
from shrimp.delay_difference.model.seam.joint import Joint, SeamData, log_groups, log_mortality
from shrimp.delay_difference.model.seam.terms import HALF_LOG_2PI
from shrimp.delay_difference.model.spread import yearly_spread
from shrimp.delay_difference.settings import Model
from shrimp.inference.blocks import BlockFactor, find_mode
from shrimp.inference.estimation import Report, StateSurface
from shrimp.inference.result import Parameter
from shrimp.inference.search import Point

# A search steps where the density is undefined, and steps back.
_quietly = np.errstate(all="ignore")


class SeamSurface(StateSurface):
    def __init__(
        self,
        inputs: ModelInputs,
        settings: Model,
        penalised: bool,
        parameters: Sequence[Parameter],
        states: np.ndarray,
    ) -> None:
        super().__init__(parameters)
        statistics = sufficient_statistics(inputs)
        self.data = SeamData(
            log_binomial=statistics.pop("log_binomial").sum(),
            statistics={name: values.mT.copy() for name, values in statistics.items()},
            spread_multiple=yearly_spread(inputs, settings).multiple.mT.copy(),
            observation=terms.Gamma if settings.observation == "gamma" else terms.Lognormal,
            catch=inputs.catch[:-1],
            growth=inputs.growth[:-1].mT.copy(),
            covariate=np.zeros(len(states)) if inputs.covariate is None else inputs.covariate,
            geometry=inputs.field_geometry(),
        )
        self.cold_start, self.tonnes = states, np.array(list(inputs.tonnes.values()))
        self.q_prior = priors.recruit_catchability_prior(settings)
        self.weak_priors = priors.weak_priors(inputs, settings) if penalised else {}

    @_quietly
    def evaluate(self, theta: np.ndarray, near: Point | None = None) -> Point:
        states, factor = (near.states, near.factor) if near and near.converged else (self.cold_start, None)
        named = self.named(theta)
        try:
            joint = Joint(self.data, named)
            states, factor = find_mode(joint, states, factor)
        except LinAlgError:
            factor = None
        if factor is None:
            return Point(theta, np.nan, np.full(len(theta), np.nan), states, None, False)
        by_name = joint.marginal_gradient(states, factor)
        penalty, prior_slopes = self._penalty(named)
        gradient = np.array([by_name[name] + prior_slopes[name] for name in named])
        nll = joint.slope(states)[0] + penalty + factor.log_determinant() / 2 - states.size * HALF_LOG_2PI
        return Point(theta, float(nll), gradient, states, factor, bool(np.isfinite([nll, *gradient]).all()))

    def _penalty(self, theta: dict[str, float]) -> tuple[float, dict[str, float]]:
        value, slopes = 0.0, dict.fromkeys(theta, 0.0)
        used, bound, a, b, log_beta = self.q_prior
        if used:
            excess = np.exp(theta["log_q_R"]) - bound
            value = log_beta - (a - 1) * np.log(excess) - (b - 1) * np.log1p(-excess)
            slopes["log_q_R"] = (excess + bound) * ((b - 1) / (1 - excess) - (a - 1) / excess)
        for name, (median, log_sd) in self.weak_priors.items():
            log_value, moves = theta[name], {name: 1}
            if name.startswith("log_tau"):
                log_value, moves = np.log(field_sd(theta, name[-1])), {name: -1, f"log_kappa_{name[-1]}": -1}
            score = (log_value - np.log(median)) / log_sd
            value += score**2 / 2 + np.log(log_sd) + HALF_LOG_2PI
            for moved, sign in moves.items():
                slopes[moved] += sign * score / log_sd
        return value, slopes

    @_quietly
    def report(self, point: Point) -> Report:
        theta, states, (years, size) = self.named(point.theta), point.states, point.states.shape
        tonnes = self.tonnes[:, None] * np.exp(log_groups(states))[:, None]  # years, areas, size group, knots
        totals = tonnes.sum(axis=3)
        mortality = log_mortality(theta, states, self.data.covariate)
        values = np.column_stack([np.log(totals).reshape(years, -1), mortality])

        sigma = np.exp(theta["log_sigma_eta"])
        by_theta, by_state = np.zeros((*values.shape, len(theta))), np.zeros((*values.shape, size))
        slopes = {
            "log_m0": 1,
            "beta_m": self.data.covariate,
            "log_sigma_eta": sigma * (states[:, -1] - sigma),
        }
        for name, slope in slopes.items():
            by_theta[:, -1, list(theta).index(name)] = slope
        shares = np.einsum("tagk,gh->taghk", tonnes / totals[..., None], np.eye(2))
        by_state[:, :-1, :-1], by_state[:, -1, -1] = shares.reshape(years, -1, size - 1), sigma

        if point.factor is None:
            return values, by_theta, by_state, np.full((values.size, values.size), np.nan)
        spread = np.einsum("tqd,ts->tdsq", by_state, np.eye(years)).reshape(years, size, -1)
        root = point.factor.whiten(spread).reshape(states.size, -1)
        return values, by_theta, by_state, root.T @ root

    def block_factor(self, point: Point) -> BlockFactor:
        return point.factor

    @_quietly
    def describe(self, theta: dict[str, float], states: np.ndarray) -> tuple[np.ndarray, ...]:
        """As ``density.describe``."""
        try:
            joint = Joint(self.data, theta)
        except LinAlgError:
            return np.full(len(states), np.nan), *np.full((2, *log_groups(states).mT.shape), np.nan)
        tonnes = self.tonnes[0] * np.exp(log_groups(states)[:, 0])
        weights = tonnes / tonnes.sum(axis=1, keepdims=True)
        process_sd = np.sqrt((weights @ joint.fields[0][0] * weights).sum(axis=1))
        return process_sd, (log_groups(states) + joint.log_mean_offset).mT, joint.process(states).errors.mT
