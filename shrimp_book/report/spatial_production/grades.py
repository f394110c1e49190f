"""The graded tests of a spatial-production assessment."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.errors import Unavailable
from shrimp.inference.result import Check
from shrimp.language import english, own_words, say
from shrimp.spatial_production.forecast import past_errors
from shrimp_book.report.shared import grading
from shrimp_book.report.spatial_production.dynamics import hindcasts
from shrimp_book.studies.spatial_production import refits
from shrimp_book.studies.spatial_production.review import (
    NO_CHANGE,
    NO_PREDICTORS,
    SKILL_RATIO,
    ProductionReview,
)

if TYPE_CHECKING:
    from shrimp_book.assessment.spatial_production import SpatialProduction


def graded_tests(assessment: SpatialProduction) -> list[Check]:
    residuals = {
        _production_of(region): pd.Series(past_errors(*assessment.production, areas))
        for region, areas in zip(assessment.regions, assessment.areas, strict=True)
    }
    return [
        grading.residual_runs(residuals),
        grading.retrospective(refits.peel_errors(assessment)),
        *(_forecasts(assessment) if assessment.has_forecast else ()),
        *_sensitivities(assessment),
    ]


def _production_of(region: str) -> str:
    if region:
        return say("the production of {area}", area=own_words(region))
    return say("the production of the whole stock")


def one_year_forecasts(assessment: SpatialProduction) -> pd.DataFrame:
    """Each peel's, beside the full fit's ``outcome``. Raises Unavailable if there are none."""
    rows = hindcasts(assessment, 1)
    history = assessment.judged()[0]
    outcomes_t = history.estimate.drop(list(history.excluded), errors="ignore")
    return rows.assign(outcome=rows["year"].map(outcomes_t)).dropna(subset="outcome")


def _forecasts(assessment: SpatialProduction) -> list[Check]:
    rows = pd.DataFrame(columns=["forecast", "lower", "upper", "last_estimate", "outcome"], dtype=float)
    held_out: dict[str, float] = {}
    with suppress(Unavailable):
        rows = one_year_forecasts(assessment)
    with suppress(Unavailable):
        held_out = ProductionReview(assessment).skill()
    errors = (
        np.log(rows[["forecast", "last_estimate"]].div(rows["outcome"], axis=0).clip(lower=1e-3)).abs().mean()
    )
    ratios = {
        NO_CHANGE: errors["forecast"] / errors["last_estimate"],
        say("doing so in the years held out as a test"): held_out.get(NO_CHANGE, np.nan),
    }
    checks = [
        grading.projection_bias(rows["forecast"] / rows["outcome"] - 1),
        grading.forecast_skill(ratios, len(rows), say("the next year's estimate")),
        grading.forecast_coverage(rows["outcome"].between(rows["lower"], rows["upper"])),
    ]
    if assessment.settings.model.predictors:
        ratio = held_out.get(NO_PREDICTORS, np.nan)
        finding = say(
            "In years held out as a test, the forecast missed by {ratio:.2f} times as much as a model "
            "without predictors.",
            ratio=ratio,
        )
        concern = say("The predictors have not been shown to help.")
        checks.append(
            grading.graded(english("Value of the predictors"), ratio, (SKILL_RATIO, 1.5), finding, concern)
        )
    return checks


def _sensitivities(assessment: SpatialProduction) -> list[Check]:
    trials, status = refits.sensitivities(assessment), assessment.status()
    return [
        grading.sensitivity(
            name, subject, status.value, status.value / status.lrp, trials[trials["kind"] == kind]
        )
        for kind, name, subject in (
            ("smoothing", english("Sensitivity to smoothing"), say("Smoothing the patches more or less")),
            ("tow", english("Sensitivity to one tow"), say("Leaving out the last survey's largest tow")),
        )
    ]
