"""The fitted production model, as its chapter shows it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from shrimp.errors import Unavailable
from shrimp.inference.result import require_converged
from shrimp.language import say
from shrimp.spatial_production.model import SHRIMP
from shrimp_book.charts import maps
from shrimp_book.charts.diagnostics import curves
from shrimp_book.charts.scatter_plots import normal_quantiles, scatter
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import capitalised, decimals, estimate, literal, number, signed_percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.sentences import no_advice, verdict
from shrimp_book.report.spatial_production import sentences
from shrimp_book.report.spatial_production.predator_trigger import predator_rises
from shrimp_book.report.tables import findings, headed, headings_of
from shrimp_book.studies.spatial_production.review import NAO_LEVELS, PREDATOR_FACTORS, ProductionReview

if TYPE_CHECKING:
    from shrimp_book.assessment.spatial_production import SpatialProduction


class Results:
    """The production model's checks, effects and carrying capacity. All but the checks raise FitError if it failed.

    >>> Assessment("newfoundland").results.capacity_sensitivity(predator_factors=[0.5, 1, 2])
    """

    def __init__(self, assessment: SpatialProduction) -> None:
        self._assessment = assessment

    def checks(self) -> Analysis:
        """The checks on the smooths and the production model, and whether they allow advice."""
        fit = self._assessment.fit()
        table = findings(fit)
        # The exported table names each smooth by its column of the tows. The printed one says what that holds.
        in_words = {
            capitalised(smooth.check.name): say(
                "The smooth of {quantity}", quantity=sentences.smoothed(column)
            )
            for column, smooth in self._assessment.smooths.items()
        }
        columns = headings_of(table)
        columns["check"] = say("Check"), lambda name: in_words.get(name) or name
        return Analysis(
            finding=verdict(fit) if fit.converged else no_advice(fit), table=headed(table, **columns)
        )

    def catch_basis(self) -> str:
        """How the catch was shared among the patches, in a sentence."""
        return sentences.catch_basis(self._assessment)

    def effects(self) -> Analysis:
        """Each predictor's slope as a mean over the patches, and the effect of one standard deviation of it."""
        require_converged(self._assessment.fit())
        table = headed(
            sentences.effect_table(self._assessment),
            label=say("Predictor"),
            estimate=(say("Slope"), number),
            se=(say("SE"), number),
            typical=(say("Effect of one SD"), decimals(3)),
        )
        return Analysis(finding=sentences.effects(self._assessment), table=table)

    def coefficients(self) -> Analysis:
        """Each patch's growth rate at low density with every predictor at zero, and its effect of crowding, as maps."""
        assessment = self._assessment
        require_converged(assessment.fit())
        (panel, production), patches = assessment.production, assessment.data.patches
        zeros = panel.changed(**{name: np.zeros_like(values) for name, values in panel.values.items()})
        table = patches.table[["patch", "stratum"]].assign(
            growth_rate=production.predict(zeros)[0][-1],
            slope_per_t_km2=1000
            * production.slope_columns(panel, SHRIMP)
            @ production.regression.coefficients,
        )
        shown = table.round(3)  # or a slope that is the same everywhere would be mapped by its last digits
        charts = [
            maps.knot_maps(
                patches.outlines,
                shown.assign(knot=table["patch"], year=name),
                column,
                unit,
                "linear",
                crs=assessment.stock.crs,
            )
            for column, name, unit in (
                ("growth_rate", say("Growth rate"), say("Production at low density, per year")),
                (
                    "slope_per_t_km2",
                    say("Effect of crowding"),
                    say("Change in production for each t/km² of shrimp"),
                ),
            )
        ]
        return Analysis(table=table, chart=panels(charts))

    def predator_trigger(self) -> Analysis:
        """Whether any predator has risen by more than half, which calls for a new evaluation of the model."""
        rises = predator_rises(self._assessment)
        if rises.empty:
            raise Unavailable(say("no predator of the forecasting model has an earlier year to compare with"))
        table = headed(
            rises.assign(
                predator=rises["predator"].map(sentences.label), region=rises["region"].map(sentences.title)
            ),
            predator=say("Predator"),
            region=say("Area"),
            base_year=(say("Base year"), str),
            base_kg_km2=(say("Then (kg/km²)"), estimate),
            kg_km2=(say("Now (kg/km²)"), estimate),
            change=(say("Change"), signed_percent),
        )
        return Analysis(finding=literal(sentences.predator_trigger(rises)), table=table)

    def residuals(self) -> Analysis:
        """The ``fitted`` production of each patch and year, and its residual as a normal ``score``."""
        require_converged(self._assessment.fit())
        table = sentences.residuals(self._assessment)
        quantiles = normal_quantiles(table["score"], height=150)
        against_fitted = scatter(
            table, ("fitted", say("Fitted production")), ("score", say("Residual")), height=150
        )
        return Analysis(table=table, chart=panels([quantiles, against_fitted]))

    def carrying_capacity(self) -> Analysis:
        """The tonnes that each year's conditions could sustain, up to next year's, with a column for each area."""
        require_converged(self._assessment.fit())
        review = ProductionReview(self._assessment)
        charts = []
        for region in review.regions:
            lines = sentences.capacity_lines(review, region)
            charts.append(
                time_series(lines, say("Tonnes"), title=sentences.title(region), width=HALF, height=125)
            )
        table = review.capacity_t().rename(columns=sentences.title).rename_axis("year").reset_index()
        return Analysis(finding=sentences.capacity(review), table=table, chart=panels(charts))

    def capacity_sensitivity(
        self, predator_factors: Sequence[float] = PREDATOR_FACTORS, nao_levels: Sequence[float] = NAO_LEVELS
    ) -> Analysis:
        """Next year's carrying capacity with the predators multiplied, and the NAO as it is or at set levels.

        There is no chart for a model without predators, or without a carrying capacity.
        """
        require_converged(self._assessment.fit())
        table = ProductionReview(self._assessment).capacity_sensitivity(predator_factors, nao_levels)
        if table["predator_factor"].nunique() < 2 or table["capacity_t"].isna().all():
            return Analysis(table=table)
        x, y = (
            ("predator_factor", say("Predators, times their last level")),
            ("capacity_t", say("Carrying capacity (t)")),
        )
        charts = []
        for region, rows in table.groupby("region", sort=False):
            lines = {level: rows[rows["nao"] == level] for level in rows["nao"].unique()}
            charts.append(curves(lines, x, y, HALF, title=sentences.title(region)))
        return Analysis(table=table, chart=panels(charts))
