"""The stock against its reference points."""

import contextlib
from collections.abc import Iterator

from shrimp.advice.status import Status
from shrimp.delay_difference.model.fitting import ModelFit
from shrimp.errors import InputError
from shrimp.language import english, joined, listed, say, say_count, say_for
from shrimp_book.charts.series import time_series
from shrimp_book.formats import in_sentence, percent, probability
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.validation.chapter import validation_checks
from shrimp_book.report.shared.status_sentences import NOUNS, illustrated_usr, stock_status
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_IN_FULL = {
    "sdd": english("the model of yearly indices, SDD"),
    "tlm": english("the tow-level model, TLM"),
    "seam": english("the spatial model, SEAM"),
}


def analysis(study: DelayDifferenceStudy) -> Analysis:
    status = study.status()
    series, model = study.series(status.quantity), in_sentence(study.fit().label)
    axis = say("SSB (t)") if status.quantity == "ssb_t" else say("Total biomass (t)")
    example = illustrated_usr(status, study.settings.document.illustrations)
    return Analysis(
        finding=joined([stock_status(status), example, status_basis(study), removal(study)]),
        table=series,
        chart=time_series(series, axis, levels={say("LRP"): status.lrp, say("USR"): status.usr}),
        legend=say("It is {noun}, from {model}.", noun=NOUNS[status.quantity], model=model),
    )


def status_basis(study: DelayDifferenceStudy) -> str:
    if study.is_on_ssb or study.settings.advice.basis:
        return ""
    return say("Status is given on total biomass because the spawners' share of it is unknown.")


def other_statuses(study: DelayDifferenceStudy) -> Iterator[tuple[ModelFit, Status]]:
    """By each model that passed its checks, but does not give the advice."""
    for name, fit in study.fits().items():
        if name != study.advice_model and fit.converged:
            with contextlib.suppress(InputError):  # the adopted rule may not apply to another model's series
                yield fit, study.status(fit)


def other_models(study: DelayDifferenceStudy) -> str:
    """An interval leaves out the choice of model, which can matter more. Each is quoted with its own faults."""
    chances = []
    for fit, status in other_statuses(study):
        model, found = _IN_FULL.get(fit.model, fit.label), faults(study, fit)
        quoted = say("{chance} by {model}", chance=probability(status.p_above_lrp), model=model)
        # Translators: the faults are a model's, and each starts with its verb: "needs weak priors".
        chances.append(joined([quoted, say("(which {faults})", faults=listed(found)) if found else ""]))
    if not chances:
        return ""
    return say("For comparison, the chance of being above the LRP is {chances}.", chances=listed(chances))


def faults(study: DelayDifferenceStudy, fit: ModelFit) -> list[str]:
    found = []
    if fit.penalised or fit.plain_fault:
        found.append(say("needs weak priors") if fit.penalised else say("is degenerate"))
    if any(check.name == "survey" and check.status != "pass" for check in fit.checks):
        found.append(say("departs from the survey"))
    if failed := sum(check.status == "fail" for check in validation_checks(study, fit.model)):
        found.append(say_count("fails {count} validation test", "fails {count} validation tests", failed))
    return found


def removal(study: DelayDifferenceStudy) -> str:
    advice = study.settings.advice
    if advice.removal_reference is None:
        return say("No removal reference is set.")
    rates, noun = study.series("exploitation"), say_for("with its article", "exploitation")
    if advice.removal_basis == "ssb":
        rates, noun = study.series("female_exploitation"), say_for("with its article", "female exploitation")
    limit = percent(advice.removal_reference, 1)
    if rates.empty:
        return say("The removal reference of {limit} is on {noun}, which is unknown.", limit=limit, noun=noun)
    last, fit = rates.iloc[-1], study.fit()
    column = int(last["year"] - fit.years[0])
    draws = last["estimate"] * fit.estimate("biomass_t")[column] / study.draws()["biomass_t"][:, column]
    return say(
        "The probability that {noun} in {year} ({rate}) was above the removal reference of {limit} is {chance}.",
        noun=noun,
        year=last["year"],
        rate=percent(last["estimate"], 1),
        limit=limit,
        chance=probability((draws > advice.removal_reference).mean()),
    )
