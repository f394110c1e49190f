"""From a stock folder to the science's input: the patches, which it may draw, and the tows with their lengths."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from shrimp.errors import Problem, choose_from
from shrimp.spatial_production.data import PatchData
from shrimp.spatial_production.inputs import PATCH_COLUMNS, check, missing_inputs, refuse
from shrimp.spatial_production.patches import Patches, draw_patches, supplied_patches
from shrimp.survey.geometry import to_km
from shrimp.survey.projections import ground_area_km2
from shrimp_book.cache import cached, recall
from shrimp_book.stock.polygons import POLYGON_SUFFIXES, read_polygons
from shrimp_book.stock.record import Stock
from shrimp_book.stock.spatial_production.folder import SpatialProductionSettings
from shrimp_book.studies.sample_data import SampleData


def patch_data(stock: Stock, settings: SpatialProductionSettings) -> PatchData:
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
    drawn = draw_patches(stock.tables["tows"], outlines, settings.patches, settings.seed, stock.crs)
    true_km2 = {name: ground_area_km2([shape], stock.crs)[0] for name, shape in stock.polygons.items()}
    return drawn.scaled_to(true_km2)


def _placed_tows(stock: Stock, patches: Patches) -> pd.DataFrame:
    samples, known = SampleData(stock), stock.has("survey_samples") and stock.settings.biology.fishable_min_mm
    return patches.place(samples.tows).assign(fishable_kg_km2=samples.fishable_density() if known else np.nan)


def _patch_problems(stock: Stock, settings: SpatialProductionSettings) -> Iterator[Problem]:
    last_year, first_year = settings.patches.last_year, stock.tables["tows"]["year"].min()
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
