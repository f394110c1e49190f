"""Status from the survey alone. It needs no model, so it can be given when every model fails."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.advice import rules
from shrimp.advice.settings import SIMULATED_RULES, Rule
from shrimp.errors import Unavailable
from shrimp.inference.result import Z_95
from shrimp.language import say

_ASSUMED_LOG_SE = 0.3  # of a trawl survey with too few years to show its own
_LEAST_LOG_SE = 0.1
_DRAWS = 5000
_STAND_IN = Rule(rule="highest", fraction=0.2)


@dataclass(frozen=True)
class SurveyStatus:
    """``rule`` is the LRP's rule as it was applied, which ``is_adopted`` unless that one needs a model."""

    year: int
    value: float
    lower: float
    upper: float
    lrp: float
    p_above_lrp: float
    rule: Rule
    is_adopted: bool
    log_se: float
    is_error_known: bool
    history: rules.History


def log_errors(survey: pd.DataFrame) -> np.ndarray:
    """Each year's log standard error: the survey's own, or else what the roughness of the series suggests.

    A survey's own precision leaves out changes in catchability between years, so none is taken as under 0.1.
    """
    known = survey.reindex(columns=["log_se"])["log_se"].astype(float).replace(np.inf, np.nan)
    usual = known.mean() if known.notna().any() else _roughness(survey)
    return np.maximum(known.fillna(usual).to_numpy(), _LEAST_LOG_SE)


def _roughness(survey: pd.DataFrame) -> float:
    """The SD of each log estimate about the line through its neighbours. Real change adds to it, so it errs high."""
    positive = survey[survey["estimate"] > 0]
    if len(positive) < 6:
        return _ASSUMED_LOG_SE
    gaps, logs = np.diff(positive["year"]), np.log(positive["estimate"].to_numpy())
    weight = gaps[1:] / (gaps[1:] + gaps[:-1])
    errors = logs[1:-1] - weight * logs[:-2] - (1 - weight) * logs[2:]
    return float(np.sqrt(np.mean(errors**2 / (1 + weight**2 + (1 - weight) ** 2))))


def survey_status(survey: pd.DataFrame, lrp: Rule, seed: int, is_in_tonnes: bool = True) -> SurveyStatus:
    """The last survey against the LRP's rule, applied to the surveys. Raises Unavailable if none caught anything."""
    survey = survey.dropna(subset="estimate").sort_values("year")
    values, errors = survey["estimate"].to_numpy(float), log_errors(survey)
    caught = values > 0  # a zero would make a limit of zero
    if not caught.any():
        raise Unavailable(say("no survey caught anything"))
    draws = values * np.exp(errors * np.random.default_rng([seed, 14]).standard_normal((_DRAWS, len(values))))
    history = rules.History(pd.Series(values, survey["year"].to_numpy())[caught])
    rule = _without_model(lrp) if is_in_tonnes or not lrp.is_fixed else _STAND_IN
    try:
        rules.level(rule, history)
    except Unavailable:
        rule = _STAND_IN
    return SurveyStatus(
        year=int(survey["year"].iloc[-1]),
        value=float(values[-1]),
        lower=float(values[-1] * np.exp(-Z_95 * errors[-1])),
        upper=float(values[-1] * np.exp(Z_95 * errors[-1])),
        lrp=float(rules.level(rule, history)),
        p_above_lrp=float((draws[:, -1] > rules.level(rule, history, draws[:, caught])).mean()),
        rule=rule,
        is_adopted=rule == lrp,
        log_se=float(errors[-1]),
        is_error_known=bool(survey.reindex(columns=["log_se"])["log_se"].notna().any()),
        history=history,
    )


def _without_model(rule: Rule) -> Rule:
    """DFO's (2009) proxies: the highest estimate stands for the unfished stock, and half of it for the stock at MSY."""
    if rule.rule in SIMULATED_RULES:
        return Rule(rule="highest", fraction=rule.fraction * (0.5 if rule.rule == "bmsy" else 1))
    return rule.model_copy(update={"of": [_without_model(part) for part in rule.of]})
