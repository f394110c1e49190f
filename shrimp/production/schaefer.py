"""A year of logistic growth and fishing, for NumPy and JAX alike."""

from types import ModuleType
from typing import Any

import numpy as np

_STEPS = 4
_SOFTNESS = 0.02


def a_year_later(log_share: Any, r: Any, catch_share: Any, xp: ModuleType = np) -> Any:
    """Log biomass after a year without process error. Biomass and the catch are shares of K.

    A quarter of the catch is taken in the middle of each quarter, and growth between is exact.
    """

    gains = {years: xp.expm1(r * years) for years in (0.5 / _STEPS, 1 / _STEPS)}

    def grown(log_share: Any, years: float) -> Any:
        return log_share + r * years - xp.log1p(xp.exp(log_share) * gains[years])

    for step in range(_STEPS):
        log_share = grown(log_share, (1 if step else 0.5) / _STEPS)
        left = 1 - catch_share / _STEPS * xp.exp(-log_share)
        # This is log(left), bent near zero so that a catch too large to take leaves a remnant.
        log_share = log_share + xp.arcsinh(left / _SOFTNESS) - np.arcsinh(1 / _SOFTNESS)
    return grown(log_share, 0.5 / _STEPS)
