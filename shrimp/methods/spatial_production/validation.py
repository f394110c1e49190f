"""Tests of the production model, as their chapter shows them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from shrimp.charts.series import HALF, time_series
from shrimp.charts.theme import panels
from shrimp.errors import InputError, Problem
from shrimp.methods.spatial_production import sentences
from shrimp.methods.spatial_production.review import ProductionReview
from shrimp.page.analysis import Analysis
from shrimp.page.tables import headed

if TYPE_CHECKING:
    from shrimp.methods.spatial_production.assessment import SpatialProduction


@dataclass(frozen=True, kw_only=True, repr=False)
class HeldOut(Analysis):
    """Models compared on years that they were not fitted to. The table has their errors, as printed."""

    predictions: pd.DataFrame
    """The ``observed`` and ``predicted`` production by model, region and year."""


class Validation:
    """Tests of the production model.

    >>> Assessment("newfoundland").validation.held_out(years=[2016, 2017, 2018])
    """

    def __init__(self, assessment: SpatialProduction) -> None:
        self._assessment = assessment

    def held_out(self, years: Sequence[int] | None = None) -> HeldOut:
        """Fit each model without these ``years``, and predict them. Raises Unavailable if none can."""
        review = ProductionReview(self._assessment, held_out=years)
        predictions, errors = review.comparison[0], review.held_out_errors()
        table, columns = sentences.error_table(errors)
        model = predictions["model"].iloc[0]
        charts = [
            time_series(
                rows.assign(estimate=rows["predicted"]),
                "Production",
                survey=rows.assign(estimate=rows["observed"]),
                title=sentences.title(region),
                zero=False,
                width=HALF,
                height=125,
            )
            for region, rows in predictions[predictions["model"] == model].groupby("region", sort=False)
        ]
        return HeldOut(
            finding=sentences.comparison(review, errors),
            table=headed(table, **columns),
            chart=panels(charts),
            legend=f"The line is from the {model.lower()} model.",
            predictions=predictions,
        )

    def density_dependence(self, replicates: int | None = None) -> Analysis:
        """The slope of production on density, as estimated and in shuffled stocks that have none."""
        if replicates is not None and replicates < 2:
            raise InputError(Problem("replicates", f"{replicates} gives no range", "use 2 or more"))
        table = ProductionReview(self._assessment, replicates=replicates).density_dependence
        return Analysis(finding=sentences.density_dependence(table), table=table)
