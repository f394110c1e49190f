"""Spawners' share of the biomass: measured where the samples allow, and assumed, with its error, in other years."""

import numpy as np
import pandas as pd

MIN_SAMPLED_TOWS = 5
# The scatter between years is pulled towards this log SD, as if three more years had shown it. The surveys of the
# Gulf of St. Lawrence show about as much.
_USUAL_LOG_SD, _USUAL_WEIGHT = 0.15, 3


def sampled_precision(tows: pd.DataFrame, areas_km2: dict[str, float], min_coverage: float) -> pd.Series:
    """By year, the log standard error of the fraction, for the years whose samples cover the survey.

    ``tows`` has ``is_sampled``. The error is that of a ratio, with each sampled tow weighted by its part of the index.
    """
    by_stratum = tows.groupby(["year", "stratum"])
    tonnes = tows["biomass_kg_km2"] * tows["stratum"].map(areas_km2) / by_stratum["year"].transform("size")
    tows = tows.assign(tonnes=tonnes, in_sampled_stratum=by_stratum["is_sampled"].transform("any"))
    errors = {}
    for year, rows in tows[tows["tonnes"] > 0].groupby("year"):
        sampled = rows[rows["is_sampled"]]
        coverage = rows["tonnes"][rows["in_sampled_stratum"]].sum() / rows["tonnes"].sum()
        if len(sampled) < MIN_SAMPLED_TOWS or coverage < min_coverage:
            continue
        # The sampled tows of a stratum stand for all of it.
        raising = rows.groupby("stratum")["tonnes"].sum() / sampled.groupby("stratum")["tonnes"].sum()
        weights = sampled["tonnes"] * sampled["stratum"].map(raising)
        fractions, weights = sampled["ssb_kg_km2"] / sampled["biomass_kg_km2"], weights / weights.sum()
        if (mean := weights @ fractions) > 0:
            variance = weights**2 @ (fractions - mean) ** 2 * len(sampled) / (len(sampled) - 1)
            errors[year] = np.sqrt(variance) / mean
    return pd.Series(errors, dtype=float)


def usual_fraction(measured: pd.Series) -> tuple[float, float]:
    """The mean, and the log SD of a year's fraction about it when that year's is not known."""
    logs, count = np.log(measured), len(measured)
    squares = ((logs - logs.mean()) ** 2).sum() + _USUAL_WEIGHT * _USUAL_LOG_SD**2
    return float(measured.mean()), float(np.sqrt(squares / (count - 1 + _USUAL_WEIGHT) * (1 + 1 / count)))


def completed(measured: pd.DataFrame, years: np.ndarray) -> pd.DataFrame:
    """``fraction``, ``log_se`` and ``is_assumed`` for every one of ``years``, or for none if none was measured."""
    if measured.empty:
        return measured.assign(is_assumed=False)
    mean, log_sd = usual_fraction(measured["fraction"])
    table = measured.reindex(pd.Index(years, name="year"))
    return table.assign(is_assumed=table["fraction"].isna()).fillna({"fraction": mean, "log_se": log_sd})


def fraction_draws(table: pd.DataFrame, count: int, seed: int) -> np.ndarray:
    """Draws by years."""
    deviates = np.random.default_rng([seed, 15]).standard_normal((count, len(table)))
    return np.minimum(table["fraction"].to_numpy() * np.exp(table["log_se"].to_numpy() * deviates), 1)
