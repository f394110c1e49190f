"""Surplus production models, which need only catches and an index of biomass.

>>> from shrimp import advice, production
>>> fit = production.fit(index, catch, swept_area=["Survey"])
>>> advice.project(production.future(fit), catches_t=[0, 500, 1000])
"""

from shrimp.production.verbs import fit, future, retrospective

__all__ = ["fit", "future", "retrospective"]
