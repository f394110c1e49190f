"""Next year's SSB fraction, from the males that are about to change sex."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.advice.outlook import Yardstick
from shrimp.delay_difference.ssb_fraction import usual_fraction
from shrimp.inference.regression import Line, fit_line

_MIN_YEARS, _MIN_CHANGES = 5, 3


@dataclass(frozen=True)
class FractionForecast:
    """Without a ``line``, the forecast is the last fraction, and its errors are the past changes."""

    points: pd.DataFrame  # year, males_per_female, and the change in the fraction by the next year
    line: Line | None
    fraction: float
    draws: np.ndarray
    is_mean: bool = False  # for want of this year's fraction, or of enough changes


def forecast_fraction(
    fraction: pd.Series, males_per_female: pd.Series, year: int, count: int, seed: int
) -> FractionForecast:
    """For the year after ``year``, from the measured fractions. Both series are indexed by year."""
    rng = np.random.default_rng([seed, 4])
    change = (fraction.set_axis(fraction.index - 1) - fraction).dropna()
    points = pd.DataFrame({"males_per_female": males_per_female, "change": change}).dropna()
    points = points.rename_axis("year").reset_index()
    if year not in fraction.index or len(change) < _MIN_CHANGES:
        mean, log_sd = usual_fraction(fraction)
        return FractionForecast(points, None, mean, (mean * rng.lognormal(0, log_sd, count)).clip(0, 1), True)
    line, expected = None, fraction[year]
    if len(points) >= _MIN_YEARS and year in males_per_female.index and points["males_per_female"].std() > 0:
        line = fit_line(points["males_per_female"], points["change"])
        expected += line.intercept + line.slope * males_per_female[year]
        errors = line.prediction_sd(males_per_female[year]) * rng.standard_t(len(points) - 2, count)
    else:
        errors = np.sqrt((change**2).mean()) * rng.standard_normal(count)
    return FractionForecast(points, line, float(np.clip(expected, 0, 1)), (expected + errors).clip(0, 1))


def ssb_columns(table: pd.DataFrame, yardstick: Yardstick, female_share: float) -> pd.DataFrame:
    """The outlook's decision table, of SSB. ``female_share`` is of the catch's weight, or NaN."""
    female_pct = table["exploitation_pct"] * female_share / np.median(yardstick.share)
    names = {"status_value": "ssb_t", "status_lower": "lower_t", "status_upper": "upper_t"}
    of_ssb = table[["catch_t", *names]].rename(columns=names).assign(change_pct=table["status_change_pct"])
    of_ssb.insert(1, "female_exploitation_pct", female_pct.clip(upper=100))
    of_ssb["change_t"] = of_ssb["ssb_t"] - yardstick.value
    return of_ssb.join(table[["p_decline", "p_below_lrp", "year"]])
