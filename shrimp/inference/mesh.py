"""Linear finite elements on a triangular mesh (Lindgren, Rue and Lindstrom 2011)."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

_ON_EDGE_KM = 0.01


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


def lattice_mesh(points_km: np.ndarray, vertices: int) -> Mesh:
    """About that many vertices on a triangular lattice over the points, within a coarser rim.

    The field's variance is inflated at the mesh's edge, and the rim keeps that away from the data.
    """
    from scipy.spatial import Delaunay, KDTree

    tree, low, high = KDTree(points_km), points_km.min(axis=0), points_km.max(axis=0)

    def lattice(spacing: float) -> np.ndarray:
        column, row = np.mgrid[
            -2 : (high - low)[0] / spacing + 2, -2 : (high - low)[1] / spacing * 1.16 + 2
        ].reshape(2, -1)
        nodes = low + spacing * np.column_stack([column + row % 2 / 2, row * np.sqrt(0.75)])
        return nodes[tree.query(nodes)[0] < 0.8 * spacing]

    spacing = np.hypot(*(high - low)) / np.sqrt(vertices)
    for _ in range(5):
        spacing *= np.clip(np.sqrt(len(lattice(spacing)) / vertices), 0.6, 2)
    inner = lattice(spacing)
    rim = shapely.MultiPoint(inner).convex_hull.buffer(2.5 * spacing).exterior
    outer = shapely.line_interpolate_point(
        rim, np.linspace(0, 1, int(rim.length / spacing / 2.5), False), normalized=True
    )
    nodes = np.vstack([inner, shapely.get_coordinates(outer)])
    mesh = Mesh(nodes, Delaunay(nodes).simplices)
    return Mesh(nodes, mesh.triangles[mesh._areas > 1e-3 * spacing**2])
