"""Symmetric block-tridiagonal matrices, at a cost linear in the number of blocks.

A matrix is two arrays of shape (blocks, size, size): ``diagonal[t]`` is H[t, t] and ``below[t]`` is
H[t, t-1], with ``below[0]`` zero.
"""

from typing import NamedTuple

from shrimp.inference.runtime import Array, jax, jnp


class Factor(NamedTuple):
    """The block Cholesky factor L. Its diagonal is kept inverted, so every later step is a product."""

    inverse_diagonal: Array
    below: Array


def factorise(diagonal: Array, below: Array) -> Factor:
    """The Cholesky factor, which holds NaN if the matrix is not positive definite."""
    identity = jnp.eye(diagonal.shape[-1])

    def step(previous_inverse: Array, blocks: tuple[Array, Array]) -> tuple[Array, Factor]:
        coupling = blocks[1] @ previous_inverse.T
        root = jnp.linalg.cholesky(blocks[0] - coupling @ coupling.T)
        inverse = jax.scipy.linalg.solve_triangular(root, identity, lower=True)
        return inverse, Factor(inverse, coupling)

    return jax.lax.scan(step, identity, (diagonal, below))[1]


def log_determinant(factor: Factor) -> Array:
    return -2 * jnp.log(jnp.diagonal(factor.inverse_diagonal, axis1=1, axis2=2)).sum()


def whiten(factor: Factor, right: Array) -> Array:
    """L^-1 right, for ``right`` of shape (blocks, size) or (blocks, size, columns)."""

    def step(previous: Array, row: tuple[Factor, Array]) -> tuple[Array, Array]:
        value = row[0].inverse_diagonal @ (row[1] - row[0].below @ previous)
        return value, value

    return jax.lax.scan(step, jnp.zeros_like(right[0]), (factor, right))[1]


def colour(factor: Factor, right: Array) -> Array:
    """L^-T right. It turns standard normal values into ones with covariance H^-1."""

    def step(from_later: Array, row: tuple[Factor, Array]) -> tuple[Array, Array]:
        value = row[0].inverse_diagonal.T @ (row[1] - from_later)
        return row[0].below.T @ value, value

    return jax.lax.scan(step, jnp.zeros_like(right[0]), (factor, right), reverse=True)[1]


def solve(factor: Factor, right: Array) -> Array:
    """H^-1 right."""
    return colour(factor, whiten(factor, right))


def selected_inverse(factor: Factor) -> tuple[Array, Array]:
    """The diagonal and below-diagonal blocks of H^-1 (the Takahashi recursion)."""

    def step(later: tuple[Array, Array], row: Factor) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
        later_covariance, later_coupling = later
        gain = later_coupling @ row.inverse_diagonal
        cross = -later_covariance @ gain
        covariance = row.inverse_diagonal.T @ row.inverse_diagonal - gain.T @ cross
        return (covariance, row.below), (covariance, cross)

    zero = jnp.zeros_like(factor.below[0])
    diagonal, cross_with_later = jax.lax.scan(step, (zero, zero), factor, reverse=True)[1]
    return diagonal, jnp.roll(cross_with_later, 1, axis=0)
