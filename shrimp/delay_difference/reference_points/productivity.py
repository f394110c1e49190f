"""Future years of growth, mortality and recruitment, drawn to resemble a past period.

``past`` is indexed by year, with ``biomass_t``, ``recruits_t``, ``stock_t``, ``fraction`` (stock over biomass), ``g``,
``g_recruits``, ``mortality`` and ``process_error`` (a multiplier). Blank values are unknown, and are never drawn.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from shrimp.delay_difference.reference_points import stock_recruit
from shrimp.delay_difference.reference_points.stock_recruit import Curve, enough_pairs, recruit_pairs
from shrimp.delay_difference.settings import Scenario, Simulations
from shrimp.errors import Unavailable
from shrimp.language import english, say

# Table 10 of the framework: the curve, and how growth and the SSB fraction are drawn.
SETTINGS = {
    1: ("Ricker", "autoregressive"),
    2: ("Hockey stick", "autoregressive"),
    3: ("Ricker", "joint"),
    4: ("Hockey stick", "joint"),
    5: ("Ricker", "mean fraction"),
    6: ("Hockey stick", "mean fraction"),
}
MIN_YEARS = 3
_BURN_IN_YEARS = 20
STRONGEST_MEMORY = 0.9


class Future(NamedTuple):
    """Years by runs. ``survival`` includes process error, and ``recruit_error`` has mean one."""

    survival: np.ndarray
    g: np.ndarray
    g_recruits: np.ndarray
    fraction: np.ndarray
    recruit_error: np.ndarray


class Noise:
    """One set of random numbers for every scenario, setting and rate, so that their differences are not noise."""

    def __init__(self, years: int, runs: int, seed: int) -> None:
        rng = np.random.default_rng([seed, 2])
        # The spare keeps the later draws, and so the released results, as they were.
        names = ("g", "g_recruits", "fraction", "recruits", "process", "spare")
        self.normal = {name: rng.standard_normal((years + _BURN_IN_YEARS, runs)) for name in names}
        resampled = ("g", "g_recruits", "mortality", "fraction")
        self.uniform = {name: rng.random((years, runs)) for name in resampled}

    def resample(self, name: str, values: pd.Series) -> np.ndarray:
        known = values.dropna().to_numpy()
        return known[(self.uniform[name] * len(known)).astype(int)]

    def autoregressive(self, name: str, coefficients: np.ndarray) -> np.ndarray:
        """A stationary series of unit variance. ``coefficients`` are for lags 1, 2 and so on."""
        series, impulse = self.normal[name].copy(), np.eye(len(self.normal[name]))[0]
        for lag_major in (series, impulse):
            for t in range(1, len(series)):
                for lag in np.flatnonzero(coefficients[:t]):
                    lag_major[t] += coefficients[lag] * lag_major[t - lag - 1]
        return (series / np.sqrt(np.cumsum(impulse**2))[:, None])[_BURN_IN_YEARS:]


@dataclass(frozen=True)
class Productivity:
    """Curves and autocorrelations come from all years, since a period may be short. Levels and spreads are its own."""

    past: pd.DataFrame
    scenario: Scenario
    process_sd: float
    options: Simulations

    @property
    def fitted_error_mean(self) -> float:
        return float(self._period["process_error"].mean())

    @property
    def draws_fraction(self) -> bool:
        """Whether the period measured the fraction often enough to show how it varies. If not, it is held."""
        return bool(self._period["fraction"].count() >= MIN_YEARS)

    def check(self) -> None:
        """Raises Unavailable if the years cannot support a simulation."""
        enough_pairs(self.past)
        growth_years = self._period[["g", "g_recruits"]].count()
        if min(len(self._own_pairs), *growth_years, self._mortality.count()) < MIN_YEARS:
            reason = english("its period has fewer than {count} years of recruitment, growth or mortality")
            raise Unavailable(say(reason, count=MIN_YEARS))

    def future(self, setting: int, noise: Noise) -> tuple[Curve, Future]:
        shape, method = SETTINGS[setting]
        period = self._period
        if method == "autoregressive":
            g = np.exp(self._wander(noise, "g", np.log(self.past["g"]), 2))
            g_recruits = np.exp(self._wander(noise, "g_recruits", np.log(self.past["g_recruits"]), 1))
        else:
            g, g_recruits = (noise.resample(name, period[name]) for name in ("g", "g_recruits"))
        process = _mean_one(self.process_sd, noise.autoregressive("process", np.zeros(0)))
        if self.options.process_error_mean == "period":
            process *= self.fitted_error_mean
        survival = noise.resample("mortality", np.exp(-self._mortality)) * process
        curve, errors = self._recruitment(shape, noise)
        return curve, Future(survival, g, g_recruits, self._fraction(method, noise), errors)

    def _fraction(self, method: str, noise: Noise) -> np.ndarray:
        period = self._period
        if method == "mean fraction" or not self.draws_fraction:
            known = period["fraction"] if self.draws_fraction else period["stock_t"] / period["biomass_t"]
            return np.full(noise.uniform["fraction"].shape, known.mean())
        if method == "autoregressive":
            logits = logit(self.past["fraction"].clip(upper=1 - 1e-9))
            return expit(self._wander(noise, "fraction", logits, 1))
        # That of the year whose recruit growth was drawn, or if it has none, another year's.
        same_year = noise.resample("g_recruits", period.dropna(subset="g_recruits")["fraction"].fillna(0))
        return np.where(same_year > 0, same_year, noise.resample("fraction", period["fraction"]))

    def _recruitment(self, shape: str, noise: Noise) -> tuple[Curve, np.ndarray]:
        """The curve is scaled to give the period's mean recruitment at the period's stock sizes."""
        pairs, own = recruit_pairs(self.past), self._own_pairs
        curve = stock_recruit.ricker(pairs) if shape == "Ricker" else stock_recruit.hockey_stick(pairs)
        curve = replace(curve, beta=max(curve.beta, 0.0))  # recruits per spawner cannot rise without limit
        residuals = np.log(pairs["recruits_t"] / curve(pairs["stock_t"])).set_axis(pairs["year"])
        coefficients = np.zeros(self.options.recruit_lag)
        memory = autocorrelations(residuals, self.options.recruit_lag)[-1]
        coefficients[-1] = memory.clip(-STRONGEST_MEMORY, STRONGEST_MEMORY)
        errors = _mean_one(residuals[own["year"]].std(), noise.autoregressive("recruits", coefficients))
        alpha = curve.alpha * own["recruits_t"].sum() / curve(own["stock_t"]).sum()
        return replace(curve, alpha=alpha), errors

    def _wander(self, noise: Noise, name: str, values: pd.Series, order: int) -> np.ndarray:
        own = values[self._period.index]
        return own.mean() + own.std() * noise.autoregressive(name, yule_walker(values, order))

    @property
    def _period(self) -> pd.DataFrame:
        return self.past.loc[slice(*self.scenario.years)]

    @property
    def _mortality(self) -> pd.Series:
        return self.past.loc[slice(*(self.scenario.mortality_years or self.scenario.years)), "mortality"]

    @property
    def _own_pairs(self) -> pd.DataFrame:
        pairs = recruit_pairs(self.past)
        return pairs[pairs["year"].between(*self.scenario.years)]


def autocorrelations(values: pd.Series, lags: int) -> np.ndarray:
    """At lags 1 to ``lags`` years, from all the pairs that gaps leave."""
    centred = values - values.mean()
    if not (total := (centred**2).sum()) > 1e-20:
        return np.zeros(lags)
    products = [(centred * centred.set_axis(centred.index + lag)).sum() for lag in range(1, lags + 1)]
    return np.array(products) / total


def yule_walker(values: pd.Series, order: int) -> np.ndarray:
    """Autoregressive coefficients. This estimate is always stationary, which least squares is not."""
    correlations = np.append(1, autocorrelations(values, order))
    lags = np.arange(order)
    return np.linalg.solve(correlations[np.abs(lags[:, None] - lags)], correlations[1:])


def _mean_one(log_sd: float, scores: np.ndarray) -> np.ndarray:
    return np.exp(log_sd * scores - log_sd**2 / 2)
