"""Tests of the production model, as their chapter shows them."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import pandas as pd

from shrimp import spatial_production
from shrimp.advice import Retrospective
from shrimp.errors import Unavailable
from shrimp.inference.result import Check, require_converged
from shrimp.language import english
from shrimp.spatial_production import Comparison
from shrimp_book.charts.retrospective import Peels
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import grading
from shrimp_book.report.spatial_production import (
    held_out,
    past_forecasts,
    residuals,
    retrospective,
    sensitivity,
)
from shrimp_book.report.spatial_production.density_dependence import density_dependence
from shrimp_book.report.spatial_production.held_out import HeldOut
from shrimp_book.studies.spatial_production.study import PEELS, SpatialProductionStudy


class Validation:
    """Tests of the production model. ``of`` is a result from ``spatial_production``, to present in place of the usual.

    >>> Assessment("newfoundland").validation.held_out(years=[2016, 2017, 2018])
    """

    def __init__(self, study: SpatialProductionStudy, checks: Callable[[], list[Check]]) -> None:
        self._study, self._checks = study, checks

    def grades(self) -> Analysis:
        """Every graded test, with what it found. Raises FitError if the fit failed."""
        require_converged(self._study.fit())
        checks = self._checks()
        return Analysis(finding=grading.tally(checks), table=grading.grade_table({english("Result"): checks}))

    def retrospective(self, years: int = PEELS, *, of: Retrospective | None = None) -> Peels:
        """Biomass as estimated with up to ``years`` of the last surveys removed. Raises Unavailable if none can be."""
        return retrospective.presented(of or spatial_production.retrospective(self._study.fit(), years))

    def forecasts(self) -> Analysis:
        """Each peel's forecast of the next year, beside today's estimate. Raises Unavailable if there are none."""
        return past_forecasts.presented(self._study)

    def sensitivity(self) -> Analysis:
        """The last year's biomass and status with more and less smoothing, and without the largest tow."""
        return sensitivity.presented(self._study.fit())

    def held_out(self, years: Sequence[int] | None = None, *, of: Comparison | None = None) -> HeldOut:
        """Fit each model without these ``years``, and predict them. Raises Unavailable if none can."""
        return held_out.presented(of or spatial_production.compare_models(self._study.fit(), years))

    def density_dependence(
        self, replicates: int | None = None, *, of: pd.DataFrame | None = None
    ) -> Analysis:
        """The slope of production on density, as estimated and in shuffled stocks that have none."""
        table = spatial_production.shuffled_slopes(self._study.fit(), replicates) if of is None else of
        return Analysis(finding=density_dependence(table), table=table)


def graded_tests(study: SpatialProductionStudy) -> list[Check]:
    checks, skill = [residuals.grade(study.fit()), retrospective.grade(study.retrospective)], {}
    if study.has_forecast:
        with suppress(Unavailable):
            skill = study.comparison.skill()
        checks += past_forecasts.grades(study, skill)
        if study.settings.model.predictors:
            checks.append(held_out.grade(skill))
    return [*checks, *sensitivity.grades(study.fit())]
