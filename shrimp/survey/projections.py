"""Choose a plane that is true to a stock's ground, and measure areas on the ellipsoid."""

import numpy as np
import pandas as pd
import pyproj
import shapely

from shrimp.errors import InputError, Problem, refuse
from shrimp.survey.geometry import DEGREES, KM, near_longitude, polygon_to_km, to_degrees, to_km

ELLIPSOID = pyproj.Geod(ellps="WGS84")
MAX_DISTORTION = 0.02
_STEP_KM = 2.0


class ProjectedPolygons(dict[str, shapely.Geometry]):
    """Polygons in km by name, with the projection that their true areas depend on."""

    def __init__(self, polygons: dict[str, shapely.Geometry], crs: str) -> None:
        super().__init__(polygons)
        self.crs = crs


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
        could_be_degrees = (table[KM].abs().max() <= [180, 90]).all()
        if could_be_degrees and np.abs(to_degrees(table[KM].to_numpy()[:1], str(crs))[0, 1]) < 1:
            cause = f"in {crs} these are at the equator, so they look like degrees"
            remedy = "name the columns longitude and latitude"
            problems.append(Problem(files[name], cause, remedy, int(table.index[0]), "x_km and y_km"))
    refuse(problems)
    if not (polygons or in_degrees):
        return tables, polygons, crs

    if crs and in_km:
        code = crs
    elif polygons:
        ground = shapely.union_all(list(polygons.values()))
        centre = shapely.get_coordinates(ground.centroid)[0]
        code = _true_plane(crs, centre, shapely.get_coordinates(ground.convex_hull))
    else:
        code = _true_plane(crs, *extent(tables["tows" if "tows" in in_degrees else in_degrees[0]]))
    shapes_km = {name: polygon_to_km(shape, code) for name, shape in polygons.items()}
    tables = dict(tables)
    for name in in_degrees:
        x_km, y_km = to_km(tables[name][DEGREES].to_numpy(), code).T
        tables[name] = tables[name].assign(x_km=x_km, y_km=y_km)
    return tables, ProjectedPolygons(shapes_km, code), code


def in_one_plane(tables: dict[str, pd.DataFrame], files: dict[str, str]) -> dict[str, pd.DataFrame]:
    """An analyst's DataFrames with their positions in km. They name no projection, so they cannot mix the two kinds."""
    is_in_km = {name: "x_km" in table for name, table in tables.items() if {"x_km", "longitude"} & set(table)}
    if len(set(is_in_km.values())) > 1:
        cause = "some are in km and some in degrees"
        raise InputError(Problem(", ".join(is_in_km), cause, "give all in one"))
    return project(tables, files, {}, None)[0]


def extent(table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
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


def utm_zone(longitude: float, latitude: float) -> str:
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60}"


def equal_area_plane(longitude: float, latitude: float) -> str:
    """Lambert's azimuthal projection: areas are exact, and distances within 1% for 1,800 km around."""
    centre = f"+lon_0={near_longitude(np.array(longitude), 0):.1f} +lat_0={latitude:.1f}"
    return f"+proj=laea {centre} +datum=WGS84 +units=m"


def distortion(degrees: np.ndarray, crs: str) -> float:
    """The largest relative error of a short distance in the plane, at these rows of (longitude, latitude)."""
    starts = np.repeat(degrees, 4, axis=0)
    bearings = np.tile([0.0, 45.0, 90.0, 135.0], len(degrees))
    longitude, latitude, _ = ELLIPSOID.fwd(starts[:, 0], starts[:, 1], bearings, np.full(len(starts), 1000.0))
    ends = np.column_stack([longitude, latitude])
    return float(np.abs(np.hypot(*(to_km(ends, crs) - to_km(starts, crs)).T) - 1).max())


def ground_area_km2(shapes_km: np.ndarray | list[shapely.Geometry], crs: str | None) -> np.ndarray:
    """Each shape's area on the WGS 84 ellipsoid. With no ``crs`` the plane is all that is known."""
    if crs is None or not len(corners := shapely.get_coordinates(shapes_km)):
        return shapely.area(shapes_km)
    plane = equal_area_plane(*to_degrees(corners[:1], crs)[0])
    dense = shapely.segmentize(shapes_km, _STEP_KM)
    return shapely.area(shapely.transform(dense, lambda km: to_km(to_degrees(km, crs), plane)))
