"""Symmetric block-arrow matrices: diagonal blocks that meet only through one shared block.

A vector holds the shared part first, and then each block's part. The cost is linear in the number of blocks.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError, lapack

Matrix = Any  # a NumPy array, or a SciPy sparse one


def dense(matrix: Matrix) -> np.ndarray:
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def invert(matrix: np.ndarray) -> tuple[np.ndarray, float]:
    """The inverse and the log determinant. Raises LinAlgError unless the matrix is positive definite."""
    if not matrix.size:
        return matrix, 0.0
    root, failed = lapack.dpotrf(matrix.T, lower=True)
    log_determinant = np.nan if failed else 2 * np.log(np.diag(root)).sum()
    if not np.isfinite(log_determinant):
        raise LinAlgError("not positive definite")
    half = lapack.dpotri(root, lower=True, overwrite_c=True)[0]
    inverse = np.add(half, half.T, order="C")
    np.fill_diagonal(inverse, np.diag(half))
    return inverse, float(log_determinant)


class Arrow:
    """``links`` are each block's rows of the shared columns."""

    def __init__(self, shared: np.ndarray, blocks: list[Matrix], links: list[Matrix]) -> None:
        inverted = [invert(dense(block)) for block in blocks]
        self.inverses = [inverse for inverse, _ in inverted]
        # How far each block's mode moves, against a move in the shared part.
        self.responses = [
            np.ascontiguousarray((link.T @ inverse).T)
            for inverse, link in zip(self.inverses, links, strict=True)
        ]
        schur = shared - sum(link.T @ response for link, response in zip(links, self.responses, strict=True))
        self.shared_covariance, log_determinant = invert(schur)
        self.log_determinant = log_determinant + sum(value for _, value in inverted)

    def split(self, vector: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
        size = len(self.shared_covariance)
        return vector[:size], np.split(vector[size:], len(self.inverses))

    def solve(self, right: np.ndarray) -> np.ndarray:
        top, parts = self.split(right)
        shared = self.shared_covariance @ (
            top - sum(r.T @ part for r, part in zip(self.responses, parts, strict=True))
        )
        rest = (
            inverse @ part - r @ shared
            for inverse, r, part in zip(self.inverses, self.responses, parts, strict=True)
        )
        return np.concatenate([shared, *rest])

    def covariances(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For each block, its own part of the inverse, and its rows of the shared columns."""
        for inverse, response in zip(self.inverses, self.responses, strict=True):
            with_shared = -response @ self.shared_covariance
            yield inverse - with_shared @ response.T, with_shared

    def draws(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Columns drawn from the normal distribution whose precision this matrix is."""

        def normal(covariance: np.ndarray) -> np.ndarray:
            return np.linalg.cholesky(covariance) @ rng.standard_normal((len(covariance), count))

        shared = normal(self.shared_covariance)
        return np.vstack(
            [
                shared,
                *(
                    normal(inverse) - r @ shared
                    for inverse, r in zip(self.inverses, self.responses, strict=True)
                ),
            ]
        )
