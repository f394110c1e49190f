"""Schematic fishing grounds: an ellipse for each stratum, divided among the sites that carry the truth."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.cluster.vq import kmeans2, vq
from shapely import affinity

from shrimp.survey.geometry import to_degrees, to_km
from shrimp_book.examples.ess.settings import Simulation


@dataclass(frozen=True)
class Grounds:
    polygons: list[shapely.Polygon]
    sites_km: np.ndarray
    site_stratum: np.ndarray
    site_areas_km2: np.ndarray

    def site_of(self, points_km: np.ndarray, stratum: int) -> np.ndarray:
        own = np.flatnonzero(self.site_stratum == stratum)
        return own[vq(points_km, self.sites_km[own])[0]]

    def totals(self, density: np.ndarray) -> np.ndarray:
        """Tonnes by stratum from kg/km2 by site, along the last axis."""
        return density * self.site_areas_km2 / 1000 @ np.eye(len(self.polygons))[self.site_stratum]


def make_grounds(
    simulation: Simulation, areas_km2: dict[str, float], crs: str, rng: np.random.Generator
) -> Grounds:
    polygons, sites, strata, site_areas = [], [], [], []
    for number, (name, stratum) in enumerate(simulation.strata.items()):
        ellipse = affinity.scale(shapely.Point(0, 0).buffer(1, quad_segs=8), 1, stratum.elongation)
        scale = np.sqrt(areas_km2[name] / ellipse.area)
        ellipse = affinity.rotate(affinity.scale(ellipse, scale, scale), -stratum.bearing)
        polygon = affinity.translate(
            ellipse, *to_km(np.array([[stratum.longitude, stratum.latitude]]), crs)[0]
        )
        count = round(simulation.sites * areas_km2[name] / sum(areas_km2.values()))
        points = random_points(polygon, 20_000, rng)
        centres = kmeans2(points, count, iter=20, minit="++", rng=rng)[0]
        polygons.append(polygon)
        sites.append(centres)
        strata += [number] * count
        site_areas.append(np.bincount(vq(points, centres)[0]) / len(points) * areas_km2[name])
    return Grounds(polygons, np.vstack(sites), np.array(strata), np.concatenate(site_areas))


def random_points(polygon: shapely.Polygon, count: int, rng: np.random.Generator) -> np.ndarray:
    points = np.empty((0, 2))
    while len(points) < count:
        tried = rng.uniform(polygon.bounds[:2], polygon.bounds[2:], (2 * count, 2))
        points = np.vstack([points, tried[shapely.contains_xy(polygon, *tried.T)]])
    return points[:count]


def logged_degrees(points_km: np.ndarray, crs: str) -> np.ndarray:
    """Longitude and latitude to a hundredth of a minute, as vessels record them."""
    return (np.rint(to_degrees(points_km, crs) * 6000) / 6000).round(6)
