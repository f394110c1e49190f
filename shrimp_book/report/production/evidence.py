"""The evidence behind the grades, as tables and charts. The delay-difference report can show it too."""

import numpy as np
import pandas as pd

from shrimp.advice.against_survey import longest_run, runs_test
from shrimp.inference.result import TableFit
from shrimp.language import joined, retold, say
from shrimp_book.charts import diagnostics
from shrimp_book.charts.retrospective import peel_panel
from shrimp_book.charts.series import HALF, note, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import as_heading, decimals, literal, number, p_value, percent, signed_percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.production.trials import Trials
from shrimp_book.report.shared import grading
from shrimp_book.report.tables import headed


def size_title(trials: Trials) -> str:
    return say("Biomass (t)") if trials.size == "biomass_t" else say("Abundance (millions)")


def residuals(trials: Trials) -> Analysis:
    is_one_step = trials.fit.model == "state-space"
    rows, charts = [], []
    for name, values in trials.residuals.items():
        title, longest = as_heading(retold(name).removeprefix("the ")), longest_run(values.to_numpy())
        rows.append((title, len(values), values.std(), longest, runs_test(values.to_numpy())))
        points = values.rename_axis("year").reset_index(name="estimate")
        y_title = say("Residual (SDs)") if is_one_step else say("Log residual")
        charts.append(
            time_series({}, y_title, survey=points, levels={"": 0}, title=title, width=HALF, height=120)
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


def precision(fit: TableFit, trials: Trials) -> Analysis:
    """Bias is the bootstraps' median against the estimate. A fit with no bootstraps has none."""
    names = {
        trials.size: size_title(trials),
        "recruits": say("Recruits (millions)"),
        "postrecruits": say("Post-recruits (millions)"),
        trials.f: say("Fishing mortality"),
        "b_over_bmsy": say("Biomass over that at MSY"),
        "msy_t": say("MSY (t)"),
        trials.q: say("Catchability"),
    }
    rows = []
    for name in (name for name in names if name in fit.samples):
        draws, label = fit.samples[name], names[name]
        if draws.ndim == 1:
            value, log_se = fit.parameters().set_index("name")["estimate"][name], np.log(draws).std()
        else:
            series = fit.series(name)
            value, log_se = series[["estimate", "log_se"]].iloc[-1]
            draws = draws[:, len(series) - 1]
            label += f", {series['year'].iloc[-1]}"
        if value > 0:
            rows.append((label, value, np.sqrt(np.expm1(log_se**2)), np.nanmedian(draws) / value - 1))
    table = pd.DataFrame(rows, columns=["quantity", "estimate", "cv", "bias"])
    shown = (say("Estimate"), lambda value: number(float(f"{value:.3g}")))
    table = headed(
        table,
        quantity=say("Quantity"),
        estimate=shown,
        cv=("CV", percent),
        bias=(say("Bias"), signed_percent),
    )
    return Analysis(table=table.drop(columns="bias") if fit.model == "state-space" else table)


def retrospective(trials: Trials, full: TableFit | None = None) -> Analysis:
    """``full`` is the same fit with other limits, for the ribbons."""
    fit, errors = full or trials.fit, trials.peel_errors
    charts = [
        peel_panel(fit.series(name), [peel.series(name) for peel in trials.passed.values()], title)
        for name, title in ((trials.size, size_title(trials)), (trials.f, say("Fishing mortality")))
    ]
    ends = trials.passed | {int(trials.catch.index[-1]): fit}
    q = pd.DataFrame(
        {"year": list(ends), "estimate": [trials.catchability(one, year) for year, one in ends.items()]}
    )
    charts.append(time_series(q, say("Catchability"), survey=q, width=diagnostics.THIRD, height=110))
    return Analysis(
        finding=grading.retrospective(errors["size"], trials.noun).message,
        table=headed(
            errors.reset_index(),
            year=say("Last year"),
            size=(as_heading(trials.noun), signed_percent),
            f=(say("Fishing mortality"), signed_percent),
            q=(say("Catchability"), signed_percent),
        ),
        chart=panels(charts, 3),
    )


def forecasts(trials: Trials) -> Analysis:
    table = trials.forecasts
    today = {say("Today's estimate"): trials.estimates(trials.size).tail(12).reset_index()}
    rivals = {
        say("Forecast"): table[["year"]].assign(estimate=table["expected_index"]).dropna(),
        say("Last survey"): table[["year"]].assign(estimate=table["last_index"]).dropna(),
    }
    seen = (
        trials.survey["estimate"]
        .reindex(trials.catch.index)
        .tail(12)
        .rename_axis("year")
        .dropna()
        .reset_index(name="estimate")
    )
    charts = [
        time_series(today, size_title(trials), survey=table, width=HALF, height=135),
        time_series(rivals, say("Index"), survey=seen, width=HALF, height=135),
    ]
    return Analysis(
        finding=joined(dict.fromkeys(check.message for check in trials.forecast_checks())),
        table=table,
        chart=panels(charts) if len(table) else note(say("No shorter series could be fitted")),
    )
