"""Linear finite elements on a triangular mesh (Lindgren, Rue and Lindstrom 2011)."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

NUGGET = 1e-8  # keeps a field's covariance invertible when its range dwarfs the domain
_ON_EDGE_KM = 0.01
_CLOSEST = 0.01  # of the area's diagonal, between anchors; any two vertices are half of that apart


class MeshSpectrum(NamedTuple):
    """Eigenvalues of C^-1/2 G C^-1/2, and the sites' rows of C^-1/2 times its eigenvectors.

    The SPDE precision is tau^2 (kappa^2 C + G) C^-1 (kappa^2 C + G), so one decomposition inverts it for
    every kappa.
    """

    eigenvalues: np.ndarray
    site_vectors: np.ndarray


@dataclass(frozen=True)
class Mesh:
    """Vertices are in km, and triangles index them from zero."""

    vertices: np.ndarray
    triangles: np.ndarray

    @classmethod
    def from_tables(cls, vertices: pd.DataFrame, triangles: pd.DataFrame) -> Self:
        corners = pd.Index(vertices["vertex"]).get_indexer(triangles.to_numpy().ravel()).reshape(-1, 3)
        return cls(vertices[["x_km", "y_km"]].to_numpy(), corners)

    @cached_property
    def _edges(self) -> np.ndarray:
        """The one opposite each corner of each triangle."""
        corners = self.vertices[self.triangles]
        return np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)

    @cached_property
    def _areas(self) -> np.ndarray:
        return np.abs(np.linalg.det(self._edges[:, :2])) / 2

    @cached_property
    def spacing_km(self) -> float:
        return float(np.median(np.linalg.norm(self._edges, axis=2)))

    @cached_property
    def mass(self) -> np.ndarray:
        """The diagonal of the lumped matrix C."""
        return np.bincount(self.triangles.ravel(), np.repeat(self._areas / 3, 3), len(self.vertices))

    def stiffness(self, stretch: np.ndarray | None = None) -> sparse.csr_array:
        """G, for the anisotropy matrix ``stretch``."""
        normals = self._edges[..., ::-1] * [1, -1]
        local = (
            (normals if stretch is None else normals @ stretch)
            @ normals.mT
            / (4 * self._areas[:, None, None])
        )
        places = (np.repeat(self.triangles, 3, axis=1).ravel(), np.tile(self.triangles, 3).ravel())
        return sparse.csr_array((local.ravel(), places), (len(self.vertices),) * 2)

    def precision(self, kappa: float, tau: float, stretch: np.ndarray) -> sparse.csr_array:
        root = self.stiffness(stretch) + sparse.diags_array(kappa**2 * self.mass)
        return root @ sparse.diags_array(tau**2 / self.mass) @ root

    def spectrum(self, sites: np.ndarray) -> MeshSpectrum:
        """For a field observed only at the vertices numbered ``sites``."""
        scale = 1 / np.sqrt(self.mass)
        eigenvalues, vectors = np.linalg.eigh(self.stiffness().toarray() * np.outer(scale, scale))
        return MeshSpectrum(eigenvalues.clip(min=0), (scale[:, None] * vectors)[sites])

    def locate(self, points_km: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each point's three vertices and their barycentric weights. Outside the mesh the vertices are -1."""
        tree, points = (
            shapely.STRtree(shapely.polygons(self.vertices[self.triangles])),
            shapely.points(points_km),
        )
        found = np.full(len(points), -1)
        inside, triangle = tree.query(points, "intersects")
        found[inside] = triangle
        if len(rest := np.flatnonzero(found < 0)):
            near, triangle = tree.query_nearest(points[rest], _ON_EDGE_KM)
            found[rest[near]] = triangle
        corners = self.vertices[self.triangles[found]]
        shares = np.linalg.solve(
            (corners[:, 1:] - corners[:, :1]).mT, (points_km - corners[:, 0])[..., None]
        )[..., 0]
        return np.where(found[:, None] < 0, -1, self.triangles[found]), np.column_stack(
            [1 - shares.sum(axis=1), shares]
        )


def with_rings(centres_km: np.ndarray, radius_km: float) -> np.ndarray:
    """The centres, and then six points around each, without those that would crowd an earlier point."""
    angles, points = np.arange(6) * np.pi / 3, centres_km
    ring = radius_km * np.column_stack([np.cos(angles), np.sin(angles)])
    for point in (centres_km[:, None] + ring).reshape(-1, 2):
        if np.linalg.norm(points - point, axis=1).min() > 0.7 * radius_km:
            points = np.vstack([points, point])
    return points


def nested_mesh(points_km: np.ndarray, vertices: int, anchors_km: np.ndarray | None = None) -> Mesh:
    """Up to that many vertices among the points, within a coarser rim.

    The ``anchors_km`` come first, and each later vertex is the point farthest from all before it. A finer mesh
    therefore adds vertices and moves none but the rim's. The field's variance is inflated at the mesh's edge, and
    the rim keeps that away from the data.
    """
    from scipy.spatial import Delaunay, KDTree

    points_km = np.unique(points_km, axis=0)
    closest_km = _CLOSEST * np.hypot(*np.ptp(points_km, axis=0))
    inner = points_km[:0]
    for anchor in (
        points_km[:1] if anchors_km is None or not len(anchors_km) else anchors_km[: vertices * 3 // 4]
    ):
        if np.linalg.norm(inner - anchor, axis=1).min(initial=np.inf) > closest_km:
            inner = np.vstack([inner, anchor])
    gaps_km = KDTree(inner).query(points_km)[0]
    while len(inner) < vertices and gaps_km.max() > closest_km / 2:
        inner = np.vstack([inner, points_km[gaps_km.argmax()]])
        gaps_km = np.minimum(gaps_km, np.linalg.norm(points_km - inner[-1], axis=1))
    rim_km = 3.75 * max(gaps_km.max(), np.median(KDTree(inner).query(inner, 2)[0][:, 1]) / 2)
    rim = shapely.convex_hull(shapely.multipoints(np.vstack([points_km, inner]))).buffer(rim_km).exterior
    outer = shapely.line_interpolate_point(
        rim, np.linspace(0, 1, int(rim.length / rim_km), False), normalized=True
    )
    nodes = np.vstack([inner, shapely.get_coordinates(outer)])
    mesh = Mesh(nodes, Delaunay(nodes).simplices)
    return Mesh(nodes, mesh.triangles[mesh._areas > 1e-3 * closest_km**2])
