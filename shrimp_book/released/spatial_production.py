"""What only the chapters of 3b4ce12 call."""

import pandas as pd

from shrimp.spatial_production import old_records, shuffled_slopes
from shrimp.spatial_production.recovery import frameworks
from shrimp_book.assessment.spatial_production import SpatialProduction
from shrimp_book.report.spatial_production.capacity import lines
from shrimp_book.report.spatial_production.held_out import ranking


class ProductionReview:
    def __init__(self, assessment: SpatialProduction) -> None:
        self.assessment, self.fit = assessment, assessment.fit()
        self.capacity_t = self.fit.capacity_t
        self.capacity_sensitivity = lambda: assessment.results.capacity_sensitivity().table
        self.diets = lambda: old_records.diets_by_region(self.fit)
        self.frameworks = lambda: frameworks(self.fit, assessment.settings.advice.recovery_years)
        self.held_out_errors = lambda: assessment.comparison.errors()

    comparison = property(lambda self: [self.assessment.comparison.predictions])
    density_dependence = property(lambda self: shuffled_slopes(self.fit))
    gear_factors = property(lambda self: old_records.gear_factors(self.fit.data))
    matched = property(lambda self: old_records.older_trawls(self.fit.data))


def capacity(review: ProductionReview) -> str:
    return review.assessment.results.carrying_capacity().finding


def capacity_lines(review: ProductionReview, region: str) -> dict[str, pd.DataFrame]:
    return lines(review.fit, region)


def comparison(review: ProductionReview, errors: pd.DataFrame) -> str:
    return ranking(review.assessment.comparison)


def recovery(review: ProductionReview) -> str:
    return review.assessment.reference_points.proposals().finding


def decisions_by_area(assessment: SpatialProduction) -> pd.DataFrame:
    return assessment.advice.decisions_by_area().table


def effects(assessment: SpatialProduction) -> str:
    return assessment.results.effects().finding


def effect_table(assessment: SpatialProduction) -> pd.DataFrame:
    return assessment.results.effects().table


def outlook(assessment: SpatialProduction) -> str:
    return assessment.advice.decisions().finding


def residuals(assessment: SpatialProduction) -> pd.DataFrame:
    return assessment.results.residuals().table
