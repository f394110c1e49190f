"""The land and the lines of longitude and latitude within a view, in a map's kilometres."""

import functools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from shrimp.language import say_for
from shrimp.survey.geometry import to_degrees, to_km

_LAND = Path(__file__).parent / "land" / "land.npz"
_STEPS_DEGREES = (*(minutes / 60 for minutes in (1, 2, 5, 10, 15, 30)), 1, 2, 4, 5, 10, 15, 20, 30, 45, 90)
_KM_PER_DEGREE = 111
_WIDEST_KM = 6000  # beyond this a stock's plane no longer pictures the globe
_EDGE_POINTS = 200


@dataclass(frozen=True)
class Graticule:
    """Meridians and parallels, with the labels of those that meet the bottom and the left of the view."""

    lines: shapely.Geometry
    bottom_km: dict[float, str]
    left_km: dict[float, str]


def is_on_earth(view: shapely.Polygon, crs: str) -> bool:
    corners = shapely.get_coordinates(view)
    back = to_km(to_degrees(corners, crs), crs)
    return bool(np.ptp(corners, axis=0).max() < _WIDEST_KM and np.allclose(back, corners, atol=1))


@functools.lru_cache(maxsize=16)
def land_within(view: shapely.Polygon, crs: str, detail_km: float) -> shapely.Geometry:
    """The land in the view, without the bends and islands that are smaller than ``detail_km``."""
    west, south, east, north = _bounds_degrees(view, crs)
    detail = detail_km / _KM_PER_DEGREE
    pieces = []
    for turn in (-360, 0, 360):
        box = (west + turn, south, east + turn, north)
        near = _world().geometries[_world().query(shapely.box(*box))]
        near = near[shapely.area(near) > detail**2]
        pieces.extend(shapely.clip_by_rect(near, *box))
    # Short steps keep the cut edges, which are curves in the plane, outside the view.
    thinned = shapely.segmentize(
        shapely.simplify(pieces, detail / 2, preserve_topology=False), (north - south) / 50
    )
    projected = shapely.transform(thinned, lambda degrees: to_km(degrees, crs))
    valid = shapely.make_valid(projected, method="structure", keep_collapsed=False)
    # The buffer closes the seam at 180°.
    land = shapely.union_all(shapely.buffer(valid, detail_km / 20, join_style="bevel"))
    parts = shapely.get_parts(land.simplify(detail_km).intersection(view))
    return shapely.multipolygons(parts[shapely.area(parts) > 4 * detail_km**2])


def graticule(view: shapely.Polygon, crs: str, most_across: float, most_up: float) -> Graticule:
    """Lines at round angles, with about the most that are asked for along each edge."""
    left, bottom, right, top = view.bounds
    across, up = np.linspace(left, right, _EDGE_POINTS), np.linspace(bottom, top, _EDGE_POINTS)
    longitudes = np.unwrap(to_degrees(np.column_stack([across, 0 * across + bottom]), crs)[:, 0], period=360)
    latitudes = to_degrees(np.column_stack([0 * up + left, up]), crs)[:, 1]
    west, south, east, north = _bounds_degrees(view, crs)
    meridians = _round_angles(west, east, np.ptp(longitudes) / most_across)
    parallels = _round_angles(south, north, np.ptp(latitudes) / most_up)
    lines = [shapely.LineString(np.linspace([at, south], [at, north], 20)) for at in meridians]
    lines += [shapely.LineString(np.linspace([west, at], [east, at], 60)) for at in parallels]
    projected = shapely.transform(shapely.MultiLineString(lines), lambda degrees: to_km(degrees, crs))
    turned = np.concatenate([meridians - 360, meridians, meridians + 360])
    return Graticule(
        projected.intersection(view),
        {km: longitude_label(at) for km, at in _crossings(across, longitudes, turned)},
        {km: latitude_label(at) for km, at in _crossings(up, latitudes, parallels)},
    )


def longitude_label(degrees: float) -> str:
    degrees = (degrees + 180) % 360 - 180
    return _angle(degrees, say_for("west", "W") if degrees < 0 else say_for("east", "E"))


def latitude_label(degrees: float) -> str:
    return _angle(degrees, say_for("south", "S") if degrees < 0 else say_for("north", "N"))


def _angle(degrees: float, side: str) -> str:
    whole, minutes = divmod(round(abs(degrees) * 60), 60)
    if minutes:
        return f"{whole}°{minutes:02}′{side}"  # noqa: RUF001
    return f"{whole}°{side if whole % 180 else ''}"


def _round_angles(low: float, high: float, least_step: float) -> np.ndarray:
    step = next((step for step in _STEPS_DEGREES if step >= least_step), _STEPS_DEGREES[-1])
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step


def _crossings(km: np.ndarray, degrees: np.ndarray, angles: np.ndarray) -> list[tuple[float, float]]:
    """Where along an edge each angle is passed."""
    crossings = []
    for i, j in np.argwhere(np.diff(degrees[:, None] > angles, axis=0)):
        at_km = km[i] + (km[1] - km[0]) * (angles[j] - degrees[i]) / (degrees[i + 1] - degrees[i])
        crossings.append((round(float(at_km), 3), angles[j]))
    return crossings


def _bounds_degrees(view: shapely.Polygon, crs: str) -> tuple[float, float, float, float]:
    """A little more than the view. Longitudes run on past 180°, and go right round if a pole is in view."""
    edge = shapely.get_coordinates(view.exterior.segmentize(view.length / _EDGE_POINTS))
    longitudes, latitudes = to_degrees(edge, crs).T
    longitudes = np.unwrap(longitudes, period=360)
    more_east, more_north = 0.03 * np.ptp(longitudes), 0.03 * np.ptp(latitudes)
    south, north = max(latitudes.min() - more_north, -90), min(latitudes.max() + more_north, 90)
    if abs(longitudes[-1] - longitudes[0]) > 180:
        return (-180, south, 180, 90) if latitudes.mean() > 0 else (-180, -90, 180, north)
    return longitudes.min() - more_east, south, longitudes.max() + more_east, north


@functools.cache
def _world() -> shapely.STRtree:
    with np.load(_LAND) as packed:
        points = packed["steps"].cumsum(axis=1).T.copy() * packed["step_degrees"]
        offsets = (packed["rings"], packed["shapes"])
    return shapely.STRtree(shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, offsets))
