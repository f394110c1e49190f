"""Checks that involve more than one table."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd
import shapely

from shrimp.errors import Problem
from shrimp.frames import outside_limits, row_problems
from shrimp.survey.geometry import KM, WHOLE_AREA, nearest_polygon
from shrimp_book.stock.record import Stock

SAME_POINT_KM = 0.01


def link_problems(stock: Stock) -> list[Problem]:
    """Strata, knots and vertices must be the same wherever they are named."""
    indices = [name for name in ("index", "indices") if stock.has(name)]
    return [
        *_samples(stock),
        *_strata(stock),
        *_positions(stock),
        *_knots(stock),
        *_mesh(stock),
        *_index(stock),
        *(one for name in indices for one in outside_limits(stock.file_names[name], stock.tables[name])),
    ]


def unknown_values(stock: Stock, table: str, column: str, known: Collection, source: str) -> list[Problem]:
    if not stock.has(table, column):
        return []
    values = stock.tables[table][column].dropna()
    remedy = f"correct it, or add it to {source}"
    return row_problems(
        stock.file_names[table], values[~values.isin(known)], column, "'{}' is not known".format, remedy
    )


def _samples(stock: Stock) -> Iterator[Problem]:
    biology = stock.settings.biology
    with_lengths = ("survey_samples", "belly_bag", "survey_lengths")
    sources = [stock.file_names[name] for name in with_lengths if stock.has(name)]
    if sources and biology.length_weight is None and not stock.has("survey_samples", "weight_g"):
        cause = f"{sources[0]} holds lengths, but no main-trawl shrimp were weighed"
        yield Problem("stock.yml", cause, "set biology.length_weight, or give weight_g in survey_samples.csv")
    for name, needs in (("survey_samples", ["tow"]), ("belly_bag", ["tow", "distance_nm"])):
        if not stock.has(name):
            continue
        if absent := [column for column in needs if not stock.has("tows", column)]:
            cause = f"the column is missing, and {stock.file_names[name]} needs it"
            yield Problem(stock.file_names.get("tows", "tows.csv"), cause, "add it", 1, absent[0])
            continue
        samples = stock.tables[name].drop_duplicates(["year", "tow"])
        known = pd.MultiIndex.from_frame(stock.tables["tows"][["year", "tow"]])
        strays = samples["tow"][~pd.MultiIndex.from_frame(samples[["year", "tow"]]).isin(known)]
        cause, remedy = "that year has no tow '{}'", "correct it, or add the tow to the tows table"
        yield from row_problems(stock.file_names[name], strays, "tow", cause.format, remedy)
    if stock.has("tows", "date"):
        tows = stock.tables["tows"]
        misdated = tows["date"][(tows["date"].dt.year - tows["year"]).abs() > 0].dt.date
        cause, remedy = "{} is not in the row's year", "correct one of them"
        yield from row_problems(stock.file_names["tows"], misdated, "date", cause.format, remedy)


def _strata(stock: Stock) -> Iterator[Problem]:
    strata = stock.areas_km2.keys()
    if not strata:
        return
    if len(strata) > 1 and stock.polygons and stock.polygons.keys() != strata:
        differing = ", ".join(sorted((stock.polygons.keys() ^ strata) - {WHOLE_AREA}))
        cause = f"the strata table and the polygons do not both have {differing}"
        yield Problem("strata.geojson", cause, "give every stratum one row and one polygon", None, "stratum")
    for name in stock.tables:
        if name in ("growth", "landings", "survey_catches") or (
            len(strata) > 1 and not name.startswith("groundfish")
        ):
            yield from unknown_values(stock, name, "stratum", strata, "strata.csv and strata.geojson")
    if stock.has("growth", "stratum") and (absent := strata - set(stock.tables["growth"]["stratum"])):
        cause = f"it has no rows for stratum {', '.join(sorted(absent))}"
        yield Problem(stock.file_names["growth"], cause, "add them", None, "stratum")
    placed = stock.has("tows", "stratum") or (stock.polygons and stock.has("tows", "x_km"))
    if stock.has("tows") and len(strata) > 1 and not placed:
        remedy = "add it, or give positions and strata.geojson"
        yield Problem(stock.file_names["tows"], "the column is missing", remedy, 1, "stratum")


def _positions(stock: Stock) -> Iterator[Problem]:
    limit_km = stock.settings.survey.max_distance_km
    for name in ("tows", "knots"):
        if not (stock.polygons and stock.has(name, "x_km")):
            continue
        table = stock.tables[name]
        points = table[KM].to_numpy()
        distance = nearest_polygon(points, stock.polygons)[1]
        if len(stock.polygons) > 1 and "stratum" in table:
            own_polygons = table["stratum"].map(stock.polygons.get).to_numpy()
            distance = np.fmax(distance, shapely.distance(shapely.points(points), own_polygons))
        far = pd.Series(distance, table.index)[distance > limit_km]
        column = "longitude and latitude" if "longitude" in table else "x_km and y_km"
        remedy = "check its stratum, the sign of the longitude and 'crs', or raise survey.max_distance_km"
        cause = "the position is {:,.0f} km outside the surveyed area".format
        yield from row_problems(stock.file_names[name], far, column, cause, remedy)


def _knots(stock: Stock) -> Iterator[Problem]:
    names = stock.tables["knots"]["knot"] if stock.has("knots") else []
    yield from unknown_values(stock, "landings", "knot", list(names), "knots.csv")
    if not stock.has("knots"):
        return
    file, knots = stock.file_names["knots"], stock.tables["knots"]
    if "x_km" not in knots:
        remedy = "give x_km and y_km, or latitude and longitude"
        yield Problem(file, "the column is missing", remedy, 1, "x_km")
        return
    twins = knots.loc[knots.duplicated(KM), "knot"]
    cause = "knot {} is where an earlier one is"
    yield from row_problems(file, twins, "x_km", cause.format, "move or remove it")
    total = sum(stock.areas_km2.values())
    if "area_km2" in knots and abs(knots["area_km2"].sum() / total - 1) > 0.02:
        cause = f"the knots cover {knots['area_km2'].sum():,.0f} km² and the strata {total:,.0f} km²"
        yield Problem(file, cause, "make them agree, or delete the column", None, "area_km2")


def _mesh(stock: Stock) -> Iterator[Problem]:
    needed = ("mesh_vertices", "mesh_triangles")
    if not any(map(stock.has, needed)):
        return
    if absent := [name for name in needed if not stock.has(name)]:
        yield Problem(f"{absent[0]}.csv", "a mesh needs this table", "add it, or remove the mesh")
        return
    vertices, triangles = stock.tables["mesh_vertices"], stock.tables["mesh_triangles"]
    unknown = []
    for corner in "abc":
        unknown += unknown_values(stock, "mesh_triangles", corner, vertices["vertex"], "the vertices")
    yield from unknown
    unused = vertices.loc[~vertices["vertex"].isin(triangles.to_numpy().ravel()), "vertex"]
    cause = "no triangle uses {}".format
    yield from row_problems(stock.file_names["mesh_vertices"], unused, "vertex", cause, "remove it")
    if not unknown:
        corners = vertices.set_index("vertex").loc[triangles.to_numpy().ravel(), KM].to_numpy()
        flat = triangles["a"][shapely.area(shapely.polygons(corners.reshape(-1, 3, 2))) < 1e-9]
        cause = "the triangle at vertex {} has no area".format
        yield from row_problems(stock.file_names["mesh_triangles"], flat, "a", cause, "remove it")
    if stock.has("knots", "x_km"):
        knots = stock.tables["knots"]
        gaps = np.linalg.norm(knots[KM].to_numpy()[:, None] - vertices[KM].to_numpy(), axis=2).min(axis=1)
        off_mesh = knots["knot"][gaps > SAME_POINT_KM]
        cause, remedy = "knot {} is not a vertex of the mesh".format, "build the mesh on the knots"
        yield from row_problems(stock.file_names["knots"], off_mesh, "x_km", cause, remedy)


def _index(stock: Stock) -> Iterator[Problem]:
    if stock.has("index", "ssb_t"):
        index = stock.tables["index"]
        excess = index["ssb_t"][index["ssb_t"] > index["biomass_t"]]
        cause, remedy = "{:g} is more than the biomass".format, "check both columns' units"
        yield from row_problems(stock.file_names["index"], excess, "ssb_t", cause, remedy)
