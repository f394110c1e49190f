"""Why weak priors were added, what the data made of them, and how status moves under others."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shrimp.delay_difference.model.fitting import ModelFit
from shrimp.delay_difference.settings import WeakPriors
from shrimp.language import english, joined, say
from shrimp.production.state_space import StateSpaceFit
from shrimp_book.formats import probability_range
from shrimp_book.report.delay_difference.production import state_space_fit

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_PROCESS = ("process_sd", "field_sd", "recruit_process_sd", "mortality_sd")
_SURVEY = ("survey_sd", "extra_survey_sd", "recruit_survey_sd", "extra_recruit_survey_sd")
# The priors that change, and the factors on their medians and on their log SDs.
_VARIANTS = {
    english("As adopted"): ((), 1, 1),
    english("Stock half as variable"): (_PROCESS, 0.5, 1),
    english("Stock twice as variable"): (_PROCESS, 2, 1),
    english("Survey half as noisy"): (_SURVEY, 0.5, 1),
    english("Survey twice as noisy"): (_SURVEY, 2, 1),
    english("Mortality twice as high"): (("mean_mortality",), 2, 1),
    english("All half again as wide"): (tuple(WeakPriors.model_fields), 1, 1.5),
}
_PRODUCTION_VARIANTS = {
    english("As adopted"): ((), 1),
    english("Stock half as variable"): (("process_sd",), 0.5),
    english("Stock twice as variable"): (("process_sd",), 2),
    english("Survey twice as noisy"): (("index_sd", "extra_sd"), 2),
    english("Stock half as productive"): (("r",), 0.5),
    english("Stock twice as productive"): (("r",), 2),
}
_IN_FULL = {
    "sdd": english("The simplified delay-difference model (SDD)"),
    "tlm": english("The tow-level model (TLM)"),
    "seam": english("The spatially explicit model (SEAM)"),
}


def other_priors(assessment: DelayDifferenceStudy) -> pd.DataFrame:
    """The advice model's last year under each variant, by the Laplace approximation. A failed fit's row is blank."""
    rows = []
    for label, fit in _production_refits(assessment) if assessment.uses_production else _refits(assessment):
        outcome = (np.nan, np.nan, np.nan)
        if fit.converged:
            status = assessment.status(fit)
            outcome = (fit.estimate("biomass_t")[-1], status.value / status.lrp, status.p_above_lrp)
        rows.append((label, *outcome))
    return pd.DataFrame(rows, columns=["priors", "biomass_t", "times_lrp", "p_above_lrp"])


def _refits(assessment: DelayDifferenceStudy) -> Iterator[tuple[str, Any]]:
    adopted = dict(assessment.settings.model.weak_priors)
    for label, (names, median, width) in _VARIANTS.items():
        if names != _SURVEY or assessment.advice_model == "sdd":
            priors = adopted | {name: (adopted[name][0] * median, adopted[name][1] * width) for name in names}
            yield label, assessment.refit(priors="always", weak_priors=priors)


def _production_refits(assessment: DelayDifferenceStudy) -> Iterator[tuple[str, Any]]:
    adopted = dict(assessment.settings.production.priors)
    for label, (names, median) in _PRODUCTION_VARIANTS.items():
        yield (
            label,
            state_space_fit(
                assessment, **{name: (adopted[name][0] * median, adopted[name][1]) for name in names}
            ),
        )


def reason(fit: ModelFit | StateSpaceFit, in_full: bool = False) -> str:
    """``in_full`` spells out the model's name, for a reader who has not met it."""
    if isinstance(fit, StateSpaceFit):
        return say(
            "The production model has weak priors on the stock's rate of increase, its starting level and "
            "its variances."
        )
    model = _IN_FULL[fit.model] if in_full else fit.label
    if not fit.plain_fault:
        return say(
            "{model} has weak priors on its variances and on natural mortality, by the analyst's choice.",
            model=model,
        )
    return say(
        "{model} needed weak priors on its variances and on natural mortality: without them, {fault}.",
        model=model,
        fault=fit.plain_fault,
    )


def effect(table: pd.DataFrame) -> str:
    times, chances = table["times_lrp"].dropna(), table["p_above_lrp"].dropna()
    if len(times) < 2:
        return say("No fit with other priors passed its checks, so the status may depend on these.")
    text = say(
        "Under other priors the stock is from {least:.2f} to {most:.2f} times the LRP, and the chance that it is "
        "above it is {chances}.",
        least=times.min(),
        most=times.max(),
        chances=probability_range(chances),
    )
    if times.min() < 1 < times.max():
        return joined([text, say("The priors decide which side of the LRP it is on.")])
    return text
