"""The catch-survey report's surplus production model, as a chapter shows it."""

from shrimp.inference.result import require_converged
from shrimp.language import joined, own_words, say
from shrimp.production.fitting import ProductionFit
from shrimp_book.charts.reference_points import kobe
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import Chart, panels
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.catch_survey.agreement import agreement
from shrimp_book.report.production.estimates import (
    COLUMNS,
    kobe_points,
    options,
    outcome,
    parameters,
    results,
    timing,
)
from shrimp_book.report.tables import findings, headed
from shrimp_book.studies.catch_survey.study import CatchSurveyStudy


class ProductionResults:
    """The surplus production model. Asking for the estimates of a failed fit raises FitError.

    ``of`` is a result of the assessment's ``refit``, to present in place of the usual fit.

    >>> Assessment("gulf-of-maine").production.estimates()
    """

    def __init__(self, study: CatchSurveyStudy) -> None:
        self._study = study

    def checks(self, *, of: ProductionFit | None = None) -> Analysis:
        """How the model was fitted and whether it can be trusted, with a row for each check."""
        fit = of or self._study.production_fit("production")
        return Analysis(finding=joined([options(fit.options), outcome(fit)]), table=findings(fit))

    def estimates(self, *, of: ProductionFit | None = None) -> Analysis:
        """MSY and its kin with 80% limits, and a chart of the fit to each index."""
        return estimates(self._study, of or self._study.production_fit("production"))

    def kobe(self, *, of: ProductionFit | None = None) -> Chart:
        """Each year's biomass and fishing mortality against their values at MSY."""
        require_converged(fit := of or self._study.production_fit("production"))
        return kobe(*kobe_points(fit))


def estimates(study: CatchSurveyStudy, fit: ProductionFit) -> Analysis:
    require_converged(fit)
    charts = []
    for name, rows in fit.data.indices.groupby("index", sort=False):
        fitted, seen = fit.series(f"index[{name}]"), rows.rename(columns={"value": "estimate"})
        charts.append(
            time_series(fitted, say("Index"), survey=seen, title=own_words(name), width=HALF, height=130)
        )
    return Analysis(
        finding=joined([results(fit), timing(fit.data.inputs.survey_time), agreement(study, fit)]),
        table=headed(parameters(fit), **COLUMNS),
        chart=panels(charts),
    )
