"""Modal analysis: split a length composition into age groups with one fixed standard deviation."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr

from shrimp.survey.settings import SPAWNING_STAGES, Modes

_NEGLIGIBLE_SHARE = 0.005


def class_shares(means_mm: np.ndarray, edges_mm: np.ndarray, settings: Modes) -> np.ndarray:
    """Modes by length classes. ``edges_mm`` are the classes' lower edges, and the last class is open."""
    means = means_mm[:, None]
    if settings.distribution == "normal":
        below = ndtr((edges_mm - means) / settings.sd_mm)
    else:
        variance = np.log1p((settings.sd_mm / means) ** 2)
        below = ndtr((np.log(edges_mm / means) + variance / 2) / np.sqrt(variance))
    return np.diff(below, append=1, axis=1)


def fit_mixture(
    numbers: np.ndarray, edges_mm: np.ndarray, count: int, settings: Modes
) -> tuple[np.ndarray, np.ndarray, float]:
    """The means, their shares of the numbers, and the deviance, by multinomial maximum likelihood."""
    from scipy.optimize import minimize

    observed = numbers / numbers.sum()
    width = np.diff(edges_mm).min()

    def within_classes(means: np.ndarray) -> np.ndarray:
        shares = class_shares(means, edges_mm, settings)
        # The part of a mode below the first class is unseen.
        return shares / shares.sum(axis=1, keepdims=True)

    def objective(values: np.ndarray) -> tuple[float, np.ndarray]:
        means, weights = values[:count], np.exp(values[count:]) / np.exp(values[count:]).sum()
        shares = within_classes(means)
        expected = weights @ shares + 1e-7  # so that one stray shrimp cannot claim a mode
        pull = observed / expected
        slopes = (within_classes(means + 1e-5) - shares) / 1e-5
        support = shares @ pull
        gradient = np.concatenate([weights * (slopes @ pull), weights * (support - weights @ support)])
        return -settings.sample_size * observed @ np.log(expected), -settings.sample_size * gradient

    def quantiles(levels: np.ndarray) -> np.ndarray:
        return np.interp(levels, observed.cumsum(), edges_mm + width)

    low, high = quantiles(np.array([0.02, 0.98]))
    slowing = 1 - 0.8 ** np.arange(count)  # the gaps between ages shrink
    starts = [
        np.linspace(low, high, count),
        low + (high - low) * slowing / slowing[-1],
        quantiles((np.arange(count) + 0.5) / count),
    ]
    bounds = [(edges_mm[0], edges_mm[-1] + width)] * count + [(-12, 6)] * count
    search = partial(minimize, objective, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-11})
    runs = [search(np.append(start, np.zeros(count))) for start in starts]
    best = min(runs, key=lambda run: run.fun)
    order = best.x[:count].argsort()
    weights = np.exp(best.x[count:][order])
    saturated = settings.sample_size * observed @ np.log(observed + 1e-7)
    return best.x[order], weights / weights.sum(), 2 * (best.fun + saturated)


def find_modes(
    numbers: pd.DataFrame, width_mm: float, settings: Modes, fit: Callable[..., tuple] = fit_mixture
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For each year of ``numbers`` (year, carapace_mm, estimate): its modes, and observed and fitted numbers.

    The number of modes is the one with the lowest AIC: too few modes bias growth, so BIC is too strict.
    Years with too few length classes are left out. A ``fit`` that remembers spares the years already done.
    """
    modes, fitted = [], []
    for year, rows in numbers[numbers["estimate"] > 0].groupby("year"):
        shortest = rows["carapace_mm"].min()
        classes = np.rint((rows["carapace_mm"] - shortest) / width_mm).astype(int)
        observed = np.bincount(classes, rows["estimate"])
        lengths = shortest + width_mm * np.arange(len(observed))
        edges = lengths - width_mm / 2
        possible = [count for count in settings.counts if len(observed) > 2 * count]
        fits = {count: fit(observed, edges, count, settings) for count in possible}
        if not fits:
            continue
        means, shares, deviance = min(fits.values(), key=lambda one: one[2] + 4 * len(one[0]))
        millions = shares * observed.sum()
        columns = {"mode": np.arange(len(means)) + 1, "mean_mm": means, "share": shares, "millions": millions}
        modes.append(pd.DataFrame({"year": year} | columns | {"deviance": deviance}))
        spread = class_shares(means, edges, settings)
        expected = millions / spread.sum(axis=1) @ spread
        fitted.append(
            pd.DataFrame({"year": year, "carapace_mm": lengths, "observed": observed, "fitted": expected})
        )
    if not modes:
        return pd.DataFrame(), pd.DataFrame()
    return pd.concat(modes, ignore_index=True), pd.concat(fitted, ignore_index=True)


def assign_ages(modes: pd.DataFrame, first_age: int, overrides: pd.DataFrame | None) -> pd.Series:
    """Successive modes are successive ages, and a mode with under half a percent of the shrimp has none.

    The first is ``first_age``, unless it lies nearer to where another mode usually is. A year that appears in
    ``overrides`` (year, mode, age) has only the ages given there.
    """
    real = modes[modes["share"] >= _NEGLIGIBLE_SHARE]
    rank = real.groupby("year").cumcount()
    usual_mm = real["mean_mm"].groupby(rank).median().to_numpy()
    first_mm = real.groupby("year")["mean_mm"].transform("first").to_numpy()
    # The usual first mode is missing in some years, and a younger one appears in others.
    gap_mm = usual_mm[1] - usual_mm[0] if len(usual_mm) > 1 else np.inf
    ages = (first_age + rank + np.rint((first_mm - usual_mm[0]) / gap_mm)).reindex(modes.index)
    if overrides is None:
        return ages
    given = modes[["year", "mode"]].merge(overrides, how="left")["age"].set_axis(modes.index)
    return ages.mask(modes["year"].isin(overrides["year"]), given)


def males_per_female(
    modes: pd.DataFrame, numbers: pd.DataFrame, fitted: pd.DataFrame, settings: Modes
) -> pd.Series:
    """Males of the maturing age or more, over all spawners. The modes say how many of a length are that old."""
    ratios = {}
    for year, found in modes.dropna(subset="age").groupby("year"):
        lengths = fitted.loc[fitted["year"] == year, "carapace_mm"].to_numpy()
        edges = lengths - (lengths[1] - lengths[0]) / 2
        by_mode = class_shares(found["mean_mm"].to_numpy(), edges, settings) * found[["share"]].to_numpy()
        # Beyond all modes, a shrimp is of the oldest.
        by_mode[-1] += 1e-12 * (lengths > found["mean_mm"].iloc[-1])
        old = by_mode[found["age"] >= settings.maturing_age].sum(axis=0)
        old_share = old / np.maximum(by_mode.sum(axis=0), 1e-300)
        rows = numbers[numbers["year"] == year]
        males = rows[rows["stage"] == "male"]
        if (females := rows.loc[rows["stage"].isin(SPAWNING_STAGES), "estimate"].sum()) > 0:
            ratios[year] = males["estimate"] @ np.interp(males["carapace_mm"], lengths, old_share) / females
    return pd.Series(ratios, dtype=float)


def length_class(length_mm: pd.Series, width_mm: float) -> pd.Series:
    """The midpoint of each length's class. Halves round up."""
    return np.floor(length_mm / width_mm + 0.5 + 1e-9) * width_mm
