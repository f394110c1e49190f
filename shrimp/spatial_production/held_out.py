"""The forecasting model and its rivals, fitted without some years and then asked to predict them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shrimp.errors import InputError, Problem, Unavailable, of_kind
from shrimp.language import english, say
from shrimp.printing import Printable
from shrimp.spatial_production.data import PatchData
from shrimp.spatial_production.fitting import PatchFit
from shrimp.spatial_production.model import SHRIMP, Effect, effects_of, fit_production, weighted_sums

NO_CHANGE, NO_PREDICTORS = english("assuming no change"), english("a model without predictors")
MODELS = {  # each variant's label, and its name in a message
    english("Simplified"): english("the simplified model"),
    english("Full"): english("the full model"),
    english("Multi-lag"): english("the multi-lag model"),
    english("Spatially varying"): english("the spatially varying model"),
    english("Single-species"): english("the single-species model"),
    english("Winter NAO"): english("the winter NAO model"),
    english("Non-spatial"): english("the non-spatial model"),
}


@dataclass(frozen=True, repr=False)
class Comparison(Printable):
    """What ``compare_models`` gives. The forecasting model is the ``Simplified`` one."""

    years: np.ndarray
    """Those held out."""
    predictions: pd.DataFrame
    """By model, region and year: ``observed`` and ``predicted`` production, and the patches' mean squared error."""
    left_out: dict[str, str]
    """Why each other model could not be fitted."""
    log_biomass: pd.DataFrame  # years by regions

    def _shared(self) -> pd.DataFrame:
        """The rows of the years that all models predict, with their squared errors as ``rmse``."""
        table = self.predictions
        rows = table[table.groupby(["year", "region"])["model"].transform("size") == table["model"].nunique()]
        squares = (rows["predicted"] - rows["observed"]) ** 2
        return rows.assign(rmse=squares, patch_rmse=rows["patch_squared_error"])

    def errors(self) -> pd.DataFrame:
        """RMSE in the held-out years by model and region, of the region and of its patches."""
        if (rows := self._shared().query("held_out")).empty:
            raise Unavailable(say("no held-out year can be predicted by every model"))
        squares = rows.groupby(["model", "region"], sort=False)[["rmse", "patch_rmse"]].mean()
        return np.sqrt(squares).reset_index()

    def errors_by_period(self, periods: dict[int, str], otherwise: str) -> pd.DataFrame:
        rows = self._shared().sort_values("held_out", kind="stable")
        rows = rows.assign(period=[periods.get(year, otherwise) for year in rows["year"]])
        return np.sqrt(rows.groupby(["period", "region", "model"], sort=False)[["rmse"]].mean()).reset_index()

    def skill(self) -> dict[str, float]:
        """The forecasting model's held-out error over each rival's, as a mean over the regions."""
        errors = self.errors().groupby("model")["rmse"].mean()
        if "Simplified" not in errors:
            raise Unavailable(self.left_out["Simplified"])
        rows = self.predictions.query("held_out and model == 'Simplified'")
        changes = self.log_biomass.diff().stack()[pd.MultiIndex.from_frame(rows[["year", "region"]])]
        misses = (rows["predicted"] - rows["observed"]).to_frame("model").assign(no_change=changes.to_numpy())
        rmse = ((misses**2).groupby(rows["region"]).mean() ** 0.5).mean()
        ratios = {NO_CHANGE: rmse["model"] / rmse["no_change"]}
        if "Single-species" in errors:
            ratios[NO_PREDICTORS] = errors["Simplified"] / errors["Single-species"]
        return ratios

    def _overview(self) -> tuple[str, pd.DataFrame]:
        return f"The error in production, with {', '.join(map(str, self.years))} held out.", self.errors()


def compare_models(fit: PatchFit, years: Sequence[int] | None = None) -> Comparison:
    """Fit each model without these ``years``, and predict them. Raises Unavailable if none can be fitted.

    By default they are those of the fit's ``held_out``, or else the last three.

    >>> spatial_production.compare_models(fit, years=[2012, 2013, 2014]).errors()
    """
    of_kind(fit, PatchFit, "fit", "spatial_production.fit")
    data, tables, left_out = fit.data, [], {}
    if years is None:
        periods = data.model.held_out or [(data.year - 2, data.year)]
        years = [year for first, last in periods for year in range(first, last + 1)]
    elif not np.iterable(years):
        raise InputError(Problem("years", "it is not a list of years", "give one, such as [2016, 2017]"))
    held_out = np.array([year for year in years if year <= data.year])
    for name, effects in _variants(data).items():
        try:
            tables.append(_predictions(fit, name, effects, held_out))
        except Unavailable as reason:
            left_out[name] = str(reason)
    if not tables:
        raise Unavailable(left_out["Simplified"])
    table = pd.concat(tables, ignore_index=True).dropna(subset=["observed", "predicted"])
    log_biomass = data.totals_t(fit.panel.values[SHRIMP], fit.panel.years).apply(np.log)
    return Comparison(held_out, table.assign(held_out=table["year"].isin(held_out)), left_out, log_biomass)


def _variants(data: PatchData) -> dict[str, tuple[Effect, ...]]:
    model, names = data.model, data.model.predictors
    simple, full = effects_of(model, names), effects_of(model, [*names, *model.other_predictors])
    variants: dict[str, tuple[Effect, ...]] = {}
    for name, effects in (
        ("Simplified", simple),
        ("Full", full),
        ("Multi-lag", tuple(Effect(effect.name, tuple(range(1, model.max_lag + 1))) for effect in full)),
        ("Spatially varying", tuple(replace(effect, shape="smooth") for effect in full)),
        ("Single-species", simple[:1]),
        ("Winter NAO", effects_of(model, ["winter_nao" if name == "nao" else name for name in names])),
    ):
        if effects not in variants.values():
            variants[name] = effects
    by_area = tuple(
        Effect(e.name, e.lags, "separate" if e.name == SHRIMP or data.is_predator(e.name) else "common")
        for e in simple
    )
    return variants | {"Non-spatial": by_area}


def _predictions(fit: PatchFit, name: str, effects: tuple[Effect, ...], held_out: np.ndarray) -> pd.DataFrame:
    data, is_spatial = fit.data, name != "Non-spatial"
    panel = data.with_predictors(fit.panel, [effect.name for effect in effects])
    strata = data.areas_km2[1:] if len(data.regions) > 1 else data.areas_km2
    seen, intercept = (panel, "smooth") if is_spatial else (panel.pooled(strata), "separate")
    production = data.run(fit_production, MODELS[name], seen, effects, intercept, held_out)
    if production.regression.check.status == "fail":
        raise Unavailable(say("it did not converge"))
    predicted = production.predict(seen)[0]
    if is_spatial:
        squares = (predicted - panel.production) ** 2
    else:  # each patch takes its area's prediction, and has no error of its own
        predicted = predicted[:, strata.argmax(axis=0)]
        squares = np.full_like(predicted, np.nan)
    within, before_t = data.areas_km2 > 0, data.tonnes(panel.lagged(SHRIMP, 1))
    columns = {
        "observed": np.log(data.tonnes(panel.grown(panel.production)) / before_t),
        "predicted": np.log(data.tonnes(panel.grown(predicted)) / before_t),
        "patch_squared_error": weighted_sums(squares, within / within.sum(axis=1, keepdims=True)),
    }
    index = pd.MultiIndex.from_product([panel.years, list(data.regions)], names=["year", "region"])
    table = pd.DataFrame({key: values.ravel() for key, values in columns.items()}, index)
    return table.reset_index().assign(model=name)
