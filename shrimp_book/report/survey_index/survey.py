"""The survey's tows, as a chapter shows them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from shrimp.language import english, joined, say, say_for
from shrimp_book.charts.maps import tow_maps
from shrimp_book.formats import percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.survey_index import sentences
from shrimp_book.report.tables import headed

if TYPE_CHECKING:
    from shrimp_book.assessment.survey_index import SurveyIndex


class Survey:
    """The tows that the index is built on.

    >>> Assessment("striped-shrimp").survey.tows()
    """

    def __init__(self, assessment: SurveyIndex) -> None:
        self._assessment = assessment

    def tows(self) -> Analysis:
        """A map of each year's tows. In the table, ``index_kg_km2`` is the density that is used."""
        assessment = self._assessment
        tows = assessment.data.tows
        if "x_km" not in tows:
            table = headed(
                tows, year=say("Year"), stratum=say("Stratum"), index_kg_km2=say("Density (kg/km²)")
            )
            return Analysis(finding=sentences.tows(assessment), table=table)
        return Analysis(
            finding=sentences.tows(assessment),
            table=headed(
                tows,
                year=say("Year"),
                x_km=say("East (km)"),
                y_km=say("North (km)"),
                index_kg_km2=say("Density (kg/km²)"),
            ),
            chart=tow_maps(
                assessment.stock.polygons,
                tows,
                "index_kg_km2",
                say("Density (kg/km²)"),
                crs=assessment.stock.crs,
            ),
        )

    def coverage(self) -> Analysis:
        """Each year's tows, the shares of the usual stock that they missed, and whether the year is used."""
        table = self._assessment.data.coverage
        filled = table[table["is_covered"] & (table["in_filled_strata"] > 0)]
        shares = {
            "in_filled_strata": (say("Stock in strata not yet surveyed"), percent),
            "in_missed_strata": (say("Stock in missed strata"), percent),
            "beyond_depths": (say("Stock beyond the depths towed"), percent),
        }
        return Analysis(
            finding=joined([sentences.coverage(table), sentences.filled(filled) if len(filled) else ""]),
            table=headed(
                table.assign(used=table["is_covered"].map({True: english("yes"), False: english("no")})),
                year=say("Year"),
                tows=say("Tows"),
                catches=say("With a catch"),
                **{name: heading for name, heading in shares.items() if table[name].notna().any()},
                used=say_for("of a survey", "Used"),
            ),
        )
