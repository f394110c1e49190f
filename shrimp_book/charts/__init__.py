"""Charts in the document's theme. Each takes tables or a result, and gives an Altair chart for ``Page.figure``.

>>> from shrimp import charts
>>> charts.time_series(assessment.series("biomass_t"), "Biomass (t)")
"""

from shrimp_book.charts.diagnostics import curves
from shrimp_book.charts.outlook import fan
from shrimp_book.charts.retrospective import peels
from shrimp_book.charts.scatter_plots import normal_quantiles, scatter
from shrimp_book.charts.series import catch_and_tac, time_series
from shrimp_book.charts.theme import Chart, panels

__all__ = [
    "Chart",
    "catch_and_tac",
    "curves",
    "fan",
    "normal_quantiles",
    "panels",
    "peels",
    "scatter",
    "time_series",
]
