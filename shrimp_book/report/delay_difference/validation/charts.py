"""The validation's figures, with the models side by side."""

import pandas as pd

from shrimp.delay_difference.validation.residuals import GROUPS
from shrimp.language import say, translated
from shrimp_book.charts.diagnostics import THIRD, by_knot, curves
from shrimp_book.charts.scatter_plots import normal_quantiles, scatter
from shrimp_book.charts.series import HALF, from_columns, time_series
from shrimp_book.charts.theme import Chart, panels
from shrimp_book.report.delay_difference.validation import layout
from shrimp_book.report.delay_difference.validation.verdicts import PROFILE_95
from shrimp_book.studies.delay_difference.validation.steps import ValidationSteps


def residuals(models: dict[str, ValidationSteps]) -> Chart:
    charts = []
    for name, steps in models.items():
        rows = steps.residuals.dropna()
        biomass = rows[rows["group"] == "Biomass"]
        fitted = ("fitted", say("Fitted biomass (kg/km²)") if name == "seam" else say("Fitted biomass (t)"))
        charts.append(
            scatter(
                biomass, fitted, ("residual", say("Residual")), title=name.upper(), width=THIRD, height=105
            )
        )
        for group in GROUPS:
            charts.append(
                normal_quantiles(rows.loc[rows["group"] == group, "residual"], translated(group), THIRD, 105)
            )
    return panels(charts, 3)


def residuals_by_knot(seam: ValidationSteps) -> Chart:
    knots = list(seam.inputs.sites)
    return panels(
        [by_knot(rows, knots, translated(group)) for group, rows in seam.residuals.groupby("group")], 1
    )


def spread(sds: pd.DataFrame) -> Chart:
    """``sds`` is indexed by year, with a column for each model."""
    return time_series(from_columns(sds), say("SD of residuals"), height=120)


def process_errors(medians: pd.DataFrame) -> Chart:
    """``medians`` is indexed by size group and year, with a column for each model."""
    charts = [
        time_series(
            from_columns(medians.loc[group]),
            say("Log process error"),
            title=translated(group),
            width=HALF,
            height=120,
        )
        for group in GROUPS
    ]
    return panels(charts)


def past_decisions(models: dict[str, ValidationSteps]) -> Chart:
    charts = []
    for name, steps in models.items():
        said, found = layout.past_decisions(steps.past_decisions, "biomass_t")
        charts.append(
            time_series(
                said, say("Biomass (t)"), survey=found, title=name.upper(), width=THIRD - 10, height=120
            )
        )
    return panels(charts, 3)


def prior_bounds(tables: dict[str, pd.DataFrame], is_fixed: bool) -> Chart:
    titles = {"biomass_t": say("Last biomass (t)"), "recruits_t": say("Last recruits (t)")}
    if is_fixed:
        across, titles["m0"] = say("Recruit catchability"), say("Mean natural mortality")
    else:
        across, titles["q_R"] = say("Lower bound of the prior"), say("Recruit catchability")
    return panels([curves(tables, ("bound", across), y) for y in titles.items()], 3)


def profiles(models: dict[str, ValidationSteps]) -> Chart:
    labelled = {name.upper(): steps for name, steps in models.items()}
    titles = {"log_m0": say("Mean natural mortality"), "log_q_R": say("Recruit catchability")}
    rise = ("rise", say("Rise in negative log likelihood"))
    charts = [
        curves(layout.profiles(labelled, parameter), ("value", title), rise, HALF, PROFILE_95)
        for parameter, title in titles.items()
    ]
    return panels(charts)
