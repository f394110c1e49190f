"""From the tows and the grid to the arrays that the spatiotemporal model takes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.inference.mesh import Mesh
from shrimp.inference.splines import thin_plate
from shrimp.survey.geometry import KM
from shrimp.survey_index.area_index import Places
from shrimp.survey_index.data import IndexData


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


def model_inputs(
    data: IndexData,
    density: pd.Series,
    by_sub_area: bool = False,
    mesh: Mesh | None = None,
    has_depth: bool = True,
) -> IndexInputs:
    """For any density at the tows. Blanks and years without a catch are left out. Totals are in thousands."""
    mesh, depth = mesh or data.mesh, data.settings.model.depth if has_depth else "none"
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
