"""A prediction grid from polygons and soundings."""

import numpy as np
import pandas as pd
import shapely

from shrimp.survey.geometry import KM
from shrimp.survey.projections import ground_area_km2


def grid_cells(polygons: dict[str, shapely.Geometry], cell_km: float, crs: str | None = None) -> pd.DataFrame:
    """Squares clipped to each polygon, so that the areas add up exactly. Each stands at a point within it."""
    frames = []
    for name, polygon in polygons.items():
        west, south, east, north = np.array(polygon.bounds) / cell_km
        x, y = np.mgrid[np.floor(west) : east, np.floor(south) : north].reshape(2, -1) * cell_km
        boxes = shapely.box(x, y, x + cell_km, y + cell_km)
        shapely.prepare(polygon)
        boxes = boxes[shapely.intersects(polygon, boxes)]
        on_edge = ~shapely.contains(polygon, boxes)
        boxes[on_edge] = shapely.intersection(boxes[on_edge], polygon)
        boxes = boxes[shapely.area(boxes) > 1e-9]
        places = pd.DataFrame(shapely.get_coordinates(shapely.point_on_surface(boxes)), columns=KM)
        frames.append(places.assign(area_km2=ground_area_km2(boxes, crs), stratum=name))
    return pd.concat(frames, ignore_index=True)


def depths_at(points_km: np.ndarray, soundings: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The inverse-distance mean of the four nearest soundings, and the distance to the nearest."""
    from scipy.spatial import KDTree

    distances, nearest = KDTree(soundings[KM]).query(points_km, list(range(1, min(4, len(soundings)) + 1)))
    weights = 1 / np.maximum(distances, 1e-6) ** 2
    depth_m = (weights * soundings["depth_m"].to_numpy()[nearest]).sum(axis=1) / weights.sum(axis=1)
    return depth_m, distances[:, 0]
