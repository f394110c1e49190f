"""What this report's projections assume, and their tables for a stock that is counted and not weighed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shrimp.catch_survey.fitting import CsaFit
from shrimp.inference.result import by_year
from shrimp.language import joined, say
from shrimp.production.state_space import StateSpaceFit
from shrimp_book.formats import estimate, number, signed_percent, with_unit
from shrimp_book.report.production import productivity
from shrimp_book.report.shared.prospects import Prospects
from shrimp_book.report.tables import headed
from shrimp_book.studies.catch_survey.study import CatchSurveyStudy, name_in_millions


def prospects(study: CatchSurveyStudy) -> Prospects:
    found = Prospects(
        future=study.future,
        assumptions=_assumptions(study, study.settings.advice.recent_years),
        named_catches_t=study.named_catches(),
        catches_t=study.catch_options(),
        hindcasts=lambda horizon: study.trials().hindcasts(horizon),
        biomass_t=study.future.past.set_index("year")["estimate"].loc[: study.last_survey_year],
        managed=study.managed,
    )
    return replace(found, in_own_unit=in_millions) if study.is_in_numbers else found


def _assumptions(study: CatchSurveyStudy, recent_years: int) -> list[str]:
    if study.advice_model == "csa":
        return _csa_assumptions(study.csa_fit, recent_years)
    fit = study.production_fit()
    if isinstance(fit.whole, StateSpaceFit):
        catch_t = fit.data.inputs.catch_to_next_survey
        return productivity.assumptions(fit.whole, fit.samples, catch_t, recent_years)
    return [
        say("The stock follows its production curve exactly."),
        say("A model without process error has only one productivity, so the two views are the same."),
    ]


def _csa_assumptions(fit: CsaFit, recent_years: int) -> list[str]:
    recruits = by_year(fit, "recruits")
    average, recent = _drawn(recruits, fit.size), _drawn(recruits.tail(recent_years), fit.size)
    lately = say("At recent productivity, {assumption}.", assumption=recent)
    if fit.options.process_error:
        errors = (by_year(fit, "f_harvest") - by_year(fit, "f")).tail(recent_years)
        lately = say(
            "At recent productivity, {assumption}, and survival departs from the model by {change} a year.",
            assumption=recent,
            change=signed_percent(np.expm1(errors.mean())),
        )
    both = say("In both, recruitment falls in proportion once the stock is below its lowest estimate.")
    return [say("At average productivity, {assumption}.", assumption=average), joined([lately, both])]


def _drawn(recruits: pd.Series, size: str) -> str:
    values = {"years": f"{recruits.index.min()}–{recruits.index.max()}", "mean": estimate(recruits.mean())}
    if size == "abundance":
        return say("recruitment is drawn from {years}, when recruits averaged {mean} million", **values)
    return say(
        "recruitment and mean weights are drawn from {years}, when recruits averaged {mean} million", **values
    )


def known_catch(study: CatchSurveyStudy) -> str:
    """A sentence on the catch that comes before the options, if it is known."""
    if study.advice_model == "csa":
        known = study.future.dynamics["average"].known_catch_t
    else:
        inputs = study.production_data.inputs
        if (known := inputs.last_catch) is not None and inputs.assumes_catch:
            return inputs.assumption()
    if known is None:
        return ""
    catch = with_unit(number(known, 2), f" {study.future.unit}")
    return say("The options follow a catch of {catch} in {year}.", catch=catch, year=study.year)


def notes(study: CatchSurveyStudy) -> str:
    """What a reader of the risks must know of this stock's model."""
    if study.is_in_numbers:
        return say("No weights were supplied, so catches are in millions of shrimp.")
    if study.advice_model == "production":
        return say("The model has no good or bad years, so the risks are less sure than they look.")
    return ""


def conversion(study: CatchSurveyStudy) -> str:
    """A sentence on how tonnes become numbers, where they do."""
    if study.advice_model != "csa" or (study.is_in_numbers and np.isnan(study.catch_weight_g)):
        return ""
    if np.isnan(study.catch_weight_g):
        return say(
            "No catch is known in both tonnes and numbers, so a caught shrimp is assumed to weigh as much as a "
            "recent post-recruit, {weight} g.",
            weight=number(study.t_per_million),
        )
    weight = number(study.catch_weight_g)
    return say("Tonnes are turned into numbers at {weight} g a shrimp, as in recent catches.", weight=weight)


def in_millions(table: pd.DataFrame) -> pd.DataFrame:
    """For a stock without weights, so that no result file calls millions tonnes."""
    headings = {name_in_millions(name): one for name, one in table.attrs.get("headings", {}).items()}
    return headed(table.rename(columns=name_in_millions), **headings)
