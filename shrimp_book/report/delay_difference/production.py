"""The production models in this report: a cross-check, and the advice where there are only an index and catches."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shrimp.advice.decisions import Projection
from shrimp.language import english, joined, say
from shrimp.production import plausibility
from shrimp.production.inputs import ProductionInputs
from shrimp.production.state_space import StateSpaceFit, fit_state_space
from shrimp.settings import overridden
from shrimp_book.cache import cached
from shrimp_book.formats import as_heading, literal, number
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.production.trials import Trials, production_trials
from shrimp_book.report.tables import headed
from shrimp_book.stock.delay_difference.folder import MIN_YEARS

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

STATE_SPACE = "state-space"
_SHOWN = {
    "msy_t": english("MSY (t)"),
    "bmsy_t": english("Biomass at MSY (t)"),
    "fmsy": english("F at MSY"),
    "k_t": english("Carrying capacity (t)"),
    "r": english("Rate of increase"),
    "q[Survey]": english("Survey catchability"),
    "process_sd": english("SD of process error"),
    "index_sd[Survey]": english("SD of the survey, beyond any known CV"),
}


def production_inputs(assessment: DelayDifferenceStudy, year: int | None = None) -> ProductionInputs:
    """A survey year starts with its survey, and the last one's catch is incomplete."""
    data, year = assessment.data, year or assessment.year
    index = (
        data.index_series("biomass_t")
        .rename(columns={"estimate": "value"})
        .assign(index="Survey", timing="start")
    )
    return ProductionInputs.from_tables(data.catch_t.mask(data.years == year).loc[:year], index, ["Survey"])


def state_space_fit(
    assessment: DelayDifferenceStudy, year: int | None = None, /, **priors: tuple[float, float]
) -> StateSpaceFit:
    """Its catchability is centred on the report's. As the advice, it is held there, as in the other models."""
    options = assessment.settings.production
    if "catchability" not in options.priors.model_fields_set:
        log_sd = (
            0.01 if assessment.advice_model == STATE_SPACE else options.priors.catchability_of("Survey")[1]
        )
        priors = {"catchability": (assessment.settings.model.catchability, log_sd)} | priors
    options = options.model_copy(update={"priors": overridden(options.priors, **priors)})
    return cached(fit_state_space, production_inputs(assessment, year), options)


def _all_peels(assessment: DelayDifferenceStudy) -> dict[int, Any]:
    surveyed = assessment.data.index_series("biomass_t")["year"]
    years = (
        surveyed[surveyed >= assessment.data.years[0]]
        .iloc[MIN_YEARS:-1]
        .tail(assessment.settings.validation.peels)
    )
    return {int(year): state_space_fit(assessment, year) for year in years[::-1]}


def peeled_fits(assessment: DelayDifferenceStudy) -> dict[int, Any]:
    return {year: fit for year, fit in _all_peels(assessment).items() if fit.converged}


def trials(assessment: DelayDifferenceStudy) -> Trials:
    """For a state-space fit that passed its checks."""
    fit, inputs = state_space_fit(assessment), production_inputs(assessment)
    survey = assessment.data.index_series("biomass_t").assign(index="Survey", factor=1.0)
    return production_trials(fit, _all_peels(assessment), inputs, survey, assessment.settings.seed)


def project(fit: StateSpaceFit, draws: dict[str, np.ndarray], known_catch_t: float, seed: int) -> Projection:
    biomass_t = draws["biomass_t"][:, -1]
    later_t = fit.step(draws, biomass_t, known_catch_t, np.random.default_rng([seed, 1]))
    return Projection(float(fit.estimate("biomass_t")[-1]), biomass_t, later_t, known_catch_t, (1.0, 1.0))


def against_estimates(fit: StateSpaceFit) -> pd.DataFrame:
    table = fit.parameters().dropna(subset="prior_median")
    meanings = [as_heading(plausibility.in_words(name).removeprefix("the ")) for name in table["name"]]
    columns = ["name", "meaning", "prior_median", "prior_log_sd", "estimate", "log_se"]
    return table.assign(meaning=meanings, log_se=table["se"] / table["estimate"])[columns]


def estimates(fit: StateSpaceFit) -> Analysis:
    if not fit.converged:
        refusal = say("**The production model failed its checks, so its estimates are not shown.**")
        return Analysis(finding=joined([refusal, *(literal(check.message) for check in fit.failures)]))
    table = fit.parameters().set_index("name").loc[list(_SHOWN), ["estimate", "se", "lower", "upper"]]
    msy, last = table.loc["msy_t"], fit.series("b_over_bmsy").iloc[-1]
    headings = {"estimate": say("Estimate"), "lower": say("Lower"), "upper": say("Upper")}
    sentences = [
        say(
            "MSY is {estimate} t (95% interval {lower} to {upper} t).",
            **{name: number(msy[name]) for name in headings},
        ),
        say(
            "Biomass in {year} is {estimate} times $B_{{MSY}}$ ({lower} to {upper}).",
            year=last["year"],
            **{name: number(last[name], 2) for name in headings},
        ),
    ]
    table = table.assign(meaning=list(_SHOWN.values())).reset_index()
    numbers = {name: (heading, number) for name, heading in headings.items()}
    return Analysis(finding=joined(sentences), table=headed(table, meaning=say("Quantity"), **numbers))
