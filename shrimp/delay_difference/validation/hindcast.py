"""Projections made from past fits, to set beside what the next year's fit and survey found."""

from collections.abc import Mapping
from typing import Any, get_args

import numpy as np
import pandas as pd

from shrimp.delay_difference.equations import Values, next_biomass
from shrimp.delay_difference.model.arrays import ModelInputs
from shrimp.delay_difference.model.fitting import ModelFit
from shrimp.delay_difference.projection import growth_after
from shrimp.delay_difference.settings import GrowthRule
from shrimp.language import english

_RIGID_PROCESS_SD = 0.05


def past_projections(fit: ModelFit, peels: Mapping[int, ModelFit]) -> pd.DataFrame:
    """For each of ``peels`` (by last year) and each growth rule: next year's biomass given the catch that followed."""
    inputs, rows = fit.data.inputs, []
    tonnes, fits = inputs.tonnes[""], {**peels, int(inputs.surveyed_years()[-1]): fit}
    for year, peel in fits.items():
        t, mortality = year - inputs.years[0], peel.next_mortality(peel.theta)
        biomass, recruits = np.split(np.exp(peel.states[-1, :-1]), 2)
        totals = (biomass @ tonnes, inputs.catch[t] @ tonnes, recruits @ tonnes)
        for rule in get_args(GrowthRule):
            growth = growth_after(year, fit.data.measured_growth, rule)
            rows.append((year + 1, english("total"), rule, float(_projected(*totals, growth, mortality))))
            if inputs.spatial:
                earlier = inputs.growth[:t]
                rates = earlier[-1] if rule == "last" else getattr(np, rule)(earlier, axis=0)
                densities = _projected(biomass, inputs.catch[t], recruits, rates.T, mortality)
                rows.append((year + 1, english("by knot"), rule, densities @ tonnes))
    table = pd.DataFrame(rows, columns=["year", "scale", "growth", "projected_t"])
    table["realised_t"] = table["year"].map(last_estimates(fits))
    table["error"] = table["projected_t"] / table["realised_t"] - 1
    # Without a survey, the next fit is only the same projection again.
    return table[table["year"].isin(inputs.surveyed_years())]


def _projected(biomass: Values, catch: Values, recruits: Values, growth: Values, m: Values) -> Values:
    """With no process error. A catch can take all of the biomass but no more."""
    g, g_recruits = growth
    return next_biomass(biomass, np.minimum(catch, biomass), recruits, g, g_recruits, m)


def last_estimates(fits: Mapping[int, Any]) -> pd.Series:
    """The biomass that each fit gives for the year that it is filed under."""
    estimates = {year: fit.estimate("biomass_t")[year - fit.years[0]] for year, fit in fits.items()}
    return pd.Series(estimates, dtype=float)


def error_summary(projections: pd.DataFrame) -> pd.DataFrame:
    """By scale, each growth rule's mean error and mean absolute error, as percentages."""
    errors = 100 * projections.pivot(index=["scale", "year"], columns="growth", values="error")
    errors = errors.reindex(columns=["last", "mean", "median"])
    table = errors.groupby("scale").mean().join(errors.abs().groupby("scale").mean().add_suffix("_absolute"))
    return table.sort_index(ascending=False).rename_axis(columns=None).reset_index()


def mase(forecasts: pd.Series, observed: pd.Series, carried: pd.Series | None = None) -> float:
    """Mean absolute log error over that of "same as last year", on the years that allow both.

    What is ``carried`` forward from each year is by default its observation.
    """
    log_observed = np.log(observed[observed > 0])
    naive = log_observed if carried is None else np.log(carried)
    guesses = pd.DataFrame({"model": np.log(forecasts), "naive": naive.set_axis(naive.index + 1)})
    errors = guesses.sub(log_observed, axis=0)
    means = errors.dropna().abs().mean()
    return float(means["model"] / means["naive"]) if means["naive"] > 0 else np.nan


def survey_skill(fit: ModelFit, projections: pd.DataFrame, carried_t: pd.Series | None = None) -> float:
    """The MASE of the projections as forecasts of the survey. ``carried_t`` is of biomass."""
    catchability = np.exp(fit.theta["log_q_I"])
    forecasts = catchability * projections.set_index("year")["projected_t"]
    return mase(forecasts, fit.data.survey_t, None if carried_t is None else catchability * carried_t)


def departures(inputs: ModelInputs, fit: ModelFit) -> pd.Series:
    """By year, the log of fitted biomass over its projection from the year before, with the growth that followed.

    A projection assumes no process error and the usual mortality, so this holds the surprises in both.
    """
    biomass, recruits = np.split(np.exp(fit.states[:, :-1]), 2, axis=1)
    covariate = np.zeros(len(inputs.years)) if inputs.covariate is None else inputs.covariate
    mortality = np.exp(fit.theta["log_m0"] + fit.theta["beta_m"] * covariate)
    growth = np.moveaxis(inputs.growth, 2, 0)
    projected = _projected(biomass, inputs.catch, recruits, growth, mortality[:, None])
    tonnes = inputs.tonnes[""]
    return pd.Series(np.log(biomass[1:] @ tonnes / (projected[:-1] @ tonnes)), inputs.years[1:])


def recent_departure(fit: ModelFit) -> float:
    """The mean of the ``departures`` over five years to the last survey.

    With next to no process error the fit cannot follow the survey, so the survey's drift from it is added.
    """
    last = fit.data.inputs.surveyed_years()[-1]
    departure = departures(fit.data.inputs, fit).loc[last - 4 : last].mean()
    if fit.total_process_sd < _RIGID_PROCESS_SD:
        ratios = (fit.expected_survey_t() / fit.data.survey_t).sort_index().loc[last - 5 : last].dropna()
        departure -= np.polyfit(ratios.index, np.log(ratios), 1)[0] if len(ratios) > 2 else np.nan
    return float(departure)
