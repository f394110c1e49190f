"""A stock's survey and fishery series, each computed once from whichever tables the folder holds."""

from contextlib import suppress
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from shrimp.delay_difference import allocation, ssb_fraction
from shrimp.delay_difference.model.assemble import sdd_index, supplied_series
from shrimp.delay_difference.settings import Model
from shrimp.errors import InputError, Problem
from shrimp.survey import growth, swept_area
from shrimp.survey.geometry import KM, WHOLE_AREA
from shrimp.survey.knots import Knots, areas_by_stratum, kmeans_positions, knot_cells, nearest_site
from shrimp.survey.precision import with_precision
from shrimp.survey.projections import ground_area_km2
from shrimp_book.cache import cached, stored_property
from shrimp_book.stock.delay_difference.folder import GROWTH_TABLES, first_model_year
from shrimp_book.stock.record import CATCH_TABLES, Stock
from shrimp_book.studies.fishery_data import FisheryData
from shrimp_book.studies.length_data import LengthData
from shrimp_book.studies.sample_data import SampleData


class SurveyData:
    """A supplied table always replaces the step that would compute it."""

    def __init__(self, stock: Stock, model: Model) -> None:
        self.stock, self.model, self.fingerprint = stock, model, f"{stock.fingerprint} {model.knots}"
        self.years = np.arange(first_model_year(stock.tables, model.first_year), stock.year + 1)
        self.strata = list(stock.areas_km2) or [WHOLE_AREA]
        self._indices: dict[str, pd.DataFrame] = {}

    @cached_property
    def samples(self) -> SampleData:
        return SampleData(self.stock)

    @stored_property
    def tows(self) -> pd.DataFrame:
        """The tows with their densities of biomass, recruits and SSB. The last two may be blank."""
        tows, stock = self.samples.tows, self.stock
        if "recruits_kg_km2" not in tows:
            recruits = self.samples.recruit_density if stock.has("belly_bag") else np.nan
            tows = tows.assign(recruits_kg_km2=recruits)
        return tows.assign(ssb_kg_km2=self.samples.ssb_density if stock.has("survey_samples") else np.nan)

    def swept_area(self, column: str = "biomass_kg_km2") -> pd.DataFrame:
        """The stratified estimate from a density column of the tows."""
        if column not in self._indices:
            self._indices[column] = self._index_over(self.stock.areas_km2, column)
        return self._indices[column]

    def former_area_index(self) -> pd.DataFrame:
        """The biomass index as it would be with the strata's former areas."""
        areas = self.stock.tables["strata"].set_index("stratum")["former_area_km2"].to_dict()
        return self._index_over(areas, "biomass_kg_km2")

    def _index_over(self, areas_km2: dict[str, float], column: str) -> pd.DataFrame:
        survey, seed = self.stock.settings.survey, self.stock.settings.seed
        tows = self.tows[["year", "stratum", column]].reset_index(drop=True)
        arguments = (column, areas_km2, survey.min_coverage, survey.bootstrap_replicates, seed)
        return cached(swept_area.swept_area_index, tows, *arguments)

    @cached_property
    def lengths(self) -> LengthData:
        stock = self.stock
        if stock.has("survey_lengths"):
            numbers = stock.tables["survey_lengths"].rename(columns={"millions": "estimate"})
            return LengthData(stock, numbers, self.samples)
        return LengthData(stock, self._sampled_numbers, self.samples)

    @stored_property
    def _sampled_numbers(self) -> pd.DataFrame:
        return self.samples.numbers_at_length(self.swept_area())

    def stratum_series(self) -> dict[str, pd.DataFrame]:
        """Each stratum's swept-area biomass by year."""
        totals = swept_area.stratum_totals(self.tows, "biomass_kg_km2", self.stock.areas_km2)
        return {name: totals[name].dropna().reset_index(name="estimate") for name in self.strata}

    def index_series(self, quantity: str) -> pd.DataFrame:
        """The survey's ``biomass_t``, ``recruits_t`` or ``ssb_t`` by year, with its precision where that is known."""
        if self.stock.has("index", quantity):
            return supplied_series(self.stock.tables["index"], quantity.removesuffix("_t"))
        column, series = quantity.replace("_t", "_kg_km2"), pd.DataFrame({"year": pd.Series(dtype=int)})
        if self.stock.has("tows") and self.tows[column].notna().any():
            series = self.swept_area(column)
        elif quantity == "recruits_t" and self.stock.has("survey_lengths"):
            series = self.lengths.recruit_biomass_t
        return with_precision(series)

    @stored_property
    def index(self) -> pd.DataFrame:
        return sdd_index(self.index_series("biomass_t"), self.index_series("recruits_t"))

    def bag_millions(self) -> pd.Series:
        """The belly bag's recruits by year, raised to the surveyed area."""
        stock, tows, rows = self.stock, self.tows, self.samples.belly_bag.query("is_recruit")
        caught = rows.groupby("tow_row")["caught"].sum().reindex(tows.index, fill_value=0)
        per_km2 = caught / swept_area.swept_km2(tows["distance_nm"], stock.settings.belly_bag.width_m)
        per_km2 = per_km2.where(self.samples.recruit_density.notna())
        mean = swept_area.stratified_mean(tows, per_km2, stock.areas_km2, stock.settings.survey.min_coverage)
        return mean * sum(stock.areas_km2.values()) / 1e6

    @stored_property
    def representative_tows(self) -> pd.DataFrame:
        """The tows of years that covered the grounds, for models that pool them regardless of place."""
        tows = self.tows.copy()
        for column in ("biomass_kg_km2", "recruits_kg_km2"):
            if tows[column].notna().any():
                covered = self.swept_area(column).dropna(subset="estimate")["year"]
                tows[column] = tows[column].where(tows["year"].isin(covered))
        return tows

    def stratum_shares(self, column: str = "biomass_kg_km2") -> pd.Series:
        """Each stratum's usual share of the survey's total; of the area, if there are no tows."""
        areas = self.stock.areas_km2 or {WHOLE_AREA: 1.0}
        if not (self.stock.has("tows") and self.tows[column].notna().any()):
            return pd.Series(areas) / sum(areas.values())
        return swept_area.usual_shares(swept_area.stratum_totals(self.tows, column, areas), areas)

    @cached_property
    def growth_source(self) -> str:
        return next(name for name in GROWTH_TABLES if self.stock.has(name))

    @stored_property
    def measured_growth_by_stratum(self) -> dict[str, pd.DataFrame]:
        if self.growth_source == "growth":
            table = self.stock.tables["growth"]
        elif self.growth_source == "survey_samples":
            table = growth.by_stratum(self.samples.growth_by_tow(self.lengths.curve))
        else:
            table = self.lengths.growth
        measured = allocation.measured_growth(table, self.strata, self.years)
        for rate, known in pd.concat(measured.values()).notna().any().items():
            if not known:
                cause = f"it gives no growth rate {rate} from {self.years[0]} to {self.stock.year}"
                remedy = "add growth.csv, or lengths of both size groups (belly_bag.csv holds the recruits')"
                raise InputError(Problem(self.stock.file_names[self.growth_source], cause, remedy))
        return measured

    @cached_property
    def growth_by_stratum(self) -> dict[str, pd.DataFrame]:
        return allocation.completed_growth(self.measured_growth_by_stratum)

    @cached_property
    def growth(self) -> pd.DataFrame:
        """``g`` and ``g_recruits`` of the whole stock, indexed by year."""
        return allocation.weighted_by_stratum(self.growth_by_stratum, self._growth_weights)

    @cached_property
    def measured_growth(self) -> pd.DataFrame:
        """The same, but blank where most of a year's rate is assumed."""
        known = {name: rates.notna() for name, rates in self.measured_growth_by_stratum.items()}
        share = allocation.weighted_by_stratum(known, self._growth_weights)
        return self.growth.where(share >= share.max() / 2)

    @cached_property
    def _growth_weights(self) -> pd.DataFrame:
        shares = {"g": self.stratum_shares(), "g_recruits": self.stratum_shares("recruits_kg_km2")}
        return pd.DataFrame(shares)

    @stored_property
    def measured_ssb_fractions(self) -> pd.DataFrame:
        """SSB over biomass and its log standard error, where it is known. A supplied one is taken as exact."""
        stock, log_se = self.stock, 0.0
        if stock.has("ssb_fraction"):
            fraction = stock.tables["ssb_fraction"].set_index("year")["ssb_fraction"].sort_index()
        elif stock.settings.biology.ssb_fraction is not None:
            fraction = pd.Series(stock.settings.biology.ssb_fraction, self.years)
        else:
            ssb = self.index_series("ssb_t").set_index("year")["estimate"]
            biomass = self.index_series("biomass_t").set_index("year")["estimate"]
            if not stock.has("index", "ssb_t") and stock.has("survey_samples"):  # both from the same tows
                biomass = self.swept_area().set_index("year")["estimate"]
                log_se = self.sampled_ssb_log_se
            fraction = ssb / biomass
        table = pd.DataFrame({"fraction": fraction[fraction > 0], "log_se": log_se})
        return table.dropna().astype(float).rename_axis("year")

    @cached_property
    def sampled_ssb_log_se(self) -> pd.Series:
        """Of the SSB fraction, for the years whose samples cover the survey."""
        stock = self.stock
        tows = self.tows.assign(is_sampled=self.tows.index.isin(self.samples.shrimp["tow_row"]))
        return ssb_fraction.sampled_precision(tows, stock.areas_km2, stock.settings.survey.min_coverage)

    @cached_property
    def ssb_fractions(self) -> pd.DataFrame:
        """For every model year, if it is known for any."""
        return ssb_fraction.completed(self.measured_ssb_fractions, self.years)

    @property
    def ssb_fraction(self) -> pd.Series:
        return self.ssb_fractions["fraction"]

    @property
    def has_lengths(self) -> bool:
        return self.stock.has("survey_samples") or self.stock.has("survey_lengths")

    @stored_property
    def maturation(self) -> pd.DataFrame:
        """By year, where known: ``males_per_female`` in the survey and ``female_share`` of the catch's weight."""
        table = pd.DataFrame(np.nan, pd.Index(self.years, name="year"), ["males_per_female", "female_share"])
        if self.has_lengths:
            with suppress(InputError):  # no modes; the growth chapter says so
                table["males_per_female"] = self.lengths.males_per_female
        if self.stock.has("port_samples") or self.stock.has("catch_lengths"):
            known = self.stock.settings.biology.length_weight or self.stock.has("survey_samples", "weight_g")
            relation = self.samples.general_relation if known else None
            table["female_share"] = self.fishery.female_share(relation)
        return table

    @cached_property
    def bottom_temperature_c(self) -> pd.Series:
        """The plain mean over each year's tows."""
        if not self.stock.has("tows", "bottom_temp_c"):
            return pd.Series(dtype=float)
        return self.stock.tables["tows"].groupby("year")["bottom_temp_c"].mean().dropna()

    @cached_property
    def temperature_anomaly_c(self) -> pd.Series:
        within = self.bottom_temperature_c.loc[self.years[0] :]
        return within - within.mean()

    @cached_property
    def catch_source(self) -> str:
        return next(name for name in CATCH_TABLES if self.stock.has(name))

    @cached_property
    def fishery(self) -> FisheryData:
        return FisheryData(self.stock)

    @stored_property
    def landings(self) -> pd.DataFrame:
        """Catch by survey year, at the finest scale known."""
        if self.catch_source != "logbooks":
            return self.stock.tables[self.catch_source]
        if not self.has_knots:
            return self.fishery.landings_by_stratum(self.years, self.stratum_shares())
        biomass = allocation.survey_biomass_by_knot(self.tows, self.knots, self.years).sum(axis=2)
        return self.fishery.landings_by_knot(self.years, self.knots, biomass)

    @cached_property
    def catch_t(self) -> pd.Series:
        """Total catch between one survey and the next, for the model's years."""
        return allocation.catch_by_year(self.landings, self.years)

    @property
    def has_dated_catch(self) -> bool:
        return self.catch_source == "logbooks"

    def catch_by_year_end_t(self, year: int) -> float:
        """What was landed between a year's survey and its end. Only a setting can split undated landings."""
        if not self.has_dated_catch:
            return (1 - self.share_before_survey) * float(self.catch_t[year])
        return float(self._seasons_t.loc[year, "after"])

    @cached_property
    def share_before_survey(self) -> float:
        """Of a season's catch. From logbooks it is that of recent seasons, less the last, which may be unfinished."""
        advice = self.stock.settings.advice  # type: ignore[attr-defined]
        if advice.catch_before_survey is not None or not self.has_dated_catch:
            return advice.catch_before_survey or 0.0
        seasons_t = self._seasons_t.iloc[:-1]
        recent_t = seasons_t[seasons_t.sum(axis=1) > 0].tail(advice.recent_years).sum()
        return float(recent_t["before"] / recent_t.sum()) if recent_t.any() else 0.0

    @stored_property
    def _seasons_t(self) -> pd.DataFrame:
        """By calendar year, the catch ``before`` its survey and ``after``."""
        records = self.fishery.aligned(self.years)
        is_after, catch_t = records["survey_year"] == records["year"], records["catch_t"]
        parts = pd.DataFrame({"before": catch_t.mask(is_after, 0), "after": catch_t.where(is_after, 0)})
        return parts.groupby(records["year"]).sum().reindex(self.years, fill_value=0.0)

    @cached_property
    def catch_history(self) -> pd.DataFrame:
        """``catch_t`` and ``tac_t`` by calendar year: official, else from logbooks, else by survey year.

        This is for showing, so the catch is blank where it is ``withheld``. The models use ``landings``.
        """
        tables = self.stock.tables
        sources = [tables["catch_history"]] if "catch_history" in tables else []
        if "logbooks" in tables:
            sources.append(self.fishery.logged_t.reset_index())
        history = pd.concat(sources or [self.landings.groupby("year", as_index=False)["catch_t"].sum()])
        history = history.drop_duplicates("year").reindex(columns=["year", "catch_t", "tac_t"])
        hidden = self.fishery.thin_years()
        if self.stock.settings.confidentiality.official_totals_exempt:
            hidden = hidden - set(self.fishery.official_t.index)
        withheld = history["year"].isin(hidden).to_numpy()
        history = history.assign(catch_t=history["catch_t"].mask(withheld), withheld=withheld)
        return history.sort_values("year", ignore_index=True)

    @cached_property
    def catch_by_knot_t(self) -> pd.DataFrame:
        biomass = allocation.survey_biomass_by_knot(self.tows, self.knots, self.years)
        return allocation.catch_by_knot(self.landings, self.knots, biomass, self.years)

    @cached_property
    def catch_by_stratum_t(self) -> pd.DataFrame:
        if "knot" in self.landings and "stratum" not in self.landings:
            shares = self.knots.areas_km2 / self.knots.areas_km2.sum(axis=1, keepdims=True)
            return (self.catch_by_knot_t @ shares).set_axis(self.strata, axis=1)
        return allocation.catch_by_stratum(self.landings, self.stratum_shares(), self.years)

    @property
    def has_knots(self) -> bool:
        stock = self.stock
        return stock.has("tows", "x_km") and (bool(stock.polygons) or stock.has("knots", "area_km2"))

    @stored_property
    def knots(self) -> Knots:
        stock = self.stock
        tows = self.tows[self.tows["year"] >= self.years[0]]
        points = tows[KM].to_numpy()
        given = stock.tables.get("knots")
        if given is not None:
            names, positions = tuple(given["knot"]), given[KM].to_numpy()
        else:
            count, places = self.model.knots, len(np.unique(points, axis=0))
            if count > places:
                cause = f"model.knots is {count}, but the tows are at only {places} places"
                raise InputError(Problem("stock.yml", cause, "lower model.knots"))
            names = tuple(str(number + 1) for number in range(count))
            positions = kmeans_positions(points, count, stock.settings.seed)
        if len(names) < 2:
            raise InputError(Problem(stock.file_names["knots"], "it has one knot", "give at least two"))

        if stock.polygons:
            overlap = ground_area_km2(knot_cells(positions, self._outlines()), stock.crs)
        else:  # the tows are all that tells which strata a knot lies in
            counts = pd.crosstab(nearest_site(points, positions), tows["stratum"].to_numpy())
            counts = counts.reindex(index=range(len(names)), columns=self.strata, fill_value=0)
            overlap = counts.to_numpy(float) + (len(self.strata) == 1)
        empty = [f"knot {name}" for name in np.array(names)[overlap.sum(axis=1) == 0]]
        empty += [f"stratum {name}" for name in np.array(self.strata)[overlap.sum(axis=0) == 0]]
        if empty:
            cause = f"the knots and the strata share no ground at {', '.join(empty)}"
            file = stock.file_names.get("knots", stock.file_names["tows"])
            raise InputError(Problem(file, cause, "check the positions and polygons, or use fewer knots"))
        knot_areas = stock.tables["knots"]["area_km2"].to_numpy() if stock.has("knots", "area_km2") else None
        areas = areas_by_stratum(overlap, np.array(list(stock.areas_km2.values())), knot_areas)
        return Knots(names, positions, tuple(self.strata), areas)

    def with_knots(self, count: int) -> "SurveyData":
        """The same data with another number of k-means knots."""
        other = SurveyData(self.stock, self.model.model_copy(update={"knots": count}))
        # These are slow, and the same.
        other.tows, other.measured_growth_by_stratum = self.tows, self.measured_growth_by_stratum
        return other

    @cached_property
    def knot_outlines(self) -> dict[str, shapely.Geometry]:
        """The ground that each knot stands for. Without polygons, within the hull of the tows."""
        outlines = self._outlines() or [shapely.MultiPoint(self.tows[KM].to_numpy()).convex_hull.buffer(1)]
        cells = shapely.union_all(knot_cells(self.knots.positions_km, outlines), axis=1)
        return dict(zip(self.knots.names, cells, strict=True))

    def _outlines(self) -> list[shapely.Geometry]:
        polygons = self.stock.polygons
        return [polygons[name] for name in self.strata] if len(polygons) > 1 else list(polygons.values())
