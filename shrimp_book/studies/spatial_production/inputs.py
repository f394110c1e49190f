"""The tows, patches and catches of a spatial-production stock, checked against each other."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from shrimp.errors import InputError, Problem, choose_from
from shrimp.frames import row_problems
from shrimp.spatial_production.patches import Patches, draw_patches, supplied_patches
from shrimp.survey.design_index import design_index
from shrimp.survey.geometry import to_km
from shrimp.survey.projections import ground_area_km2
from shrimp_book.cache import stored_property
from shrimp_book.stock.polygons import POLYGON_SUFFIXES, read_polygons
from shrimp_book.stock.record import Stock
from shrimp_book.stock.spatial_production.folder import SpatialProductionSettings
from shrimp_book.studies import fishable
from shrimp_book.studies.sample_data import SampleData

SHRIMP_COLUMN = "biomass_kg_km2"
MIN_YEARS, _MAX_PATCHES = 5, 500
_EMPTY_SHARE = 0.01  # of the usual catch rate
_PATCH_COLUMNS = {
    "tows": ["patch"],
    "adjacency": ["patch_a", "patch_b"],
    "connectivity": ["from_patch", "to_patch"],
    "catch_records": ["patch"],
    "gear_tows": ["patch"],
    "early_tows": ["patch"],
}


def quantity_in(region: str, name: str = "biomass_t") -> str:
    return f"{name}[{region}]" if region else name


class PatchData:
    """Yearly tables have a row for every year from the first survey, and a column for each patch, by position."""

    def __init__(self, stock: Stock, settings: SpatialProductionSettings) -> None:
        self.stock, self.settings, self.fingerprint = stock, settings, stock.fingerprint
        self.years = pd.RangeIndex(stock.tables["tows"]["year"].min(), stock.year + 1, name="year")
        for check in (self._missing_inputs, self._unknown_names, self._gaps):
            if problems := list(check()):
                raise InputError(*problems)

    @cached_property
    def patches(self) -> Patches:
        stock, tables = self.stock, self.stock.tables
        if stock.has("patches"):
            return supplied_patches(
                tables["patches"], tables.get("adjacency"), tables["tows"], stock.polygons
            )
        drawn = draw_patches(
            tables["tows"], self._straight_outlines(), self.settings.patches, self.settings.seed, stock.crs
        )
        strata, areas_km2 = drawn.table["stratum"], drawn.table["area_km2"]
        true_km2 = {name: ground_area_km2([shape], stock.crs)[0] for name, shape in stock.polygons.items()}
        shares = areas_km2 / areas_km2.groupby(strata).transform("sum")
        return replace(drawn, table=drawn.table.assign(area_km2=shares * strata.map(true_km2)))

    def _straight_outlines(self) -> dict[str, shapely.Geometry]:
        """With edges that are straight in the plane. Curving them would move a few tows between strata, and so draw
        other patches than those that a folder's tables already name."""
        stock = self.stock
        files = {
            path.stem.lower(): path for path in stock.input_paths if path.suffix.lower() in POLYGON_SUFFIXES
        }
        shapes = read_polygons(
            files.get("strata") or files["boundary"], by_stratum="strata" in files
        ).values()
        return {
            name: shapely.transform(shape, lambda degrees: to_km(degrees, str(stock.crs)))
            for name, shape in zip(stock.polygons, shapes, strict=True)
        }

    @stored_property
    def tows(self) -> pd.DataFrame:
        """With ``site``, their patch's position, and its stratum. ``fishable_kg_km2`` is blank without lengths."""
        samples = SampleData(self.stock)
        site = self.patches.of(samples.tows)
        known = self.stock.has("survey_samples") and self.settings.biology.fishable_min_mm
        strata = self.patches.table["stratum"].to_numpy()[site]
        return samples.tows.assign(
            site=site, stratum=strata, fishable_kg_km2=fishable.fishable_density(samples) if known else np.nan
        )

    @cached_property
    def regions(self) -> dict[str, np.ndarray]:
        """The patches' areas in the whole stock ("") and, if there are several, in each stratum."""
        table = self.patches.table
        strata = table["stratum"].unique() if table["stratum"].nunique() > 1 else []
        return {"": table["area_km2"].to_numpy()} | {
            name: (table["area_km2"] * (table["stratum"] == name)).to_numpy() for name in strata
        }

    @cached_property
    def design_index(self) -> pd.DataFrame:
        """Stratified by patch or, if the patches are too thinly towed for most years to have one, by stratum."""
        table = self.patches.table
        for strata in (table["patch"].astype(str), table["stratum"]):
            tows = self.tows.assign(stratum=strata.to_numpy()[self.tows["site"]])
            areas_km2 = {str(name): area for name, area in table["area_km2"].groupby(strata).sum().items()}
            index = design_index(tows, SHRIMP_COLUMN, areas_km2, self.settings.survey, self.settings.seed)
            if index["estimate"].notna().mean() > 0.5:
                break
        return index

    def empty_years(self, region: str) -> tuple[int, ...]:
        """Those whose tows caught next to nothing. The log of such a year is arbitrary, and would swamp any mean."""
        tows = self.tows[self.tows["stratum"] == region] if region else self.tows
        means = tows.groupby("year")[SHRIMP_COLUMN].mean()
        return tuple(means.index[means < _EMPTY_SHARE * means[means > 0].median()].tolist())

    def surveyed(self, column: str) -> pd.DataFrame:
        """Whether the patch's stratum had a tow that recorded ``column``. The smoother is trusted only there."""
        rows = self.tows.dropna(subset=column)
        counts = pd.crosstab(rows["year"], rows["stratum"]).reindex(
            index=self.years, columns=self.patches.table["stratum"], fill_value=0
        )
        return pd.DataFrame(counts.to_numpy() > 0, self.years)

    @cached_property
    def fishable_fraction(self) -> pd.DataFrame:
        """The stratum's fishable catch over all its catch, in years with samples."""
        sums = (
            self.tows.dropna(subset="fishable_kg_km2")
            .groupby(["year", "stratum"])[["fishable_kg_km2", "biomass_kg_km2"]]
            .sum()
        )
        shares = (sums["fishable_kg_km2"] / sums["biomass_kg_km2"]).unstack()
        return pd.DataFrame(
            shares.reindex(index=self.years, columns=self.patches.table["stratum"]).to_numpy(float),
            self.years,
        )

    def catch_density(self, density: pd.DataFrame) -> pd.DataFrame:
        """kg/km2. Records place the catch and reported totals scale it. A total without records follows biomass."""
        table, tables = self.patches.table, self.stock.tables
        catch_t = np.zeros(density.shape)
        if self.settings.model.catch == "none":
            return pd.DataFrame(catch_t, self.years)
        if self.stock.has("catch_records"):
            records = tables["catch_records"].query(f"year >= {self.years[0]}")
            np.add.at(
                catch_t, (records["year"] - self.years[0], self.patches.of(records)), records["catch_t"]
            )
        if self.stock.has("reported_catch"):
            biomass_kg = density.to_numpy() * table["area_km2"].to_numpy()
            for row in tables["reported_catch"].query(f"year >= {self.years[0]}").to_dict("records"):
                t = row["year"] - self.years[0]
                own = np.full(len(table), True)
                if "stratum" in row:
                    own = (table["stratum"] == row["stratum"]).to_numpy()
                pattern = catch_t[t, own] if catch_t[t, own].any() else biomass_kg[t, own]
                catch_t[t, own] = row["catch_t"] * pattern / pattern.sum()
        return pd.DataFrame(catch_t * 1000 / table["area_km2"].to_numpy(), self.years)

    @cached_property
    def connectivity(self) -> np.ndarray:
        rows, names = self.stock.tables["connectivity"], self.patches.table["patch"]
        fractions = rows.pivot(index="from_patch", columns="to_patch", values="fraction")
        return fractions.reindex(index=names, columns=names).fillna(0).to_numpy()

    @cached_property
    def predictor_names(self) -> list[str]:
        """Those that the tables can give."""
        stock = self.stock
        columns = stock.tables["tows"].filter(regex="_kg_km2$").dropna(axis=1, how="all").columns
        names = [
            name.removesuffix("_kg_km2")
            for name in columns.drop(["biomass_kg_km2", "recruits_kg_km2"], errors="ignore")
        ]
        names += [
            *self.settings.model.groups,
            *(stock.tables["plankton"]["series"].unique() if stock.has("plankton") else ()),
        ]
        present = {
            "temperature": stock.has("tows", "bottom_temp_c"),
            "nao": stock.has("nao"),
            "winter_nao": stock.has("nao"),
            "recruitment": stock.has("connectivity"),
        }
        return names + [name for name, has in present.items() if has]

    def _missing_inputs(self) -> Iterator[Problem]:
        stock, files, options = self.stock, self.stock.file_names, self.settings.patches
        if stock.has("patches"):
            if not stock.has("patches", "x_km"):
                yield Problem(
                    files["patches"], "the column is missing", "give each patch's centre", 1, "x_km"
                )
        elif not stock.polygons:
            yield Problem(
                "patches.csv", "nothing defines the patches", "add it, or strata.geojson to draw them in"
            )
        else:
            for name, columns in _PATCH_COLUMNS.items():
                if stock.has(name, columns[0]) and (not options.last_year or name in ("tows", "adjacency")):
                    cause = "it names patches, but they are drawn anew from each year's tows"
                    yield Problem(
                        files[name],
                        cause,
                        "add patches.csv, or for connectivity and catches set patches.last_year",
                    )
        if options.last_year and options.last_year < self.years[0]:
            yield Problem(
                "stock.yml",
                "patches.last_year is before the first tow",
                f"set it to {self.years[0]} or later",
            )
        for name in ("tows", "catch_records", "gear_tows", "early_tows"):
            if stock.has(name) and not (stock.has(name, "patch") or stock.has(name, "x_km")):
                yield Problem(files[name], "the column is missing", "give a patch, or a position", 1, "patch")
        if self.settings.model.catch == "reported" and not (
            stock.has("reported_catch") or stock.has("catch_records")
        ):
            yield Problem(
                "reported_catch.csv",
                "there are no catches",
                "add it or catch_records.csv, or set 'model.catch: none'",
            )
        for key, names in (("patches.seeds", options.seeds), ("advice.areas", self.settings.advice.areas)):
            known = [*stock.polygons, *stock.tables.get("patches", {}).get("stratum", [])]
            yield from (
                Problem(
                    "stock.yml", f"{key} names '{name}', which is not a stratum", choose_from(name, known)
                )
                for name in names
                if name not in known
            )

    def _unknown_names(self) -> Iterator[Problem]:
        stock, table, model = self.stock, self.patches.table, self.settings.model
        if not 2 <= len(table) <= _MAX_PATCHES:
            yield Problem(
                stock.file_names.get("patches", "stock.yml"),
                f"there are {len(table)} patches",
                f"use 2 to {_MAX_PATCHES}",
            )
        for name, columns in (_PATCH_COLUMNS | {"reported_catch": ["stratum"], "diets": ["stratum"]}).items():
            for column in (column for column in columns if stock.has(name, column)):
                values, kind = stock.tables[name][column], "stratum" if column == "stratum" else "patch"
                remedy = f"correct it: the first is {table[kind].iloc[0]} and the last {table[kind].iloc[-1]}"
                yield from row_problems(
                    stock.file_names[name],
                    values[~values.isin(table[kind])],
                    column,
                    f"there is no {kind} '{{}}'".format,
                    remedy,
                )
        members = [name for group in model.groups.values() for name in group]
        for name in (*model.predictors, *model.other_predictors, *members):
            if name not in self.predictor_names or (
                name in members and not stock.has("tows", f"{name}_kg_km2")
            ):
                remedy = (
                    f"add its table or its column {name}_kg_km2; the folder gives "
                    f"{', '.join(self.predictor_names) or 'none'}"
                )
                yield Problem("stock.yml", f"no table gives the predictor '{name}'", remedy)

    def _gaps(self) -> Iterator[Problem]:
        files, surveyed = self.stock.file_names, self.surveyed("biomass_kg_km2")
        if (surveyed & surveyed.shift(fill_value=False)).any(axis=1).sum() < MIN_YEARS - 1:
            yield Problem(
                files["tows"],
                f"production needs {MIN_YEARS} years of surveys in a row",
                "add years, or choose a later one",
            )
        if missed := self.patches.table["stratum"][~surveyed.iloc[-1]].unique().tolist():
            yield Problem(
                files["tows"],
                f"there are no tows in {', '.join(missed)} in {self.stock.year}",
                "add them, or choose an earlier year",
            )
        if not (self.tows["biomass_kg_km2"] > 0).any():
            yield Problem(
                files["tows"], "no tow caught any shrimp", "check the column", None, "biomass_kg_km2"
            )
        if self.settings.model.catch == "reported":
            name = "reported_catch" if self.stock.has("reported_catch") else "catch_records"
            rows = self.stock.tables[name]
            for stratum, own in rows.groupby("stratum") if "stratum" in rows else [("", rows)]:
                if gaps := sorted(set(self.years[1:]) - set(own["year"])):
                    place = f" in {stratum}" if stratum else ""
                    cause = f"it has no rows for {', '.join(map(str, gaps))}{place}"
                    yield Problem(
                        files[name], cause, "add those years, with 0 if nothing was caught", None, "year"
                    )
            if "stratum" in rows and (absent := set(self.patches.table["stratum"]) - set(rows["stratum"])):
                yield Problem(
                    files[name],
                    f"it has no rows for {', '.join(sorted(absent))}",
                    "add them, with 0 if nothing was caught",
                    None,
                    "stratum",
                )
