"""Each peel's forecast of the next year, beside what followed."""

from shrimp.inference.result import Check, by_year
from shrimp.language import joined, say
from shrimp.production.trials import Trials
from shrimp_book.charts.series import HALF, note, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.production.estimates import size_title
from shrimp_book.report.shared import grading


def checks(trials: Trials) -> list[Check]:
    table, (ratio, count) = trials.forecasts, trials.error_over_last_survey()
    return [
        grading.forecast_skill({say("repeating the last survey"): ratio}, count),
        grading.forecast_coverage(table["outcome"].between(table["lower"], table["upper"])),
        grading.projection_bias(trials.projection_errors()),
    ]


def presented(trials: Trials) -> Analysis:
    table = trials.forecasts
    today = {say("Today's estimate"): by_year(trials.fit, trials.size).tail(12).reset_index()}
    rivals = {
        say("Forecast"): table[["year"]].assign(estimate=table["expected_index"]).dropna(),
        say("Last survey"): table[["year"]].assign(estimate=table["last_index"]).dropna(),
    }
    recent = trials.survey["estimate"].reindex(trials.catch.index[-12:])
    seen = recent.rename_axis("year").dropna().reset_index()
    charts = [
        time_series(
            today, size_title(trials.size), survey=table, names=("", say("Forecast")), width=HALF, height=135
        ),
        time_series(rivals, say("Index"), survey=seen, width=HALF, height=135),
    ]
    return Analysis(
        finding=joined(dict.fromkeys(check.message for check in checks(trials))),
        table=table,
        chart=panels(charts) if len(table) else note(say("No shorter series could be fitted")),
    )
