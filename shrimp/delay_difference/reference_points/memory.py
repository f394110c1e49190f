"""How far each simulated quantity remembers its past: the framework's Figures 22, 24, 25 and 27."""

import numpy as np
import pandas as pd
from scipy.special import logit

from shrimp.delay_difference.reference_points.productivity import yule_walker
from shrimp.delay_difference.reference_points.stock_recruit import recruit_pairs, ricker
from shrimp.errors import Unavailable
from shrimp.inference.result import Z_95
from shrimp.language import english, say

MIN_YEARS = 10
_MOST_LAGS = 6


def simulated_series(past: pd.DataFrame) -> dict[str, pd.Series]:
    """By year, on the scales on which they are simulated."""
    series = {
        english("Growth"): np.log(past["g"]),
        english("Recruit growth"): np.log(past["g_recruits"]),
        english("SSB fraction"): logit(past["fraction"].clip(upper=1 - 1e-9)),
    }
    if len(pairs := recruit_pairs(past)) < MIN_YEARS:
        return series
    errors = np.log(pairs["recruits_t"] / ricker(pairs)(pairs["stock_t"]))
    return {english("Recruitment errors"): errors.set_axis(pairs["year"])} | series


def partial_autocorrelations(series: dict[str, pd.Series]) -> pd.DataFrame:
    """A row for each series, form and lag. A short or constant series has none."""
    rows = []
    for name, given in series.items():
        values = given.dropna()
        if len(values) < MIN_YEARS or values.std() < 1e-9:
            continue
        years = values.index.to_numpy(float) - values.index[0]
        detrended = values - np.polyval(np.polyfit(years, values, 1), years)
        rows += [
            (name, form, lag, yule_walker(one, lag)[-1], Z_95 / np.sqrt(len(values)))
            for form, one in (("raw", values), ("detrended", detrended))
            for lag in range(1, min(_MOST_LAGS, len(values) // 2 - 1) + 1)
        ]
    if not rows:
        raise Unavailable(say("no series varies over {count} years or more", count=MIN_YEARS))
    return pd.DataFrame(rows, columns=["series", "form", "lag", "correlation", "limit"])
