"""From lengths and weights to the growth multipliers that the models use."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class GrowthCurve:
    """Von Bertalanffy: length = asymptotic_mm (1 - exp(-k (age - t0)))."""

    asymptotic_mm: float
    k: float
    t0: float
    at_limit: bool = False

    def length_mm(self, age: np.ndarray) -> np.ndarray:
        return self.asymptotic_mm * (1 - np.exp(-self.k * (age - self.t0)))

    def a_year_later(self, length_mm: np.ndarray) -> np.ndarray:
        """A shrimp longer than the asymptote has no age on the curve. It keeps its length."""
        return length_mm + np.maximum(self.asymptotic_mm - length_mm, 0) * (1 - np.exp(-self.k))


def fit_growth_curve(age: np.ndarray, mean_mm: np.ndarray, share: np.ndarray) -> GrowthCurve:
    """Least squares on the modes, weighted by their shares, as if each shrimp had its mode's age."""
    from scipy.optimize import least_squares

    def residuals(values: np.ndarray) -> np.ndarray:
        return np.sqrt(share) * (GrowthCurve(*values).length_mm(age) - mean_mm)

    longest = mean_mm.max()
    bounds = ([0.7 * longest, 0.01, -10], [3 * longest, 3, age.min()])
    found = least_squares(residuals, [1.2 * longest, 0.25, age.min() - 2], bounds=bounds)
    asymptotic_mm, k, t0 = found.x.tolist()
    at_bound = np.isclose(found.x, np.array(bounds), rtol=1e-3).any()
    return GrowthCurve(asymptotic_mm, k, t0, at_limit=bool(at_bound or not found.success))


def weight_g(
    length_mm: np.ndarray | pd.Series, log_a: np.ndarray | float, b: np.ndarray | float
) -> np.ndarray:
    return np.exp(log_a + b * np.log(np.asarray(length_mm)))


def by_stratum(by_tow: pd.DataFrame) -> pd.DataFrame:
    """Tows' rates averaged by year and stratum, each weighted by the density that grows at that rate."""
    cells = [by_tow["year"], by_tow["stratum"]]
    rates = {}
    for rate, density in (("g", "biomass_kg_km2"), ("g_recruits", "recruits_kg_km2")):
        weight = by_tow[density].where(by_tow[rate].notna())
        rates[rate] = (weight * by_tow[rate]).groupby(cells).sum() / weight.groupby(cells).sum()
    return pd.DataFrame(rates).reset_index()
