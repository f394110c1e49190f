"""The catch-survey report's surplus production model as a chapter shows it, and whether it agrees with CSA."""

import pandas as pd

from shrimp.inference.result import TableFit, require_converged
from shrimp.language import joined, own_words, say
from shrimp.production.fitting import ProductionFit
from shrimp.production.trials import by_year
from shrimp_book.charts.reference_points import kobe
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import Chart, panels
from shrimp_book.formats import fixed, literal
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.production import estimates as shown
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
        return Analysis(finding=joined([shown.options(fit.options), shown.outcome(fit)]), table=findings(fit))

    def estimates(self, *, of: ProductionFit | None = None) -> Analysis:
        """MSY and its kin with 80% limits, and a chart of the fit to each index."""
        return estimates(self._study, of or self._study.production_fit("production"))

    def kobe(self, *, of: ProductionFit | None = None) -> Chart:
        """Each year's biomass and fishing mortality against their values at MSY."""
        require_converged(fit := of or self._study.production_fit("production"))
        return kobe(*shown.kobe_points(fit))


def estimates(study: CatchSurveyStudy, fit: ProductionFit) -> Analysis:
    require_converged(fit)
    charts = []
    for name, rows in fit.data.indices.groupby("index", sort=False):
        fitted, seen = fit.series(f"index[{name}]"), rows.rename(columns={"value": "estimate"})
        title = own_words(name)
        charts.append(time_series(fitted, say("Index"), survey=seen, title=title, width=HALF, height=130))
    finding = joined([shown.results(fit), shown.timing(fit.data.inputs.survey_time), agreement(study, fit)])
    return Analysis(
        finding=finding, table=headed(shown.parameters(fit), **shown.COLUMNS), chart=panels(charts)
    )


def agreement(study: CatchSurveyStudy, fit: TableFit | None = None) -> str:
    text, agrees = compared_f(study, fit or study.fit("production"))
    return text and joined([text if agrees else f"**{text}**", literal(own_warnings(study.fit("csa")))])


def compared_f(study: CatchSurveyStudy, fit: TableFit) -> tuple[str, bool]:
    """A production model's F beside CSA's, and whether nothing shows that they disagree."""
    if "csa" not in study.models or not (fit.converged and study.csa_fit.converged):
        return "", True
    rates = pd.DataFrame({"csa": by_year(study.csa_fit, "f"), "production": by_year(fit, "f")}).dropna()
    if len(rates) < 5:
        return "", True
    ratio, r = rates["production"].mean() / rates["csa"].mean(), rates["production"].corr(rates["csa"])
    agrees = bool(r > 0.6 and 0.5 < ratio < 2)
    form = say("the production model without process error")
    if fit.model == "state-space":
        form = say("the production model with process error")
    size = say(
        "In {model}, F on biomass averages {ratio:.2f} times the catch-survey analysis's F on numbers, by the log "
        "ratio.",
        model=form,
        ratio=ratio,
    )
    if agrees:
        return joined([size, say("Their correlation is {r}, so the two broadly agree.", r=fixed(r, 2))]), True
    return joined([size, say("Their correlation is {r}, so the two disagree.", r=fixed(r, 2))]), False


def own_warnings(fit: TableFit) -> str:
    """To follow a sentence that quotes another model."""
    warnings = joined(check.message for check in fit.checks if check.status != "pass")
    return warnings and joined([say("{model} has warnings of its own.", model=fit.label), warnings])
