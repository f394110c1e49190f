"""A thin-plate regression spline of one variable (Wood 2003), as a straight line and independent random effects."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import null_space
from scipy.sparse.linalg import eigsh

_MAX_KNOTS = 2000


def thin_plate(values: np.ndarray, rank: int) -> Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]:
    """A function from new values to the line's column and ``rank - 2`` penalised ones. All sum to zero over ``values``.

    The penalised columns are scaled so that the integrated squared second derivative is their coefficients' sum of
    squares, up to a constant that gives them a mean square of one.
    """
    knots = np.unique(values)
    knots = (
        np.quantile(knots, np.linspace(0, 1, _MAX_KNOTS)) if len(knots) > _MAX_KNOTS else knots
    ) - values.mean()
    knots /= values.std()
    eigenvalues, vectors = eigsh(np.abs(knots[:, None] - knots) ** 3, rank, v0=np.cos(np.arange(len(knots))))
    free = null_space(np.vstack([np.ones(len(knots)), knots]) @ vectors)
    penalties, rotation = np.linalg.eigh(free.T * eigenvalues @ free)
    weights = vectors @ free @ rotation / np.sqrt(penalties)

    def raw(new: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        line = (new - values.mean()) / values.std()
        chunks = np.array_split(line, len(line) // 2000 + 1)
        return line[:, None], np.vstack([np.abs(chunk[:, None] - knots) ** 3 @ weights for chunk in chunks])

    bends = raw(values)[1]
    centre, scale = bends.mean(axis=0), np.sqrt(bends.var(axis=0).sum())

    def columns(new: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        line, bends = raw(new)
        return line, (bends - centre) / scale

    return columns
