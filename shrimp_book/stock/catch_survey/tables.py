"""The tables that only this report reads."""

from dataclasses import replace

from shrimp.schemas import CATCH_SURVEY, STRATUM, TOW, YEAR, Column, Schema, amount
from shrimp_book.stock.schemas import CARAPACE, MONTH

TABLES = {
    "catch_survey": CATCH_SURVEY,
    "monthly_landings": Schema(
        "Landings by state and month, under the year of the survey before them.",
        (
            YEAR,
            Column("state", "label", "State or port"),
            MONTH,
            amount("catch_t", "Catch in tonnes"),
            Column(
                "mean_weight_g",
                "number",
                "Mean weight of a shrimp; blank if none was sampled",
                0.01,
                200,
                blank_allowed=True,
            ),
            amount("reported_trips", "Trips in the trip reports").sparse(),
            amount("reported_t", "Their catch in tonnes").sparse(),
        ),
        ("year", "state", "month"),
    ),
    "survey_catches": Schema(
        "Each survey tow's numbers at length. An empty tow has one row, with no length and a number of zero.",
        (
            YEAR,
            STRATUM,
            TOW,
            replace(CARAPACE, blank_allowed=True),
            amount("number", "Shrimp per standard tow"),
        ),
    ),
    "paired_tows": Schema(
        "A selectivity experiment: numbers at length in a fine-meshed codend and a commercial one.",
        (
            TOW,
            CARAPACE,
            amount("control_n", "In the fine-meshed codend"),
            amount("experimental_n", "In the commercial one"),
        ),
        ("tow", "carapace_mm"),
    ),
    "life_history": Schema(
        "Schedules for the per-recruit analysis, from the age of a recruit.",
        (
            Column("age", "integer", "Age in years", 0, 200),
            amount("selectivity", "Share of the full fishing mortality", 1),
            amount("male_weight_g", "Weight of a male in grams"),
            amount("female_weight_g", "Weight of a female in grams"),
            amount("female_share", "Share that are female", 1),
            amount("fecundity", "Eggs per female"),
        ),
        ("age",),
    ),
    "eggs_recruits": Schema(
        "Egg production and the recruits that came of it, on one scale. Gives F_med.",
        (
            YEAR,
            Column("eggs", "number", "Eggs", 1e-15, 1e20),
            Column("recruits", "number", "Recruits, at the first age of `life_history`", 1e-15, 1e20),
        ),
        ("year",),
    ),
}
