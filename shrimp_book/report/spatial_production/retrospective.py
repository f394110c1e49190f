"""The retrospective analysis: each peel's last estimate, and its forecast of the next year, beside today's."""

from contextlib import suppress

import numpy as np
import pandas as pd

from shrimp.advice import Retrospective
from shrimp.advice.hindcasts import skill_by_horizon
from shrimp.errors import Unavailable
from shrimp.inference.result import Check
from shrimp.language import say
from shrimp.spatial_production.fitting import MODEL
from shrimp.spatial_production.held_out import NO_CHANGE
from shrimp_book.charts.retrospective import Peels, peeled_series
from shrimp_book.charts.series import time_series
from shrimp_book.formats import decimals, year_ranges
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import grading
from shrimp_book.report.tables import headed
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy


def presented(result: Retrospective) -> Peels:
    if not result.passed:
        raise Unavailable(say("no shorter series could be fitted"))
    rho = pd.DataFrame({"model": MODEL, "peels": len(result.passed), "biomass": result.mohns_rho["overall"]})
    return Peels(
        {say("Whole stock"): {say("Biomass (t)"): peeled_series(result, "biomass_t")}},
        headed(rho, peels=say("Peels"), biomass=(say("Mohn's rho of biomass"), decimals(3))),
        grade(result).message,
    )


def grade(result: Retrospective) -> Check:
    return grading.retrospective(result.errors["biomass_t"])


def past_forecasts(study: SpatialProductionStudy) -> Analysis:
    rows = _with_outcomes(study)
    recent, forecasts = study.series("biomass_t").tail(len(rows) + 4), rows.assign(estimate=rows["forecast"])
    finding = say("Every interval held today's estimate.")
    if missed := year_ranges(rows["year"][~rows["outcome"].between(rows["lower"], rows["upper"])]):
        finding = say("Today's estimate lies outside the forecast's interval in {years}.", years=missed)
    chart = time_series(
        recent,
        say("Biomass (t)"),
        survey=forecasts,
        names=(say("Today's estimate"), say("Forecast")),
        height=170,
    )
    return Analysis(finding=finding if len(rows) else "", table=rows, chart=chart)


def _with_outcomes(study: SpatialProductionStudy) -> pd.DataFrame:
    rows = study.hindcasts(1)
    return rows.assign(outcome=rows["year"].map(study.outcomes_t)).dropna(subset="outcome")


def forecast_grades(study: SpatialProductionStudy, held_out_skill: dict[str, float]) -> list[Check]:
    rows, ratio = pd.DataFrame(columns=["forecast", "lower", "upper", "outcome"], dtype=float), np.nan
    with suppress(Unavailable):
        rows = _with_outcomes(study)
        ratio = skill_by_horizon(rows, study.outcomes_t)["relative_error"].mean()
    in_test = held_out_skill.get(NO_CHANGE, np.nan)
    ratios = {NO_CHANGE: ratio, say("doing so in the years held out as a test"): in_test}
    return [
        grading.projection_bias(rows["forecast"] / rows["outcome"] - 1),
        grading.forecast_skill(ratios, len(rows), say("the next year's estimate")),
        grading.forecast_coverage(rows["outcome"].between(rows["lower"], rows["upper"])),
    ]
