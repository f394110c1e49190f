"""Whether the tows and the grid can give an index. ``files`` has what to call each table, and the ``settings``."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shrimp.errors import Problem, choose_from, refuse
from shrimp.frames import checked, duplicate_problems, row_problems
from shrimp.schemas import GRID, STRATA, TOWS
from shrimp.survey.geometry import KM, WHOLE_AREA
from shrimp.survey.projections import in_one_plane
from shrimp.survey.swept_area import with_density
from shrimp.survey_index.coverage import grid_strata
from shrimp.survey_index.data import IndexData, has_strata
from shrimp.survey_index.settings import IndexModel, IndexSettings

MIN_YEARS, MIN_CATCHES = 3, 30
NO_AREA = "nothing gives the area to sum over"
Files = dict[str, str]


def checked_data(frames: dict[str, pd.DataFrame], settings: IndexSettings) -> IndexData:
    """From an analyst's ``tows``, and any ``grid`` and ``strata``."""
    schemas, model = {"tows": TOWS, "grid": GRID, "strata": STRATA}, settings.model
    files = {name: name for name in schemas} | {"settings": "argument"}
    tables = in_one_plane({name: checked(one, schemas[name], name) for name, one in frames.items()}, files)
    tows, grid = with_density(tables["tows"]), tables.get("grid", pd.DataFrame())
    areas_km2 = dict(tables["strata"][["stratum", "area_km2"]].values) if "strata" in tables else {}
    problems = list(missing_columns(tables, areas_km2, model, files))
    problems += duplicate_problems("grid", grid, list(grid))  # sdmTMB's users keep a copy for every year
    if grid.empty and not (areas_km2 and model.index == "design-based"):
        problems.append(Problem("grid", NO_AREA, "give one, or give strata and no option of the model"))
    if len(areas_km2) <= 1:
        tows = tows.assign(stratum=next(iter(areas_km2), WHOLE_AREA))
    elif "stratum" in tows:
        unknown = tows["stratum"][~tows["stratum"].isin(list(areas_km2))]
        problems += row_problems("tows", unknown, "stratum", "'{}' is not known".format, "add it to strata")
    refuse(problems)
    cells = grid if uses_grid(tables, areas_km2, model) else pd.DataFrame()
    data = IndexData(tows.assign(index_kg_km2=tows["biomass_kg_km2"]), cells, areas_km2, settings)
    require_usable(data, files)
    return data


def uses_grid(tables: dict[str, pd.DataFrame], areas_km2: dict[str, float], model: IndexModel) -> bool:
    return model.index != "design-based" or ("grid" in tables and not has_strata(tables["tows"], areas_km2))


def missing_columns(
    tables: dict[str, pd.DataFrame], areas_km2: dict[str, float], model: IndexModel, files: Files
) -> Iterator[Problem]:
    tows, needed = tables["tows"], []  # each table, its column and the remedy
    if uses_grid(tables, areas_km2, model):
        remedy = "give x_km and y_km, or latitude and longitude"
        needed += [(name, "x_km", remedy) for name in ("tows", "grid", "depths")]
    elif len(areas_km2) > 1:
        needed.append(("tows", "stratum", "add it, so that each tow can be raised to its stratum's area"))
    if model.depth != "none" and model.index != "design-based":
        remedy = "set 'model.depth: none'"
        needed += [(name, "depth_m", f"add it, or {remedy}") for name in ("tows", "grid")]
        if "depth_m" in tows and (depths := tows["depth_m"].nunique()):
            blank = tows["depth_m"][tows["depth_m"].isna()]
            fill = f"fill it in from a chart, or {remedy}"
            yield from row_problems(files["tows"], blank, "depth_m", "the depth is blank".format, fill)
            if depths <= model.smooth_rank:
                yield Problem(files["tows"], "there are too few distinct depths", remedy, None, "depth_m")
    for name, column, remedy in needed:
        if name in tables and (column not in tables[name] or tables[name][column].isna().all()):
            yield Problem(files[name], "the column is missing", remedy, 1, column)


def require_usable(data: IndexData, files: Files) -> None:
    for check in (_misplaced, _unknown_strata, _empty_years):
        refuse(check(data, files))


def _misplaced(data: IndexData, files: Files) -> Iterator[Problem]:
    from scipy.spatial import KDTree

    if (cells := data.grid).empty:
        return
    cell_km, (width, height) = np.sqrt(cells["area_km2"].max()), np.ptp(cells[KM].to_numpy(), axis=0)
    if (area_km2 := cells["area_km2"].sum()) > 2 * (width + cell_km) * (height + cell_km):
        cause = f"its cells cover {area_km2:,.0f} km² but span only {width:,.3g} by {height:,.3g} km"
        remedy = "check that area_km2 is in km², and that x_km and y_km are not degrees"
        yield Problem(files["grid"], cause, remedy)
        return
    gaps = pd.Series(KDTree(cells[KM]).query(data.tows[KM])[0], data.tows.index).sort_index()
    # Tows beyond the grid still inform the fields, unless the two cannot be the same ground.
    if gaps.median() > 5 * cell_km:
        far = gaps > data.settings.survey.max_distance_km + cell_km
    else:
        far = gaps > np.hypot(width, height)
    cause = "the tow is {:,.0f} km from the grid"
    remedy = "check that both are in km of the same projection, and not in degrees or metres"
    yield from row_problems(files["tows"], gaps[far], "x_km and y_km", cause.format, remedy)
    if data.own_mesh and not data.is_design_based and not far.any():
        cause = "the place at x = {:g} km is outside the mesh"
        remedy = "extend the mesh, or delete it so that one is built"
        for name, table in (("tows", data.tows), ("grid", cells)):
            corners, _ = data.mesh.locate(table[KM].to_numpy())
            outside = table["x_km"][corners[:, 0] < 0].sort_index()
            yield from row_problems(files[name], outside, "x_km and y_km", cause.format, remedy)


def _unknown_strata(data: IndexData, files: Files) -> Iterator[Problem]:
    known, file = list(data.areas_km2) if data.is_design_based else data.sub_areas, files["settings"]
    watched, filled = data.settings.red_flags.sub_areas or [], data.settings.model.filled_strata
    for setting, names in (("red_flags.sub_areas", watched), ("model.filled_strata", filled)):
        for name in set(names) - set(known):
            yield Problem(file, f"{setting} names '{name}', which is not a stratum", choose_from(name, known))
    if names := [name for name in filled if name in known]:
        year = data.tows["year"].max()
        for name in set(names) - set(grid_strata(data.tows, data.grid)):
            cause = f"model.filled_strata names '{name}', which had no tow up to {year} to fill it from"
            yield Problem(file, cause, "assess a later year, or take that stratum out of the area")


def _empty_years(data: IndexData, files: Files) -> Iterator[Problem]:
    density, years = data.tows["index_kg_km2"], data.tows["year"]
    largest = density.groupby(years).max()
    caught = largest.index[largest > 0]
    remedy = (
        "give the catches if they are missing; if the zero is true, list the year under exclude_years in stock.yml "
        "and say so in the text, since the LRP then omits it"
    )
    # Empty surveys that end the series are a collapse, which the fit reports.
    for year in largest[largest == 0].loc[: max(caught, default=None)].index:
        cause = f"no tow in {year} caught any shrimp, so its index is zero, which has no logarithm or standard error"
        yield Problem(files["tows"], cause, remedy, int(years.index[years == year].min()), "biomass_kg_km2")
    if len(caught) < MIN_YEARS or (density > 0).sum() < MIN_CATCHES:
        cause = f"an index needs {MIN_YEARS} years and {MIN_CATCHES} tows with a catch"
        yield Problem(files["tows"], cause, "add data, or choose a later year")
