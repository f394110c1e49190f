"""Choose a plane that is true to a stock's ground, and measure areas on the ellipsoid."""

import numpy as np
import pyproj
import shapely

from shrimp.survey.geometry import near_longitude, to_degrees, to_km

ELLIPSOID = pyproj.Geod(ellps="WGS84")
MAX_DISTORTION = 0.02
_STEP_KM = 2.0


class ProjectedPolygons(dict[str, shapely.Geometry]):
    """Polygons in km by name, with the projection that their true areas depend on."""

    def __init__(self, polygons: dict[str, shapely.Geometry], crs: str) -> None:
        super().__init__(polygons)
        self.crs = crs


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
    ends = np.column_stack(
        ELLIPSOID.fwd(starts[:, 0], starts[:, 1], bearings, np.full(len(starts), 1000.0))[:2]
    )
    return float(np.abs(np.hypot(*(to_km(ends, crs) - to_km(starts, crs)).T) - 1).max())


def ground_area_km2(shapes_km: np.ndarray | list[shapely.Geometry], crs: str | None) -> np.ndarray:
    """Each shape's area on the WGS 84 ellipsoid. With no ``crs`` the plane is all that is known."""
    if crs is None or not len(corners := shapely.get_coordinates(shapes_km)):
        return shapely.area(shapes_km)
    plane = equal_area_plane(*to_degrees(corners[:1], crs)[0])
    dense = shapely.segmentize(shapes_km, _STEP_KM)
    return shapely.area(shapely.transform(dense, lambda km: to_km(to_degrees(km, crs), plane)))
