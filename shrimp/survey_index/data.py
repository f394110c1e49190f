"""The tows, the ground that they stand for and the settings, with what follows from them before any fit."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from shrimp.errors import InputError, Problem
from shrimp.inference.mesh import Mesh, nested_mesh, with_rings
from shrimp.inference.parallel import Run, compute
from shrimp.inference.result import NamedFit
from shrimp.inference.splines import thin_plate
from shrimp.survey.design_index import design_index, design_index_over_grid
from shrimp.survey.geometry import KM, WHOLE_AREA
from shrimp.survey_index.area_index import Places
from shrimp.survey_index.coverage import coverage
from shrimp.survey_index.settings import IndexSettings

_HUGE_TOW = 10  # times the mean of its survey's catches


@dataclass(eq=False, repr=False)
class IndexData:
    """The tows' density is ``index_kg_km2``. The ``grid`` is empty if the strata's ``areas_km2`` are enough.

    Every slow fit is made as ``run(function, *arguments)``, so that a caller can keep the results.
    """

    tows: pd.DataFrame
    grid: pd.DataFrame
    areas_km2: dict[str, float]
    settings: IndexSettings
    own_mesh: Mesh | None = None
    run: Run = compute

    def __post_init__(self) -> None:
        self.tows = self.tows.sort_values(["year", *(KM if "x_km" in self.tows else []), "index_kg_km2"])
        self.grid = self.grid if "stratum" in self.grid else self.grid.assign(stratum=WHOLE_AREA)
        self.is_design_based = self.settings.model.index == "design-based"

    @cached_property
    def coverage(self) -> pd.DataFrame:
        return coverage(self.tows, self.grid, self.areas_km2, self._swept_area, self.settings)

    @cached_property
    def missed_years(self) -> tuple[int, ...]:
        return tuple(self.coverage["year"][~self.coverage["is_covered"]].tolist())

    def covered(self, series: pd.DataFrame) -> pd.DataFrame:
        return series[~series["year"].isin(self.missed_years)]

    def missed(self, series: pd.DataFrame) -> pd.DataFrame:
        return series.loc[series["year"].isin(self.missed_years), ["year", "estimate"]]

    @cached_property
    def design_index(self) -> pd.DataFrame:
        """The survey's own estimates, blank in the years that missed too much."""
        return self._swept_area[["year"]].merge(self.covered(self._swept_area), how="left")

    @cached_property
    def _swept_area(self) -> pd.DataFrame:
        return self.raised(self.tows["index_kg_km2"])

    def raised(self, density: pd.Series) -> pd.DataFrame:
        """Any density at the tows as yearly totals, in thousands: by the survey's own strata, or else the grid's."""
        tows = self.tows.assign(value=density).dropna(subset="value")
        survey, seed = self.settings.survey, self.settings.seed
        if self.grid.empty or has_strata(self.tows, self.areas_km2):
            index = design_index(tows, "value", self.areas_km2, survey, seed)
        else:
            index = design_index_over_grid(tows, "value", self.grid, survey, seed)
        # A plain mean serves if the strata leave most years blank, unless that is because some joined late.
        if self.grid.empty or index["estimate"].notna().mean() > 0.5 or self.settings.model.filled_strata:
            return index
        return design_index_over_grid(tows, "value", self.grid.drop(columns="stratum"), survey, seed)

    def stratum_index(self, name: str) -> pd.DataFrame:
        """One stratum's swept-area estimates, as rows of ``series.csv``."""
        area_km2, settings = {name: self.areas_km2[name]}, self.settings
        index = design_index(self.tows, "index_kg_km2", area_km2, settings.survey, settings.seed)
        return index.dropna(subset="estimate").assign(quantity=f"index[{name}]")

    @cached_property
    def sub_areas(self) -> list[str]:
        """A stratum's own few tows make a noisy flag, so a design-based index has only those that are asked for."""
        if self.is_design_based:
            return [name for name in self.settings.red_flags.sub_areas or () if name in self.areas_km2]
        names = self.grid["stratum"].unique().tolist()
        return names if len(names) > 1 else []

    @cached_property
    def mesh(self) -> Mesh:
        return self.own_mesh or self.built_mesh(self.settings.model.mesh_vertices)

    def built_mesh(self, vertices: int) -> Mesh:
        """With a vertex at each tow that dominates its survey.

        A field can peak only at a vertex. To reach a huge tow between vertices it lifts whole triangles, so the
        index would depend on where the vertices happened to fall. A ring at the usual distance between tows fixes
        the width of the peak.
        """
        density = self.tows["index_kg_km2"]
        relative = density / density.where(density > 0).groupby(self.tows["year"]).transform("mean")
        huge = self.tows.loc[relative[relative > _HUGE_TOW].sort_values(ascending=False).index]
        radius_km = np.sqrt(self.grid["area_km2"].sum() / self.tows.groupby("year").size().median())
        anchors_km = with_rings(huge[KM].to_numpy(), radius_km)
        return nested_mesh(np.vstack([self.tows[KM], self.grid[KM]]), vertices, anchors_km)


@dataclass(frozen=True)
class IndexInputs:
    """Tows are in order of year, and every year has a catch. ``areas`` is ``regions`` by cells."""

    year: np.ndarray
    density: np.ndarray
    tows: Places
    cells: Places
    areas: np.ndarray
    regions: tuple[str, ...]
    mesh: Mesh
    depth_terms: tuple[str, ...]


def model_inputs(data: IndexData, density: pd.Series, by_sub_area: bool = False) -> IndexInputs:
    """For any density at the tows. Blanks and years without a catch are left out. Totals are in thousands."""
    mesh, depth = data.mesh, data.settings.model.depth
    year_has_catch = density.groupby(data.tows["year"]).transform("max") > 0
    tows = data.tows[density.notna() & year_has_catch]
    tables = [table.reindex(columns=[*KM, "depth_m"]).to_numpy(float) for table in (tows, data.grid)]
    towed_m = tables[0][:, 2]
    smooth = thin_plate(towed_m, data.settings.model.smooth_rank) if depth == "smooth" else None
    places = []
    for table in tables:
        km, depth_m = table[:, :2], table[:, 2]
        fixed = random = np.zeros((len(table), 0))
        if smooth:
            fixed, random = smooth(depth_m)
        elif depth == "quadratic":
            z = (np.log(depth_m) - np.log(towed_m).mean()) / np.log(towed_m).std(ddof=1)
            fixed = np.column_stack([z, z**2])
        places.append(Places(km, depth_m, *mesh.locate(km), fixed, random))
    regions, area_km2 = data.sub_areas if by_sub_area else [], data.grid["area_km2"]
    areas_km2 = [area_km2, *(area_km2.where(data.grid["stratum"] == name, 0) for name in regions)]
    return IndexInputs(
        year=tows["year"].to_numpy(),
        density=density[tows.index].to_numpy(),
        tows=places[0],
        cells=places[1],
        areas=np.array(areas_km2) / 1000,
        regions=("", *regions),
        mesh=mesh,
        depth_terms={"smooth": ("smooth_fixed",), "quadratic": ("z", "z2"), "none": ()}[depth],
    )


def has_strata(tows: pd.DataFrame, areas_km2: dict[str, float]) -> bool:
    return len(areas_km2) > 1 and "stratum" in tows


@dataclass(frozen=True, repr=False)
class SurveyFit(NamedFit):
    """A modelled or design-based index. ``years`` had a catch, and ``surveyed`` also has those that had none."""

    family: str
    surveyed: tuple[int, ...] = field(default=(), kw_only=True)
    data: IndexData | None = field(default=None, kw_only=True)


def data_of(fit: SurveyFit) -> IndexData:
    if not isinstance(fit, SurveyFit) or fit.data is None:
        raise InputError(Problem("fit", "it is not a survey index", "give the result of survey_index.fit"))
    return fit.data
