"""The fitted production model, as its chapter shows it."""

from collections.abc import Sequence

from shrimp.language import say
from shrimp.spatial_production import PatchFit
from shrimp.spatial_production.data import SHRIMP_COLUMN
from shrimp.spatial_production.model import SHRIMP
from shrimp_book.formats import capitalised
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.shared import sentences
from shrimp_book.report.spatial_production import capacity, effects
from shrimp_book.report.spatial_production.names import noun
from shrimp_book.report.spatial_production.validation import residuals
from shrimp_book.report.tables import findings, headed, headings_of
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy


class Results(Analyses[SpatialProductionStudy]):
    """The production model's checks, effects and carrying capacity. All but the checks raise FitError if it failed.

    ``of`` is a fit to present in place of the usual one, such as a result of ``assessment.refit``.

    >>> Assessment("newfoundland").results.capacity_sensitivity(predator_factors=[0.5, 1, 2])
    """

    def checks(self) -> Analysis:
        """The checks on the smooths and the production model, and whether they allow advice."""
        fit = self._study.fit()
        table = findings(fit)
        # The exported table names each smooth by its column of the tows. The printed one says what that holds.
        names, in_words = {SHRIMP_COLUMN: SHRIMP, "bottom_temp_c": "temperature"}, {}
        for column, smooth in fit.data.smooths.items():
            quantity = noun(names.get(column) or column.removesuffix("_kg_km2"))
            in_words[capitalised(smooth.check.name)] = say("The smooth of {quantity}", quantity=quantity)
        columns = headings_of(table)
        columns["check"] = say("Check"), lambda name: in_words.get(name) or name
        finding = sentences.verdict(fit) if fit.converged else sentences.no_advice(fit)
        return Analysis(finding=finding, table=headed(table, **columns))

    def catch_basis(self) -> str:
        """How the catch was shared among the patches, in a sentence."""
        return catch_basis(self._study)

    def effects(self, *, of: PatchFit | None = None) -> Analysis:
        """Each predictor's slope as a mean over the patches, and the effect of one standard deviation of it."""
        return effects.presented(of or self._study.fit())

    def coefficients(self, *, of: PatchFit | None = None) -> Analysis:
        """Each patch's growth rate at low density with every predictor at zero, and its effect of crowding, as maps."""
        return effects.coefficient_maps(of or self._study.fit(), self._study.stock.crs)

    def predator_trigger(self, *, of: PatchFit | None = None) -> Analysis:
        """Whether any predator has risen by more than half, which calls for a new evaluation of the model."""
        return effects.predator_trigger(of or self._study.fit())

    def residuals(self, *, of: PatchFit | None = None) -> Analysis:
        """The ``fitted`` production of each patch and year, and its residual as a normal ``score``."""
        return residuals(of or self._study.fit())

    def carrying_capacity(self, *, of: PatchFit | None = None) -> Analysis:
        """The tonnes that each year's conditions could sustain, up to next year's, with a column for each area."""
        return capacity.presented(of or self._study.fit())

    def capacity_sensitivity(
        self,
        predator_factors: Sequence[float] = (0.25, 0.5, 1, 2, 4),
        nao_levels: Sequence[float] = (-1, 0, 1),
        *,
        of: PatchFit | None = None,
    ) -> Analysis:
        """Next year's carrying capacity with the predators multiplied, and the NAO as it is or at set levels.

        There is no chart for a model without predators, or without a carrying capacity.
        """
        return capacity.scenarios(of or self._study.fit(), predator_factors, nao_levels)


def catch_basis(study: SpatialProductionStudy) -> str:
    if not study.has_catches:
        return say("**No catches are given, so production here is net of fishing.**")
    if not study.stock.has("catch_records"):
        return say(
            "No records place the landings, so they are spread over each area's patches in proportion to biomass."
        )
    if study.stock.has("reported_catch"):
        return say(
            "Catch by patch comes from the catch records, scaled to the reported landings. It is confidential, and is "
            "not shown."
        )
    return say("Catch by patch comes from the catch records. It is confidential, and is not shown.")
