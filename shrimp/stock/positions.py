"""Put every position in kilometres, and every tow in a stratum."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from shrimp.errors import InputError, Problem
from shrimp.stock.polygons import WHOLE_AREA, nearest_polygon, to_degrees, to_km, utm_zone
from shrimp.stock.record import Stock

KM = ["x_km", "y_km"]
DEGREES = ["longitude", "latitude"]


def project(
    tables: dict[str, pd.DataFrame],
    files: dict[str, str],
    polygons: dict[str, shapely.Geometry],
    crs: str | None,
) -> tuple[dict[str, pd.DataFrame], dict[str, shapely.Geometry], str | None]:
    """The tables with ``x_km`` and ``y_km``, the polygons in km, and the projection used."""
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

    if polygons:
        centre = shapely.get_coordinates(shapely.union_all(list(polygons.values())).centroid)[0]
    else:
        centre = (
            tables["tows" if "tows" in in_degrees else in_degrees[0]][DEGREES].median().fillna(0).to_numpy()
        )
    code = crs or utm_zone(*centre)
    projected = {
        name: shapely.transform(shape, lambda xy: to_km(xy, code)) for name, shape in polygons.items()
    }
    tables = dict(tables)
    for name in in_degrees:
        x_km, y_km = to_km(tables[name][DEGREES].to_numpy(), code).T
        tables[name] = tables[name].assign(x_km=x_km, y_km=y_km)
    return tables, projected, code


def stratum_areas(tables: dict[str, pd.DataFrame], polygons: dict[str, shapely.Geometry]) -> dict[str, float]:
    """Areas from the strata table if there is one, else from the knots' areas or the polygons."""
    if "strata" in tables:
        return dict(zip(tables["strata"]["stratum"], tables["strata"]["area_km2"], strict=True))
    if "area_km2" in tables.get("knots", ()) and len(polygons) <= 1:
        return {next(iter(polygons), WHOLE_AREA): float(tables["knots"]["area_km2"].sum())}
    return {name: polygon.area for name, polygon in polygons.items()}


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
