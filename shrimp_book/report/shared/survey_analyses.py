"""What every report shows of the survey: how the fit follows it, and what it says alone."""

import numpy as np
import pandas as pd

from shrimp.advice.against_survey import SurveyComparison
from shrimp.advice.survey_status import SurveyStatus
from shrimp.language import joined, listed, say, translated
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import (
    as_heading,
    estimate,
    fixed,
    in_sentence,
    number,
    percent,
    probability,
    with_unit,
)
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.findings import compared
from shrimp_book.report.shared.status_sentences import rule_in_words


def against_survey(comparisons: dict[str, SurveyComparison], y_title: str) -> Analysis:
    """``comparisons`` are by the models' labels. The first is drawn beside the survey, and all as ratios."""
    label, first = next(iter(comparisons.items()))
    fitted = {translated(label): first.table[["year"]].assign(estimate=first.table["fitted"])}
    ratios = {}
    for name, one in comparisons.items():
        seen = one.table["ratio"].where(one.table["estimate"] > 0)
        ratios[translated(name)] = one.table[["year"]].assign(estimate=seen)
    charts = [
        time_series(fitted, translated(y_title), survey=first.table, width=HALF, height=160),
        time_series(ratios, say("Fit over survey"), levels={" ": 1.0}, width=HALF, height=160),
    ]
    finding = joined([compared({name: one.check for name, one in comparisons.items()}), _usual(comparisons)])
    table = pd.concat([one.table.assign(model=name) for name, one in comparisons.items()], ignore_index=True)
    return Analysis(finding=finding, table=table, chart=panels(charts))


def _usual(comparisons: dict[str, SurveyComparison]) -> str:
    medians = {
        in_sentence(translated(label)): fixed(one.table["ratio"][one.table["estimate"] > 0].median(), 2)
        for label, one in comparisons.items()
        if not np.isnan(one.last)
    }
    if len(comparisons) > 1:
        ratios = listed(
            say("{value} for {model}", value=ratio, model=name) for name, ratio in medians.items()
        )
    else:  # a warning on scale has given it already
        (only,) = comparisons.values()
        ratios = joined(ratio for ratio in medians.values() if ratio not in translated(only.check.message))
    return ratios and say("The median ratio to the survey is {ratios}.", ratios=ratios)


def survey_alone(status: SurveyStatus, survey: pd.DataFrame, noun: str, unit: str) -> Analysis:
    """``noun`` is what the survey measures, and ``unit`` follows each number."""
    values = {
        "year": status.year,
        "limit": with_unit(estimate(status.lrp), unit),
        "rule": rule_in_words(status.rule, status.history),
    }
    if status.value > 0:
        finding = say(
            "**By the survey alone**, {quantity} in {year} was {value} (95% interval {lower} to {upper}), {ratio} "
            "times a limit of {limit}, which is {rule}. The probability that it is above that limit is {chance}.",
            quantity=translated(noun),
            value=with_unit(estimate(status.value), unit),
            lower=estimate(status.lower),
            upper=with_unit(estimate(status.upper), unit),
            ratio=number(status.value / status.lrp, 2),
            chance=probability(status.p_above_lrp),
            **values,
        )
        if not status.is_error_known:
            assumed = say(
                "The survey's precision was not given, so a CV of {cv} is assumed, from the scatter between years "
                "where there are enough of them.",
                cv=percent(status.log_se),
            )
            finding = joined([finding, assumed])
    else:
        finding = say(
            "**By the survey alone**, the stock has collapsed: in {year} it caught nothing, against a limit of "
            "{limit}, which is {rule}.",
            **values,
        )
    if not status.is_adopted:
        stand_in = say("That limit stands in for the adopted one, which needs a model.")
        finding = joined([finding, stand_in])
    survey = survey.reindex(columns=["year", "estimate", "lower", "upper"])
    y_title = as_heading(translated(noun), unit)
    chart = time_series({}, y_title, survey=survey, levels={say("Limit"): status.lrp}, height=170)
    return Analysis(finding=finding, table=survey, chart=chart)
