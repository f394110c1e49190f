"""Tests of the spatiotemporal model, as a chapter shows them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from shrimp.charts.scatter_plots import normal_quantiles, scatter
from shrimp.charts.theme import panels
from shrimp.methods.base import require_converged
from shrimp.methods.survey_index import sentences
from shrimp.page.analysis import Analysis
from shrimp.page.tables import headed

if TYPE_CHECKING:
    from shrimp.methods.survey_index.assessment import SurveyIndex


class Validation:
    """Whether the model suits the tows. Raises FitError if the fit failed.

    >>> Assessment("striped-shrimp").validation.residuals()
    """

    def __init__(self, assessment: SurveyIndex) -> None:
        self._assessment = assessment

    def residuals(self, tows_shown: int = 1500) -> Analysis:
        """Each tow's randomised quantile residual. At most ``tows_shown`` are drawn against their fitted density."""
        fit = self._assessment.fit()
        require_converged(fit)
        table = fit.residuals
        shown = table.sample(min(len(table), tows_shown), random_state=1)
        shown = shown.assign(log_fitted=np.log10(shown["fitted"].clip(lower=1e-3)))
        against_fit = scatter(shown, ("log_fitted", "Log₁₀ fitted density"), ("residual", "Residual"))
        return Analysis(
            finding=sentences.residuals(table),
            table=headed(table, year="Year", fitted="Fitted (kg/km²)", residual="Residual"),
            chart=panels([normal_quantiles(table["residual"]), against_fit]),
            legend=f"The right panel shows {len(shown):,} of the {len(table):,} tows."
            if len(shown) < len(table)
            else "",
        )
