"""Polygons from GeoJSON, and the projection from degrees to kilometres."""

import json
from pathlib import Path

import numpy as np
import pyproj
import shapely
from shapely.geometry import shape

from shrimp.errors import InputError, Problem
from shrimp.stock.text import read_text

WHOLE_AREA = "all"


def read_polygons(path: Path, by_stratum: bool) -> dict[str, shapely.Geometry]:
    """Polygons in degrees, by stratum. Features that share a stratum are joined."""

    def fault(cause: str, remedy: str) -> InputError:
        return InputError(Problem(path.name, cause, remedy))

    text = read_text(path)
    try:
        content = json.loads(text)
        features = content.get("features", [content])
        geometries = [shape(feature.get("geometry", feature)) for feature in features]
        properties = [
            {key.lower(): value for key, value in (f.get("properties") or {}).items()} for f in features
        ]
    except (ValueError, KeyError, TypeError, AttributeError, shapely.errors.ShapelyError) as error:
        raise fault(f"it is not valid GeoJSON ({error})", "export it again as GeoJSON") from None
    if not geometries:
        raise fault("it has no features", "add the polygons, or delete the file")

    parts: dict[str, list[shapely.Geometry]] = {}
    for number, (geometry, values) in enumerate(zip(geometries, properties, strict=True), start=1):
        if not geometry.area > 0:
            raise fault(f"feature {number} encloses no area", "make it a polygon")
        if (np.abs(geometry.bounds) > [180, 90, 180, 90]).any():
            raise fault(f"feature {number} is not in degrees", "export it as longitude and latitude (WGS 84)")
        if by_stratum and values.get("stratum") is None:
            raise fault(f"feature {number} has no 'stratum' property", "name each polygon's stratum")
        name = str(values["stratum"]).strip().removesuffix(".0") if by_stratum else WHOLE_AREA
        parts.setdefault(name, []).append(
            shapely.make_valid(geometry, method="structure", keep_collapsed=False)
        )
    return {name: shapely.union_all(pieces) for name, pieces in parts.items()}


def utm_zone(longitude: float, latitude: float) -> str:
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60}"


def to_km(degrees: np.ndarray, crs: str) -> np.ndarray:
    """Project rows of (longitude, latitude)."""
    transformer = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    km = np.column_stack(transformer.transform(degrees[:, 0].tolist(), degrees[:, 1].tolist())) / 1000
    return np.where(np.isnan(degrees).any(axis=1, keepdims=True), np.nan, km.clip(-1e6, 1e6))


def to_degrees(km: np.ndarray, crs: str) -> np.ndarray:
    transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    return np.column_stack(transformer.transform((km[:, 0] * 1000).tolist(), (km[:, 1] * 1000).tolist()))


def nearest_polygon(
    points_km: np.ndarray, polygons: dict[str, shapely.Geometry]
) -> tuple[np.ndarray, np.ndarray]:
    """For each point, the nearest polygon's name and the distance to it in km (zero inside)."""
    distances = shapely.distance(shapely.points(points_km)[:, None], np.array(list(polygons.values())))
    return np.array(list(polygons))[distances.argmin(axis=1)], distances.min(axis=1)
