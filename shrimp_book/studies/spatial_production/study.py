"""The spatial-production study: a folder's tables handed to the science, with its slow steps kept on disk."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd
import shapely

from shrimp import spatial_production
from shrimp.advice import Future, Retrospective, decisions
from shrimp.advice.rules import History
from shrimp.advice.settings import Rule
from shrimp.advice.status import Status, exploitation
from shrimp.errors import InputError, Problem, Unavailable, choose_from, refuse
from shrimp.settings import overridden
from shrimp.spatial_production import Comparison, PatchFit, refits
from shrimp.spatial_production.data import SHRIMP_COLUMN, PatchData
from shrimp.spatial_production.fitting import MODEL, fit_stages, quantity_in
from shrimp.spatial_production.forecast import region_future
from shrimp.spatial_production.inputs import ARGUMENTS, PATCH_COLUMNS, check, missing_inputs
from shrimp.spatial_production.patches import Patches, draw_patches, supplied_patches
from shrimp.survey.geometry import to_km
from shrimp.survey.projections import ground_area_km2
from shrimp_book.cache import cached, recall, stored_property
from shrimp_book.stock.inputs import load_snapshot
from shrimp_book.stock.polygons import POLYGON_SUFFIXES, read_polygons
from shrimp_book.stock.record import Stock
from shrimp_book.stock.spatial_production.folder import RULES, SpatialProductionSettings
from shrimp_book.studies.harvest import Managed
from shrimp_book.studies.sample_data import SampleData
from shrimp_book.studies.study import LAST_CATCH, Study

PEELS = 8


class SpatialProductionStudy(Study):
    """A *region* is a management area (a stratum), or "" for the whole stock."""

    settings: SpatialProductionSettings
    advice_model, status_quantity = MODEL, "biomass_t"

    def __init__(self, stock: Stock) -> None:
        super().__init__(stock)
        self.models, self.fingerprint = [MODEL], stock.fingerprint
        self.data = _patch_data(stock, self.settings)
        self.regions, self.has_catches = list(self.data.regions), self.settings.model.catch != "none"
        self.predictor, self.is_predator = self.data.predictor, self.data.is_predator
        self._projections: dict[str, Future] = {}

    def fit(self, model: str | None = None) -> PatchFit:
        return cast(PatchFit, super().fit(model))

    def _fit(self, model: str) -> PatchFit:
        self._require_model(model, {MODEL: "tows.csv"})
        return fit_stages(self.data, "stock.yml")

    def refit(self, predictors: list[str] | None = None, lags: dict[str, int] | None = None) -> PatchFit:
        """The fit with other predictors or lags. The advice stays with the stock's own.

        >>> Assessment("newfoundland").refit(predictors=["cod"]).parameters()
        """
        data = replace(self.data, model=overridden(self.settings.model, predictors=predictors, lags=lags))
        check(data, ARGUMENTS | self.stock.file_names)
        return cast(PatchFit, self.held_against_survey(self._labelled(fit_stages(data, "argument"))))

    def _remedies(self, fit: PatchFit) -> list[str]:
        data, model, failed = self.data, self.settings.model, fit.failures
        kept = [
            name
            for name in model.predictors
            if not any(data.smooth(column).check in failed for column in data.columns_of(name))
        ]
        if failed[0].name == "survey":  # no setting makes the smooth follow the tows more closely
            return []
        if data.smooth(SHRIMP_COLUMN).check in failed:
            # Only the patches shape the smooth of shrimp, and no setting changes those that were supplied.
            larger_km2 = 2 * np.median(data.areas_km2[0])
            return [] if self.stock.has("patches") else [f"patches.min_area_km2: {larger_km2:.0f}"]
        if kept != model.predictors:
            return [f"model.predictors: {json.dumps(kept)}"]
        offers = {
            "model.slope_penalty: 10000000": model.slope_penalty is None,
            f"model.predictors: {json.dumps(kept[:-1])}": bool(kept),
        }
        return [setting for setting, applies in offers.items() if applies]

    @property
    def quantities(self) -> list[str]:
        names = ("biomass_t", "fishable_biomass_t")
        return [*(quantity_in(region, name) for region in self.regions for name in names), "exploitation"]

    def _all_series(self, fit: PatchFit) -> pd.DataFrame:
        catch_t = self.official_catch.set_index("year")["catch_t"]
        rates = exploitation(fit.series("biomass_t"), catch_t, is_before_survey=True)
        return pd.concat([fit.series(), rates], ignore_index=True)

    @property
    def official_catch(self) -> pd.DataFrame:
        if not self.stock.has("reported_catch"):
            return super().official_catch
        totals = self.stock.tables["reported_catch"].groupby("year", as_index=False)["catch_t"].sum()
        return totals.assign(tac_t=totals["year"].map(super().official_catch.set_index("year")["tac_t"]))

    def _survey(self) -> pd.DataFrame:
        return self.data.design_index

    def _beside_survey(self, fit: PatchFit) -> tuple[pd.Series, pd.DataFrame]:
        return fit.biomass_t(), self._survey()

    @property
    def last_survey_year(self) -> int:
        """Every area must be towed in the last year, so the smooth uses it even if it is too thin for an index."""
        return self.year

    def adopted(self) -> tuple[Rule, Rule | None]:
        return self.settings.advice.rules()

    def advice_by(self, model: str, quantity: str) -> dict[str, Any]:
        """A level of the whole stock says nothing of an area, so each keeps the rules that it had."""
        advice, names = self.settings.advice, ("lrp", "usr", "trp")
        rules = {
            area: advice.for_area(area).model_dump(mode="json", include={*names}) for area in self.regions[1:]
        }
        return {"areas": rules} if rules else {}

    def judged(self, region: str = "") -> tuple[History, np.ndarray]:
        return self.fit().judged(region)

    def status(self, region: str = "") -> Status:
        return self.fit().status(region)

    def _future(self) -> Future:
        return spatial_production.future(self.fit())

    def projection(self, region: str = "") -> Future:
        """With catches in the model or without. Raises Unavailable if a predictor is missing."""
        if region not in self._projections:
            advice = self.settings.advice.for_area(region)
            self._projections[region] = region_future(self.fit(), region, advice)
        return self._projections[region]

    @property
    def has_forecast(self) -> bool:
        """Whether the fit passed its checks, and the predictors reach to next year."""
        try:
            return self.gives_advice and bool(self.projection())
        except Unavailable:
            return False

    def decision_table(self, region: str = "", catches_t: Sequence[float] | None = None) -> pd.DataFrame:
        """Without catches in the model, fishing is already in its production, so one row has a blank catch."""
        try:
            future, advice = self.projection(region), self.settings.advice
        except Unavailable as reason:
            cause = f"there is no forecast, because {reason}"
            raise InputError(Problem("stock.yml", cause, "add it, or drop that predictor")) from None
        if catches_t is None and not region:
            catches_t = advice.catches_t
        if catches_t is None:
            options_t = decisions.catch_options(10 * advice.max_exploitation * future.yardstick.biomass_t, 0)
        else:
            options_t = decisions.checked_catches(catches_t)
        if not self.has_catches:
            return future.outcomes("average", np.zeros(1)).assign(catch_t=np.nan, exploitation_pct=np.nan)
        return future.outcomes("average", decisions.with_named(options_t, self._named_catches_t(region)))

    def _named_catches_t(self, region: str) -> dict[str, float]:
        if not region:
            return self.named_catches_t()
        catch_t = self._area_catch_t(region)
        return {LAST_CATCH: float(f"{catch_t.iloc[-1]:.4g}")} if len(catch_t) else {}

    def _area_catch_t(self, area: str) -> pd.Series:
        """An area has no TAC of its own, and catches only if the landings are given by area."""
        if not self.stock.has("reported_catch", "stratum"):
            return pd.Series(dtype=float, index=pd.Index([], dtype=int))
        landings = self.stock.tables["reported_catch"]
        return landings[landings["stratum"] == area].groupby("year")["catch_t"].sum()

    @cached_property
    def managed_areas(self) -> dict[str, Managed | None]:
        return {area: self._managed_area(area) for area in self.regions[1:] if self.managed.tac}

    def _managed_area(self, area: str) -> Managed | None:
        if not self.settings.advice.rule_suits(area):
            return None
        (history, draws), future = self.judged(area), None
        with suppress(Unavailable):
            future = self.projection(area) if self.has_outlook else None
        return Managed(
            options=self.settings.advice.for_area(area),
            status=self.status(area),
            judged=(history, draws),
            bases_t=history.estimate.to_frame("biomass"),
            record=self._area_catch_t(area).to_frame("catch_t").assign(tac_t=np.nan),
            present_t=self._named_catches_t(area).get(LAST_CATCH),
            assessment_year=self.year,
            future=future,
            area=area,
        )

    @cached_property
    def retrospective(self) -> Retrospective:
        return spatial_production.retrospective(self.fit(), PEELS)

    def hindcasts(self, horizon: int) -> pd.DataFrame:
        return refits.hindcasts(self.fit(), self.retrospective, horizon)

    @property
    def outcomes_t(self) -> pd.Series:
        """The estimates that hindcasts are judged by."""
        return self.fit().biomass_t().drop(list(self.data.empty_years("")), errors="ignore")

    @stored_property
    def comparison(self) -> Comparison:
        return spatial_production.compare_models(self.fit())


def _patch_data(stock: Stock, settings: SpatialProductionSettings) -> PatchData:
    """Checked, and with its slow steps kept on disk."""
    tables, files = stock.tables, stock.file_names | {"settings": "stock.yml"}
    refuse([*_patch_problems(stock, settings), *missing_inputs(tables, files, settings.model)])
    if stock.has("patches"):
        patches = supplied_patches(tables["patches"], tables.get("adjacency"), tables["tows"], stock.polygons)
    else:
        patches = _drawn_patches(stock, settings)
    tows = recall(_placed_tows, (stock, patches), (stock.fingerprint,))
    options = settings.model, settings.advice, settings.survey, settings.seed
    data = PatchData(tables, stock.year, patches, tows, *options, run=cached)
    check(data, files)
    return data


def _drawn_patches(stock: Stock, settings: SpatialProductionSettings) -> Patches:
    """From outlines whose edges are straight in the plane. Curving them would move a few tows between strata, and so
    draw other patches than those that a folder's tables already name."""
    files = {path.stem.lower(): path for path in stock.input_paths if path.suffix.lower() in POLYGON_SUFFIXES}
    shapes = read_polygons(files.get("strata") or files["boundary"], by_stratum="strata" in files).values()
    outlines = {
        name: shapely.transform(shape, lambda degrees: to_km(degrees, str(stock.crs)))
        for name, shape in zip(stock.polygons, shapes, strict=True)
    }
    tows = stock.tables["tows"]
    if (
        settings.exclude_years and settings.patches.last_year
    ):  # the tables may name the patches of all its tows
        changes = (*stock.changes, {"exclude_years": None, "runs": None})
        tows = load_snapshot(stock.snapshot, stock.year, RULES, changes).tables["tows"]
    drawn = draw_patches(tows, outlines, settings.patches, settings.seed, stock.crs)
    true_km2 = {name: ground_area_km2([shape], stock.crs)[0] for name, shape in stock.polygons.items()}
    return drawn.scaled_to(true_km2)


def _placed_tows(stock: Stock, patches: Patches) -> pd.DataFrame:
    samples, known = SampleData(stock), stock.has("survey_samples") and stock.settings.biology.fishable_min_mm
    return patches.place(samples.tows).assign(fishable_kg_km2=samples.fishable_density() if known else np.nan)


def _patch_problems(stock: Stock, settings: SpatialProductionSettings) -> Iterator[Problem]:
    last_year, first_year = settings.patches.last_year, stock.tables["tows"]["year"].min()
    if stock.year in settings.exclude_years:
        cause = f"exclude_years leaves out {stock.year}, and this method needs a survey in its last year"
        yield Problem("stock.yml", cause, f"assess an earlier year, with --year {stock.year - 1}")
    if not (stock.has("patches") or stock.polygons):
        remedy = "add it, or strata.geojson to draw them in"
        yield Problem("patches.csv", "nothing defines the patches", remedy)
    elif not stock.has("patches"):
        for name, columns in PATCH_COLUMNS.items():
            if stock.has(name, columns[0]) and (not last_year or name in ("tows", "adjacency")):
                cause = "it names patches, but they are drawn anew from each year's tows"
                remedy = "add patches.csv, or for connectivity and catches set patches.last_year"
                yield Problem(stock.file_names[name], cause, remedy)
    if last_year and last_year < first_year:
        remedy = f"set it to {first_year} or later"
        yield Problem("stock.yml", "patches.last_year is before the first tow", remedy)
    known = [*stock.polygons, *stock.tables.get("patches", {}).get("stratum", [])]
    for key, names in (("patches.seeds", settings.patches.seeds), ("advice.areas", settings.advice.areas)):
        for name in (name for name in names if name not in known):
            cause = f"{key} names '{name}', which is not a stratum"
            yield Problem("stock.yml", cause, choose_from(name, known))
