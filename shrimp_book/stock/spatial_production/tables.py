"""The tables that only this report reads."""

from dataclasses import replace

from shrimp.schemas import (
    ADJACENCY,
    LATITUDE,
    LONGITUDE,
    PATCH,
    PATCHES,
    POSITION,
    REPORTED_CATCH,
    STRATUM,
    YEAR,
    Column,
    Schema,
    amount,
)
from shrimp_book.stock.schemas import MONTH

TABLES = {
    "patches": PATCHES,
    "adjacency": ADJACENCY,
    "connectivity": Schema(
        "Larval drift between patches. A pair that is not listed has none.",
        (
            replace(PATCH, name="from_patch"),
            replace(PATCH, name="to_patch"),
            amount("fraction", "Share of the first's larvae that settle in the second", 1),
        ),
        ("from_patch", "to_patch"),
    ),
    "reported_catch": REPORTED_CATCH,
    "catch_records": Schema(
        "Where that catch was taken, by patch or position. They are scaled to the landings, and never shown.",
        (YEAR, PATCH.optional(), *POSITION, amount("catch_t", "Catch in tonnes")),
    ),
    "nao": Schema(
        "The North Atlantic Oscillation by month.",
        (YEAR, MONTH, Column("nao", "number", "The index", -20, 20)),
        ("year", "month"),
    ),
    "plankton": Schema(
        "Plankton measurements. Each series is a predictor.",
        (
            YEAR,
            Column("series", "label", "Its name"),
            Column("line", "label", "Sampling line").optional(),
            Column("value", "number", "The value"),
        ),
    ),
    "diets": Schema(
        "Predators' stomachs, from before and during the survey.",
        (
            YEAR,
            STRATUM.optional(),
            Column("stomachs", "integer", "Stomachs examined", 1),
            Column("with_shrimp", "integer", "Those in which shrimp were a main prey", 0),
        ),
        ("year", "stratum"),
    ),
    "historic_tows": Schema(
        "Shrimp tows from before the survey.",
        (
            YEAR,
            Column("site", "label", "The ground, such as a channel"),
            LATITUDE,
            LONGITUDE,
            amount("biomass_kg_km2", "Density"),
        ),
    ),
    "early_tows": Schema(
        "Predators caught with the old gear before the survey, by patch or position.",
        (YEAR, PATCH.optional(), *POSITION, amount("*_kg_km2", "A predator's density").sparse()),
    ),
    "gear_tows": Schema(
        "Tows from the years on each side of a change of gear, by patch or position.",
        (
            YEAR,
            Column("gear", "label", "Gear", choices=("old", "new")),
            PATCH.optional(),
            *POSITION,
            amount("*_kg_km2", "A species' density").sparse(),
        ),
    ),
}
