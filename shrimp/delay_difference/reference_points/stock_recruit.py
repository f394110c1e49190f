"""Recruits against the stock of the year before.

``pairs`` has ``year`` (the recruits'), ``stock_t`` and ``recruits_t``.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.inference.regression import fit_line

MIN_PAIRS = 5
MIN_SKILL = 0.1


@dataclass(frozen=True)
class Curve:
    """R = alpha min(S, cap) exp(-beta S): Ricker's with no cap, and the hockey stick with beta zero."""

    alpha: float
    beta: float = 0.0
    cap_t: float = np.inf

    def __call__(self, stock_t: np.ndarray) -> np.ndarray:
        return self.alpha * np.minimum(stock_t, self.cap_t) * np.exp(-self.beta * stock_t)


def ricker(pairs: pd.DataFrame) -> Curve:
    """By least squares on log recruits per spawner, so the curve is the median."""
    line = fit_line(pairs["stock_t"], np.log(pairs["recruits_t"] / pairs["stock_t"]))
    return Curve(float(np.exp(line.intercept)), -line.slope)


def hockey_stick(pairs: pd.DataFrame) -> Curve:
    """Mean recruitment down to the lowest stock seen, and from there a straight line to zero."""
    lowest_t = float(pairs["stock_t"].min())
    return Curve(float(pairs["recruits_t"].mean()) / lowest_t, cap_t=lowest_t)


def influence(pairs: pd.DataFrame) -> pd.DataFrame:
    """The Ricker fit with all years (``year`` blank), then without each in turn.

    ``error`` and ``constant_error`` are those of predicting the omitted year's log recruits, by the curve and by the
    other years' mean.
    """
    rows = []
    for year in [None, *pairs["year"]]:
        kept, omitted = pairs[pairs["year"] != year], pairs[pairs["year"] == year]
        line = fit_line(kept["stock_t"], np.log(kept["recruits_t"] / kept["stock_t"]))
        log_omitted = np.log(omitted["recruits_t"])
        rows.append(
            {
                "year": year,
                "alpha": np.exp(line.intercept),
                "beta": -line.slope,
                "r_squared": line.r_squared,
                "p_value": line.p_value,
                "error": (np.log(ricker(kept)(omitted["stock_t"])) - log_omitted).mean(),
                "constant_error": (np.log(kept["recruits_t"]).mean() - log_omitted).mean(),
            }
        )
    return pd.DataFrame(rows)


def skill(influence: pd.DataFrame) -> float:
    """The share of the plain mean's squared error that the Ricker curve saves, on years left out."""
    return float(1 - (influence["error"] ** 2).sum() / (influence["constant_error"] ** 2).sum())


def falls(influence: pd.DataFrame) -> pd.Series:
    """For each fit, whether recruits per spawner clearly fall as the stock grows."""
    return (influence["p_value"] < 0.05) & (influence["beta"] > 0)


def deciding_years(influence: pd.DataFrame) -> pd.Series:
    """Those without which that finding changes."""
    found = falls(influence)
    return influence["year"][found != found.iloc[0]]
