"""From values to traffic lights."""

import numpy as np
import pandas as pd

from shrimp.language import english

QUANTILES = (0.33, 0.66)
MIN_REFERENCE_YEARS = 5
_RED, _YELLOW, _GREEN = english("red"), english("yellow"), english("green")


def limits(values: pd.Series, period: tuple[int, int] | None) -> tuple[float, float]:
    """The 33rd and 66th percentiles of the period's values, or NaN if it has too few."""
    reference = _reference(values, period)
    is_long_enough = len(reference) >= MIN_REFERENCE_YEARS
    lower, upper = np.quantile(reference, QUANTILES) if is_long_enough else (np.nan, np.nan)
    return float(lower), float(upper)


def colours(values: pd.Series, bounds: tuple[float, float], high_is_good: bool) -> pd.Series:
    """A value on a limit is yellow. A gap, or a value without limits, has no colour."""
    low, high = (_RED, _GREEN) if high_is_good else (_GREEN, _RED)
    names = np.select([values < bounds[0], values > bounds[1]], [low, high], _YELLOW)
    return pd.Series(names, values.index, "str").where(values.notna() & np.isfinite(bounds[0]))


def percentile_scores(values: pd.Series, period: tuple[int, int] | None, high_is_good: bool) -> pd.Series:
    """Where each value falls among the period's, from 0 (worst) to 1 (best). Later years never change a score."""
    reference = np.sort(_reference(values, period))
    if len(reference) < MIN_REFERENCE_YEARS:
        return values * np.nan
    levels = np.linspace(0, 1, len(reference))
    # From both sides, so that a value which several years share takes the middle of their ranks.
    scores = (np.interp(values, reference, levels) + np.interp(-values, -reference[::-1], levels[::-1])) / 2
    return pd.Series(scores if high_is_good else 1 - scores, values.index).where(values.notna())


def range_scores(values: pd.Series, high_is_good: bool) -> pd.Series:
    """The former score: the position between the lowest and highest values of all years."""
    scores = (values - values.min()) / (values.max() - values.min())
    return scores if high_is_good else 1 - scores


def mean_scores(lights: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The mean ``score`` of the counted indicators, its colour, and how many are behind it."""
    counted = lights[lights["counted"]].dropna(subset="score")
    means = counted.groupby([*by, "year"], as_index=False).agg(
        score=("score", "mean"), indicators=("score", "size")
    )
    return means.assign(colour=colours(means["score"], QUANTILES, True))


def _reference(values: pd.Series, period: tuple[int, int] | None) -> pd.Series:
    return values.dropna().loc[slice(*period) if period else slice(None)]
