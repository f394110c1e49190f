"""From a stock folder to the science's data: the density that counts, a grid, and any mesh."""

from collections.abc import Iterator

import pandas as pd

from shrimp.errors import InputError, Problem, refuse
from shrimp.inference.mesh import Mesh
from shrimp.survey.geometry import KM, nearest_polygon
from shrimp.survey_index.checks import NO_AREA, missing_columns, require_usable, uses_grid
from shrimp.survey_index.data import IndexData
from shrimp.survey_index.grid import depths_at, grid_cells
from shrimp.survey_index.settings import IndexModel, IndexSettings
from shrimp_book.cache import cached, recall
from shrimp_book.stock.record import Stock
from shrimp_book.studies.sample_data import SampleData

_MAX_CELLS, _MAX_VERTICES = 1_000_000, 2000


def index_data(stock: Stock, model: IndexModel) -> IndexData:
    """Its fits are kept on disk. Raises InputError if the tables cannot give an index."""
    tables, areas_km2 = stock.tables, stock.areas_km2
    model = model.settled(bool(areas_km2) and not any(map(stock.has, ("grid", "depths", "mesh_vertices"))))
    sections = {name: getattr(stock.settings, name) for name in IndexSettings.model_fields}
    settings = IndexSettings(**sections | {"model": model})
    files = {"grid": "strata.geojson", "settings": "stock.yml"} | stock.file_names
    refuse([*missing_columns(tables, areas_km2, model, files), *_missing_inputs(stock, settings)])
    tows, grid, mesh = recall(_tows, (stock, settings), (stock.fingerprint,)), pd.DataFrame(), None
    if uses_grid(tables, areas_km2, model):
        grid = recall(_grid, (stock, model), (stock.fingerprint, model))
    if stock.has("mesh_vertices"):
        mesh = Mesh.from_tables(tables["mesh_vertices"], tables["mesh_triangles"])
    data = IndexData(tows, grid, areas_km2, settings, mesh, cached)
    require_usable(data, files)
    return data


def _tows(stock: Stock, settings: IndexSettings) -> pd.DataFrame:
    """Indexed by file row, with ``index_kg_km2`` and, if they can be had, ``eggs_km2``."""
    samples, fecundity = SampleData(stock), settings.red_flags.fecundity
    tows = samples.tows.assign(index_kg_km2=samples.fishable_density())
    if years := sorted(set(tows["year"][tows["index_kg_km2"].isna()])):
        file, remedy = stock.file_names["survey_samples"], "add them, or delete that year's tows"
        raise InputError(*(Problem(file, f"it has no lengths for {year}", remedy) for year in years))
    if fecundity and stock.has("survey_samples") and "eggs_km2" not in tows:
        tows["eggs_km2"] = samples.egg_density(*fecundity)
    return tows.set_axis(stock.tables["tows"].index)


def _grid(stock: Stock, model: IndexModel) -> pd.DataFrame:
    if stock.has("grid"):
        cells = stock.tables["grid"]
        if "stratum" in cells or len(stock.polygons) <= 1:
            return cells
        return cells.assign(stratum=nearest_polygon(cells[KM].to_numpy(), stock.polygons)[0])
    if sum(polygon.area for polygon in stock.polygons.values()) > _MAX_CELLS * model.cell_km**2:
        cause = f"the grid would have over {_MAX_CELLS:,} cells"
        raise InputError(Problem("stock.yml", cause, "raise model.cell_km"))
    cells = grid_cells(stock.polygons, model.cell_km, stock.crs)
    if model.depth == "none":
        return cells
    depth_m, gaps_km = depths_at(cells[KM].to_numpy(), stock.tables["depths"])
    if gaps_km.max() > stock.settings.survey.max_distance_km:
        cause = f"part of the survey area is {gaps_km.max():,.0f} km from any sounding"
        remedy = "add depths there, or raise survey.max_distance_km"
        raise InputError(Problem(stock.file_names["depths"], cause, remedy))
    return cells.assign(depth_m=depth_m)


def _missing_inputs(stock: Stock, settings: IndexSettings) -> Iterator[Problem]:
    model, biology, columns = settings.model, stock.settings.biology, {}
    if biology.night_male_factor != 1:
        columns["light"] = "add it, or remove biology.night_male_factor"
    for name, predator in settings.red_flags.predators.items():
        for unit in ("kg", "n") if predator.min_mean_kg else ("kg",):
            columns[f"{name}_{unit}_km2"] = f"add it, or remove {name} from red_flags.predators"
    for name, remedy in columns.items():
        if not stock.has("tows", name):
            yield Problem(stock.file_names["tows"], "the column is missing", remedy, 1, name)
    if (biology.fishable_min_mm or biology.night_male_factor != 1) and not stock.has("survey_samples"):
        remedy = "add them, or remove it from 'biology'"
        yield Problem("survey_samples.csv", "fishable biomass needs lengths", remedy)
    if not uses_grid(stock.tables, stock.areas_km2, model):
        if not stock.areas_km2:
            yield Problem("strata.csv", NO_AREA, "add it, or strata.geojson")
        return
    if not stock.has("grid") and not (stock.polygons and (stock.has("depths") or model.depth == "none")):
        remedy = "add it, or strata.geojson or boundary.geojson with depths.csv, or give strata.csv and set "
        yield Problem("grid.csv", NO_AREA, remedy + "'model.index: design-based'")
    if len(stock.tables.get("mesh_vertices", ())) > _MAX_VERTICES:
        cause = f"it has over {_MAX_VERTICES:,} vertices"
        yield Problem(stock.file_names["mesh_vertices"], cause, "use a coarser mesh")
