"""Projections made from past fits, to set beside what the next year's fit found."""

from typing import get_args

import numpy as np
import pandas as pd

from shrimp.delay_difference.model.arrays import ModelInputs
from shrimp.delay_difference.model.fitting import ModelFit
from shrimp.delay_difference.projection import projection_growth, step_forward
from shrimp.delay_difference.settings import GrowthRule
from shrimp.language import english


def past_growth(measured: pd.DataFrame, year: int, rule: GrowthRule) -> tuple[float, float]:
    """From the rates before ``year``, since that year's own rate depends on the next survey."""
    known = measured[measured.index < year]
    return projection_growth(known.fillna(measured.mean()[known.isna().all()]), rule)


def past_projections(fits: dict[int, ModelFit], inputs: ModelInputs, measured: pd.DataFrame) -> pd.DataFrame:
    """For each of ``fits`` (by last year) and each growth rule: next year's biomass given the catch that followed."""
    rows = []
    tonnes = inputs.tonnes[""]
    for year, fit in fits.items():
        t, mortality = year - inputs.years[0], fit.next_mortality(fit.theta)
        biomass, recruits = np.split(np.exp(fit.states[-1, :-1]), 2)
        totals = (biomass @ tonnes, recruits @ tonnes, mortality, inputs.catch[t] @ tonnes)
        for rule in get_args(GrowthRule):
            total_t = float(step_forward(*totals, past_growth(measured, year, rule)))
            rows.append((year + 1, english("total"), rule, total_t))
            if inputs.spatial:
                g, g_recruits = _rates_by_knot(inputs.growth[:t], rule).T
                densities = step_forward(biomass, recruits, mortality, inputs.catch[t], (g, g_recruits))
                rows.append((year + 1, english("by knot"), rule, densities @ tonnes))
    table = pd.DataFrame(rows, columns=["year", "scale", "growth", "projected_t"])
    table["realised_t"] = table["year"].map(last_estimates(fits))
    table["error"] = table["projected_t"] / table["realised_t"] - 1
    # Without a survey, the next fit is only the same projection again.
    return table[table["year"].isin(inputs.surveyed_years())]


def last_estimates(fits: dict[int, ModelFit]) -> pd.Series:
    """The biomass that each fit gives for the year that it is filed under."""
    estimates = {year: fit.estimate("biomass_t")[year - fit.years[0]] for year, fit in fits.items()}
    return pd.Series(estimates, dtype=float)


def departures(inputs: ModelInputs, fit: ModelFit) -> pd.Series:
    """By year, the log of fitted biomass over its projection from the year before, with the growth that followed.

    A projection assumes no process error and the usual mortality, so this holds the surprises in both.
    """
    biomass, recruits = np.split(np.exp(fit.states[:, :-1]), 2, axis=1)
    covariate = np.zeros(len(inputs.years)) if inputs.covariate is None else inputs.covariate
    mortality = np.exp(fit.theta["log_m0"] + fit.theta["beta_m"] * covariate)
    years = zip(biomass, recruits, mortality, inputs.catch, inputs.growth.swapaxes(1, 2), strict=True)
    projected = np.array([step_forward(*year) for year in years])
    tonnes = inputs.tonnes[""]
    return pd.Series(np.log(biomass[1:] @ tonnes / (projected[:-1] @ tonnes)), inputs.years[1:])


def _rates_by_knot(earlier: np.ndarray, rule: GrowthRule) -> np.ndarray:
    if rule == "last":
        return earlier[-1]
    return np.mean(earlier, axis=0) if rule == "mean" else np.median(earlier, axis=0)
