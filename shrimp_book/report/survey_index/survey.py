"""The survey's tows and what each survey covered, with the two tests of them that a design-based index takes."""

import pandas as pd

from shrimp.inference.result import Check
from shrimp.language import english, joined, say, say_for
from shrimp.survey_index.data import IndexData
from shrimp.survey_index.design import without_largest_tow
from shrimp_book.charts.maps import tow_maps
from shrimp_book.charts.series import ESTIMATE
from shrimp_book.formats import percent, year_ranges
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.shared.cautions import Stake
from shrimp_book.report.shared.grading import graded
from shrimp_book.report.tables import headed
from shrimp_book.studies.survey_index.study import SurveyIndexStudy


class Survey(Analyses[SurveyIndexStudy]):
    """The tows that the index is built on.

    >>> Assessment("striped-shrimp").survey.tows()
    """

    def tows(self) -> Analysis:
        """A map of each year's tows. In the table, ``index_kg_km2`` is the density that is used."""
        rows, stock, density = self._study.data.tows, self._study.stock, say("Density (kg/km²)")
        chart, place = None, {"stratum": say("Stratum")}
        if "x_km" in rows:
            chart = tow_maps(stock.polygons, rows, "index_kg_km2", density, crs=stock.crs)
            place = {"x_km": say("East (km)"), "y_km": say("North (km)")}
        table = headed(rows, year=say("Year"), **place, index_kg_km2=density)
        return Analysis(finding=tows(self._study), table=table, chart=chart)

    def coverage(self) -> Analysis:
        """Each year's tows, the shares of the usual stock that they missed, and whether the year is used."""
        data, table = self._study.data, self._study.data.coverage
        finding = say("Every survey covered enough of the ground to be used.")
        if data.missed_years:
            finding = say(
                "**The survey missed too much in {years}**, so no reference point rests on that part of the series.",
                years=year_ranges(data.missed_years),
            )
        shares = {
            "in_filled_strata": (say("Stock in strata not yet surveyed"), percent),
            "in_missed_strata": (say("Stock in missed strata"), percent),
            "beyond_depths": (say("Stock beyond the depths towed"), percent),
        }
        return Analysis(
            finding=joined([finding, filled(table)]),
            table=headed(
                table.assign(used=table["is_covered"].map({True: english("yes"), False: english("no")})),
                year=say("Year"),
                tows=say("Tows"),
                catches=say("With a catch"),
                **{name: heading for name, heading in shares.items() if table[name].notna().any()},
                used=say_for("of a survey", "Used"),
            ),
        )


def tows(study: SurveyIndexStudy) -> str:
    rows, biology = study.data.tows, study.settings.biology
    made = say(
        "The survey made {count:,} tows in {years}, of which {share} were empty.",
        count=len(rows),
        years=year_ranges(rows["year"]),
        share=percent((rows["index_kg_km2"] == 0).mean()),
    )
    fishable = at_night = ""
    if biology.fishable_min_mm:
        wording = english("Only fishable biomass counts: shrimp over {length:g} mm, by each tow's sample.")
        fishable = say(wording, length=biology.fishable_min_mm)
    if biology.night_male_factor != 1:
        at_night = say(
            "Males leave the bottom at night, so their weight in night tows is multiplied by {factor:g}.",
            factor=biology.night_male_factor,
        )
    return joined([made, fishable, at_night])


def filled(coverage: pd.DataFrame) -> str:
    rows = coverage[coverage["is_covered"] & (coverage["in_filled_strata"] > 0)]
    if rows.empty:
        return ""
    return say(
        "In {years}, ground that usually holds up to {share} of the stock had not yet joined the survey. The model "
        "fills it in from the later years, so the index and the limit assume that the stock was spread then as it is "
        "now.",
        years=year_ranges(rows["year"]),
        share=percent(rows["in_filled_strata"].max()),
    )


MISSED = ESTIMATE, english("Survey incomplete")  # the names of the line and of its open circles


def missed_legend(data: IndexData) -> str:
    if not data.missed_years:
        return ""
    years = year_ranges(data.missed_years)
    if data.is_design_based:
        return say("There is no estimate for {years}, when the survey missed too much ground.", years=years)
    return say("Open circles mark {years}, when the survey missed too much ground.", years=years)


def largest_tow_check(study: SurveyIndexStudy) -> Check:
    status = study.status()
    fall = 1 - without_largest_tow(study.data, status.year) / status.value
    if fall >= 0:
        wording = english("Without its largest tow, the index of {year} would be {size} lower.")
    else:
        wording = english("Without its largest tow, the index of {year} would be {size} higher.")
    finding = say(wording, year=status.year, size=percent(abs(fall)))
    stake = Stake(
        say("One tow gives {size} of the last index", size=percent(abs(fall))), "worse", min(fall, 0.9)
    )
    concern = say("So much rests on one tow that the run of recent years is a better guide.")
    return graded(english("Largest tow"), fall, (0.25, 0.5), finding, concern, stake=stake)


def missed_strata_check(study: SurveyIndexStudy) -> Check:
    year, share = (study.data.coverage[name].fillna(0).iloc[-1] for name in ("year", "in_missed_strata"))
    wording = english("The strata that had no tow in {year} usually hold {share} of the stock.")
    finding = say(wording, year=year, share=percent(share))
    stake = Stake(say("The last survey saw too little of the stock"), "either", min(2 * share, 0.9), "thin")
    concern = say("The index assumes that they held that share again.")
    return graded(english("Strata without tows"), share, (0.05, 0.2), finding, concern, stake=stake)
