"""Put every position in kilometres, and every tow in a stratum."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from shrimp.errors import InputError, Problem
from shrimp.language import say
from shrimp.survey.geometry import (
    DEGREES,
    KM,
    WHOLE_AREA,
    near_longitude,
    nearest_polygon,
    polygon_to_km,
    to_degrees,
    to_km,
)
from shrimp.survey.projections import (
    MAX_DISTORTION,
    ProjectedPolygons,
    distortion,
    equal_area_plane,
    ground_area_km2,
    utm_zone,
)
from shrimp_book.stock.record import Notice, Stock


def project(
    tables: dict[str, pd.DataFrame],
    files: dict[str, str],
    polygons: dict[str, shapely.Geometry],
    crs: str | None,
) -> tuple[dict[str, pd.DataFrame], dict[str, shapely.Geometry], str | None]:
    """The tables with ``x_km`` and ``y_km``, the polygons in km, and the projection used.

    That is ``crs``, unless it distorts distances and no table is given in it.
    """
    problems = [
        Problem(files[name], "the column is missing", f"add it, to go with {present}", 1, absent)
        for name, table in tables.items()
        for pair in (KM, DEGREES)
        for present, absent in (pair, pair[::-1])
        if present in table and absent not in table
    ]
    in_km = [name for name, table in tables.items() if "x_km" in table]
    in_degrees = [name for name, table in tables.items() if "longitude" in table and name not in in_km]
    if crs is None and in_km and (polygons or in_degrees):
        cause = f"{files[in_km[0]]} is in km and other positions are in degrees, but 'crs' is not set"
        problems.append(Problem("stock.yml", cause, "name the projection, such as 'crs: EPSG:32620'"))
    for name in in_km if crs and not problems else ():
        table = tables[name]
        if (table[KM].abs().max() <= [180, 90]).all() and np.abs(
            to_degrees(table[KM].to_numpy()[:1], str(crs))[0, 1]
        ) < 1:
            cause = f"in {crs} these are at the equator, so they look like degrees"
            problems.append(
                Problem(
                    files[name],
                    cause,
                    "name the columns longitude and latitude",
                    int(table.index[0]),
                    "x_km and y_km",
                )
            )
    if problems:
        raise InputError(*problems)
    if not (polygons or in_degrees):
        return tables, polygons, crs

    if crs and in_km:
        code = crs
    elif polygons:
        ground = shapely.union_all(list(polygons.values()))
        centre = shapely.get_coordinates(ground.centroid)[0]
        code = _true_plane(crs, centre, shapely.get_coordinates(ground.convex_hull))
    else:
        code = _true_plane(crs, *_extent(tables["tows" if "tows" in in_degrees else in_degrees[0]]))
    projected = ProjectedPolygons(
        {name: polygon_to_km(shape, code) for name, shape in polygons.items()}, code
    )
    tables = dict(tables)
    for name in in_degrees:
        x_km, y_km = to_km(tables[name][DEGREES].to_numpy(), code).T
        tables[name] = tables[name].assign(x_km=x_km, y_km=y_km)
    return tables, projected, code


def _extent(table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The middle of a table's positions, and the corners of a box round all but the strays, in degrees."""
    longitude, latitude = table[DEGREES].dropna().to_numpy().T
    if not len(longitude):
        return np.zeros(2), np.zeros((1, 2))
    mean = np.angle(np.exp(1j * np.radians(longitude)).sum(), deg=True)
    places = np.column_stack([near_longitude(longitude, mean), latitude])
    (west, south), (east, north) = np.quantile(places, [0.02, 0.98], axis=0, method="nearest")
    return np.median(places, axis=0), np.array([[west, south], [west, north], [east, south], [east, north]])


def _true_plane(crs: str | None, centre: np.ndarray, outline: np.ndarray) -> str:
    """The first that keeps distances true: ``crs``, the UTM zone, or a plane centred on the stock."""
    for code in filter(None, (crs, utm_zone(*centre))):
        if distortion(np.vstack([centre, outline]), code) <= MAX_DISTORTION:
            return code
    return equal_area_plane(*centre)


def projection_notices(stock: Stock) -> list[Notice]:
    """That the projection in the settings was set aside, or that it had to be kept though it distorts."""
    given = stock.settings.crs
    if given and stock.crs != given:
        text = say(
            "The projection in stock.yml, {given}, distorts distances here by more than {limit:.0%}. Distances, maps "
            "and the results' x_km and y_km are in {used} instead.",
            given=given,
            limit=MAX_DISTORTION,
            used=stock.crs,
        )
        return [Notice("projection_replaced", text)]
    if not (given and stock.has("tows", "x_km")):
        return []
    places = to_degrees(stock.tables["tows"][KM].dropna().to_numpy(), given)
    error = distortion(_extent(pd.DataFrame(places, columns=DEGREES))[1], given)
    if not error > MAX_DISTORTION:
        return []
    text = say(
        "The projection in stock.yml, {given}, distorts distances here by up to {error:.0%}, and with them "
        "spatial ranges and any area_km2 that was measured in it. Give every position as longitude and "
        "latitude, or in a projection that suits the region.",
        given=given,
        error=error,
    )
    return [Notice("projection_distorts", text)]


def stratum_areas(tables: dict[str, pd.DataFrame], polygons: dict[str, shapely.Geometry]) -> dict[str, float]:
    """Areas from the strata table if there is one, else from the knots' areas or the polygons."""
    if "strata" in tables:
        return dict(zip(tables["strata"]["stratum"], tables["strata"]["area_km2"], strict=True))
    if "area_km2" in tables.get("knots", ()) and len(polygons) <= 1:
        return {next(iter(polygons), WHOLE_AREA): float(tables["knots"]["area_km2"].sum())}
    crs = polygons.crs if isinstance(polygons, ProjectedPolygons) else None
    return dict(zip(polygons, ground_area_km2(list(polygons.values()), crs).tolist(), strict=True))


def with_tow_strata(stock: Stock) -> Stock:
    """Tows keep the stratum they name. Those that name none take the nearest."""
    if "tows" not in stock.tables:
        return stock
    tows = stock.tables["tows"]
    if len(stock.areas_km2) <= 1:
        strata = np.repeat(list(stock.areas_km2) or [WHOLE_AREA], len(tows))
    elif "stratum" in tows or not (stock.polygons and "x_km" in tows):
        return stock
    else:
        strata = nearest_polygon(tows[KM].to_numpy(), stock.polygons)[0]
    return replace(stock, tables=stock.tables | {"tows": tows.assign(stratum=strata)})
