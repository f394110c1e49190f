"""The catch-survey report's surplus production model, as a chapter shows it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from shrimp.charts.reference_points import kobe
from shrimp.charts.series import HALF, time_series
from shrimp.charts.theme import Chart, panels
from shrimp.methods.base import require_converged
from shrimp.methods.catch_survey import sentences
from shrimp.methods.catch_survey.production import sentences as production_sentences
from shrimp.page.analysis import Analysis
from shrimp.page.sentences import verdict
from shrimp.page.tables import findings, headed

if TYPE_CHECKING:
    from shrimp.methods.catch_survey.assessment import CatchSurvey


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
        outcome = verdict(fit) if fit.converged else production_sentences.failed(fit)
        return Analysis(finding=f"{options} {outcome}", table=findings(fit))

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
        charts.append(time_series(fitted, "Index", survey=seen, title=str(name), width=HALF, height=130))
    return Analysis(
        finding=f"{production_sentences.results(fit)} {sentences.agreement(assessment, model)}".strip(),
        table=headed(production_sentences.parameters(fit), **production_sentences.COLUMNS),
        chart=panels(charts),
    )
