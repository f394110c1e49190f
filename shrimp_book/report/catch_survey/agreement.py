"""Whether a production model's fishing mortality agrees with the catch-survey analysis's."""

import pandas as pd

from shrimp.inference.result import TableFit
from shrimp.language import joined, say
from shrimp.production.trials import by_year
from shrimp_book.formats import fixed, literal
from shrimp_book.studies.catch_survey.study import CatchSurveyStudy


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
    form = (
        say("the production model with process error")
        if fit.model == "state-space"
        else say("the production model without process error")
    )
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
