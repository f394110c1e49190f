"""The fitted production model, as its chapter shows it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from shrimp.charts.diagnostics import curves
from shrimp.charts.scatter_plots import normal_quantiles, scatter
from shrimp.charts.series import HALF, time_series
from shrimp.charts.theme import panels
from shrimp.methods.base import require_converged
from shrimp.methods.spatial_production import sentences
from shrimp.methods.spatial_production.review import NAO_LEVELS, PREDATOR_FACTORS, ProductionReview
from shrimp.page.analysis import Analysis
from shrimp.page.formats import decimals, number
from shrimp.page.sentences import no_advice, verdict
from shrimp.page.tables import findings, headed

if TYPE_CHECKING:
    from shrimp.methods.spatial_production.assessment import SpatialProduction


class Results:
    """The production model's checks, effects and carrying capacity. All but the checks raise FitError if it failed.

    >>> Assessment("newfoundland").results.capacity_sensitivity(predator_factors=[0.5, 1, 2])
    """

    def __init__(self, assessment: SpatialProduction) -> None:
        self._assessment = assessment

    def checks(self) -> Analysis:
        """The checks on the smooths and the production model, and whether they allow advice."""
        fit = self._assessment.fit()
        return Analysis(finding=verdict(fit) if fit.converged else no_advice(fit), table=findings(fit))

    def catch_basis(self) -> str:
        """How the catch was shared among the patches, in a sentence."""
        return sentences.catch_basis(self._assessment)

    def effects(self) -> Analysis:
        """Each predictor's slope as a mean over the patches, and the effect of one standard deviation of it."""
        require_converged(self._assessment.fit())
        table = headed(
            sentences.effect_table(self._assessment),
            label="Predictor",
            estimate=("Slope", number),
            se=("SE", number),
            typical=("Effect of one SD", decimals(3)),
        )
        return Analysis(finding=sentences.effects(self._assessment), table=table)

    def residuals(self) -> Analysis:
        """The ``fitted`` production of each patch and year, and its residual as a normal ``score``."""
        require_converged(self._assessment.fit())
        table = sentences.residuals(self._assessment)
        quantiles = normal_quantiles(table["score"], height=150)
        against_fitted = scatter(table, ("fitted", "Fitted production"), ("score", "Residual"), height=150)
        return Analysis(table=table, chart=panels([quantiles, against_fitted]))

    def carrying_capacity(self) -> Analysis:
        """The tonnes that each year's conditions could sustain, up to next year's, with a column for each area."""
        require_converged(self._assessment.fit())
        review = ProductionReview(self._assessment)
        charts = []
        for region in review.regions:
            lines = sentences.capacity_lines(review, region)
            charts.append(time_series(lines, "Tonnes", title=sentences.title(region), width=HALF, height=125))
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
            ("predator_factor", "Predators, times their last level"),
            ("capacity_t", "Carrying capacity (t)"),
        )
        charts = []
        for region, rows in table.groupby("region", sort=False):
            lines = {level: rows[rows["nao"] == level] for level in rows["nao"].unique()}
            charts.append(curves(lines, x, y, HALF, title=sentences.title(region)))
        return Analysis(table=table, chart=panels(charts))
