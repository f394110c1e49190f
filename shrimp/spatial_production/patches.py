"""Patches: compact pieces of the management areas, and which of them touch."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import shapely

from shrimp.spatial_production.settings import Patching
from shrimp.survey.geometry import KM, WHOLE_AREA, nearest_polygon
from shrimp.survey.knots import knot_cells, nearest_site
from shrimp.survey.projections import ground_area_km2

_DEFAULT_SEEDS = 10
_SHARED_EDGE_KM, _SNAP_KM = 1.0, 0.01
Outlines = dict[str, shapely.Geometry]


@dataclass(frozen=True)
class Patches:
    """``table`` has patch, stratum, x_km, y_km and area_km2. ``neighbours`` and ``bridges`` are pairs of its rows.

    Each island of patches is bridged to the nearest other, so that all of them share one mean.
    """

    table: pd.DataFrame
    outlines: Outlines
    neighbours: np.ndarray
    bridges: np.ndarray
    are_drawn: bool  # whether the outlines define the patches, or only picture them

    @classmethod
    def joined(
        cls, table: pd.DataFrame, shapes: np.ndarray, neighbours: np.ndarray | None, are_drawn: bool
    ) -> Self:
        neighbours = _touching(shapes) if neighbours is None else neighbours
        outlines = dict(zip(table["patch"], shapes, strict=True))
        bridges = _bridges(table[KM].to_numpy(), neighbours)
        return cls(table.reset_index(drop=True), outlines, neighbours, bridges, are_drawn)

    def scaled_to(self, strata_km2: dict[str, float]) -> Self:
        """With areas that add up to each stratum's."""
        strata, areas_km2 = self.table["stratum"], self.table["area_km2"]
        shares = areas_km2 / areas_km2.groupby(strata).transform("sum")
        return replace(self, table=self.table.assign(area_km2=shares * strata.map(strata_km2)))

    @property
    def laplacian(self) -> np.ndarray:
        links = np.zeros((len(self.table),) * 2)
        for a, b in (*self.neighbours, *self.bridges):
            if a != b:
                links[a, b] = links[b, a] = 1
        return np.diag(links.sum(axis=1)) - links

    def of(self, rows: pd.DataFrame) -> np.ndarray:
        """Each row's patch, as a position in ``table``: the one it names, or else the one at its place."""
        names = pd.Index(self.table["patch"])
        if "patch" in rows:
            return names.get_indexer(rows["patch"])
        if self.are_drawn:
            return names.get_indexer(nearest_polygon(rows[KM].to_numpy(), self.outlines)[0])
        return nearest_site(rows[KM].to_numpy(), self.table[KM].to_numpy())

    def place(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With that position as ``site``, and the patch's ``stratum``."""
        site = self.of(rows)
        return rows.assign(site=site, stratum=self.table["stratum"].to_numpy()[site])

    def surveyed(self, placed: pd.DataFrame) -> pd.DataFrame:
        """By year, whether each patch's stratum had one of these tows. The smoother is trusted only there."""
        counts = pd.crosstab(placed["year"], placed["stratum"])
        return pd.DataFrame(counts.reindex(columns=self.table["stratum"]).to_numpy() > 0, counts.index)


def draw_patches(
    tows: pd.DataFrame, areas: Outlines, options: Patching, seed: int, crs: str | None = None
) -> Patches:
    """Voronoi cells of tows drawn from each area, cut at the areas' edges, with the small pieces merged."""
    rng, seeds = np.random.default_rng([seed, 6]), []
    points = np.unique(tows.loc[tows["year"] <= (options.last_year or np.inf), KM].to_numpy(), axis=0)
    area_of = nearest_polygon(points, areas)[0]
    for name in areas:
        own = points[area_of == name]
        seeds.append(rng.choice(own, min(options.seeds.get(name, _DEFAULT_SEEDS), len(own)), replace=False))
    cells = knot_cells(np.vstack(seeds), list(areas.values()))
    strata, shapes = [], []
    for name, pieces in zip(areas, cells.T, strict=True):
        parts = shapely.get_parts(pieces)
        merged = _merge_small(list(parts[shapely.area(parts) > 0]), options.min_area_km2)
        shapes += sorted(merged, key=lambda shape: -shape.centroid.y)
        strata += [name] * len(merged)
    table = pd.DataFrame(shapely.get_coordinates(shapely.centroid(shapes)), columns=KM)
    names = [str(number + 1) for number in table.index]
    table = table.assign(patch=names, stratum=strata, area_km2=ground_area_km2(shapes, crs))
    return Patches.joined(table, np.array(shapes), None, True)


def supplied_patches(
    table: pd.DataFrame, adjacency: pd.DataFrame | None, tows: pd.DataFrame, areas: Outlines
) -> Patches:
    centres = table[KM].to_numpy()
    if "stratum" not in table:
        table = table.assign(stratum=nearest_polygon(centres, areas)[0] if areas else WHOLE_AREA)
    places = np.vstack([centres, tows[KM].to_numpy()]) if "x_km" in tows else centres
    margin_km = np.sqrt(table["area_km2"].median()) * (0.1 if "x_km" in tows else 0.6)
    if areas:
        ground = shapely.union_all(list(areas.values()))
    else:
        ground = shapely.concave_hull(shapely.MultiPoint(places), 0.1).buffer(margin_km)
    pairs = None
    if adjacency is not None:
        pairs = pd.Index(table["patch"]).get_indexer(adjacency.to_numpy().ravel()).reshape(-1, 2)
    return Patches.joined(table, knot_cells(centres, [ground])[:, 0], pairs, False)


def _merge_small(shapes: list[shapely.Geometry], min_area_km2: float) -> list[shapely.Geometry]:
    """By area in the plane, as released, since a folder's tables may name the patches that this gives."""
    while len(shapes) > 1 and min(shapely.area(shapes)) < min_area_km2:
        small = shapes.pop(int(np.argmin(shapely.area(shapes))))
        # Of those that touch it, the one whose centre is nearest.
        centres_km = shapely.distance(small.centroid, shapely.centroid(shapes))
        nearest = np.lexsort((centres_km, shapely.distance(small, shapes).round(2)))[0]
        shapes[nearest] = shapely.union(shapes[nearest], small, grid_size=1e-6)
    return shapes


def _touching(shapes: np.ndarray) -> np.ndarray:
    a, b = shapely.STRtree(shapes).query(shapes, "dwithin", distance=_SNAP_KM)
    edges = shapely.intersection(shapely.boundary(shapes[a]), shapely.buffer(shapes[b], _SNAP_KM))
    return np.column_stack([a, b])[(a < b) & (shapely.length(edges) > _SHARED_EDGE_KM)]


def _bridges(centres_km: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    island, bridges = np.arange(len(centres_km)), []
    for a, b in neighbours:
        island[island == island[a]] = island[b]
    distances = np.linalg.norm(centres_km[:, None] - centres_km, axis=2)
    while (apart := island[:, None] != island).any():
        a, b = np.unravel_index(np.where(apart, distances, np.inf).argmin(), distances.shape)
        bridges.append((a, b))
        island[island == island[a]] = island[b]
    return np.array(bridges, int).reshape(-1, 2)
