"""NUTS beside the Laplace approximation."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.delay_difference.model.priors import PARAMETERS
from shrimp.delay_difference.model.sampling import HALF_NORMAL_SCALES, NORMAL_PRIORS
from shrimp.errors import Unavailable
from shrimp.inference.result import Check
from shrimp.language import english, joined, listed, say
from shrimp_book.formats import decimals, percent, probability
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.validation.by_model import findings_by
from shrimp_book.report.shared.grading import graded
from shrimp_book.report.tables import Heading, headed
from shrimp_book.studies.delay_difference.model_validation import ModelValidation, checked_by_nuts
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_COLUMNS: dict[str, Heading] = {
    "model": english("Model"),
    "method": english("Method"),
    "estimate": english("Last biomass (t)"),
    "lower": english("Lower (t)"),
    "upper": english("Upper (t)"),
    "process_sd": (english("Process SD"), decimals(2)),
    "p_above_lrp": (english("Above LRP"), probability),
    "r_hat": (english("R-hat"), decimals(3)),
    "effective_size": (english("Effective size"), decimals(0)),
    "divergences": english("Divergent"),
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Sampling(Analysis):
    """The ``table`` compares NUTS with the Laplace approximation."""

    priors: pd.DataFrame
    """The prior of each parameter."""


def analysis(study: DelayDifferenceStudy, names: list[str]) -> Sampling:
    if not names:
        raise Unavailable(say("no model is chosen for sampling"))
    table = headed(nuts_comparison(study, names), **_COLUMNS)
    compared = {name: ModelValidation(study, name) for name in study.tested_models if name in names}
    draws = say("Each of the four chains kept {count:,} draws.", count=study.settings.nuts.draws_per_chain)
    finding = joined([findings_by(grade, compared), draws])
    return Sampling(finding=finding, table=table, priors=priors(study, names))


def unsampled(study: DelayDifferenceStudy) -> Sampling:
    finding = say(
        "{model}, which gives the advice, was not checked in this way, so its intervals rest on the shortcut. "
        "To have it checked, name it under `validation.nuts` in `stock.yml`.",
        model=study.advice_model.upper(),
    )
    is_checked = study.advice_model in sampled_models(study) or not study.gives_advice
    return Sampling(
        finding="" if is_checked else finding,
        table=pd.DataFrame(columns=list(_COLUMNS)),
        priors=pd.DataFrame(columns=["parameter", "prior"]),
    )


def sampled_models(study: DelayDifferenceStudy) -> list[str]:
    """Those that the settings ask NUTS for, whether or not their Laplace fit passed."""
    wanted = set(checked_by_nuts(study))
    if study.settings.advice.inference == "nuts":
        wanted.add(study.advice_model)
    return [name for name in study.fits() if name in wanted]


def nuts_comparison(study: DelayDifferenceStudy, models: list[str]) -> pd.DataFrame:
    """Each model by both methods. A fit that failed shows its diagnostics but no estimates."""
    rows = []
    for name in models:
        sampled = study.nuts_fit(name)
        for method, fit in (("Laplace", study.laplace_fit(name)), ("NUTS", sampled)):
            row = {"model": name.upper(), "method": method} | (sampled.diagnostics if fit is sampled else {})
            if fit.converged:
                row |= fit.series("biomass_t").iloc[-1][["estimate", "lower", "upper"]].to_dict()
                row |= {"process_sd": fit.total_process_sd, "p_above_lrp": study.status(fit).p_above_lrp}
            rows.append(row)
    return pd.DataFrame(rows, columns=list(_COLUMNS)).replace(np.inf, np.nan)


def priors(study: DelayDifferenceStudy, models: list[str]) -> pd.DataFrame:
    names = pd.concat([study.nuts_fit(model).parameters()["name"] for model in models]).unique()
    penalised = [model.upper() for model in models if study.nuts_fit(model).penalised]
    table = pd.DataFrame({"parameter": names, "prior": [_describe_prior(name, penalised) for name in names]})
    return headed(table, parameter=say("Parameter"), prior=say("Prior"))


def _describe_prior(name: str, penalised: list[str]) -> str:
    """``penalised`` names the models that have weak priors, which take the place of these."""
    if penalised and name in (*PARAMETERS[False], *PARAMETERS[True]):
        return say("{prior}, or any weak prior in {models}", prior=_own_prior(name), models=listed(penalised))
    return _own_prior(name)


def _own_prior(name: str) -> str:
    if name.startswith("log_tau"):
        return say("Field SD half-normal, scale {scale:g}", scale=HALF_NORMAL_SCALES[name])
    if name in HALF_NORMAL_SCALES:
        return say("SD half-normal, scale {scale:g}", scale=HALF_NORMAL_SCALES[name])
    if name not in NORMAL_PRIORS:
        return say("The shifted beta")
    mean, sd = NORMAL_PRIORS[name]
    if mean is None:
        return say("Normal(starting value, {sd:g})", sd=sd)
    return say("Normal({mean:.2g}, {sd:g})", mean=mean, sd=sd)


def grade(tested: ModelValidation) -> Check:
    sampled = tested.study.nuts_fit(tested.model)
    if not sampled.converged:
        message = say(
            "A slower, fuller way of computing the uncertainty failed, so it cannot check the quick one."
        )
        return Check("NUTS", "warn", message)
    ours, theirs = (fit.series("biomass_t").iloc[-1] for fit in (tested.fit, sampled))
    move, widening = theirs["estimate"] / ours["estimate"] - 1, theirs["log_se"] / ours["log_se"] - 1
    width = percent(abs(widening))
    interval = (
        say("an interval {size} wider", size=width)
        if widening > 0
        else say("an interval {size} narrower", size=width)
    )
    if abs(widening) < 0.005:
        interval = say("an interval of the same width")
    estimate = (
        say("a biomass {size} higher", size=percent(move))
        if move > 0
        else say("a biomass {size} lower", size=percent(-move))
    )
    finding = say(
        "Beside the quick way of computing the uncertainty, a slower and fuller one gives {estimate} and {interval}.",
        estimate=estimate if abs(move) >= 0.005 else say("the same biomass"),
        interval=interval,
    )
    concern = say("The fuller one is the safer basis for advice.")
    if tested.study.settings.advice.inference == "nuts" and tested.model == tested.study.advice_model:
        concern = say("The advice uses the fuller one.")
    return graded("NUTS", max(abs(move), widening / 3), (0.1, 0.3), finding, concern)
