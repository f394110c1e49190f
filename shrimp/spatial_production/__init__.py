"""Surplus production by patch, with predators and climate (Pedersen and others 2022).

The survey's tows are smoothed over patches, and each patch's production is then regressed on its past.

>>> from shrimp import advice, spatial_production
>>> fit = spatial_production.fit(tows, patches, adjacency, catch, predictors=["cod"])
>>> advice.decision_table(spatial_production.future(fit), catches_t=[0, 500, 1000])
"""

from shrimp.spatial_production.density_dependence import shuffled_slopes
from shrimp.spatial_production.fitting import PatchFit, fit
from shrimp.spatial_production.forecast import future
from shrimp.spatial_production.held_out import Comparison, compare_models
from shrimp.spatial_production.refits import retrospective

__all__ = ["Comparison", "PatchFit", "compare_models", "fit", "future", "retrospective", "shuffled_slopes"]
