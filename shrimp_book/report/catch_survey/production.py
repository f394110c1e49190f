"""The catch-survey report's surplus production model, as a chapter shows it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from shrimp.inference.result import require_converged
from shrimp.language import joined, own_words, say
from shrimp_book.charts.reference_points import kobe
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import Chart, panels
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.catch_survey import sentences
from shrimp_book.report.production import sentences as production_sentences
from shrimp_book.report.tables import findings, headed

if TYPE_CHECKING:
    from shrimp_book.assessment.catch_survey import CatchSurvey


class ProductionResults:
    """The surplus production model. Asking for the estimates of a failed fit raises FitError.

    >>> Assessment("gulf-of-maine").production.estimates()
    """

    def __init__(self, assessment: CatchSurvey) -> None:
        self._assessment = assessment

    def checks(self) -> Analysis:
        """How the model was fitted and whether it can be trusted, with a row for each check."""
        fit = self._assessment.fit("production")
        options = production_sentences.options(self._assessment.settings.production)
        return Analysis(finding=joined([options, production_sentences.outcome(fit)]), table=findings(fit))

    def estimates(self) -> Analysis:
        """MSY and its kin with 80% limits, and a chart of the fit to each index."""
        return estimates(self._assessment, "production")

    def kobe(self) -> Chart:
        """Each year's biomass and fishing mortality against their values at MSY."""
        fit = self._assessment.fit("production")
        require_converged(fit)
        return kobe(*production_sentences.kobe_points(fit))


def estimates(assessment: CatchSurvey, model: str) -> Analysis:
    fit = assessment.fit(model)
    require_converged(fit)
    charts = []
    for name, rows in assessment.data.indices.groupby("index", sort=False):
        fitted, seen = fit.series(f"index[{name}]"), rows.rename(columns={"value": "estimate"})
        charts.append(
            time_series(fitted, say("Index"), survey=seen, title=own_words(name), width=HALF, height=130)
        )
    return Analysis(
        finding=joined(
            [
                production_sentences.results(fit),
                production_sentences.timing(assessment.data.survey_time),
                sentences.agreement(assessment, model),
            ]
        ),
        table=headed(production_sentences.parameters(fit), **production_sentences.COLUMNS),
        chart=panels(charts),
    )
