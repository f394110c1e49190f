"""From lengths and weights to the growth multipliers that the models use."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shrimp.survey.length_weight import LengthWeightFit

# A believable asymptote, over the length of the longest animals. Fishing and death keep most short of it.
ASYMPTOTE_RANGE = (0.8, 1.3)
_LONGEST_SHARE = 0.95  # of the asymptote, which the oldest animals are usually taken to reach


@dataclass(frozen=True)
class GrowthCurve:
    """Von Bertalanffy: length = asymptotic_mm (1 - exp(-k (age - t0)))."""

    asymptotic_mm: float
    k: float
    t0: float
    at_limit: bool = False
    unheld_mm: float | None = None  # the modes' own asymptote, if it gave way to one from the longest animals

    def length_mm(self, age: np.ndarray) -> np.ndarray:
        return self.asymptotic_mm * (1 - np.exp(-self.k * (age - self.t0)))

    def a_year_later(self, length_mm: np.ndarray) -> np.ndarray:
        """A shrimp longer than the asymptote has no age on the curve. It keeps its length."""
        return length_mm + np.maximum(self.asymptotic_mm - length_mm, 0) * (1 - np.exp(-self.k))


def longest_mm(numbers: pd.DataFrame) -> float:
    """The length that one in a thousand exceeds, so that no stray record sets it."""
    totals = numbers.groupby("carapace_mm")["estimate"].sum().cumsum()
    return float(totals.index[totals.searchsorted(0.999 * totals.iloc[-1])])


def fit_growth_curve(
    age: np.ndarray, mean_mm: np.ndarray, share: np.ndarray, longest_mm: float = np.inf
) -> GrowthCurve:
    """Least squares on the modes, weighted by their shares, as if each shrimp had its mode's age.

    Evenly spaced modes do not show where growth ends. If their asymptote is far beyond ``longest_mm``, that sets it.
    """
    largest = mean_mm.max()
    start = [1.2 * largest, 0.25, age.min() - 2]
    bounds = np.array([[0.7 * largest, 0.01, -10], [3 * largest, 3, age.min()]])

    def fitted(*held: float) -> GrowthCurve:
        from scipy.optimize import least_squares

        def residuals(values: np.ndarray) -> np.ndarray:
            return np.sqrt(share) * (GrowthCurve(*np.append(held, values)).length_mm(age) - mean_mm)

        limits = bounds[:, len(held) :]
        found = least_squares(residuals, start[len(held) :], bounds=limits)
        asymptotic_mm, k, t0 = np.append(held, found.x).tolist()
        at_bound = np.isclose(found.x, limits, rtol=1e-3).any()
        return GrowthCurve(asymptotic_mm, k, t0, at_limit=bool(at_bound or not found.success))

    free = fitted()
    if free.asymptotic_mm <= ASYMPTOTE_RANGE[1] * longest_mm:
        return free
    return replace(fitted(longest_mm / _LONGEST_SHARE), unheld_mm=free.asymptotic_mm)


def by_year(
    numbers: pd.DataFrame, is_recruit: pd.Series, curve: GrowthCurve, relation: LengthWeightFit
) -> pd.DataFrame:
    """Each year's weight a year on over its weight now, from its millions at length and one relation for all."""
    lengths = numbers["carapace_mm"].to_numpy()
    cells = [numbers["year"], np.where(is_recruit, "g_recruits", "g")]
    now = relation.tonnes(numbers["estimate"], lengths).groupby(cells).sum()
    later = relation.tonnes(numbers["estimate"], curve.a_year_later(lengths)).groupby(cells).sum()
    return (later / now).unstack().reindex(columns=["g", "g_recruits"]).reset_index()


def by_stratum(by_tow: pd.DataFrame) -> pd.DataFrame:
    """Tows' rates averaged by year and stratum, each weighted by the density that grows at that rate."""
    cells = [by_tow["year"], by_tow["stratum"]]
    rates = {}
    for rate, density in (("g", "biomass_kg_km2"), ("g_recruits", "recruits_kg_km2")):
        weight = by_tow[density].where(by_tow[rate].notna())
        rates[rate] = (weight * by_tow[rate]).groupby(cells).sum() / weight.groupby(cells).sum()
    return pd.DataFrame(rates).reset_index()
