"""Knots: the places at which SEAM tracks density, each standing for the ground nearest to it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

_RESTARTS = 10


@dataclass(frozen=True)
class Knots:
    """``areas_km2[k, s]`` is the area of stratum ``s`` that is nearest to knot ``k``."""

    names: tuple[str, ...]
    positions_km: np.ndarray
    strata: tuple[str, ...]
    areas_km2: np.ndarray

    def nearest(self, points_km: np.ndarray) -> np.ndarray:
        """The position in ``names`` of each point's nearest knot."""
        return nearest_site(points_km, self.positions_km)

    def table(self) -> pd.DataFrame:
        x_km, y_km = self.positions_km.T
        main_stratum = np.array(self.strata)[self.areas_km2.argmax(axis=1)]
        areas_km2 = self.areas_km2.sum(axis=1)
        columns = {"x_km": x_km, "y_km": y_km, "stratum": main_stratum, "area_km2": areas_km2}
        return pd.DataFrame({"knot": self.names} | columns)


def nearest_site(points_km: np.ndarray, sites_km: np.ndarray) -> np.ndarray:
    return ((sites_km**2).sum(axis=1) - 2 * points_km @ sites_km.T).argmin(axis=1)


def kmeans_positions(points_km: np.ndarray, count: int, seed: int) -> np.ndarray:
    """The tightest of several k-means clusterings, ordered west to east. Row order does not matter."""
    from scipy.cluster.vq import kmeans2

    points = points_km[np.lexsort(points_km.T)]
    rng = np.random.default_rng(seed)
    runs = [kmeans2(points, count, iter=30, minit="++", rng=rng) for _ in range(_RESTARTS)]
    centres = min(runs, key=lambda run: ((points - run[0][run[1]]) ** 2).sum())[0]
    return centres[centres[:, 0].argsort()]


def knot_cells(positions_km: np.ndarray, polygons: list[shapely.Geometry]) -> np.ndarray:
    """The part of each polygon that is nearest to each knot: knots by polygons."""
    extent = shapely.GeometryCollection(polygons).envelope
    voronoi = shapely.voronoi_polygons(shapely.MultiPoint(positions_km), extend_to=extent, ordered=True)
    return shapely.intersection(shapely.get_parts(voronoi)[:, None], np.array(polygons))


def areas_by_stratum(
    overlap: np.ndarray, stratum_areas_km2: np.ndarray, knot_areas_km2: np.ndarray | None
) -> np.ndarray:
    """Scale knots-by-strata weights so that they add up to the strata's areas, or the knots' if given."""
    totals = overlap.sum(axis=0)
    areas = overlap * stratum_areas_km2 / np.where(totals > 0, totals, 1)
    if knot_areas_km2 is None:
        return areas
    return areas / areas.sum(axis=1, keepdims=True) * knot_areas_km2[:, None]
