"""What the logbooks, port samples, observers and VMS say about the fishery."""

from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from shrimp.language import say
from shrimp.survey import landings, privacy, vms
from shrimp.survey.geometry import DEGREES, KM, to_km
from shrimp.survey.knots import Knots
from shrimp.survey.length_weight import LengthWeightFit
from shrimp.survey.modes import length_class
from shrimp.survey.settings import SPAWNING_STAGES, TRAWL_FLEETS
from shrimp_book.stock.record import Stock
from shrimp_book.stock.schemas import FLEETS, SHARED_TABLES


class FisheryData:
    def __init__(self, stock: Stock) -> None:
        self.stock, self.settings = stock, stock.settings.fishery
        self.minimum = stock.settings.confidentiality.min_licences

    @cached_property
    def logbooks(self) -> pd.DataFrame:
        """With every optional column, and ``holder``: the licence, or the vessel if it never names one."""
        names = [column.name for column in SHARED_TABLES["logbooks"].columns]
        records = self.stock.tables["logbooks"].reindex(columns=[*names, "year", *KM])
        licence = records["licence"].astype("str")
        # A vessel's records without a licence must not count as a second holder.
        licence = licence.fillna(licence.groupby([records["year"], records["vessel"]]).transform("first"))
        return records.assign(holder=licence.fillna("vessel " + records["vessel"]))

    @cached_property
    def logged_t(self) -> pd.Series:
        return (self.logbooks.groupby("year")["catch_kg"].sum() / 1000).rename("catch_t")

    def thin_years(self, fleets: tuple[str, ...] = FLEETS) -> set[int]:
        """The years in which the logbooks show too few licences in these fleets. Without logbooks, none is known."""
        if not self.stock.has("logbooks"):
            return set()
        records = self.logbooks[self.logbooks["fleet"].isin(fleets) & (self.logbooks["catch_kg"] > 0)]
        return set(privacy.too_few(records, "year", self.minimum))

    @cached_property
    def official_t(self) -> pd.Series:
        table = self.stock.tables.get("catch_history", pd.DataFrame({"year": [], "catch_t": []}))
        return table.set_index("year")["catch_t"]

    def sectors(self) -> pd.DataFrame:
        """Unless exempt, a year's catches are withheld if any fleet or area had too few licences."""
        table, hidden = self.stock.tables["sectors"], set()
        if self.stock.has("logbooks") and not self.stock.settings.confidentiality.official_totals_exempt:
            for part in (["fleet"], ["area"], ["fleet", "area"]):
                thin = privacy.too_few(self.logbooks, ["year", *part], self.minimum)
                hidden |= set(thin.get_level_values("year"))
        withheld = table["year"].isin(hidden)
        catch_t = table.get("catch_t", pd.Series(np.nan, table.index))
        return table.assign(catch_t=catch_t.mask(withheld), withheld=withheld)

    @cached_property
    def _is_placed(self) -> pd.Series:
        """Whether a record has a believable position: one near the surveyed area."""
        placed = self.logbooks["x_km"].notna()
        if not self.stock.polygons:
            return placed
        ground = shapely.union_all(list(self.stock.polygons.values()))
        near = ground.buffer(self.stock.settings.survey.max_distance_km)
        return placed & shapely.contains_xy(near, self.logbooks["x_km"], self.logbooks["y_km"])

    def reconciliation(self) -> pd.DataFrame:
        """Logbook against official catch by calendar year, and the share of it that has no usable position."""
        records, table = self.logbooks, pd.DataFrame({"logbook_t": self.logged_t})
        table["official_t"] = self.official_t
        official_t = table["official_t"].where(table["official_t"] > 0)
        table["difference_pct"] = 100 * (table["logbook_t"] / official_t - 1)
        unplaced_kg = records["catch_kg"].mask(self._is_placed, 0).groupby(records["year"]).sum()
        table["unplaced_pct"] = unplaced_kg / 10 / self.logged_t
        split = privacy.too_few(records.assign(placed=self._is_placed), ["year", "placed"], self.minimum)
        is_thin = table.index.isin(self.thin_years())
        table["withheld"] = table.index.isin(split.get_level_values("year")) | is_thin
        table.loc[table["withheld"], "unplaced_pct"] = np.nan
        exempt = ["official_t"] * self.stock.settings.confidentiality.official_totals_exempt
        table.loc[is_thin, table.columns.drop(["withheld", *exempt])] = np.nan
        return table.reset_index()

    def survey_starts(self, years: np.ndarray) -> pd.Series:
        has_dates = self.stock.has("tows", "date")
        dates = self.stock.tables["tows"]["date"] if has_dates else pd.Series(dtype="datetime64[s]")
        return landings.survey_starts(dates, years, self.stock.settings.survey.usual_start)

    def aligned(self, years: np.ndarray) -> pd.DataFrame:
        """The records of the model's years, with their ``survey_year`` and the ``catch_t`` that the models use."""
        records = self.logbooks[self.logbooks["year"] >= years[0]]
        catch_t = records["catch_kg"] / 1000
        if self.settings.scale_to_official:
            catch_t *= records["year"].map(self.official_t / self.logged_t.where(self.logged_t > 0)).fillna(1)
        survey_year = landings.survey_year(records["date"], self.survey_starts(years))
        return records.assign(survey_year=survey_year, catch_t=catch_t)

    def knot_of_records(self, knots: Knots) -> pd.Series:
        names = np.array(knots.names)[knots.nearest(self.logbooks[KM].fillna(0).to_numpy())]
        return pd.Series(names, self.logbooks.index).where(self._is_placed)

    def landings_by_knot(self, years: np.ndarray, knots: Knots, biomass: np.ndarray) -> pd.DataFrame:
        site = pd.Index(knots.names).get_indexer(self.knot_of_records(knots))
        return self._landings(years, "knot", list(knots.names), site, biomass)

    def landings_by_stratum(self, years: np.ndarray, shares: pd.Series) -> pd.DataFrame:
        site = shares.index.get_indexer(self.logbooks["stratum"])
        return self._landings(years, "stratum", list(shares.index), site, np.tile(shares, (len(years), 1)))

    def _landings(
        self, years: np.ndarray, kind: str, names: list[str], site: np.ndarray, fallback: np.ndarray
    ) -> pd.DataFrame:
        aligned = self.aligned(years).assign(site=pd.Series(site, self.logbooks.index))
        cells = pd.MultiIndex.from_product([years, names], names=["year", kind]).to_frame(index=False)
        return cells.assign(catch_t=landings.share_out(aligned, years, fallback).ravel())

    def trawl_hours(self) -> pd.DataFrame:
        """Withheld too where just one fleet is thin: the other's catch rate would lead from the total to its hours."""
        records = self.logbooks[self.logbooks["fleet"].isin(TRAWL_FLEETS) & (self.logbooks["hours"] > 0)]
        thin = privacy.too_few(records, ["year", "fleet"], self.minimum).get_level_values("year")
        hidden = {*privacy.too_few(records, "year", self.minimum), *thin.drop_duplicates(keep=False)}
        return privacy.withhold(records.groupby("year")["hours"].sum(), hidden)

    def trap_hauls(self) -> pd.DataFrame:
        records = self.logbooks[(self.logbooks["fleet"] == "trap") & (self.logbooks["traps"] > 0)]
        hidden = privacy.too_few(records, "year", self.minimum)
        return privacy.withhold(records.groupby("year")["traps"].sum(), hidden)

    def vms_effort(self) -> pd.DataFrame:
        """Hours at towing speed in each one-minute cell that enough licences fished, over all years."""
        logbooks = self.logbooks if self.stock.has("logbooks") else None
        reports = vms.towing_hours(self.stock.tables["vms"], logbooks, self.settings)
        holders = reports["vessel"]
        if logbooks is not None:
            holders = holders.map(logbooks.groupby("vessel")["holder"].last())
        hidden = privacy.too_few(reports.assign(holder=holders), DEGREES, self.minimum)
        table = reports.groupby(DEGREES)["hours"].sum().drop(hidden).reset_index()
        x_km, y_km = to_km(table[DEGREES].to_numpy(), str(self.stock.crs)).T
        return table.assign(x_km=x_km, y_km=y_km)

    @cached_property
    def withheld_port_years(self) -> set[int]:
        """Samples name no licence, but cannot come from more than there were samples, or than fished."""
        thin = self.thin_years(TRAWL_FLEETS)
        if self.stock.has("catch_lengths"):
            return thin & set(self.stock.tables["catch_lengths"]["year"])
        if not self.stock.has("port_samples"):
            return set()
        shrimp = self.stock.tables["port_samples"]
        counts = shrimp[shrimp["gear"] == "trawl"].groupby("year")["sample"].nunique()
        counts = counts.reindex(shrimp["year"].unique(), fill_value=0)
        return set(counts.index[(counts < self.minimum) | counts.index.isin(thin)])

    @cached_property
    def trawl_shrimp(self) -> pd.DataFrame:
        """The supplied numbers at length, or else the shrimp of the trawl samples, in the years that may be shown."""
        rows = self.stock.tables.get("catch_lengths")
        if rows is None:
            rows = self.stock.tables["port_samples"].query("gear == 'trawl'")
        return rows[~rows["year"].isin(self.withheld_port_years)]

    def port_coverage(self) -> pd.DataFrame:
        """Samples by year: trawl samples by stratum, trap samples, and the shrimp measured in all."""
        shrimp = self.stock.tables["port_samples"]
        samples = shrimp.drop_duplicates(["year", "sample"]).reindex(columns=["year", "gear", "stratum"])
        place = samples["stratum"].map(lambda name: say("Trawl, {stratum}", stratum=name), na_action="ignore")
        place = place.astype("str").fillna(say("Trawl")).mask(samples["gear"] == "trap", say("Trap"))
        counts = pd.crosstab(samples["year"], place).rename_axis(columns=None)
        return counts.assign(**{say("Shrimp measured"): shrimp.groupby("year").size()}).reset_index()

    @cached_property
    def catch_lengths(self) -> pd.DataFrame:
        """The trawl catch's numbers by year, stage and length: as supplied, or as measured in the port samples."""
        shrimp = self.trawl_shrimp
        if "number" in shrimp:
            return shrimp
        classes = length_class(shrimp["carapace_mm"], self.stock.settings.modes.class_mm)
        return shrimp.groupby(["year", "stage", classes]).size().reset_index(name="number")

    def catch_composition(self) -> pd.DataFrame:
        """The mean length of the catch, and the share of its numbers that are spawners."""
        rows = self.catch_lengths
        is_spawner = rows["stage"].isin(SPAWNING_STAGES)
        sums = pd.DataFrame({"mean_mm": rows["carapace_mm"], "spawners_pct": 100 * is_spawner})
        totals = sums.mul(rows["number"], axis=0).groupby(rows["year"]).sum()
        table = totals.div(rows.groupby("year")["number"].sum(), axis=0)
        table = table.reindex(sorted({*table.index, *self.withheld_port_years}))
        return table.assign(withheld=table.index.isin(self.withheld_port_years)).reset_index()

    def female_share(self, relation: LengthWeightFit | None) -> pd.Series:
        """Spawners' share of the weight of the trawl catch, by year. ``relation`` gives any missing weights."""
        rows = self.trawl_shrimp
        grams = rows.reindex(columns=["weight_g"])["weight_g"]
        if relation:
            grams = grams.fillna(np.exp(relation.intercept) * rows["carapace_mm"] ** relation.b)
        grams = grams * rows.get("number", 1)
        spawners = grams.where(rows["stage"].isin(SPAWNING_STAGES), 0).groupby(rows["year"]).sum()
        return (spawners / grams.groupby(rows["year"]).sum()).dropna()

    def observer_coverage(self, catch_t: pd.Series) -> pd.DataFrame:
        """By year: trips and sets observed, their share of the year's ``catch_t``, and bycatch by weight."""
        rows = self.stock.tables["observer"]
        all_kg = rows.groupby("year")["weight_kg"].sum()
        target_kg = rows["weight_kg"].where(rows["role"] == "target", 0).groupby(rows["year"]).sum()
        columns = {
            "trips": rows.groupby("year")["trip"].nunique(),
            "sets": rows.drop_duplicates(["year", "trip", "set"]).groupby("year").size(),
            "coverage_pct": target_kg / 10 / catch_t.where(catch_t > 0).reindex(all_kg.index),
            "bycatch_pct": 100 * (1 - target_kg / all_kg),
        }
        table = pd.DataFrame(columns).assign(withheld=all_kg.index.isin(self._withheld_observer_years))
        table.loc[table["withheld"], ["coverage_pct", "bycatch_pct"]] = np.nan
        return table.reset_index()

    @cached_property
    def _withheld_observer_years(self) -> set[int]:
        trips = self.stock.tables["observer"].groupby("year")["trip"].nunique()
        return {*trips.index[trips < self.minimum], *self.thin_years(TRAWL_FLEETS)}

    def bycatch(self) -> pd.DataFrame:
        """Each bycatch species' share of the weight observed in the years that may be shown, the largest first."""
        rows = self.stock.tables["observer"]
        rows = rows[~rows["year"].isin(self._withheld_observer_years)]
        bycatch = rows[rows["role"] == "bycatch"]
        weights = bycatch.groupby("species")["weight_kg"].sum().sort_values(ascending=False)
        return weights.reset_index().assign(share_pct=100 * weights.to_numpy() / rows["weight_kg"].sum())
