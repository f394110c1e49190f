"""Fit this report's models, set each beside the survey, and find settings that mend one that fails."""

from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd
import yaml
from pydantic import BaseModel
from scipy.special import ndtri

from shrimp.advice.against_survey import compare
from shrimp.advice.settings import Rule
from shrimp.advice.survey_status import SurveyStatus, log_errors, survey_status
from shrimp.catch_survey.model import fit_csa
from shrimp.inference.bootstrap import LIMITS
from shrimp.inference.result import TableFit
from shrimp.production.aspic import fit_surplus
from shrimp.production.inputs import ProductionInputs
from shrimp.production.settings import Production
from shrimp.production.state_space import fit_state_space
from shrimp_book.cache import cached
from shrimp_book.stock.catch_survey.folder import CatchSurveySettings
from shrimp_book.studies.catch_survey.inputs import CatchSurveyData

Options = TypeVar("Options", bound=BaseModel)
_DRAWS = 4000
_REMEDIES = {
    "csa": ("model.process_error: true", "advice.model: state-space"),
    "production": ("advice.model: state-space", "production.b1_over_k: 0.9"),
    "state-space": (
        "production.priors.process_sd: [0.4, 0.3]",
        "production.priors.index_sd: [0.1, 0.1]",
        "production.priors.r: [0.5, 0.2]",
    ),
}


def fit(model: str, data: CatchSurveyData, settings: CatchSurveySettings) -> TableFit:
    if model == "csa":
        return cached(fit_csa, data.catch_survey, settings.model, settings.model.bootstraps, settings.seed)
    return fit_production(model, data.production, settings)


def fit_production(model: str, inputs: ProductionInputs, settings: CatchSurveySettings) -> TableFit:
    options, seed = settings.production, settings.seed
    if model == "production":
        return cached(fit_surplus, inputs, options, options.bootstraps, seed)
    return cached(tabulate_state_space, inputs, options, seed)


def tabulate_state_space(inputs: ProductionInputs, options: Production, seed: int) -> TableFit:
    """The state-space fit in the form of this report's others: with samples, and 80% limits."""
    fit = cached(fit_state_space, inputs, options)
    series, parameters = fit.series(), fit.parameters()
    with np.errstate(all="ignore"):
        for table, log_se in (
            (series, series["log_se"]),
            (parameters, parameters["se"] / parameters["estimate"]),
        ):
            for name, share in zip(("lower", "upper"), LIMITS, strict=True):
                table[name] = table["estimate"] * np.exp(ndtri(share) * log_se)
    draws = fit.draws(_DRAWS, seed) if fit.converged else {}
    return TableFit(
        nll=fit.nll,
        max_gradient=fit.max_gradient,
        checks=fit.checks,
        seconds=fit.seconds,
        penalised=True,
        model=fit.model,
        parameter_table=parameters,
        series_table=series,
        samples={name: values for name, values in draws.items() if name not in fit.theta},
        blank_quantities=fit.quantities,
    )


def survey(model: str, data: CatchSurveyData) -> pd.DataFrame:
    """The index that the model is held against. CSA's is of both groups, at the post-recruits' catchability."""
    if model != "csa":
        return data.main_survey.table.drop(columns=["index", "factor"])
    table = data.catch_survey
    return table[["year"]].assign(estimate=_both_groups(table, data))


def is_in_tonnes(model: str, data: CatchSurveyData) -> bool:
    """Whether that index is known to be."""
    return model != "csa" and data.main_index in data.declared


def survey_alone(model: str, data: CatchSurveyData, lrp: Rule) -> SurveyStatus:
    """The probability allows for the error of any join in the series."""
    table, rest = survey(model, data), (lrp, data.settings.seed, is_in_tonnes(model, data))
    found = survey_status(table, *rest)
    if model == "csa" or not data.main_survey.log_se:
        return found
    errors = log_errors(table)
    errors[-1] = np.hypot(errors[-1], data.main_survey.log_se)
    return replace(found, p_above_lrp=survey_status(table.assign(log_se=errors), *rest).p_above_lrp)


def beside_survey(fit: TableFit, data: CatchSurveyData) -> tuple[pd.Series, pd.DataFrame]:
    if fit.model == "csa":
        fitted = _both_groups(fit.series().pivot(index="year", columns="quantity", values="estimate"), data)
    else:
        fitted = data.main_survey.fitted(fit).set_index("year")["estimate"]
    return fitted, survey(fit.model, data)


def _both_groups(table: pd.DataFrame, data: CatchSurveyData) -> pd.Series:
    return table["recruit_index"] / data.settings.model.recruit_selectivity + table["postrecruit_index"]


def remedies(
    model: str, data: CatchSurveyData, settings: CatchSurveySettings, models: list[str]
) -> list[str]:
    """Each is tried first, so only those that give a passing fit are offered."""
    working = []
    for remedy in _REMEDIES[model]:
        other = remedy.startswith("advice.model") and remedy.partition(": ")[2]
        gives_advice = model == (settings.advice.model or "csa")
        if other and not (other in models and gives_advice):
            continue
        tried = fit(other, data, settings) if other else fit(model, data, changed(settings, remedy))
        if tried.converged and compare(*beside_survey(tried, data)).check.status != "fail":
            working.append(remedy)
    return working


def changed(options: Options, setting: str) -> Options:
    """A copy with one ``setting``, which is like ``priors.r: [0.3, 0.5]``."""
    path, _, text = setting.partition(": ")
    name, _, rest = path.partition(".")
    value = changed(getattr(options, name), f"{rest}: {text}") if rest else yaml.safe_load(text)
    return options.model_copy(update={name: tuple(value) if isinstance(value, list) else value})
