"""Collie-Sissenwine analysis (Collie and Sissenwine 1983), in the survey's units:

    n[t+1] = (n[t] + r[t] / s) exp(-M) - q C[t] exp(-M (1 - timing))

n and r are the post-recruits and recruits, s the recruits' relative catchability and C the catch in numbers. The
parameters are log q, each log r, and the first log n, or with process error every log n.

In a year without a survey, n is not observed, and r is drawn loosely towards the other years' geometric mean.
"""

import time
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shrimp.catch_survey.settings import Csa
from shrimp.inference import bootstrap, least_squares
from shrimp.inference.result import Check, TableFit
from shrimp.language import english, say, say_for
from shrimp.language.numbers import year_ranges

# Biomass needs weights, and F by group needs a partial recruitment.
CSA_QUANTITIES = (
    "recruits",
    "postrecruits",
    "abundance",
    "biomass_t",
    "recruit_index",
    "postrecruit_index",
    "f",
    "f_harvest",
    "f_postrecruits",
    "f_recruits",
)
_HIGH_HARVEST = 0.9
_MISSED_FACTOR = 2
_UNSURVEYED_RECRUITS = 0.2  # their weight as an SD: they are five times as uncertain as an index


@dataclass(frozen=True)
class Dynamics:
    catch: np.ndarray
    options: Csa
    is_surveyed: np.ndarray

    @property
    def weights(self) -> np.ndarray:
        """Of the log recruits, and then the log post-recruits."""
        recruits = np.where(self.is_surveyed, np.sqrt(self.options.recruit_weight), _UNSURVEYED_RECRUITS)
        return np.append(recruits, self.is_surveyed)

    def carried(self, postrecruits: np.ndarray, recruits: np.ndarray, removed: np.ndarray) -> np.ndarray:
        options, mortality = self.options, self.options.natural_mortality or 0.0
        alive = (postrecruits + recruits / options.recruit_selectivity) * np.exp(-mortality)
        return alive - removed * np.exp(-mortality * (1 - options.catch_timing))

    def states(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """q, the recruits and the post-recruits."""
        q, recruits, postrecruits = np.split(np.exp(x), [1, 1 + len(self.catch)], axis=-1)
        if not self.options.process_error:
            path = [postrecruits[..., 0]]
            for t, catch in enumerate(self.catch[:-1]):
                path.append(self.carried(path[-1], recruits[..., t], q[..., 0] * catch))
            postrecruits = np.stack(path, axis=-1)
        return q, recruits, postrecruits

    def predict(self, x: np.ndarray) -> np.ndarray:
        """The weighted log indices, and then any process errors, whose target is zero."""
        q, recruits, postrecruits = self.states(x)
        logs = np.concatenate([x[..., 1 : 1 + len(self.catch)], np.log(postrecruits)], axis=-1)
        parts = [self.weights * logs]
        if self.options.process_error:
            expected = self.carried(postrecruits, recruits, q * self.catch)[..., :-1]
            parts.append(np.sqrt(self.options.process_weight) * np.log(postrecruits[..., 1:] / expected))
        return np.concatenate(parts, axis=-1)


def fit_csa(table: pd.DataFrame, options: Csa, bootstraps: int, seed: int) -> TableFit:
    """``table`` is ``catch_survey``, with every year in order. The last year's recruits are its index, unsmoothed."""
    started, years = time.perf_counter(), table["year"].to_numpy()
    columns = ("recruit_index", "postrecruit_index", "catch_millions")
    recruits, postrecruits, catch = (table[name].to_numpy(float) for name in columns)
    is_surveyed = np.isfinite(recruits)
    recruits, postrecruits = (
        np.where(is_surveyed, index, np.exp(np.nanmean(np.log(index)))) for index in (recruits, postrecruits)
    )
    dynamics = Dynamics(np.append(catch[:-1], 0), options, is_surveyed)
    total = postrecruits + recruits / options.recruit_selectivity
    targets = dynamics.weights * np.log(np.append(recruits, postrecruits))
    unseen = len(years) + np.flatnonzero(~is_surveyed)
    if options.process_error:
        targets = np.append(targets, np.zeros(len(years) - 1))
    observed = np.log(np.append(recruits, postrecruits if options.process_error else postrecruits[0]))
    # At this q, the heaviest catch would be the whole stock.
    log_q = -np.log((dynamics.catch / total).max() or 1.0)
    starts = np.array([np.append(log_q + np.log(share), observed) for share in (0.5, 0.2, 0.05, 0.005)])
    limits = (np.append(log_q - 7, observed - 10), np.append(log_q + 5, observed + 10))
    solution = least_squares.best_of(least_squares.solve(dynamics.predict, targets[None], starts, limits))
    names = [
        say_for("a parameter, with its article", "catchability"),
        *(say("the recruits of {year}", year=year) for year in years),
        *(say("the post-recruits of {year}", year=year) for year in years),
    ]
    checks = [
        *bootstrap.data_checks(years[:-1], np.where(is_surveyed, total, np.nan)[:-1], catch[:-1]),
        *_unsurveyed(years[~is_surveyed]),
        *bootstrap.search_checks(solution, names[: len(limits[0])], limits),
    ]

    x, squares = solution.x, float(solution.cost[0])
    if any(check.status == "fail" for check in checks):
        bootstraps = 0
    if bootstraps:
        fitted = dynamics.predict(x)[0]
        residuals = np.delete(targets - fitted, [len(years) - 1, *unseen])  # the last recruits fit exactly
        errors = bootstrap.resampled(residuals, x.shape[1] - 1, (bootstraps, len(targets)), seed)
        errors[:, unseen] = 0
        refits = least_squares.solve(dynamics.predict, fitted + errors, x, limits, tolerance=1e-7)
        x = np.vstack([x, refits.x[refits.converged]])
    with np.errstate(all="ignore"):
        values = _derived(dynamics, x, table)
    worst = pd.Series(-np.expm1(-values["f_harvest"][0]), years).fillna(1).iloc[:-1]
    if worst.max() < _HIGH_HARVEST:
        message = say("The catch is at most {share:.0%} of the stock.", share=worst.max())
        checks.append(Check(english("catch against the stock"), "pass", message))
    else:
        message = say(
            "The catch of {year} is nearly all of the stock, or more. Check it and the index.",
            year=worst.idxmax(),
        )
        checks.append(Check(english("catch against the stock"), "fail", message))
    log_ratios = np.log(values["postrecruit_index"][0] / postrecruits)
    checks += _missed_collapse(years[is_surveyed][-1], log_ratios[is_surveyed])
    values["sum_of_squares"] = np.append(squares, np.full(len(x) - 1, np.nan))
    nll = bootstrap.normal_nll(squares, len(targets) - len(unseen) - 1)
    fit = bootstrap.tabulate("csa", years, values, solution, nll, checks, bootstraps, "abundance", started)
    return replace(fit, blank_quantities=CSA_QUANTITIES)


def _unsurveyed(years: np.ndarray) -> list[Check]:
    message = say(
        "With no survey in {years}, the recruits are taken to be near their long-term mean, within a wide error, and "
        "any weights to be at theirs.",
        years=year_ranges(years),
    )
    return [Check(english("unsurveyed years"), "warn", message)] if len(years) else []


def _missed_collapse(year: int, log_ratios: np.ndarray) -> list[Check]:
    """Judged by the earlier years' scatter, since a collapse inflates any measure of noise that includes it."""
    if not log_ratios[-1] > max(np.log(_MISSED_FACTOR), 3 * log_ratios[:-1].std(ddof=1)):
        return []
    message = say(
        "The fit has {ratio:.1f} times the post-recruits that the survey of {year} found, so it may be "
        "missing a collapse.",
        ratio=np.exp(log_ratios[-1]),
        year=year,
    )
    return [Check(english("last survey"), "fail", message)]


def _derived(dynamics: Dynamics, x: np.ndarray, table: pd.DataFrame) -> dict[str, np.ndarray]:
    """Numbers are in millions, so with weights in grams, biomass is in tonnes."""
    options, mortality = dynamics.options, dynamics.options.natural_mortality or 0.0
    q, recruit_index, postrecruit_index = dynamics.states(x)
    recruits, postrecruits = recruit_index / options.recruit_selectivity / q, postrecruit_index / q
    abundance = recruits + postrecruits
    after = np.pad(postrecruits[:, 1:], ((0, 0), (0, 1)), constant_values=np.nan)
    harvest = np.append(dynamics.catch[:-1], np.nan) * np.exp(mortality * options.catch_timing) / abundance
    f = np.log(abundance / after) - mortality
    values = {
        "q": q[:, 0],
        "recruits": recruits,
        "postrecruits": postrecruits,
        "abundance": abundance,
        "f": f,
        "f_harvest": -np.log1p(-harvest),
        "recruit_index": recruit_index,
        "postrecruit_index": postrecruit_index,
    }
    if share := options.partial_recruitment:
        values["f_postrecruits"] = f * abundance / (share * recruits + postrecruits)
        values["f_recruits"] = share * values["f_postrecruits"]
    if "recruit_weight_g" in table:
        recruit_g, postrecruit_g = table[["recruit_weight_g", "postrecruit_weight_g"]].to_numpy().T
        values["biomass_t"] = recruits * recruit_g + postrecruits * postrecruit_g
    return values
