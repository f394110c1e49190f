"""The spatiotemporal model and its index, as a chapter shows them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from shrimp.charts.maps import cell_maps
from shrimp.charts.series import time_series
from shrimp.charts.theme import Chart
from shrimp.methods.base import require_converged
from shrimp.methods.survey_index import sentences
from shrimp.page.analysis import Analysis
from shrimp.page.formats import decimals, number
from shrimp.page.sentences import latest, no_advice, verdict
from shrimp.page.tables import findings, headed

if TYPE_CHECKING:
    from shrimp.methods.survey_index.assessment import SurveyIndex


class Results:
    """The model, its checks and its estimates. Asking for the estimates of a failed fit raises FitError.

    >>> Assessment("striped-shrimp").results.index()
    """

    def __init__(self, assessment: SurveyIndex) -> None:
        self._assessment = assessment

    def model(self) -> Analysis:
        """How the model is set up, and a table of the distributions tried. The first is the one used."""
        table = headed(
            sentences.families(self._assessment.family_fits),
            family="Family",
            nll=("Negative log likelihood", decimals(2)),
            aic=("AIC", decimals(1)),
            passed="Passed its checks",
        )
        return Analysis(finding=sentences.structure(self._assessment), table=table)

    def checks(self) -> Analysis:
        """Whether the fit can be trusted, with a row for each check."""
        fit = self._assessment.fit()
        return Analysis(finding=verdict(fit) if fit.converged else no_advice(fit), table=findings(fit))

    def fields(self) -> pd.DataFrame:
        """The range and standard deviation of each field, and the distribution's parameters."""
        fit = self._assessment.fit()
        require_converged(fit)
        return headed(sentences.natural_parameters(fit), meaning="Parameter", value=("Estimate", number))

    def index(self) -> Analysis:
        """The bias-corrected index in tonnes, with 95% intervals. The chart also has it uncorrected."""
        assessment = self._assessment
        require_converged(assessment.fit())
        index, plain = assessment.series("index"), assessment.series("index_uncorrected")
        return Analysis(
            finding=f"{latest('the index', assessment.data.covered(index))} {sentences.correction(index, plain)}",
            table=headed(
                index,
                year="Year",
                estimate="Index (t)",
                lower="Lower (t)",
                upper="Upper (t)",
                log_se=("Log SE", decimals(3)),
            ),
            chart=time_series(
                {"Corrected": index, "Uncorrected": plain},
                "Index (t)",
                survey=assessment.data.missed(index),
                ribbons=1,
            ),
            legend=sentences.missed_legend(assessment.data.missed_years),
        )

    def density_maps(self) -> Chart:
        """A map of predicted density for each year, without the bias correction."""
        fit = self._assessment.fit()
        require_converged(fit)
        return cell_maps(
            self._assessment.data.grid, fit.years, fit.cell_density, "Predicted density (kg/km²)"
        )
