"""The spatiotemporal model and its index, as a chapter shows them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from shrimp.errors import Unavailable
from shrimp.inference.result import require_converged
from shrimp.language import joined, say
from shrimp.survey_index.design import NO_SPATIAL_MODEL
from shrimp_book.charts.maps import cell_maps
from shrimp_book.charts.series import time_series
from shrimp_book.charts.theme import Chart
from shrimp_book.formats import decimals, estimate, number
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.sentences import latest, no_advice, verdict
from shrimp_book.report.survey_index import sentences
from shrimp_book.report.tables import findings, headed

if TYPE_CHECKING:
    from shrimp_book.assessment.survey_index import SurveyIndex


class Results:
    """The model, its checks and its estimates. Asking for the estimates of a failed fit raises FitError.

    A design-based index has only ``checks`` and ``index``, and the others raise Unavailable.

    >>> Assessment("striped-shrimp").results.index()
    """

    def __init__(self, assessment: SurveyIndex) -> None:
        self._assessment = assessment

    def model(self) -> Analysis:
        """How the model is set up, and a table of the distributions tried. The first is the one used."""
        if self._assessment.data.is_design_based:
            raise Unavailable(NO_SPATIAL_MODEL)
        table = headed(
            sentences.families(self._assessment.family_fits),
            family=say("Family"),
            nll=(say("Negative log likelihood"), decimals(2)),
            aic=("AIC", decimals(1)),
            passed=say("Passed its checks"),
        )
        return Analysis(finding=sentences.structure(self._assessment), table=table)

    def checks(self) -> Analysis:
        """Whether the fit can be trusted, with a row for each check."""
        fit = self._assessment.fit()
        return Analysis(finding=verdict(fit) if fit.converged else no_advice(fit), table=findings(fit))

    def fields(self) -> pd.DataFrame:
        """The range and standard deviation of each field, and the distribution's parameters."""
        fit = self._assessment.spatial_fit()
        return headed(
            sentences.natural_parameters(fit), meaning=say("Parameter"), value=(say("Estimate"), number)
        )

    def index(self) -> Analysis:
        """The index in tonnes, with 95% intervals. A model's is bias-corrected, and is also drawn uncorrected."""
        assessment = self._assessment
        require_converged(assessment.fit())
        index, plain = assessment.series("index"), assessment.series("index_uncorrected")
        finding = latest(say("the index"), assessment.data.covered(index))
        return Analysis(
            finding=joined([finding, sentences.correction(index, plain)]) if len(plain) else finding,
            table=headed(
                index,
                year=say("Year"),
                estimate=(say("Index (t)"), estimate),
                lower=(say("Lower (t)"), estimate),
                upper=(say("Upper (t)"), estimate),
                log_se=(say("Log SE"), decimals(2)),
            ),
            chart=time_series(
                {say("Corrected"): index, say("Uncorrected"): plain} if len(plain) else index,
                say("Index (t)"),
                survey=assessment.data.missed(index),
                ribbons=1,
            ),
            legend=sentences.missed_legend(assessment.data),
        )

    def density_maps(self) -> Chart:
        """A map of predicted density for each year, without the bias correction."""
        fit = self._assessment.spatial_fit()
        return cell_maps(
            self._assessment.data.grid,
            fit.years,
            fit.cell_density,
            say("Predicted density (kg/km²)"),
            crs=self._assessment.stock.crs,
        )
