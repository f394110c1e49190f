"""Why weak priors were added, what the data made of them, and how status moves under others."""

import numpy as np
import pandas as pd

from shrimp.delay_difference.model.fitting import ModelFit
from shrimp.delay_difference.model.priors import against_estimates
from shrimp.errors import Unavailable
from shrimp.language import english, joined, listed, say, translated
from shrimp.production.priors import LITTLE_LEARNT
from shrimp.production.state_space import StateSpaceFit
from shrimp_book.charts.priors import prior_and_estimate
from shrimp_book.formats import (
    decimals,
    in_sentence,
    literal,
    number,
    probability,
    probability_range,
    uncapitalised,
)
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference import production
from shrimp_book.report.tables import headed
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_IN_FULL = {
    "sdd": english("The simplified delay-difference model (SDD)"),
    "tlm": english("The tow-level model (TLM)"),
    "seam": english("The spatially explicit model (SEAM)"),
}


def beside_estimates(study: DelayDifferenceStudy) -> Analysis:
    fits = [fit for fit in study.fits().values() if fit.penalised and fit.converged]
    if not fits:
        raise Unavailable(say("no model has weak priors"))
    first = min(fits, key=lambda fit: fit.model != study.advice_model)
    if isinstance(first, StateSpaceFit):
        table = production.against_estimates(first)
    else:
        table = against_estimates(first.data.inputs, first.data.settings, first)
    assumed = [
        uncapitalised(translated(name))
        for name in table["meaning"][table["log_se"] > LITTLE_LEARNT * table["prior_log_sd"]]
    ]
    learnt = say("The data narrow every prior.")
    if assumed:
        learnt = say("The data add little to these priors: {names}.", names=literal(listed(assumed)))
    finding = joined([*map(reason, fits), learnt])
    legend = say("They are {model}'s.", model=in_sentence(first.label))
    return Analysis(finding=finding, table=table, chart=prior_and_estimate(table), legend=legend)


def under_others(study: DelayDifferenceStudy) -> pd.DataFrame:
    """The last year under each variant. A failed fit's row is blank."""
    rows = []
    for label, fit in study.with_other_priors():
        outcome = (np.nan, np.nan, np.nan)
        if fit.converged:
            status = study.status(fit)
            outcome = (fit.estimate("biomass_t")[-1], status.value / status.lrp, status.p_above_lrp)
        rows.append((label, *outcome))
    return headed(
        pd.DataFrame(rows, columns=["priors", "biomass_t", "times_lrp", "p_above_lrp"]),
        priors=say("Priors"),
        biomass_t=(say("Last biomass (t)"), number),
        times_lrp=(say("Times the LRP"), decimals(2)),
        p_above_lrp=(say("Chance above the LRP"), probability),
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
