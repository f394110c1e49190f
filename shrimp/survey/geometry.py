"""Positions and polygons, in degrees and in kilometres."""

import numpy as np
import pyproj
import shapely

WHOLE_AREA = "all"
KM_PER_NM = 1.852
_STEP_DEGREES, _STEP_M = 0.05, 2000


def near_longitude(longitudes: np.ndarray, centre: float) -> np.ndarray:
    """The same meridians, numbered within 180° of ``centre``, so that ground across 180° stays in one piece."""
    return longitudes - 360 * np.round((longitudes - centre) / 360)


def polygon_to_km(polygon: shapely.Geometry, crs: str) -> shapely.Geometry:
    """An edge that is straight in degrees is a curve in the plane, so it is projected in short steps."""
    return shapely.transform(shapely.segmentize(polygon, _STEP_DEGREES), lambda degrees: to_km(degrees, crs))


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


KM = ["x_km", "y_km"]
DEGREES = ["longitude", "latitude"]
