"""SEAM's joint density at given parameters, with its derivatives.

The process errors e contribute e' P e / 2 each year. With J their Jacobian in the states, the Hessian H is J' P J plus
terms that do not link knots. Arrays are years by size group by knots, unless they are like the states.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_expit

from shrimp.delay_difference.model.seam import terms
from shrimp.delay_difference.model.seam.terms import HALF_LOG_2PI, Term
from shrimp.inference.arrow import invert
from shrimp.inference.blocks import BlockFactor
from shrimp.inference.mesh import MeshSpectrum

_LOG_SDS, _LOG_QS = ("log_sigma_epsilon", "log_sigma_upsilon"), ("log_q_I", "log_q_R")
_LOGITS, _STARTS = ("logit_p_I", "logit_p_R"), ("log_B0", "log_R0")


class SeamData(NamedTuple):
    statistics: terms.Statistics
    log_binomial: float
    spread_multiple: np.ndarray
    observation: type[terms.Lognormal | terms.Gamma]
    catch: np.ndarray  # this and the growth are of every year but the last
    growth: np.ndarray
    covariate: np.ndarray
    geometry: np.ndarray | MeshSpectrum


class Process(NamedTuple):
    """What follows from the states. No step leads into the first year, so its shares and mortality are zero."""

    errors: np.ndarray
    pull: np.ndarray  # P e
    shares: np.ndarray  # the derivatives of log carried biomass in last year's log B and log R
    mortality: np.ndarray
    tows: Term
    barrier: Term  # on the biomass of every year but the last


def log_groups(states: np.ndarray) -> np.ndarray:
    return states[:, :-1].reshape(len(states), 2, -1)


class Joint:
    """Raises LinAlgError if a field's covariance is singular."""

    def __init__(self, data: SeamData, theta: dict[str, float]) -> None:
        self.data, self.theta = data, theta
        self.fields = [
            terms.field_covariance(theta[f"log_kappa_{group}"], theta[f"log_tau_{group}"], data.geometry)
            for group in "BR"
        ]
        precisions, log_determinants = zip(
            *(invert(covariance) for covariance, _ in self.fields), strict=True
        )
        self.precision = np.array(precisions)
        self.sigma = np.exp(theta["log_sigma_eta"])
        self.start, self.logit_p = self._pair(_STARTS), self._pair(_LOGITS)
        self.log_mean_offset = self._pair(_LOG_QS) - log_expit(self.logit_p)
        self.tows = data.observation(data.statistics, np.exp(2 * self._pair(_LOG_SDS)) * data.spread_multiple)
        hits, misses = data.statistics["positives"], data.statistics["empties"]
        encounters = (hits * log_expit(self.logit_p) + misses * log_expit(-self.logit_p)).sum()
        normaliser = sum(log_determinants) / 2 + (hits[0].size + 1) * HALF_LOG_2PI
        self.constant = len(hits) * normaliser - encounters - data.log_binomial

    def _pair(self, names: tuple[str, str]) -> np.ndarray:
        return np.array([[self.theta[name]] for name in names])

    def process(self, states: np.ndarray) -> Process:
        data, logs = self.data, log_groups(states)
        before = np.exp(logs[:-1])
        grown = data.growth * before
        carried = grown[:, 0] - data.growth[:, 0] * data.catch + grown[:, 1]
        mortality = np.exp(log_mortality(self.theta, states, data.covariate))
        mortality[0] = 0
        errors, shares = logs.copy(), np.zeros(logs.shape)
        errors[0] -= self.start
        errors[1:, 0] -= np.log(carried) - mortality[1:, None]
        errors[1:, 1] -= logs[:-1, 1]
        shares[1:] = grown / carried[:, None]
        tows = self.tows.term(logs + self.log_mean_offset)
        barrier = terms.exhaustion_barrier(data.catch / before[:, 0])  # undefined where catch exceeds biomass
        return Process(errors, self._times_precision(errors), shares, mortality, tows, barrier)

    def slope(self, states: np.ndarray) -> tuple[float, np.ndarray]:
        at, deviates = self.process(states), states[:, -1]
        squares = np.vdot(at.errors, at.pull) + deviates @ deviates
        gradient = self._to_states(at, at.pull, at.tows.first, at.barrier.first, deviates)
        return self.constant + squares / 2 + at.tows.value.sum() + at.barrier.value.sum(), gradient

    def curvature(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        at, (years, size), (of_biomass, of_recruits) = self.process(states), states.shape, self.precision
        knots = size // 2
        b, r, both = slice(knots), slice(knots, -1), slice(-1)
        by_u, shares = self.sigma * at.mortality, at.shares.reshape(years, -1)
        diagonal, below = np.zeros((2, years, size, size))

        # J' P J: an error moves with its own state and with u, and against last year's B and R.
        below[:, b, both] = -np.tile(of_biomass, 2) * shares[:, None]
        below[:, -1, both] = by_u[:, None] * below[:, b, both].sum(axis=1)
        below[1:, r, r] = -of_recruits
        diagonal[:-1, b, both] = -at.shares[1:, 0, :, None] * below[1:, b, both]
        diagonal[:-1, r, both] = -at.shares[1:, 1, :, None] * below[1:, b, both]
        diagonal[:-1, r, r] += of_recruits
        diagonal[:, b, b] += of_biomass
        diagonal[:, r, r] += of_recruits
        diagonal[:, -1, b] = diagonal[:, b, -1] = by_u[:, None] * of_biomass.sum(axis=0)
        diagonal[:, -1, -1] = 1 + by_u**2 * of_biomass.sum() + self.sigma * by_u * at.pull[:, 0].sum(axis=1)

        weighted = at.pull[1:, :1] * at.shares[1:]
        own = at.tows.second.copy()
        own[:-1] -= weighted * (1 - at.shares[1:])
        own[:-1, 0] += at.barrier.second
        place = np.arange(size - 1)
        diagonal[:, place, place] += own.reshape(years, -1)
        diagonal[:-1, place, np.roll(place, knots)] += np.tile(weighted[:, 0] * at.shares[1:, 1], 2)
        return diagonal, below

    def marginal_gradient(self, states: np.ndarray, factor: BlockFactor) -> dict[str, float]:
        """Of f + log det(H) / 2 at the mode ``states``, allowing for the mode's moving with the parameters.

        The log determinant changes by trace(H^-1 dH) / 2. Each ``by_`` array is a derivative of that, or of the whole.
        """
        at, sigma = self.process(states), self.sigma
        spread = _spread(at, self.sigma, factor)
        pull, total_pull = at.pull[:, :1], at.pull[:, 0].sum(axis=1)
        towards = (spread.last_year * at.shares[:, None]).sum(axis=2)
        last_variance = np.einsum("tiik->tik", spread.last_year)
        by_pull = np.zeros(at.errors.shape)
        by_pull[:, 0] = (at.shares * (towards - last_variance)).sum(axis=1) / 2
        by_pull[:, 0] += (sigma**2 * at.mortality * spread.u / 2)[:, None]
        by_shares = pull * (towards - last_variance / 2)
        by_shares -= np.einsum("kl,tlgk->tgk", self.precision[0], spread.error_with_last_year)
        by_u_slope = spread.error_with_u @ self.precision[0].sum(axis=0)
        by_u_bend = spread.u * total_pull / 2

        direct = at.tows.third * spread.variance / 2
        direct[:-1] += (at.shares * (by_shares - (at.shares * by_shares).sum(axis=1, keepdims=True)))[1:]
        by_states = self._to_states(
            at,
            self._times_precision(by_pull),
            direct,
            at.barrier.third * spread.variance[:-1, 0] / 2,
            sigma**2 * at.mortality * (by_u_slope + sigma * by_u_bend),
        )
        # The mode moves by -H^-1 d2f/dx dtheta (implicit function theorem), so subtract df/dx along this shift.
        shift = factor.solve(by_states)
        by_pull -= self._to_errors(at, shift)
        by_u_slope -= shift[:, -1] * total_pull

        by_errors = at.pull + self._times_precision(by_pull)
        by_spread = at.mortality * sigma * (by_u_slope + sigma * by_u_bend)
        by_log_m = at.mortality * by_errors[:, 0].sum(axis=1) + by_spread
        by_log_sigma = (
            by_log_m * sigma * (states[:, -1] - sigma) + by_spread + sigma**2 * at.mortality * by_u_bend
        )
        return {
            "log_m0": by_log_m.sum(),
            "beta_m": by_log_m @ self.data.covariate,
            "log_sigma_eta": by_log_sigma.sum(),
            **dict(zip(_STARTS, -by_errors[0].sum(axis=1), strict=True)),
            **self._field_gradient(at.errors, by_pull, spread.errors),
            **self._tow_gradient(at.tows, log_groups(states), log_groups(shift), spread.variance),
        }

    def _field_gradient(
        self, errors: np.ndarray, by_pull: np.ndarray, spread: np.ndarray
    ) -> dict[str, float]:
        by_precision = np.einsum("tgk,tgl->gkl", errors / 2 + by_pull, errors) + spread / 2
        by_covariance = len(errors) * self.precision / 2 - self.precision @ by_precision @ self.precision
        gradient = {}
        for group, weights, (covariance, slope) in zip("BR", by_covariance, self.fields, strict=True):
            gradient[f"log_kappa_{group}"] = (weights * slope).sum()
            gradient[f"log_tau_{group}"] = -2 * (weights * covariance).sum()
        return gradient

    def _tow_gradient(
        self, tows: Term, logs: np.ndarray, shift: np.ndarray, variance: np.ndarray
    ) -> dict[str, float]:
        def whole(value: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
            return (value - shift * first + variance * second / 2).sum(axis=(0, 2))

        by_log_mean = whole(tows.first, tows.second, tows.third)
        by_log_sd = 2 * whole(*self.tows.by_log_variance(logs + self.log_mean_offset))
        hits, misses = (self.data.statistics[name].sum(axis=(0, 2)) for name in ("positives", "empties"))
        logit_p = self.logit_p[:, 0]
        by_logit = misses * expit(logit_p) - (hits + by_log_mean) * expit(-logit_p)
        return dict(zip(_LOG_QS + _LOG_SDS + _LOGITS, [*by_log_mean, *by_log_sd, *by_logit], strict=True))

    def _times_precision(self, errors: np.ndarray) -> np.ndarray:
        return (errors.swapaxes(0, 1) @ self.precision).swapaxes(0, 1)

    def _to_errors(self, at: Process, move: np.ndarray) -> np.ndarray:
        """J move."""
        logs = log_groups(move)
        errors = logs.copy()
        errors[1:, 0] -= (at.shares[1:] * logs[:-1]).sum(axis=1)
        errors[:, 0] += (self.sigma * at.mortality * move[:, -1])[:, None]
        errors[1:, 1] -= logs[:-1, 1]
        return errors

    def _to_states(
        self, at: Process, pull: np.ndarray, direct: np.ndarray, barrier: np.ndarray, of_u: np.ndarray
    ) -> np.ndarray:
        """J' pull, plus derivatives that do not pass through the errors."""
        logs = pull + direct
        logs[:-1] -= at.shares[1:] * pull[1:, :1]
        logs[:-1, 0] += barrier
        logs[:-1, 1] -= pull[1:, 1]
        deviates = of_u + self.sigma * at.mortality * pull[:, 0].sum(axis=1)
        return np.concatenate([logs.reshape(len(logs), -1), deviates[:, None]], axis=1)


def log_mortality(theta: dict[str, float], states: np.ndarray, covariate: np.ndarray) -> np.ndarray:
    sigma = np.exp(theta["log_sigma_eta"])
    return theta["log_m0"] + theta["beta_m"] * covariate - sigma**2 / 2 + sigma * states[:, -1]


class _Spread(NamedTuple):
    """Variances and covariances under H^-1."""

    variance: np.ndarray
    u: np.ndarray
    last_year: np.ndarray  # years, 2, 2, knots: between a knot's B and R
    error_with_last_year: np.ndarray  # years, knots, 2, knots: the biomass errors with B and R
    error_with_u: np.ndarray
    errors: np.ndarray  # 2, knots, knots: summed over years


def _spread(at: Process, sigma: float, factor: BlockFactor) -> _Spread:
    now, across = factor.selected_inverse()
    before, (years, _, knots) = np.roll(now, 1, axis=0), at.shares.shape
    b, r = slice(knots), slice(knots, -1)

    def with_error(with_now: np.ndarray, with_before: np.ndarray) -> np.ndarray:
        """The biomass errors' covariance with anything, from that of this year's states and of last year's."""
        own = with_now[:, b] + (sigma * at.mortality)[:, None, None] * with_now[:, -1:]
        return (
            own - at.shares[:, 0, :, None] * with_before[:, b] - at.shares[:, 1, :, None] * with_before[:, r]
        )

    with_now, with_before = with_error(now, across.mT), with_error(across, before)
    of_biomass = with_error(with_now.mT, with_before.mT).sum(axis=0)
    steps = across[:, r, r].sum(axis=0)
    of_recruits = 2 * now[:, r, r].sum(axis=0) - now[-1, r, r] - steps - steps.T
    return _Spread(
        variance=log_groups(np.einsum("tii->ti", now)),
        u=now[:, -1, -1],
        last_year=np.einsum("tikjk->tijk", before[:, :-1, :-1].reshape(years, 2, knots, 2, knots)),
        error_with_last_year=with_before[..., :-1].reshape(years, knots, 2, knots),
        error_with_u=with_now[..., -1],
        errors=np.array([of_biomass, of_recruits]),
    )
