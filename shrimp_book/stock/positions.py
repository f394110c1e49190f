"""Put every tow in a stratum, measure the strata, and say if the projection distorts."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from shrimp.language import say
from shrimp.survey.geometry import DEGREES, KM, WHOLE_AREA, nearest_polygon, to_degrees
from shrimp.survey.projections import MAX_DISTORTION, ProjectedPolygons, distortion, extent, ground_area_km2
from shrimp_book.stock.record import Notice, Stock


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
    error = distortion(extent(pd.DataFrame(places, columns=DEGREES))[1], given)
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
