"""Past projections and past decision tables, against what followed."""

from functools import partial

import numpy as np
import pandas as pd

from shrimp.delay_difference.validation.hindcast import error_summary
from shrimp.inference.result import Check
from shrimp.language import english, say
from shrimp_book.charts.diagnostics import THIRD
from shrimp_book.charts.series import time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import decimals
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.validation.by_model import (
    DetailedAnalysis,
    Models,
    findings_by,
    of_each,
)
from shrimp_book.report.shared import grading
from shrimp_book.report.tables import headed
from shrimp_book.studies.delay_difference.model_validation import ModelValidation


def past_projections(models: Models) -> DetailedAnalysis:
    table = headed(
        of_each(models, projection_errors),
        model=say("Model"),
        scale=say("Projected"),
        last=(say("Bias, last (%)"), decimals(1)),
        mean=(say("Bias, mean (%)"), decimals(1)),
        median=(say("Bias, median (%)"), decimals(1)),
        last_absolute=(say("Error, last (%)"), decimals(1)),
        mean_absolute=(say("Error, mean (%)"), decimals(1)),
        median_absolute=(say("Error, median (%)"), decimals(1)),
        mase=(say("MASE, survey"), decimals(2)),
        mase_against_estimate=(say("MASE, estimate"), decimals(2)),
    )
    finding = "\n\n".join(findings_by(test, models) for test in (grade_bias, grade_skill))
    details = of_each(models, lambda tested: tested.projections)
    return DetailedAnalysis(finding=finding, table=table, details=details)


def projection_errors(tested: ModelValidation) -> pd.DataFrame:
    table = error_summary(tested.projections)
    skill = {"mase": tested.mase, "mase_against_estimate": tested.mase_against_estimate}
    return table.assign(
        **{name: np.where(table["scale"] == "total", one, np.nan) for name, one in skill.items()}
    )


def grade_bias(tested: ModelValidation) -> Check:
    return grading.projection_bias(tested.chosen_projections["error"])


def grade_skill(tested: ModelValidation) -> Check:
    rivals = {
        say("repeating the last survey"): tested.mase,
        say("repeating the last estimate"): tested.mase_against_estimate,
    }
    return grading.forecast_skill(rivals, len(tested.chosen_projections))


def past_decisions(models: Models) -> Analysis:
    charts, panel = [], partial(time_series, y_title=say("Biomass (t)"), width=THIRD - 10, height=120)
    for name, tested in models.items():
        said, found = said_and_found(tested.past_decisions, "biomass_t")
        charts.append(panel(said, survey=found, names=SAID_AND_FOUND, title=name.upper()))
    table = of_each(models, lambda tested: tested.past_decisions)
    return Analysis(finding=findings_by(grade_coverage, models), table=table, chart=panels(charts, 3))


SAID_AND_FOUND = english("Forecast"), english("Next year's estimate")


def said_and_found(table: pd.DataFrame, quantity: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """As series: what the tables said, and what the next fit found."""
    said = table.rename(columns={quantity: "estimate", "lower_t": "lower", "upper_t": "upper"})
    return said, table.rename(columns={"realised_t": "estimate"}).dropna(subset="estimate")


def grade_coverage(tested: ModelValidation) -> Check:
    past = tested.past_decisions.dropna(subset="realised_t")
    left_t = (past["realised_t"] - past["catch_t"]).clip(lower=0)
    return grading.forecast_coverage(left_t.between(past["lower_t"], past["upper_t"]))
