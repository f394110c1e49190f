"""The stock before its survey, as its chapter shows it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from shrimp.errors import Unavailable
from shrimp.inference.result import require_converged
from shrimp.language import joined, own_words, say, say_for
from shrimp_book.charts.series import HALF, from_columns, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import decimals, estimate, literal, year_ranges
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.spatial_production import sentences
from shrimp_book.report.spatial_production.early_capacity import early_capacity_t
from shrimp_book.report.tables import headed
from shrimp_book.studies.spatial_production.inputs import quantity_in
from shrimp_book.studies.spatial_production.review import ProductionReview

if TYPE_CHECKING:
    from shrimp_book.assessment.spatial_production import SpatialProduction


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
            charts.append(time_series(inferred, say("Biomass (t)"), survey=surveyed, title=title, height=160))
            tables.append(inferred.assign(region=title))
        table = pd.concat(tables, ignore_index=True)
        return Diets(finding=joined(found, "\n\n"), table=table, chart=panels(charts, 1), by_area=tables)

    def older_trawls(self) -> Analysis:
        """Density on each historic ground, from its old tows and the nearest of today's."""
        tows, densities = self._review("historic_tows").matched
        charts = [
            time_series(rows, say("Density (kg/km²)"), title=own_words(site), width=HALF, height=130)
            for site, rows in densities.groupby("site")
        ]
        return Analysis(finding=sentences.matched(tows, densities), table=densities, chart=panels(charts))

    def gear_change(self) -> Analysis:
        """For each species, what the new gear catches over what the old one did, with 95% limits."""
        table = headed(
            self._review("gear_tows").gear_factors,
            species=(say("Species"), sentences.noun),
            factor=(say("Factor"), decimals(2)),
            lower=(say("Lower"), decimals(2)),
            upper=(say("Upper"), decimals(2)),
        )
        return Analysis(table=table)

    def carrying_capacity(self, convert_gear: bool | None = None) -> Analysis:
        """What the years before the survey could have sustained, given their predators in the new gear's units."""
        assessment, review = self._assessment, self._review("early_tows")
        require_converged(assessment.fit())
        convert_gear = assessment.settings.model.convert_gear if convert_gear is None else convert_gear
        early_t = early_capacity_t(assessment, convert_gear).dropna(axis=1, how="all")
        charts, found = [], []
        for region in map(str, early_t):
            own_t, title = early_t[region].dropna(), sentences.title(region)
            lines = sentences.capacity_lines(review, region) | from_columns(
                own_t.to_frame(say_for("of carrying capacity", "Hindcast"))
            )
            charts.append(time_series(lines, say("Tonnes"), title=title, width=HALF, height=125))
            found.append(
                say(
                    "{area}: the capacity averaged {early} t in {years}, against {later} t since.",
                    area=literal(title),
                    early=estimate(own_t.mean()),
                    years=year_ranges(own_t.index),
                    later=estimate(review.capacity_t()[region].mean()),
                )
            )
        return Analysis(
            finding=joined(found),
            table=early_t.rename(columns=sentences.title).rename_axis("year").reset_index(),
            chart=panels(charts),
            legend=say("Early catches of predators are converted to the new gear.")
            if convert_gear
            else say("Early catches of predators are not converted to the new gear."),
        )

    def _review(self, table: str) -> ProductionReview:
        if not self._assessment.stock.has(table):
            raise Unavailable(say("the folder has no {file}", file=f"{table}.csv"))
        return ProductionReview(self._assessment)
