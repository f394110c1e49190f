"""Matern (nu = 1) random fields at a set of sites, directly or by the SPDE approximation.

Both share one parameterisation: range = sqrt(8) / kappa and marginal SD = 1 / (sqrt(4 pi) kappa tau).
"""

import numpy as np

from shrimp.inference.mesh import NUGGET, MeshSpectrum
from shrimp.inference.runtime import Array, jnp

# K1(u) is the integral of exp(-u cosh t) cosh t over t > 0. The trapezoid rule converges geometrically
# for it, and automatic differentiation of the sum gives the derivative to the same accuracy.
_SPACING = 0.2
_COSH = np.cosh(np.arange(0.0, 20.0, _SPACING))
_WEIGHTS = _SPACING * _COSH * np.where(_COSH == 1, 0.5, 1.0)


def matern_correlation(scaled_distance: Array) -> Array:
    """u K1(u), for u = kappa times distance."""
    u = jnp.maximum(scaled_distance, 1e-6)
    return u * (jnp.exp(-u[..., None] * _COSH) @ _WEIGHTS)


def covariance(log_kappa: Array, log_tau: Array, geometry: Array | MeshSpectrum) -> Array:
    """The field's covariance between sites, from their distance matrix or from a mesh."""
    kappa = jnp.exp(log_kappa)
    if isinstance(geometry, MeshSpectrum):
        weighted = geometry.site_vectors / (kappa**2 + geometry.eigenvalues)
        unscaled = weighted @ weighted.T
    else:
        unscaled = matern_correlation(kappa * geometry) / (4 * jnp.pi * kappa**2)
    return unscaled * (1 + NUGGET * jnp.eye(len(unscaled))) * jnp.exp(-2 * log_tau)
