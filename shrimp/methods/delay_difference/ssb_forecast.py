"""Next year's SSB fraction, from the males that are about to change sex."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.inference.regression import Line, fit_line

_MIN_YEARS = 5


@dataclass(frozen=True)
class FractionForecast:
    """Without a ``line``, the forecast is the last fraction, and its errors are the past changes."""

    points: pd.DataFrame  # year, males_per_female, and the change in the fraction by the next year
    line: Line | None
    fraction: float
    draws: np.ndarray


def forecast_fraction(
    fraction: pd.Series, males_per_female: pd.Series, count: int, seed: int
) -> FractionForecast:
    """For the year after ``fraction``'s last. Both series are indexed by year."""
    year, rng = fraction.index[-1], np.random.default_rng([seed, 4])
    change = (fraction.set_axis(fraction.index - 1) - fraction).dropna()
    points = pd.DataFrame({"males_per_female": males_per_female, "change": change}).dropna()
    line, expected, errors = None, fraction[year], np.zeros(count)
    if len(points) >= _MIN_YEARS and year in males_per_female.index and points["males_per_female"].std() > 0:
        line = fit_line(points["males_per_female"], points["change"])
        expected += line.intercept + line.slope * males_per_female[year]
        errors = line.prediction_sd(males_per_female[year]) * rng.standard_t(len(points) - 2, count)
    elif len(change):
        errors = np.sqrt((change**2).mean()) * rng.standard_normal(count)
    points = points.rename_axis("year").reset_index()
    return FractionForecast(points, line, float(np.clip(expected, 0, 1)), (expected + errors).clip(0, 1))
