"""The tows, grid and mesh of a survey-index stock, checked against each other."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from shrimp.errors import InputError, Problem, choose_from
from shrimp.frames import row_problems
from shrimp.inference.mesh import Mesh, nested_mesh, with_rings
from shrimp.survey.design_index import design_index, design_index_over_grid
from shrimp.survey.geometry import KM, WHOLE_AREA, nearest_polygon
from shrimp.survey_index import grid
from shrimp.survey_index.coverage import (
    MAX_BEYOND_DEPTHS,
    coverage,
    coverage_of_strata,
    grid_strata,
    usual_shares,
)
from shrimp_book.cache import stored_property
from shrimp_book.stock.record import Stock
from shrimp_book.stock.survey_index.folder import SurveyIndexSettings
from shrimp_book.studies import fishable
from shrimp_book.studies.sample_data import SampleData

_MIN_YEARS, _MIN_CATCHES = 3, 30
_HUGE_TOW = 10  # times the mean of its survey's catches
_MAX_CELLS, _MAX_VERTICES = 1_000_000, 2000


def _is_design_based(stock: Stock, settings: SurveyIndexSettings) -> bool:
    """A folder that sets up a model and lacks its grid is an error, and not a change of method."""
    model = settings.model
    if model.index != "auto":
        return model.index == "design-based"
    is_modelled = model.model_fields_set - {"index"} or any(
        map(stock.has, ("grid", "depths", "mesh_vertices"))
    )
    return bool(stock.areas_km2) and not is_modelled


class IndexData:
    """Raises InputError if the tables cannot give an index."""

    def __init__(self, stock: Stock, settings: SurveyIndexSettings) -> None:
        self.stock, self.settings, self.fingerprint = stock, settings, stock.fingerprint
        self.is_design_based = _is_design_based(stock, settings)
        self._has_strata = len(stock.areas_km2) > 1 and stock.has("tows", "stratum")
        self._uses_grid = not self.is_design_based or (stock.has("grid") and not self._has_strata)
        for check in (self._missing_inputs, self._misplaced, self._unknown_strata, self._empty_years):
            if problems := list(check()):
                raise InputError(*problems)

    @stored_property
    def tows(self) -> pd.DataFrame:
        """Indexed by file row, with ``index_kg_km2`` and, if they can be had, ``eggs_km2``."""
        samples, fecundity = SampleData(self.stock), self.settings.red_flags.fecundity
        tows = samples.tows.assign(index_kg_km2=fishable.fishable_density(samples))
        if fecundity and self.stock.has("survey_samples") and "eggs_km2" not in tows:
            tows["eggs_km2"] = fishable.egg_density(samples, *fecundity)
        return tows.set_axis(self.stock.tables["tows"].index).sort_values(
            ["year", *(KM if "x_km" in tows else []), "index_kg_km2"]
        )

    def predator_density(self, name: str) -> pd.Series:
        """Fish in one tow are of one size, so their mean weight says whether they could eat a fishable shrimp."""
        density = self.tows[f"{name}_kg_km2"]
        smallest_kg = self.settings.red_flags.predators[name].min_mean_kg
        if smallest_kg is None:
            return density
        numbers = self.tows[f"{name}_n_km2"]
        return density.mask(density < smallest_kg * numbers, 0).mask(numbers.isna() & (density > 0))

    @stored_property
    def grid(self) -> pd.DataFrame:
        stock = self.stock
        if stock.has("grid"):
            cells = stock.tables["grid"]
            if "stratum" not in cells and len(stock.polygons) > 1:
                cells = cells.assign(stratum=nearest_polygon(cells[KM].to_numpy(), stock.polygons)[0])
            return cells if "stratum" in cells else cells.assign(stratum=WHOLE_AREA)
        cells = grid.grid_cells(stock.polygons, self.settings.model.cell_km, stock.crs)
        if self.settings.model.depth == "none":
            return cells
        depth_m, gaps_km = grid.depths_at(cells[KM].to_numpy(), stock.tables["depths"])
        if gaps_km.max() > self.settings.survey.max_distance_km:
            cause = f"part of the survey area is {gaps_km.max():,.0f} km from any sounding"
            raise InputError(
                Problem(
                    stock.file_names["depths"], cause, "add depths there, or raise survey.max_distance_km"
                )
            )
        return cells.assign(depth_m=depth_m)

    @cached_property
    def coverage(self) -> pd.DataFrame:
        """By year. A survey ``is_covered`` if it reached enough of the strata, the depths and the ground.

        Strata that the model is to fill are not asked of the years before they joined the survey.
        """
        table = self._coverage_of(self.grid if self._uses_grid else None).set_index("year")
        table["in_filled_strata"] = np.nan
        if names := self.filled_strata:
            strata = grid_strata(self.tows, self.grid)
            joined = self.tows["year"].groupby(strata).min()[names]
            shares = usual_shares(self.tows, self.grid).groupby(self.grid["stratum"]).sum()
            table["in_filled_strata"] = 0.0
            for start in sorted(set(joined), reverse=True):
                absent, years = joined.index[joined >= start], table.index[table.index < start]
                cells = self.grid[~self.grid["stratum"].isin(absent)]
                rest = self._coverage_of(cells, self.tows[~np.isin(strata, absent)]).set_index("year")
                table.loc[years] = rest.assign(in_filled_strata=shares[absent].sum()).loc[years]
        return table.reset_index()

    def _coverage_of(self, cells: pd.DataFrame | None, part: pd.DataFrame | None = None) -> pd.DataFrame:
        """Of the strata if there are no ``cells``. ``part`` is the tows of those cells, if they are not all."""
        tows, column = self.tows if part is None else part, "index_kg_km2"
        table = coverage_of_strata(tows, self.stock.areas_km2) if cells is None else coverage(tows, cells)
        index = (
            self._swept_area
            if part is None
            else design_index_over_grid(tows, column, cells, self.settings.survey, self.settings.seed)
        )
        is_missed = (
            (1 - table["in_missed_strata"] < self.settings.survey.min_coverage)
            | (table["beyond_depths"] > MAX_BEYOND_DEPTHS)
            | ~table["year"].isin(index.dropna(subset="estimate")["year"])
        )
        return table.assign(is_covered=~is_missed)

    @property
    def filled_strata(self) -> list[str]:
        return [] if self.is_design_based else list(dict.fromkeys(self.settings.model.filled_strata))

    @cached_property
    def missed_years(self) -> tuple[int, ...]:
        return tuple(self.coverage["year"][~self.coverage["is_covered"]].tolist())

    def covered(self, series: pd.DataFrame) -> pd.DataFrame:
        return series[~series["year"].isin(self.missed_years)]

    def missed(self, series: pd.DataFrame) -> pd.DataFrame:
        """The estimates to mark in a chart."""
        return series.loc[series["year"].isin(self.missed_years), ["year", "estimate"]]

    @cached_property
    def design_index(self) -> pd.DataFrame:
        """The survey's own estimates, blank in the years that missed too much."""
        index = self._swept_area
        return index[["year"]].merge(index[~index["year"].isin(self.missed_years)], how="left")

    @cached_property
    def _swept_area(self) -> pd.DataFrame:
        return self._raised(self.tows["index_kg_km2"])

    def swept_area(self, density: pd.Series) -> pd.DataFrame:
        """Of any density at the tows, in thousands, for the years that did not miss too much."""
        return self.covered(self._raised(density))

    def _raised(self, density: pd.Series) -> pd.DataFrame:
        """By the survey's own strata, or else the grid's. Unstratified if those leave most years blank."""
        tows, column, settings = (
            self.tows.assign(value=density).dropna(subset="value"),
            "value",
            self.settings,
        )
        if not self._uses_grid:
            return design_index(tows, column, self.stock.areas_km2, settings.survey, settings.seed)
        if self._has_strata:
            index = design_index(tows, column, self.stock.areas_km2, settings.survey, settings.seed)
        else:
            index = design_index_over_grid(tows, column, self.grid, settings.survey, settings.seed)
        # A plain mean would raise the early tows to ground that was known not to be surveyed.
        if index["estimate"].notna().mean() > 0.5 or self.filled_strata:
            return index
        return design_index_over_grid(
            tows, column, self.grid.drop(columns="stratum"), settings.survey, settings.seed
        )

    def stratum_index(self, name: str) -> pd.DataFrame:
        """One stratum's swept-area estimates, as rows of ``series.csv``."""
        index = design_index(
            self.tows,
            "index_kg_km2",
            {name: self.stock.areas_km2[name]},
            self.settings.survey,
            self.settings.seed,
        )
        return index.dropna(subset="estimate").assign(quantity=f"index[{name}]")

    @cached_property
    def sub_areas(self) -> list[str]:
        """A stratum's own few tows make a noisy flag, so a design-based index has only those that are asked for."""
        if self.is_design_based:
            return [name for name in self.settings.red_flags.sub_areas or () if name in self.stock.areas_km2]
        names = self.grid["stratum"].unique().tolist()
        return names if len(names) > 1 else []

    @cached_property
    def mesh(self) -> Mesh:
        if self.stock.has("mesh_vertices"):
            return Mesh.from_tables(self.stock.tables["mesh_vertices"], self.stock.tables["mesh_triangles"])
        return self.built_mesh(self.settings.model.mesh_vertices)

    def built_mesh(self, vertices: int) -> Mesh:
        """With a vertex at each tow that dominates its survey.

        A field can peak only at a vertex. To reach a huge tow between vertices it lifts whole triangles, so the
        index would depend on where the vertices happened to fall. A ring at the usual distance between tows fixes
        the width of the peak.
        """
        density = self.tows["index_kg_km2"]
        relative = density / density.where(density > 0).groupby(self.tows["year"]).transform("mean")
        anchors = self.tows.loc[
            relative[relative > _HUGE_TOW].sort_values(ascending=False).index, KM
        ].to_numpy()
        radius_km = np.sqrt(self.grid["area_km2"].sum() / self.tows.groupby("year").size().median())
        return nested_mesh(
            np.vstack([self.tows[KM], self.grid[KM]]), vertices, with_rings(anchors, radius_km)
        )

    def _missing_inputs(self) -> Iterator[Problem]:
        stock, model, biology = self.stock, self.settings.model, self.settings.biology
        file, tows = stock.file_names["tows"], stock.tables["tows"]
        columns = {"x_km": "give x_km and y_km, or latitude and longitude"} if self._uses_grid else {}
        if not self._uses_grid and len(stock.areas_km2) > 1:
            columns["stratum"] = "add it, so that each tow can be raised to its stratum's area"
        if biology.night_male_factor != 1:
            columns["light"] = "add it, or remove biology.night_male_factor"
        for name, predator in self.settings.red_flags.predators.items():
            remedy = f"add it, or remove {name} from red_flags.predators"
            columns[f"{name}_kg_km2"] = remedy
            if predator.min_mean_kg:
                columns[f"{name}_n_km2"] = remedy
        if model.depth != "none" and not self.is_design_based:
            columns["depth_m"] = "add it, or set 'model.depth: none'"
            if stock.has("tows", "depth_m"):
                remedy = "fill it in from a chart, delete the row, or set 'model.depth: none'"
                yield from row_problems(
                    file,
                    tows["depth_m"][tows["depth_m"].isna()],
                    "depth_m",
                    "the depth is blank".format,
                    remedy,
                )
                if tows["depth_m"].nunique() <= model.smooth_rank:
                    yield Problem(
                        file, "there are too few distinct depths", "set 'model.depth: none'", None, "depth_m"
                    )
            if stock.has("grid") and "depth_m" not in stock.tables["grid"]:
                yield Problem(
                    stock.file_names["grid"], "the column is missing", columns["depth_m"], 1, "depth_m"
                )
        yield from (
            Problem(file, "the column is missing", remedy, 1, name)
            for name, remedy in columns.items()
            if not stock.has("tows", name)
        )
        if (biology.fishable_min_mm or biology.night_male_factor != 1) and not stock.has("survey_samples"):
            yield Problem(
                "survey_samples.csv",
                "fishable biomass needs lengths",
                "add them, or remove it from 'biology'",
            )
        if not self._uses_grid:
            if not stock.areas_km2:
                yield Problem("strata.csv", "nothing gives the area to sum over", "add it, or strata.geojson")
            return
        if not stock.has("grid") and not (stock.polygons and (stock.has("depths") or model.depth == "none")):
            yield Problem(
                "grid.csv",
                "nothing gives the area to sum over",
                "add it, or strata.geojson or boundary.geojson with depths.csv, or give strata.csv and "
                "set 'model.index: design-based'",
            )
        elif (
            not stock.has("grid")
            and sum(p.area for p in stock.polygons.values()) > _MAX_CELLS * model.cell_km**2
        ):
            yield Problem(
                "stock.yml", f"the grid would have over {_MAX_CELLS:,} cells", "raise model.cell_km"
            )
        for name in ("grid", "depths"):
            if stock.has(name) and not stock.has(name, "x_km"):
                yield Problem(stock.file_names[name], "the column is missing", columns["x_km"], 1, "x_km")
        if len(stock.tables.get("mesh_vertices", ())) > _MAX_VERTICES:
            yield Problem(
                stock.file_names["mesh_vertices"],
                f"it has over {_MAX_VERTICES:,} vertices",
                "use a coarser mesh",
            )

    def _misplaced(self) -> Iterator[Problem]:
        from scipy.spatial import KDTree

        if not self._uses_grid:
            return
        files, cells = self.stock.file_names, self.grid
        grid_file, cell_km = files.get("grid", "strata.geojson"), np.sqrt(cells["area_km2"].max())
        width, height = np.ptp(cells[KM].to_numpy(), axis=0)
        if cells["area_km2"].sum() > 2 * (width + cell_km) * (height + cell_km):
            cause = f"its cells cover {cells['area_km2'].sum():,.0f} km² but span only {width:,.3g} by {height:,.3g} km"
            yield Problem(
                grid_file, cause, "check that area_km2 is in km², and that x_km and y_km are not degrees"
            )
            return
        gaps = pd.Series(KDTree(cells[KM]).query(self.tows[KM])[0], self.tows.index)
        # Tows beyond the grid still inform the fields, unless the two cannot be the same ground.
        if gaps.median() > 5 * cell_km:
            far = gaps > self.settings.survey.max_distance_km + cell_km
        else:
            far = gaps > np.hypot(width, height)
        remedy = "check that both are in km of the same projection, and not in degrees or metres"
        yield from row_problems(
            files["tows"],
            gaps[far].sort_index(),
            "x_km and y_km",
            "the tow is {:,.0f} km from the grid".format,
            remedy,
        )
        if self.stock.has("mesh_vertices") and not self.is_design_based and not far.any():
            cause = "the place at x = {:g} km is outside the mesh"
            remedy = "extend the mesh, or delete it so that one is built"
            for file, table in ((files["tows"], self.tows), (grid_file, cells)):
                corners, _ = self.mesh.locate(table[KM].to_numpy())
                outside = table["x_km"][corners[:, 0] < 0].sort_index()
                yield from row_problems(file, outside, "x_km and y_km", cause.format, remedy)

    def _unknown_strata(self) -> Iterator[Problem]:
        known = list(self.stock.areas_km2) if self.is_design_based else self.sub_areas
        named = {
            "red_flags.sub_areas": self.settings.red_flags.sub_areas or [],
            "model.filled_strata": self.filled_strata,
        }
        for setting, names in named.items():
            for name in set(names) - set(known):
                yield Problem(
                    "stock.yml", f"{setting} names '{name}', which is not a stratum", choose_from(name, known)
                )
        if names := [name for name in self.filled_strata if name in known]:
            strata = grid_strata(self.tows, self.grid)
            for name in set(names) - set(strata):
                cause = f"model.filled_strata names '{name}', which had no tow up to {self.stock.year} to fill it from"
                yield Problem("stock.yml", cause, "assess a later year, or take that stratum out of the area")

    def _empty_years(self) -> Iterator[Problem]:
        file, density = self.stock.file_names["tows"], self.tows["index_kg_km2"]
        by_year = density.groupby(self.tows["year"])
        for year in by_year.count().index[by_year.count() < by_year.size()]:
            yield Problem(
                self.stock.file_names["survey_samples"],
                f"it has no lengths for {year}",
                "add them, or delete that year's tows",
            )
        caught = by_year.max().index[by_year.max() > 0]
        # Empty surveys that end the series are a collapse, which the assessment reports.
        for year in by_year.max().loc[: max(caught, default=None)].loc[lambda most: most == 0].index:
            cause = (
                f"no tow in {year} caught any shrimp, so its index is zero, which has no "
                "logarithm or standard error"
            )
            remedy = "delete that year's rows; if the zero is true, say so in the text, since the LRP then omits it"
            yield Problem(
                file, cause, remedy, int(self.tows.index[self.tows["year"] == year].min()), "biomass_kg_km2"
            )
        if len(caught) < _MIN_YEARS or (density > 0).sum() < _MIN_CATCHES:
            yield Problem(
                file,
                f"an index needs {_MIN_YEARS} years and {_MIN_CATCHES} tows with a catch",
                "add data, or choose a later year",
            )
