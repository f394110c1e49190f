"""The tables that ``fit`` takes, by the names of their files."""

from dataclasses import replace

from shrimp import schemas
from shrimp.schemas import PATCH, POSITION, YEAR, Column, Schema, amount

FITTED = {
    "patches": schemas.PATCHES,
    "adjacency": schemas.ADJACENCY,
    "connectivity": Schema(
        "Larval drift between patches. A pair that is not listed has none.",
        (
            replace(PATCH, name="from_patch"),
            replace(PATCH, name="to_patch"),
            amount("fraction", "Share of the first's larvae that settle in the second", 1),
        ),
        ("from_patch", "to_patch"),
    ),
    "reported_catch": schemas.REPORTED_CATCH,
    "catch_records": Schema(
        "Where that catch was taken, by patch or position. They are scaled to the landings, and never shown.",
        (YEAR, PATCH.optional(), *POSITION, amount("catch_t", "Catch in tonnes")),
    ),
    "nao": Schema(
        "The North Atlantic Oscillation by month.",
        (YEAR, Column("month", "integer", "Month", 1, 12), Column("nao", "number", "The index", -20, 20)),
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
}
