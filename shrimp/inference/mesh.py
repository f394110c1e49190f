"""Linear finite elements on a triangular mesh (Lindgren, Rue and Lindstrom 2011)."""

from typing import NamedTuple

import numpy as np


class MeshSpectrum(NamedTuple):
    """Eigenvalues of C^-1/2 G C^-1/2, and the sites' rows of C^-1/2 times its eigenvectors.

    The SPDE precision is tau^2 (kappa^2 C + G) C^-1 (kappa^2 C + G), so one decomposition inverts it for
    every kappa.
    """

    eigenvalues: np.ndarray
    site_vectors: np.ndarray


def finite_elements(vertices: np.ndarray, triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lumped mass (diagonal of C) and the stiffness matrix G. Triangles index vertices from zero."""
    corners = vertices[triangles]
    edges = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)  # opposite each corner
    areas = np.abs(np.linalg.det(edges[:, :2])) / 2
    mass = np.bincount(triangles.ravel(), np.repeat(areas / 3, 3), len(vertices))
    stiffness = np.zeros((len(vertices), len(vertices)))
    local = edges @ edges.transpose(0, 2, 1) / (4 * areas[:, None, None])
    np.add.at(stiffness, (triangles[:, :, None], triangles[:, None, :]), local)
    return mass, stiffness


def spectrum(vertices: np.ndarray, triangles: np.ndarray, sites: np.ndarray) -> MeshSpectrum:
    """The spectrum for a field observed only at the vertices numbered ``sites``."""
    mass, stiffness = finite_elements(vertices, triangles)
    scale = 1 / np.sqrt(mass)
    eigenvalues, vectors = np.linalg.eigh(stiffness * np.outer(scale, scale))
    return MeshSpectrum(eigenvalues.clip(min=0), (scale[:, None] * vectors)[sites])
