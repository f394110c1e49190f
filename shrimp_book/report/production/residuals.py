"""Each index's residuals, and the test of their runs."""

import pandas as pd

from shrimp.advice.against_survey import longest_run, runs_test
from shrimp.language import retold, say
from shrimp.production.trials import Trials
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import as_heading, decimals, literal, p_value
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import grading
from shrimp_book.report.tables import headed


def presented(trials: Trials) -> Analysis:
    is_one_step = trials.fit.model == "state-space"
    rows, charts = [], []
    for name, values in trials.residuals.items():
        title, longest = as_heading(retold(name).removeprefix("the ")), longest_run(values.to_numpy())
        rows.append((title, len(values), values.std(), longest, runs_test(values.to_numpy())))
        points = values.rename_axis("year").reset_index(name="estimate")
        y_title = say("Residual (SDs)") if is_one_step else say("Log residual")
        charts.append(
            time_series(
                {},
                y_title,
                survey=points,
                names=("", title),
                levels={"": 0},
                title=title,
                width=HALF,
                height=120,
            )
        )
    return Analysis(
        finding=literal(grading.residual_runs(trials.residuals).message),
        table=headed(
            pd.DataFrame(rows, columns=["series", "years", "sd", "longest_run", "p_runs"]),
            series=say("Series"),
            years=say("Years"),
            sd=(say("SD"), decimals(2)),
            longest_run=say("Longest run"),
            p_runs=(say("p-value of the runs"), p_value),
        ),
        chart=panels(charts),
        legend=say("Each compares a survey with its forecast from the earlier ones.")
        if is_one_step
        else say("Each is the log of an index over its fitted value."),
    )
