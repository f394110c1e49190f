"""The tables that only these models take."""

from shrimp.schemas import AREA, KNOT, POSITION, STRATUM, YEAR, Schema, amount

LANDINGS = Schema(
    "Catch from the start of one year's survey to the start of the next, in all or by stratum or knot.",
    (YEAR, STRATUM.optional(), KNOT.optional(), amount("catch_t", "Catch in tonnes")),
    ("year", "stratum", "knot"),
)
KNOTS = Schema("SEAM's knots. Replaces k-means.", (KNOT, *POSITION, AREA.optional()), ("knot",), max_rows=300)
