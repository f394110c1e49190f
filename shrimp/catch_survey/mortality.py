"""Fishing mortality from a catch-survey analysis, and how its results move with natural mortality."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from shrimp.catch_survey.fitting import CsaFit
from shrimp.inference.bootstrap import LIMITS
from shrimp.inference.result import TableFit, by_year, parameter
from shrimp.language import english


def mean_f(fit: TableFit, years: int) -> pd.DataFrame:
    """Over the last one to ``years`` years: each bootstrap's mean, and all of the years' values pooled."""
    fished = fit.series("f")["year"].tolist()
    draws = fit.samples["f"][:, :-1]  # no survey follows the last year
    rows = []
    for count in range(1, min(years, len(fished)) + 1):
        methods = {english("Mean"): draws[:, -count:].mean(axis=1)}
        if count > 1:
            methods[english("Pooled")] = draws[:, -count:]
        for method, values in methods.items():
            lower, median, upper = np.quantile(values, [LIMITS[0], 0.5, LIMITS[1]])
            rows.append((fished[-count], fished[-1], method, lower, median, upper))
    return pd.DataFrame(rows, columns=["first_year", "last_year", "method", "lower", "median", "upper"])


def fully_selected_f(fit: CsaFit) -> np.ndarray:
    """Draws of the last F by the harvest rate, raised to that on post-recruits where their share is known."""
    recruits, postrecruits = fit.samples["recruits"][:, -2], fit.samples["postrecruits"][:, -2]
    selected = (fit.options.partial_recruitment or 1.0) * recruits + postrecruits
    return fit.samples["f_harvest"][:, -2] * (recruits + postrecruits) / selected


def mortality_fits(fit: CsaFit, values: Sequence[float] | None = None) -> dict[float, CsaFit]:
    """With the assumed M, and with each of the other ``values``."""
    assumed = fit.options.natural_mortality or 0.0
    if values is None or len(values) == 0:
        values = fit.options.other_mortalities or (assumed * np.array([0.7, 1.6, 2.4])).round(3).tolist()
    return {mortality: fit.refit(natural_mortality=mortality) for mortality in sorted({assumed, *values})}


def under_other_mortalities(fit: CsaFit, values: Sequence[float] | None = None) -> pd.DataFrame:
    """A fit that fails has a blank row."""
    rows = []
    for mortality, other in mortality_fits(fit, values).items():
        row = {"m": mortality}
        if other.converged:
            abundance = by_year(other, "abundance")
            row["abundance"] = abundance.iloc[-1]
            row["relative"] = abundance.iloc[-1] / abundance.mean()
            row["f"] = by_year(other, "f").mean()
            row["sum_of_squares"] = parameter(other, "sum_of_squares")
        rows.append(row)
    return pd.DataFrame(rows, columns=["m", "abundance", "relative", "f", "sum_of_squares"])
