"""Straight lines by least squares."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtr

from shrimp.language import english


@dataclass(frozen=True)
class Line:
    intercept: float
    slope: float
    slope_se: float
    r_squared: float
    p_value: float  # two-sided, for a slope of zero
    residual_sd: float
    mean_x: float
    count: int

    def prediction_sd(self, x: float) -> float:
        """Of a new observation at ``x``."""
        return float(
            np.sqrt(self.residual_sd**2 * (1 + 1 / self.count) + (self.slope_se * (x - self.mean_x)) ** 2)
        )


def fit_line(x: ArrayLike, y: ArrayLike) -> Line:
    """Needs three points. SciPy's version takes a second to import, and lacks the residual SD."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    dx, dy = x - x.mean(), y - y.mean()
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = dx @ dy / (dx @ dx)
        squares = ((dy - slope * dx) ** 2).sum()
        sd = np.sqrt(squares / (len(x) - 2))
        se = sd / np.sqrt(dx @ dx)
        r_squared, p_value = 1 - squares / (dy @ dy), 2 * stdtr(len(x) - 2, -abs(slope / se))
    return Line(y.mean() - slope * x.mean(), slope, se, r_squared, p_value, sd, x.mean(), len(x))


def gear_regressions(comparison: pd.DataFrame) -> pd.DataFrame:
    """The main trawl's density on the belly bag's, on the natural and the log scale."""
    pair = comparison[["belly_bag_kg_km2", "main_trawl_kg_km2"]].to_numpy().T
    fits = {english("Natural"): fit_line(*pair), english("Log"): fit_line(*np.log(pair))}
    rows = [(scale, fit.intercept, fit.slope, fit.slope_se, fit.r_squared) for scale, fit in fits.items()]
    return pd.DataFrame(rows, columns=["scale", "intercept", "slope", "slope_se", "r_squared"])
