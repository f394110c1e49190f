"""The delay-difference equation (McDonald, Cassista-Da Ros and Cosham 2025). Read this first."""

from typing import Any

import numpy as np

Values = Any  # numbers, or arrays of any kind


def next_biomass(
    biomass: Values,
    catch: Values,
    recruits: Values,
    g: Values,
    g_recruits: Values,
    m: Values,
    tau: Values = 1.0,
) -> Values:
    """The biomass at the next survey. What the catch leaves grows, the recruits join it, and some of both die.

    ``g`` and ``g_recruits`` multiply weight, ``m`` is natural mortality, and ``tau`` is the process error.

    >>> delay_difference.next_biomass(biomass=20_000, catch=2_000, recruits=1_500, g=1.3, g_recruits=3.0, m=0.35)
    """
    grown = g * (biomass - catch) + g_recruits * recruits
    return np.e**-m * grown * tau
