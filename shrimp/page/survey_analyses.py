"""What every report shows of the survey: how the fit follows it, and what it says alone."""

import numpy as np
import pandas as pd

from shrimp.advice.against_survey import SurveyComparison
from shrimp.advice.survey_status import SurveyStatus
from shrimp.charts.series import HALF, time_series
from shrimp.charts.theme import panels
from shrimp.page.analysis import Analysis
from shrimp.page.formats import capitalised, estimate, literal, number, percent, probability
from shrimp.page.status_sentences import rule_in_words


def against_survey(comparisons: dict[str, SurveyComparison], y_title: str) -> Analysis:
    """``comparisons`` are by the models' labels. The first is drawn beside the survey, and all as ratios."""
    label, first = next(iter(comparisons.items()))
    fitted = {label: first.table[["year"]].assign(estimate=first.table["fitted"])}
    ratios = {
        name: one.table[["year"]].assign(estimate=one.table["ratio"].where(one.table["estimate"] > 0))
        for name, one in comparisons.items()
    }
    charts = [
        time_series(fitted, y_title, survey=first.table, width=HALF, height=160),
        time_series(ratios, "Fit over survey", levels={" ": 1.0}, width=HALF, height=160),
    ]
    return Analysis(
        finding="\n\n".join(_finding(name, one) for name, one in comparisons.items()),
        table=pd.concat(
            [one.table.assign(model=name) for name, one in comparisons.items()], ignore_index=True
        ),
        chart=panels(charts),
    )


def _finding(label: str, comparison: SurveyComparison) -> str:
    verdict = {"pass": "passes this check", "warn": "draws a warning", "fail": "fails this check"}
    text = f"**{label} {verdict[comparison.check.status]}.** {literal(comparison.check.message)}"
    if np.isnan(comparison.last):
        return text
    ratios = comparison.table["ratio"][comparison.table["estimate"] > 0]
    text += f" Its median ratio to the survey is {ratios.median():.2f}"
    if "drifts" not in comparison.check.message:
        text += (
            f", and the trend in that ratio runs from {comparison.trend[0]:.2f} to {comparison.trend[1]:.2f}"
        )
    return f"{text}."


def survey_alone(status: SurveyStatus, survey: pd.DataFrame, noun: str, unit: str) -> Analysis:
    """``noun`` is what the survey measures, and ``unit`` follows each number."""
    limit = f"{estimate(status.lrp)}{unit}, which is {rule_in_words(status.rule, status.history)}"
    if status.value > 0:
        text = (
            f"**By the survey alone**, {noun} in {status.year} was {estimate(status.value)}{unit} (95% interval "
            f"{estimate(status.lower)} to {estimate(status.upper)}{unit}), "
            f"{number(status.value / status.lrp, 2)} times a "
            f"limit of {limit}. The probability that it is above that limit is {probability(status.p_above_lrp)}."
        )
        if not status.is_error_known:
            text += (
                f" The survey's precision was not given, so a CV of {percent(status.log_se)} is assumed, from the "
                "scatter between years where there are enough of them."
            )
    else:
        text = (
            f"**By the survey alone**, the stock has collapsed: in {status.year} it caught nothing, "
            f"against a limit of {limit}."
        )
    if not status.is_adopted:
        text += " That limit stands in for the adopted one, which needs a model."
    survey = survey.reindex(columns=["year", "estimate", "lower", "upper"])
    y_title = capitalised(noun) + (f" ({unit.strip()})" if unit else "")
    chart = time_series({}, y_title, survey=survey, levels={"Limit": status.lrp}, height=170)
    return Analysis(finding=text, table=survey, chart=chart)
