"""The logistic surplus production model in continuous time, conditioned on catch (Prager 1994):

    dB/dt = (r - F) B - r B^2 / K

with F constant within each year, at the value that takes that year's catch. The parameters are the logs of MSY, F_MSY,
the first year's B / K, and each index's catchability. Mass is in units of the mean catch, so the unit cannot matter.
"""

import time
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import exprel

from shrimp.inference import bootstrap, least_squares
from shrimp.inference.result import TableFit
from shrimp.language import own_words, say
from shrimp.production import plausibility
from shrimp.production.inputs import ProductionInputs, year_gone
from shrimp.production.settings import Production

_MAX_F = 8.0


def trajectory(
    r: np.ndarray, k: np.ndarray, first: np.ndarray, catch: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Biomass at the start of each year and after the last, and its mean in each.

    NaN from a catch that cannot be taken.
    """
    crowding, starts, means = r / k, [first], []
    for taken in catch:
        biomass, f = starts[-1], np.zeros_like(starts[-1])
        for _ in range(40):  # yield is concave in F, so Newton's method rises to the root from zero
            net = np.where(np.abs(r - f) < 1e-9, 1e-9, r - f)
            growth = np.expm1(net) / net
            damped = biomass / (1 + crowding * biomass * growth)
            mean = np.log1p(crowding * biomass * growth) / crowding
            step = (taken - f * mean) / (mean - f * damped * (1 + (net - 1) * growth) / net)
            if not (np.abs(step) > 1e-13).any():
                break
            f = np.where((f + step < _MAX_F) & (step > -1e-6), f + step, np.nan)
        starts.append(damped * np.exp(net))
        means.append(mean)
    return np.stack(starts, axis=-1), np.stack(means, axis=-1)


@dataclass(frozen=True)
class _Problem:
    catch: np.ndarray
    timings: tuple[str, ...]
    seen: np.ndarray
    b1_over_k: float | None

    def paths(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        msy, fmsy = np.exp(x[..., 0]), np.exp(x[..., 1])
        k = 2 * msy / fmsy
        return trajectory(2 * fmsy, k, k * (self.b1_over_k or np.exp(x[..., 2])), self.catch)

    def within_year(self, x: np.ndarray, starts: np.ndarray, means: np.ndarray, gone: float) -> np.ndarray:
        """Biomass when this fraction of each year has gone."""
        if gone == 0:
            return starts[..., :-1]
        msy, fmsy = np.exp(x[..., :1]), np.exp(x[..., 1:2])
        net = 2 * fmsy - self.catch / means
        crowded = fmsy**2 / msy * starts[..., :-1] * gone * exprel(net * gone)
        return starts[..., :-1] * np.exp(net * gone) / (1 + crowded)

    def log_indices(self, x: np.ndarray) -> np.ndarray:
        starts, means = self.paths(x)
        measured = [
            means if timing == "mean" else self.within_year(x, starts, means, year_gone(timing))
            for timing in self.timings
        ]
        log_biomass = np.log(np.stack(measured, axis=-2))
        log_q = x[..., -len(self.timings) :, None]
        takes_every_catch = np.isfinite(starts[..., -1:, None])
        return np.where(takes_every_catch, log_biomass + log_q, np.nan)

    def predict(self, x: np.ndarray) -> np.ndarray:
        """The log indices, and then a penalty on a first year above K, whose target is zero."""
        penalty = np.zeros_like(x[..., :1]) if self.b1_over_k else np.maximum(x[..., 2:3], 0)
        return np.concatenate([self.log_indices(x)[..., self.seen], penalty], axis=-1)


def fit_surplus(inputs: ProductionInputs, options: Production, bootstraps: int, seed: int) -> TableFit:
    started, unit = time.perf_counter(), float(np.nanmean(inputs.catch)) or 1.0
    seen = inputs.indices > 0
    problem = _Problem(inputs.fitted_catch / unit, inputs.timings, seen, options.b1_over_k)
    observed = np.log(np.where(seen, inputs.indices, np.nan))
    targets = np.append(observed[seen], 0)[None]
    is_absolute = options.objective == "least_absolute"

    free = 2 if options.b1_over_k else 3
    msys, fmsys, first_shares = (0.6, 1.1, 2, 5), (0.03, 0.1, 0.3, 0.7), (0.4, 0.9)
    shapes = np.unique(np.log(list(product(msys, fmsys, first_shares)))[:, :free], axis=0)
    starts = np.pad(shapes, ((0, 0), (0, len(seen))))
    with np.errstate(all="ignore"):
        starts[:, free:] = np.nan_to_num(
            np.where(seen, observed - problem.log_indices(starts), 0).sum(axis=2) / seen.sum(axis=1)
        )
    ranges = np.log([(0.01, 100), (0.002, 1.5), (0.01, 5)])[:free]
    limits = (np.append(ranges[:, 0], [-np.inf] * len(seen)), np.append(ranges[:, 1], [np.inf] * len(seen)))
    solution = least_squares.solve(
        problem.predict, targets, starts, limits, 0.1 if is_absolute else None, tolerance=1e-5, max_steps=25
    )
    for softness in (0.03, 3e-3, 3e-4, 3e-5, 3e-6) if is_absolute else (None,):
        best_x, tolerance = least_squares.best_of(solution).x, 1e-9 if is_absolute else 1e-11
        solution = least_squares.solve(problem.predict, targets, best_x, limits, softness, tolerance)
    names = [*[say("MSY"), say("F_MSY"), "B1/K"][:free], *map(own_words, inputs.names)]
    longest = np.exp(observed[seen.sum(axis=1).argmax()])
    checks = [
        *bootstrap.data_checks(inputs.years, longest, inputs.catch),
        *bootstrap.search_checks(solution, names, limits),
        *inputs.notes(say("this model leaves zeros out")),
    ]

    x = solution.x
    with np.errstate(all="ignore"):
        fitted = problem.predict(x)[0]
        best = {name: rows[0] for name, rows in _derived(problem, x, inputs, unit).items()}
    is_start_given = bool(options.b1_over_k)
    checks.append(plausibility.check(inputs, options, best, best["f"], is_start_given=is_start_given))
    residuals = (targets[0] - fitted)[:-1]
    if any(check.status == "fail" for check in checks):
        bootstraps = 0
    if bootstraps:
        errors = [
            bootstrap.resampled(
                own, x.shape[1] * len(own) // len(residuals), (bootstraps, len(own)), seed + number
            )
            for number, own in enumerate(np.split(residuals, seen.sum(axis=1).cumsum()[:-1]))
        ]
        again = fitted + np.pad(np.hstack(errors), ((0, 0), (0, 1)))
        refits = least_squares.solve(problem.predict, again, x, limits, 0.01 if is_absolute else None, 1e-6)
        x = np.vstack([x, refits.x[refits.converged]])
    with np.errstate(all="ignore"):
        values = _derived(problem, x, inputs, unit)
    objective = np.abs(targets[0] - fitted).sum() if is_absolute else ((targets[0] - fitted) ** 2).sum()
    values["objective"] = np.append(objective, np.full(len(x) - 1, np.nan))
    values["residual_sd"] = np.append(np.sqrt(np.mean(residuals**2)), np.full(len(x) - 1, np.nan))
    count = len(residuals)
    nll = (
        count * (np.log(2 * objective / count) + 1) if is_absolute else bootstrap.normal_nll(objective, count)
    )
    return bootstrap.tabulate(
        "production", inputs.years, values, solution, float(nll), checks, bootstraps, "biomass_t", started
    )


def _derived(
    problem: _Problem, x: np.ndarray, inputs: ProductionInputs, unit: float
) -> dict[str, np.ndarray]:
    starts, means = problem.paths(x)
    msy, fmsy = np.exp(x[:, :2]).T
    bmsy = unit * msy / fmsy
    f = inputs.catch / unit / means
    fits = np.exp(problem.log_indices(x))
    if np.isnan(inputs.catch[-1]) and not inputs.assumes_catch:
        fits[:, inputs.years_gone > 0, -1] = np.nan
    biomass_t = unit * problem.within_year(x, starts, means, inputs.survey_time)
    values = {
        "msy_t": unit * msy,
        "fmsy": fmsy,
        "bmsy_t": bmsy,
        "k_t": 2 * bmsy,
        "r": 2 * fmsy,
        "b1_over_k": unit * starts[:, 0] / 2 / bmsy,
        "biomass_t": biomass_t,
        "f": f,
        "b_over_bmsy": biomass_t / bmsy[:, None],
        "f_over_fmsy": f / fmsy[:, None],
    }
    for number, name in enumerate(inputs.names):
        values[f"q[{name}]"] = np.exp(x[:, number - len(inputs.names)]) / unit
        values[f"index[{name}]"] = fits[:, number]
    return values
