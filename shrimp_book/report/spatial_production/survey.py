"""The survey of a spatial-production stock, as its chapter shows it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from shrimp.inference.result import require_converged
from shrimp.language import joined, say, say_for
from shrimp.spatial_production.model import SHRIMP
from shrimp_book.charts import maps
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.sentences import latest
from shrimp_book.report.spatial_production import sentences
from shrimp_book.studies.spatial_production.inputs import quantity_in

if TYPE_CHECKING:
    from shrimp_book.assessment.spatial_production import SpatialProduction


class Survey:
    """The patches, and the survey smoothed over them.

    >>> Assessment("newfoundland").survey.biomass()
    """

    def __init__(self, assessment: SpatialProduction) -> None:
        self._assessment = assessment

    def patches(self) -> Analysis:
        """Each patch's centre and area, and a map of the patches with the tows of all years."""
        assessment = self._assessment
        patches = assessment.data.patches
        centres = patches.table.rename(columns={"patch": "knot"})
        places = assessment.data.tows.reindex(columns=["x_km", "y_km"]).dropna()
        chart = maps.survey_map(
            assessment.stock.polygons, patches.outlines, centres, places, "", crs=assessment.stock.crs
        )
        return Analysis(finding=sentences.patches(assessment), table=patches.table.copy(), chart=chart)

    def biomass(self) -> Analysis:
        """Total and fishable biomass, of the stock and of each area. Raises FitError if the fit failed."""
        assessment = self._assessment
        require_converged(assessment.fit())
        charts = []
        rows: list[pd.DataFrame] = []
        for region in assessment.regions:
            lines = {
                say_for("of biomass", "Total"): assessment.series(quantity_in(region)),
                say_for("of biomass", "Fishable"): assessment.series(
                    quantity_in(region, "fishable_biomass_t")
                ),
            }
            rows.extend(lines.values())
            title = sentences.title(region)
            charts.append(
                time_series(lines, say("Biomass (t)"), ribbons=1, title=title, width=HALF, height=130)
            )
        total = latest(say("total biomass"), assessment.series("biomass_t"))
        finding = joined([total, sentences.fishable(assessment)], "\n\n")
        return Analysis(finding=finding, table=pd.concat(rows, ignore_index=True), chart=panels(charts))

    def densities(self) -> Analysis:
        """The smoothed density by patch and year, with a map for each year. Raises FitError if the fit failed."""
        assessment = self._assessment
        require_converged(assessment.fit())
        rows = sentences.by_patch(assessment, assessment.predictor(SHRIMP))
        chart = maps.knot_maps(
            assessment.data.patches.outlines, rows, "value", say("Shrimp (kg/km²)"), crs=assessment.stock.crs
        )
        return Analysis(table=rows.rename(columns={"knot": "patch", "value": "biomass_kg_km2"}), chart=chart)
