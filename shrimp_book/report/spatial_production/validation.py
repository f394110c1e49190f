"""Tests of the production model, as their chapter shows them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from shrimp.errors import InputError, Problem, Unavailable
from shrimp.inference.result import require_converged
from shrimp.language import english, joined, say
from shrimp_book.charts.retrospective import PeeledSeries, Peels
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import decimals, estimate
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import grading
from shrimp_book.report.spatial_production import sentences
from shrimp_book.report.spatial_production.grades import one_year_forecasts
from shrimp_book.report.tables import headed
from shrimp_book.studies.spatial_production import refits
from shrimp_book.studies.spatial_production.review import MODELS, ProductionReview

if TYPE_CHECKING:
    from shrimp_book.assessment.spatial_production import SpatialProduction


@dataclass(frozen=True, kw_only=True, repr=False)
class HeldOut(Analysis):
    """Models compared on years that they were not fitted to. The table has their errors, as printed."""

    predictions: pd.DataFrame
    """The ``observed`` and ``predicted`` production by model, region and year."""
    by_period: pd.DataFrame
    """Each model's error in each region, over the training years and over each run of held-out ones."""


class Validation:
    """Tests of the production model.

    >>> Assessment("newfoundland").validation.held_out(years=[2016, 2017, 2018])
    """

    def __init__(self, assessment: SpatialProduction) -> None:
        self._assessment = assessment

    def grades(self) -> Analysis:
        """Every graded test, with what it found. Raises FitError if the fit failed."""
        require_converged(self._assessment.fit())
        checks = self._assessment.validation_checks()
        return Analysis(finding=grading.tally(checks), table=grading.grade_table({english("Result"): checks}))

    def retrospective(self, years: int = refits.PEELS) -> Peels:
        """Biomass as estimated with up to ``years`` of the last surveys removed. Raises Unavailable if none can be."""
        if years < 1:
            raise InputError(Problem("years", f"{years} gives no peel", "use 1 or more"))
        assessment, errors = self._assessment, refits.peel_errors(self._assessment, years)
        if errors.isna().all():
            raise Unavailable(say("no shorter series could be fitted"))
        shorter = [
            peel.biomass_t.rename_axis("year").reset_index(name="estimate")
            for peel in assessment.peels(years)
            if peel.converged
        ]
        rho = pd.DataFrame(
            {"model": [assessment.advice_model], "peels": errors.count(), "biomass": errors.mean()}
        )
        return Peels(
            {say("Whole stock"): {say("Biomass (t)"): PeeledSeries(assessment.series("biomass_t"), shorter)}},
            headed(rho, peels=say("Peels"), biomass=(say("Mohn's rho of biomass"), decimals(3))),
            grading.retrospective(errors).message,
        )

    def forecasts(self) -> Analysis:
        """Each peel's forecast of the next year, beside today's estimate. Raises Unavailable if there are none."""
        rows = one_year_forecasts(self._assessment)
        recent = self._assessment.series("biomass_t").tail(len(rows) + 4)
        chart = time_series(
            recent, say("Biomass (t)"), survey=rows.assign(estimate=rows["forecast"]), height=170
        )
        return Analysis(table=rows, chart=chart)

    def sensitivity(self) -> Analysis:
        """The last year's biomass and status with more and less smoothing, and without the largest tow."""
        status = self._assessment.status()
        base = pd.DataFrame(
            {"trial": [say("As assessed")], "biomass_t": status.value, "times_lrp": status.value / status.lrp}
        )
        table = pd.concat([base, refits.sensitivities(self._assessment)[base.columns]], ignore_index=True)
        return Analysis(
            table=headed(
                table,
                trial=say("Trial"),
                biomass_t=(say("Biomass (t)"), estimate),
                times_lrp=(say("Times the LRP"), decimals(2)),
            )
        )

    def held_out(self, years: Sequence[int] | None = None) -> HeldOut:
        """Fit each model without these ``years``, and predict them. Raises Unavailable if none can."""
        review = ProductionReview(self._assessment, held_out=years)
        predictions, errors = review.comparison[0], review.held_out_errors()
        table, columns = sentences.error_table(errors)
        model = predictions["model"].iloc[0]
        charts = [
            time_series(
                rows.assign(estimate=rows["predicted"]),
                say("Production"),
                survey=rows.assign(estimate=rows["observed"]),
                title=sentences.title(region),
                zero=False,
                width=HALF,
                height=125,
            )
            for region, rows in predictions[predictions["model"] == model].groupby("region", sort=False)
        ]
        return HeldOut(
            finding=joined(
                [sentences.variants(list(errors["model"].unique())), sentences.comparison(review, errors)],
                "\n\n",
            ),
            table=headed(table, **columns),
            chart=panels(charts),
            legend=say("The line is from {model}.", model=MODELS[model]),
            predictions=predictions,
            by_period=_by_period(review.errors_by_period()),
        )

    def density_dependence(self, replicates: int | None = None) -> Analysis:
        """The slope of production on density, as estimated and in shuffled stocks that have none."""
        if replicates is not None and replicates < 2:
            raise InputError(Problem("replicates", f"{replicates} gives no range", "use 2 or more"))
        table = ProductionReview(self._assessment, replicates=replicates).density_dependence
        return Analysis(finding=sentences.density_dependence(table), table=table)


def _by_period(errors: pd.DataFrame) -> pd.DataFrame:
    rows = errors.assign(region=errors["region"].map(sentences.title))
    table = rows.pivot_table("rmse", ["period", "region"], "model", sort=False).rename_axis(columns=None)
    models = {str(name): (str(name), decimals(2)) for name in table}
    return headed(table.reset_index(), period=say("Years"), region=say("Area"), **models)
