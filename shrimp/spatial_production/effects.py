"""What the fitted model says of each predictor and patch, and which effects deserve belief."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from shrimp.spatial_production.density_dependence import shows_density_dependence, within_patches
from shrimp.spatial_production.fitting import PatchFit
from shrimp.spatial_production.model import SHRIMP

_TRIGGER = 1.5


def slopes(fit: PatchFit) -> pd.DataFrame:
    """Each effect's ``estimate`` and ``se``, and the ``typical`` effect of one SD of its predictor."""
    production, parameters, rows = fit.production, fit.parameters().set_index("name"), []
    for effect in production.effects:
        slope, se = parameters.loc[f"{effect.name}_slope"]
        spread = fit.panel.lagged(effect.name, effect.lags[0])[production.used].std()
        rows.append((effect.name, slope, se, slope * spread))
    return pd.DataFrame(rows, columns=["name", "estimate", "se", "typical"])


def clear_signs(fit: PatchFit) -> pd.Series:
    """By name, the sign of each effect that is over two SE from zero and passes a second test, and otherwise zero."""
    table = slopes(fit).set_index("name")
    is_earned = np.where(table.index == SHRIMP, shows_density_dependence(fit), _holds_across_years(fit))
    score = table["estimate"] / table["se"]
    return np.sign(score).where(is_earned & (score.abs() > 2), 0)


def _holds_across_years(fit: PatchFit) -> np.ndarray:
    """For each effect, whether a jackknife over years finds it. Patches share a year's luck, so years count."""
    panel, used, columns = fit.panel, fit.production.used, fit.production.scaled_predictors(fit.panel)
    without_each = [used & (panel.years != year)[:, None] for year in panel.years[used.any(axis=1)]]
    found = np.array([within_patches(panel.production, columns, kept)[0] for kept in without_each])
    se = found.std(axis=0) * np.sqrt(len(found) - 1)
    return np.abs(found.mean(axis=0)) > stdtrit(len(found) - 1, 0.975) * se


def by_patch(fit: PatchFit) -> pd.DataFrame:
    """The growth rate at low density with every predictor at zero, and the effect of crowding."""
    panel, production = fit.panel, fit.production
    zeros = panel.changed(**{name: np.zeros_like(values) for name, values in panel.values.items()})
    return fit.data.patches.table[["patch", "stratum"]].assign(
        growth_rate=production.predict(zeros)[0][-1],
        slope_per_t_km2=1000 * production.slope_columns(panel, SHRIMP) @ production.regression.coefficients,
    )


def predator_rises(fit: PatchFit) -> pd.DataFrame:
    """Each predator's last mean density by region, against the year of the model's review or else its earlier peak.

    Pedersen and others (2022) ask that the model be evaluated again if its predators rise by more than half.
    """
    data, reviewed_year, rows = fit.data, fit.data.model.reviewed_year, []
    for name in filter(data.is_predator, dict.fromkeys(data.model.predictors)):
        for region, means in data.area_means(name).items():
            known = means.dropna()
            if len(earlier := known.loc[: reviewed_year or data.year - 1]):
                year = earlier.index[-1] if reviewed_year else earlier.idxmax()
                rows.append((name, region, year, known[year], known.index[-1], known.iloc[-1]))
    table = pd.DataFrame(rows, columns=["predator", "region", "base_year", "base_kg_km2", "year", "kg_km2"])
    ratio = (table["kg_km2"] / table["base_kg_km2"]).astype(float)
    return table.assign(change=ratio - 1, triggered=ratio > _TRIGGER)
