"""The figures of the reference-point analyses."""

import numpy as np
import pandas as pd

from shrimp.charts.diagnostics import curves
from shrimp.charts.scatter_plots import regression, year_scatter
from shrimp.charts.series import HALF, time_series
from shrimp.charts.theme import Chart, panels
from shrimp.methods.delay_difference.reference_points import layout
from shrimp.methods.delay_difference.reference_points.aim import Replacement
from shrimp.methods.delay_difference.reference_points.stock_recruit import hockey_stick, ricker


def stock_and_recruits(pairs: pd.DataFrame, influence: pd.DataFrame, stock_label: str) -> Chart:
    lines = layout.curve_lines({"Ricker": ricker(pairs), "Hockey stick": hockey_stick(pairs)}, pairs)
    recruits = ("recruits_t", "Recruits a year later (t)")
    without = influence.iloc[1:]
    without = without.assign(year=without["year"].astype(int), beta=1000 * without["beta"])
    slope, p_value = ("beta", "β per 1,000 t, without that year"), ("p_value", "p-value, without that year")
    left = year_scatter(pairs, ("stock_t", stock_label), recruits, lines, zero=True)
    return panels([left, year_scatter(without, slope, p_value, level=0.05)])


def unfished(paths: pd.DataFrame, stock_label: str) -> Chart:
    charts = [
        time_series(lines, stock_label, title=scenario, log=True, width=HALF, height=120)
        for scenario, lines in layout.unfished_paths(paths).items()
    ]
    return panels(charts)


def catch_against(table: pd.DataFrame, x: tuple[str, str], line: str) -> Chart:
    """A panel for each scenario, with a curve of mean catch for each value of the column ``line``."""
    charts = [
        curves(lines, x, ("catch_t", "Mean catch (t)"), HALF, title=scenario)
        for scenario, lines in layout.lines_by_scenario(table, line).items()
    ]
    return panels(charts)


def replacement(result: Replacement) -> Chart:
    logs = result.points.assign(x=np.log(result.points["relative_f"]), y=np.log(result.points["ratio"]))
    x, y = ("x", "Log relative F"), ("y", "Log replacement ratio")
    return regression(logs, x, y, result.line, level=0, width=400)
