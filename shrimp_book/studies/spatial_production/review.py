"""The tests of the spatial production model, its carrying capacity, its history and the proposed reference points."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from shrimp.advice.rules import moves_with_series
from shrimp.advice.status import zone
from shrimp.errors import Unavailable
from shrimp.inference.result import Z_95
from shrimp.language import english, say
from shrimp.spatial_production import density_dependence, old_records, recovery
from shrimp.spatial_production.model import SHRIMP, Effect, Shape, fit_production, weighted_sums
from shrimp_book.cache import cached, stored_property
from shrimp_book.formats import year_ranges
from shrimp_book.studies.spatial_production.inputs import SHRIMP_COLUMN, quantity_in

if TYPE_CHECKING:
    from shrimp_book.assessment.spatial_production import SpatialProduction

PREDATOR_FACTORS, NAO_LEVELS = (0.25, 0.5, 1, 2, 4), (-1, 0, 1)
_NAFO_SHARE = 0.15
SKILL_RATIO = 0.95  # of a rival's error, under which a forecast is said to beat it, as in every report
NO_CHANGE, NO_PREDICTORS = english("assuming no change"), english("a model without predictors")
MODELS = {  # each variant's label, and its name in a sentence
    english("Simplified"): english("the simplified model"),
    english("Full"): english("the full model"),
    english("Multi-lag"): english("the multi-lag model"),
    english("Spatially varying"): english("the spatially varying model"),
    english("Single-species"): english("the single-species model"),
    english("Winter NAO"): english("the winter NAO model"),
    english("Non-spatial"): english("the non-spatial model"),
}


class ProductionReview:
    """The years ``held_out`` and the number of shuffled ``replicates`` are by default the stock's."""

    def __init__(
        self,
        assessment: SpatialProduction,
        held_out: Sequence[int] | None = None,
        replicates: int | None = None,
    ) -> None:
        self.assessment, self.options, self.regions = (
            assessment,
            assessment.settings.model,
            assessment.regions,
        )
        if held_out is None:
            periods = self.options.held_out or [(assessment.year - 2, assessment.year)]
            held_out = [year for first, last in periods for year in range(first, last + 1)]
        self.held_out = np.array([year for year in held_out if year <= assessment.year])
        self.replicates = self.options.null_replicates if replicates is None else replicates
        self.fingerprint = (assessment.stock.fingerprint, self.held_out, self.replicates)

    def variants(self) -> dict[str, tuple[tuple[Effect, ...], Shape]]:
        assessment, names = self.assessment, self.options.predictors
        simple, full = assessment.effects(names), assessment.effects([*names, *self.options.other_predictors])
        lags = tuple(range(1, self.options.max_lag + 1))
        by_area = tuple(
            Effect(
                e.name, e.lags, "separate" if e.name == SHRIMP or assessment.is_predator(e.name) else "common"
            )
            for e in simple
        )
        variants: dict[str, tuple[tuple[Effect, ...], Shape]] = {}
        for name, effects in (
            ("Simplified", simple),
            ("Full", full),
            ("Multi-lag", tuple(Effect(effect.name, lags) for effect in full)),
            ("Spatially varying", tuple(replace(effect, shape="smooth") for effect in full)),
            ("Single-species", simple[:1]),
            ("Winter NAO", assessment.effects(["winter_nao" if name == "nao" else name for name in names])),
        ):
            if (effects, "smooth") not in variants.values():
                variants[name] = (effects, "smooth")
        return variants | {"Non-spatial": (by_area, "separate")}

    @stored_property
    def comparison(self) -> tuple[pd.DataFrame, dict[str, str]]:
        """By model, region and year: the region's ``observed`` and ``predicted`` production, and the mean squared
        error of its patches. Also why any model could not be fitted."""
        assessment, tables, reasons = self.assessment, [], {}
        strata = assessment.areas[1:] if len(self.regions) > 1 else assessment.areas
        for name, (effects, intercept) in self.variants().items():
            try:
                panel = assessment.panel([effect.name for effect in effects])
                seen = panel if intercept == "smooth" else panel.pooled(strata)
                fit = cached(fit_production, MODELS[name], seen, effects, intercept, self.held_out)
                if fit.regression.check.status == "fail":
                    raise Unavailable(say("it did not converge"))
            except Unavailable as reason:
                reasons[name] = str(reason)
                continue
            predicted = fit.predict(seen)[0]
            if intercept == "smooth":
                squares = (predicted - panel.production) ** 2
            else:  # each patch takes its area's prediction, and has no error of its own
                predicted = predicted[:, strata.argmax(axis=0)]
                squares = np.full_like(predicted, np.nan)
            within = assessment.areas > 0
            before = weighted_sums(panel.lagged(SHRIMP, 1), assessment.areas / 1000)
            columns = {
                "observed": np.log(assessment.before_catch_t(panel, panel.production) / before),
                "predicted": np.log(assessment.before_catch_t(panel, predicted) / before),
                "patch_squared_error": weighted_sums(squares, within / within.sum(axis=1, keepdims=True)),
            }
            index = pd.MultiIndex.from_product([panel.years, self.regions], names=["year", "region"])
            tables.append(
                pd.DataFrame({key: values.ravel() for key, values in columns.items()}, index)
                .reset_index()
                .assign(model=name)
            )
        if not tables:
            raise Unavailable(reasons["Simplified"])
        table = pd.concat(tables, ignore_index=True).dropna(subset=["observed", "predicted"])
        return table.assign(held_out=table["year"].isin(self.held_out)), reasons

    def held_out_errors(self) -> pd.DataFrame:
        """RMSE by model and region, of the region and of its patches, over the held-out years that all models
        predict.
        """
        predictions = self.comparison[0]
        table = predictions.query("held_out")
        models = table.groupby(["year", "region"])["model"].transform("size")
        table = table[models == predictions["model"].nunique()]
        if table.empty:
            raise Unavailable(say("no held-out year can be predicted by every model"))
        squares = table.assign(
            rmse=(table["predicted"] - table["observed"]) ** 2, patch_rmse=table["patch_squared_error"]
        )
        return np.sqrt(
            squares.groupby(["model", "region"], sort=False)[["rmse", "patch_rmse"]].mean()
        ).reset_index()

    def errors_by_period(self) -> pd.DataFrame:
        """RMSE by model, region and period: the training years, and each run of held-out ones."""
        predictions = self.comparison[0]
        models = predictions.groupby(["year", "region"])["model"].transform("size")
        table = predictions[models == predictions["model"].nunique()]
        years = np.unique(self.held_out)
        runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
        periods = {year: say("Test, {years}", years=year_ranges(run)) for run in runs for year in run}
        table = table.assign(
            period=[periods.get(year, say("Training")) for year in table["year"]],
            rmse=(table["predicted"] - table["observed"]) ** 2,
        ).sort_values("held_out", kind="stable")
        return np.sqrt(
            table.groupby(["period", "region", "model"], sort=False)[["rmse"]].mean()
        ).reset_index()

    def skill(self) -> dict[str, float]:
        """The forecasting model's held-out error over each rival's, as a mean over the regions."""
        errors = self.held_out_errors().groupby("model")["rmse"].mean()
        if "Simplified" not in errors:
            raise Unavailable(self.comparison[1]["Simplified"])
        rows = self.comparison[0].query("held_out and model == 'Simplified'")
        panel = self.assessment.production[0]
        biomass = pd.DataFrame(
            weighted_sums(panel.values[SHRIMP], self.assessment.areas), panel.years, self.regions
        )
        changes = np.log(biomass).diff().stack()[pd.MultiIndex.from_frame(rows[["year", "region"]])]
        squares = pd.DataFrame(
            {"model": (rows["predicted"] - rows["observed"]) ** 2, "no_change": changes.to_numpy() ** 2}
        )
        rmse = (squares.groupby(rows["region"]).mean() ** 0.5).mean()
        ratios = {NO_CHANGE: rmse["model"] / rmse["no_change"]}
        if "Single-species" in errors:
            ratios[NO_PREDICTORS] = errors["Simplified"] / errors["Single-species"]
        return ratios

    @stored_property
    def density_dependence(self) -> pd.DataFrame:
        """The slope of production on density: as estimated, and in replicates that have none."""
        assessment, (panel, production) = self.assessment, self.assessment.production
        fit, tows = assessment.smooth(SHRIMP_COLUMN), assessment.patch_tows(SHRIMP_COLUMN)
        rows = np.isin(panel.years, fit.years[1:])
        fishing = np.where(production.used, np.log1p(panel.catch / panel.values[SHRIMP]), np.nan)
        steps = density_dependence.Steps(fishing[rows], self._lagged()[rows, :, 1:])
        table = density_dependence.null_slopes(tows, fit, steps, self.replicates, assessment.settings.seed)
        return table.assign(estimated=density_dependence.slope(fit.eta, steps))

    @property
    def shows_density_dependence(self) -> bool:
        return density_dependence.p_value(self.density_dependence) <= density_dependence.LEVEL

    def _lagged(self) -> np.ndarray:
        """Years by patches by the forecasting model's effects, each over its scale."""
        panel, production = self.assessment.production
        return np.dstack(
            [panel.lagged(e.name, e.lags[0]) / production.scales[e.name] for e in production.effects]
        )

    def holds_across_years(self) -> np.ndarray:
        """For each effect, whether a jackknife over years finds it. Patches share a year's luck, so years count."""
        panel, production = self.assessment.production
        years, columns = panel.years[production.used.any(axis=1)], self._lagged()
        slopes = np.array(
            [
                density_dependence.within_patches(
                    panel.production, columns, production.used & (panel.years != year)[:, None]
                )[0]
                for year in years
            ]
        )
        se = slopes.std(axis=0) * np.sqrt(len(years) - 1)
        return np.abs(slopes.mean(axis=0)) > stdtrit(len(years) - 1, 0.975) * se

    def capacity_t(self) -> pd.DataFrame:
        """Years by regions, up to the forecast's. It is blank where the model gives none."""
        panel, production = self.assessment.production
        return pd.DataFrame(
            self._capacities_t(production.carrying_capacity(panel)), panel.years, self.regions
        )

    def _capacities_t(self, densities: np.ndarray) -> np.ndarray:
        """Zero only says that a decline is expected at any density. Production net of fishing gives no capacity."""
        tonnes = weighted_sums(densities, self.assessment.areas / 1000)
        return np.where((tonnes > 0) & (self.options.catch != "none"), tonnes, np.nan)

    def capacity_sensitivity(
        self, predator_factors: Sequence[float] = PREDATOR_FACTORS, nao_levels: Sequence[float] = NAO_LEVELS
    ) -> pd.DataFrame:
        """Next year's carrying capacity with the predators multiplied, and the NAO as it is or at set levels."""
        panel, production = self.assessment.production
        rows = []
        predators = [name for name in self.options.predictors if self.assessment.is_predator(name)]
        naos = [name for name in self.options.predictors if name in ("nao", "winter_nao")]
        for level in [None, *nao_levels] if naos else [None]:
            for factor in predator_factors if predators else [1]:
                changes = {name: panel.values[name] * factor for name in predators}
                changes |= {
                    name: np.full(panel.catch.shape, level, float) for name in naos if level is not None
                }
                tonnes = self._capacities_t(production.carrying_capacity(panel.changed(**changes))[-1])
                label = say("As observed") if level is None else say("NAO {level}", level=level)
                rows += [
                    (region, label, factor, value) for region, value in zip(self.regions, tonnes, strict=True)
                ]
        return pd.DataFrame(rows, columns=["region", "nao", "predator_factor", "capacity_t"])

    def frameworks(self, recovery_years: tuple[float, float] | None = None) -> pd.DataFrame:
        """Each region under the reference points in use, NAFO's limit, and the two recovery-time proposals."""
        assessment, rows = self.assessment, []
        for region in self.regions:
            now, advice = assessment.status(region), assessment.settings.advice
            highest_t = assessment.series(quantity_in(region))["estimate"].max()
            own = advice.for_area(region)
            is_set = "lrp" in own.model_fields_set and not moves_with_series(own.rules()[0])
            bases = [
                (
                    english("Adopted") if is_set else english("Provisional"),
                    now.lrp,
                    now.usr,
                    now.value,
                    english("estimate"),
                ),
                (english("NAFO"), _NAFO_SHARE * highest_t, None, now.value, english("estimate")),
            ]
            with suppress(Unavailable):
                k_max, r_max, stock_t, judged_on = self.recovery_basis(region)
                for name, logistic in (("Exponential", False), ("Logistic", True)):
                    usr, lrp = (
                        recovery.level_to_recover_from(k_max, r_max, years, logistic)
                        for years in sorted(recovery_years or advice.recovery_years)
                    )
                    bases.append((name, lrp, usr, stock_t, judged_on))
            for name, lrp, upper, stock_t, judged_on in bases:
                rate = np.nan
                if upper is not None and name in ("Exponential", "Logistic"):  # the rule belongs to these
                    rate = recovery.harvest_rate(stock_t, lrp, upper, advice.max_exploitation)
                rows.append((region, name, lrp, upper, stock_t, judged_on, zone(stock_t, lrp, upper), rate))
        return pd.DataFrame(
            rows,
            columns=["region", "basis", "lrp_t", "usr_t", "stock_t", "judged_on", "zone", "harvest_rate"],
        ).astype({"usr_t": float})

    def recovery_basis(self, region: str) -> tuple[float, float, float, str]:
        """K_max, r_max, the stock size to judge, and whether that is of the forecast or the last estimate."""
        assessment, k = self.assessment, self.regions.index(region)
        panel, production = assessment.production
        biomass, catch = (
            pd.Series(weighted_sums(values, assessment.areas / 1000)[:-1, k])
            for values in (panel.values[SHRIMP], panel.catch)
        )
        expected = pd.Series(assessment.before_catch_t(panel, production.predict(panel)[0])[:-1, k]) - catch
        r_max = assessment.settings.advice.r_max or recovery.best_production(
            np.log((biomass + catch) / biomass.shift())
        )
        k_max = float(self.capacity_t()[region].max())
        if not k_max > 0:
            raise Unavailable(say("the model gives no carrying capacity"))
        if not r_max > 0:
            raise Unavailable(say("the stock never grew over five years, and advice.r_max is not set"))
        draws, judged_on = assessment.judged(region)[1][:, -1], english("estimate, 25th percentile")
        if not recovery.forecast_is_discredited(biomass, expected):
            with suppress(Unavailable):
                draws, judged_on = (
                    assessment.projection(region).next_draws_t,
                    english("forecast, 25th percentile"),
                )
        stock_t = float(np.quantile(draws, recovery.STATUS_QUANTILE))
        return k_max, r_max, stock_t, judged_on

    def diets(self) -> dict[str, tuple[pd.DataFrame, float, float]]:
        """For each region with stomachs."""
        table = self.assessment.stock.tables["diets"]
        groups = table.groupby("stratum") if "stratum" in table and len(self.regions) > 1 else [("", table)]
        return {
            region: cached(
                old_records.biomass_from_diets,
                rows,
                self.assessment.series(quantity_in(region)).set_index("year")["estimate"],
            )
            for region, rows in groups
        }

    @stored_property
    def matched(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The historic and matched tows, and the densities at their sites."""
        if "x_km" not in self.assessment.data.tows:
            raise Unavailable(say("the survey's tows have no positions"))
        tows = old_records.matched_tows(
            self.assessment.stock.tables["historic_tows"], self.assessment.data.tows
        )
        return tows, old_records.site_densities(tows)

    @stored_property
    def gear_factors(self) -> pd.DataFrame:
        patches, tows, rows = self.assessment.data.patches, self.assessment.stock.tables["gear_tows"], []
        for column in tows.filter(regex="_kg_km2$"):
            log_factor, se = old_records.gear_factor(
                tows.assign(site=patches.of(tows)), column, patches.laplacian
            )
            factor, lower, upper = np.exp([log_factor, log_factor - Z_95 * se, log_factor + Z_95 * se])
            rows.append((column.removesuffix("_kg_km2"), factor, lower, upper))
        return pd.DataFrame(rows, columns=["species", "factor", "lower", "upper"])
