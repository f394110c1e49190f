"""What this report brings to the discussion."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from shrimp.advice import budget
from shrimp.inference.result import by_year
from shrimp.language import joined, say
from shrimp_book.report.catch_survey.advice import Advice
from shrimp_book.report.shared.discussion import Evidence, View
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.studies.catch_survey.study import CatchSurveyStudy


def evidence(study: CatchSurveyStudy) -> Evidence:
    is_csa = study.advice_model == "csa"
    lrp_reason = say("Half of the stock size that gives the most yield is a usual limit.")
    if is_csa:
        lrp_reason = joined([lrp_reason, say("This model gives no such size, so the mean stands in for it.")])
    return Evidence(
        model_reason=Advice(study).model(),
        lrp_reason=lrp_reason if study.has_default_lrp else "",
        budget=_in_numbers(study) if is_csa else _in_weight(study),
        budget_unit="million" if is_csa else "t",
        budget_noun=NOUNS["abundance"] if is_csa else "",
        budget_note=say(
            "Natural mortality is assumed to be constant, so any change in it is among the unexplained."
        )
        * is_csa,
        other_views=partial(_other_views, study),
    )


def _in_numbers(study: CatchSurveyStudy) -> pd.DataFrame:
    fit, options = study.csa_fit, study.csa_fit.options
    catch = fit.table.set_index("year")["catch_millions"]
    abundance, recruits = by_year(fit, "abundance"), by_year(fit, "recruits")
    return budget.of_numbers(
        abundance, catch, recruits, options.natural_mortality or 0.0, options.catch_timing
    )


def _in_weight(study: CatchSurveyStudy) -> pd.DataFrame:
    """A year's catch is taken evenly, so the survey's date divides it."""
    inputs, biomass_t = study.production_data.inputs, by_year(study.fit(), "biomass_t")
    catch_t = pd.Series(inputs.fitted_catch, inputs.years)
    later_t = inputs.survey_time * catch_t.shift(-1) if inputs.survey_time else 0.0
    steps = budget.of_production(biomass_t, (1 - inputs.survey_time) * catch_t + later_t)
    # Before the first survey, production is only the model's curve.
    return steps.loc[study.survey_index.dropna(subset="estimate")["year"].min() : study.status().year - 1]


def _other_views(study: CatchSurveyStudy) -> Iterator[View]:
    for name in study.models:
        fit = study.fit(name)
        if (
            name != study.advice_model
            and fit.converged
            and np.isfinite(ratio := fit.times_lrp(study.adopted()[0]))
        ):
            stock = by_year(fit, fit.size).iloc[-1] if fit.size == study.status_quantity else np.nan
            yield View(fit.label, stock, ratio, np.nan)
