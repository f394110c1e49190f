"""What every report shows of the survey: how the fit follows it, and what it says alone."""

import numpy as np
import pandas as pd

from shrimp.advice.against_survey import SurveyComparison
from shrimp.advice.survey_status import SurveyStatus
from shrimp.language import english, joined, say, translated
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import as_heading, estimate, literal, number, percent, probability, with_unit
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.status_sentences import rule_in_words

_VERDICTS = {
    "pass": english("**{model} passes this check.**"),
    "warn": english("**{model} draws a warning.**"),
    "fail": english("**{model} fails this check.**"),
}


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
    finding = "\n\n".join(_finding(name, one) for name, one in comparisons.items())
    table = pd.concat([one.table.assign(model=name) for name, one in comparisons.items()], ignore_index=True)
    return Analysis(finding=finding, table=table, chart=panels(charts))


def _finding(label: str, comparison: SurveyComparison) -> str:
    verdict = say(_VERDICTS[comparison.check.status], model=translated(label))
    return joined([verdict, literal(comparison.check.message), _usual_ratio(comparison)])


def _usual_ratio(comparison: SurveyComparison) -> str:
    if np.isnan(comparison.last):
        return ""
    median = comparison.table["ratio"][comparison.table["estimate"] > 0].median()
    if comparison.drifts:  # the check's message gives the trend
        return say("Its median ratio to the survey is {median:.2f}.", median=median)
    return say(
        "Its median ratio to the survey is {median:.2f}, and the trend in that ratio runs from "
        "{first:.2f} to {last:.2f}.",
        median=median,
        first=comparison.trend[0],
        last=comparison.trend[1],
    )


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
