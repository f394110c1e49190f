"""The residuals of the production model."""

import pandas as pd

from shrimp.inference.result import Check, require_converged
from shrimp.language import own_words, say
from shrimp.spatial_production import PatchFit
from shrimp.spatial_production.forecast import past_errors
from shrimp_book.charts.scatter_plots import normal_quantiles, scatter
from shrimp_book.charts.theme import panels
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import grading


def presented(fit: PatchFit) -> Analysis:
    require_converged(fit)
    table = fit.production.residuals(fit.panel)
    against = scatter(table, ("fitted", say("Fitted production")), ("score", say("Residual")), height=150)
    return Analysis(table=table, chart=panels([normal_quantiles(table["score"], height=150), against]))


def grade(fit: PatchFit) -> Check:
    residuals = {}
    for region, areas_km2 in fit.data.regions.items():
        name = say("the production of the whole stock")
        if region:
            name = say("the production of {area}", area=own_words(region))
        residuals[name] = pd.Series(past_errors(fit.panel, fit.production, areas_km2))
    return grading.residual_runs(residuals)
