"""Charts in the document's theme. Each takes tables or a result, and gives an Altair chart for ``Page.figure``.

>>> from shrimp import charts
>>> charts.time_series(assessment.series("biomass_t"), "Biomass (t)")
"""

from shrimp.charts.diagnostics import curves
from shrimp.charts.retrospective import peels
from shrimp.charts.scatter_plots import normal_quantiles, scatter
from shrimp.charts.series import catch_and_tac, time_series
from shrimp.charts.theme import Chart, panels

__all__ = [
    "Chart",
    "catch_and_tac",
    "curves",
    "normal_quantiles",
    "panels",
    "peels",
    "scatter",
    "time_series",
]
