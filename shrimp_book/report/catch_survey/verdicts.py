"""The refits that test each of this report's models, and their grades."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.advice import rules
from shrimp.catch_survey.model import fit_csa
from shrimp.catch_survey.motion import csa_motion
from shrimp.errors import Unavailable
from shrimp.inference.result import AnyFit, Check, TableFit
from shrimp.language import english, joined, say
from shrimp.production.aspic import fit_surplus
from shrimp.production.inputs import ProductionInputs
from shrimp.production.state_space import fit_state_space
from shrimp_book.cache import cached
from shrimp_book.formats import number
from shrimp_book.report.catch_survey import sentences
from shrimp_book.report.production.sentences import span
from shrimp_book.report.production.trials import PEEL_DRAWS, Trials, production_trials
from shrimp_book.report.shared import grading
from shrimp_book.studies.catch_survey import fitting
from shrimp_book.studies.catch_survey.inputs import MIN_YEARS

if TYPE_CHECKING:
    from shrimp_book.assessment.catch_survey import CatchSurvey

_PEEL_BOOTSTRAPS = 100


def trials(assessment: CatchSurvey, model: str, peels: int) -> Trials:
    if model == "csa":
        return _csa_trials(assessment, peels)
    data, options, seed = assessment.data, assessment.settings.production, assessment.settings.seed

    def refit(inputs: ProductionInputs) -> AnyFit:
        if model == "state-space":
            return cached(fit_state_space, inputs, options)
        return cached(fit_surplus, inputs, options, _PEEL_BOOTSTRAPS, seed)

    inputs, survey = data.production, data.main_survey.table
    surveyed = np.intersect1d(inputs.years, survey["year"][survey["estimate"] > 0])
    shorter = {int(year): refit(inputs.up_to(year)) for year in surveyed[MIN_YEARS - 1 : -1][-peels:]}
    whole = refit(inputs) if model == "state-space" else assessment.fit(model)
    return production_trials(whole, shorter, inputs, survey, seed)


def _csa_trials(assessment: CatchSurvey, peels: int) -> Trials:
    table, options, seed = assessment.data.catch_survey, assessment.settings.model, assessment.settings.seed
    fit, by_year = assessment.fit("csa"), table.set_index("year")
    recruits, postrecruits = (
        np.log(by_year[name] / fit.series(name).set_index("year")["estimate"])
        for name in ("recruit_index", "postrecruit_index")
    )
    return Trials(
        fit=fit,
        peels={
            int(year): cached(fit_csa, table[table["year"] <= year], options, _PEEL_BOOTSTRAPS, seed)
            for year in by_year.index[MIN_YEARS - 1 : -1][-peels:]
        },
        # The last recruits fit exactly.
        residuals={
            english("the recruit index"): recruits.iloc[:-1],
            english("the post-recruit index"): postrecruits,
        },
        motion=lambda peel: csa_motion(peel, peel.draws(PEEL_DRAWS, seed), table, options, seed),
        catch=by_year["catch_millions"],
        survey=fitting.survey("csa", assessment.data).set_index("year").assign(q="q", factor=1.0, delay=0.0),
        size="biomass_t" if "recruit_weight_g" in table else "abundance",
        f="f_harvest",
    )


def checks(assessment: CatchSurvey, model: str) -> Iterator[Check]:
    own, fit = assessment.trials(model), assessment.fit(model)
    yield from own.checks()
    if model != "state-space":
        yield _bootstrap_bias(fit, own.q)
    if other_process_error(assessment, model).converged:
        yield process_error(assessment, model)
    if model == "csa":
        fits = assessment.mortality_fits()
        others = [one for m, one in fits.items() if m != assessment.settings.model.natural_mortality]
        subject = say(
            "Assuming a natural mortality from {lowest:g} to {highest:g}", lowest=min(fits), highest=max(fits)
        )
        yield _sensitivity(assessment, own, english("Natural mortality"), subject, others)


def has_process_error(assessment: CatchSurvey, model: str) -> bool:
    return assessment.settings.model.process_error if model == "csa" else model == "state-space"


def process_error(assessment: CatchSurvey, model: str) -> Check:
    other = other_process_error(assessment, model)
    subject = say("Allowing for process error")
    if has_process_error(assessment, model):
        subject = say("Leaving out process error")
    note = sentences.own_warnings(other)
    return _sensitivity(
        assessment, assessment.trials(model), english("Process error"), subject, [other], note
    )


def other_process_error(assessment: CatchSurvey, model: str) -> TableFit:
    """The same model with process error if it has none, and without if it has."""
    if model != "csa":
        return assessment.fit("production" if model == "state-space" else "state-space")
    options = assessment.settings.model
    changed = options.model_copy(update={"process_error": not options.process_error})
    return cached(fit_csa, assessment.data.catch_survey, changed, 0, 0)


def _bootstrap_bias(fit: TableFit, q: str) -> Check:
    bias = sentences.bootstrap_bias(fit, q)
    finding = sentences.bias_finding(bias)
    limits = (sentences.LARGE_BIAS, 0.25)
    return grading.graded(english("Bootstrap bias"), abs(bias), limits, finding, sentences.bias_concern(bias))


def _sensitivity(
    assessment: CatchSurvey, own: Trials, name: str, subject: str, fits: Iterable[TableFit], note: str = ""
) -> Check:
    def last(fit: TableFit) -> tuple[float, float, bool]:
        size = times_lrp = np.nan
        if fit.converged:
            history = assessment.history_of(fit)
            size = own.estimates(own.size, fit).iloc[-1]
            with suppress(Unavailable):
                times_lrp = size / float(rules.level(assessment.adopted()[0], history))
        return size, times_lrp, fit.converged

    size, times_lrp, _ = last(assessment.fit(own.fit.model))
    refits = pd.DataFrame(map(last, fits), columns=["biomass_t", "times_lrp", "converged"])
    if np.isnan(times_lrp):  # the adopted LRP is one that only another model can give
        return grading.graded(name, np.nan, (0, 0), "", "")
    ends = span(*(number(value, 2) for value in refits["times_lrp"].agg(["min", "max"])))
    outcome = say(
        "The stock would then be at {ratio} times the LRP. The intervals leave this out.", ratio=ends
    )
    concern = joined([outcome, note])
    noun = say("biomass") if own.size == "biomass_t" else say("abundance")
    return grading.sensitivity(name, subject, size, times_lrp, refits, concern, noun)
