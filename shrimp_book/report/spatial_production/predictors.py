"""The predictors of production, as their chapter shows them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from shrimp.errors import InputError, Problem, Unavailable, choose_from
from shrimp.language import say
from shrimp_book.charts import maps
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import literal
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.spatial_production import sentences

if TYPE_CHECKING:
    from shrimp_book.assessment.spatial_production import SpatialProduction


class Predictors:
    """The predators, climate and plankton that may explain production.

    >>> Assessment("newfoundland").predictors.trends(["cod", "nao"])
    """

    def __init__(self, assessment: SpatialProduction) -> None:
        self._assessment = assessment

    def trends(self, names: Sequence[str] | None = None) -> Analysis:
        """The predictors by patch and year, charted as means over each area. By default, all that a model uses."""
        assessment, model = self._assessment, self._assessment.settings.model
        names = list(dict.fromkeys(names or [*model.predictors, *model.other_predictors]))
        if not names:
            raise Unavailable(say("the models have no predictors"))
        charts = []
        for name in names:
            _require(name, assessment.data.predictor_names)
            means, unit = sentences.area_means(assessment, name), sentences.unit(assessment, name)
            charts.append(
                time_series(means, unit, title=sentences.label(name), zero=False, width=HALF, height=105)
            )
        return Analysis(table=sentences.predictor_rows(assessment, names), chart=panels(charts))

    def predator(self, name: str | None = None) -> Analysis:
        """A predator's density by patch and year, with a map for each year.

        By default it is the forecasting model's first predictor, and the result is empty if that is no predator.
        """
        assessment = self._assessment
        predators = list(filter(assessment.is_predator, assessment.data.predictor_names))
        if name is None:
            name = next(iter(assessment.settings.model.predictors), "")
            if name not in predators:
                return Analysis()
        _require(name, predators)
        rows = sentences.by_patch(assessment, assessment.predictor(name))
        chart = maps.knot_maps(
            assessment.data.patches.outlines,
            rows,
            "value",
            f"{sentences.label(name)} (kg/km²)",
            crs=assessment.stock.crs,
        )
        finding = say(
            "{{numref}}`fig-predator-maps` maps {predator}, since a predator matters only where it shares the ground "
            "with the shrimp.",
            predator=literal(sentences.noun(name)),
        )
        table = rows.rename(columns={"knot": "patch", "value": "density_kg_km2"})
        return Analysis(finding=finding, table=table, chart=chart)


def _require(name: str, known: list[str]) -> None:
    if name not in known:
        raise InputError(Problem(name, "no table gives such a predictor", choose_from(name, known)))
