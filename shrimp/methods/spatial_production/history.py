"""The stock before its survey, as its chapter shows it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from shrimp.charts.series import HALF, time_series
from shrimp.charts.theme import panels
from shrimp.errors import Unavailable
from shrimp.methods.spatial_production import sentences
from shrimp.methods.spatial_production.inputs import quantity_in
from shrimp.methods.spatial_production.review import ProductionReview
from shrimp.page.analysis import Analysis
from shrimp.page.formats import decimals
from shrimp.page.tables import headed

if TYPE_CHECKING:
    from shrimp.methods.spatial_production.assessment import SpatialProduction


@dataclass(frozen=True, kw_only=True, repr=False)
class Diets(Analysis):
    """Biomass as predators' diets imply it. The table has every area with stomachs."""

    by_area: list[pd.DataFrame]
    """The same rows, as one table for each area."""


class History:
    """What older records say of the stock before its survey. Each raises Unavailable if they cannot.

    >>> Assessment("newfoundland").history.diets()
    """

    def __init__(self, assessment: SpatialProduction) -> None:
        self._assessment = assessment

    def diets(self) -> Diets:
        """Biomass in every year with stomachs, from the share of them that held shrimp."""
        found, charts, tables = [], [], []
        for region, (inferred, slope, se) in self._review("diets").diets().items():
            surveyed, title = self._assessment.series(quantity_in(region)), sentences.title(region)
            found.append(sentences.diets(region, inferred, surveyed, slope, se))
            charts.append(time_series(inferred, "Biomass (t)", survey=surveyed, title=title, height=160))
            tables.append(inferred.assign(region=title))
        table = pd.concat(tables, ignore_index=True)
        return Diets(finding="\n\n".join(found), table=table, chart=panels(charts, 1), by_area=tables)

    def older_trawls(self) -> Analysis:
        """Density on each historic ground, from its old tows and the nearest of today's."""
        tows, densities = self._review("historic_tows").matched
        charts = [
            time_series(rows, "Density (kg/km²)", title=site, width=HALF, height=130)
            for site, rows in densities.groupby("site")
        ]
        return Analysis(finding=sentences.matched(tows, densities), table=densities, chart=panels(charts))

    def gear_change(self) -> Analysis:
        """For each species, what the new gear catches over what the old one did, with 95% limits."""
        table = headed(
            self._review("gear_tows").gear_factors,
            species="Species",
            factor=("Factor", decimals(2)),
            lower=("Lower", decimals(2)),
            upper=("Upper", decimals(2)),
        )
        return Analysis(table=table)

    def _review(self, table: str) -> ProductionReview:
        if not self._assessment.stock.has(table):
            raise Unavailable(f"the folder has no {table}.csv")
        return ProductionReview(self._assessment)
