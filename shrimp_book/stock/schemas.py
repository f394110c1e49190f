"""The tables that any method may use. Each method's ``tables.py`` has its own."""

from dataclasses import replace

from shrimp.schemas import (
    CATCH_HISTORY,
    DATE,
    INDEX,
    INDICES,
    LATITUDE,
    LONGITUDE,
    STRATA,
    STRATUM,
    TOW,
    TOWS,
    X_KM,
    Y_KM,
    YEAR,
    Column,
    Schema,
    amount,
)
from shrimp.survey.settings import SPAWNING_STAGES

MONTH = Column("month", "integer", "Month", 1, 12)

VESSEL = Column("vessel", "label", "Vessel identifier; never printed")
CARAPACE = Column("carapace_mm", "number", "Carapace length in mm", 1, 60)
WEIGHT = Column(
    "weight_g", "number", "Weight of one animal in grams; blank if not weighed", 1e-3, 200
).sparse()
STAGE = Column("stage", "label", "Stage", choices=("juvenile", "male", *SPAWNING_STAGES))
FLEETS = ("scotia", "gulf", "trap", "survey")

SHARED_TABLES = {
    "tows": TOWS,
    "survey_samples": Schema(
        "One row a shrimp measured from the main trawl. Gives SSB, numbers at length and growth.",
        (YEAR, TOW, CARAPACE, WEIGHT, STAGE),
    ),
    "belly_bag": Schema(
        "One row a tow and length in the belly bag. Gives recruit densities and their growth.",
        (
            YEAR,
            TOW,
            CARAPACE,
            amount("measured", "Number measured at this length"),
            amount("raising_factor", "Number caught for each one measured"),
            WEIGHT,
        ),
    ),
    "survey_lengths": Schema(
        "The survey's numbers at length. Replaces those computed from the samples.",
        (YEAR, STAGE, CARAPACE, amount("millions", "Millions of animals in the class with this midpoint")),
        ("year", "stage", "carapace_mm"),
    ),
    "modal_ages": Schema(
        "Ages of the length modes, for the years in which you overrule the automatic ones.",
        (
            YEAR,
            Column("mode", "integer", "Mode, counted from 1 for the shortest", 1, 12),
            Column("age", "integer", "Its age in years", 0, 30),
        ),
        ("year", "mode"),
    ),
    "index": INDEX,
    "logbooks": Schema(
        "One row a logbook record. Gives landings by survey year and place, and effort.",
        (
            DATE,
            VESSEL,
            Column("licence", "label", "Licence identifier; never printed").sparse(),
            Column("fleet", "label", "Fleet; scotia and gulf are trawl fleets", choices=FLEETS),
            LATITUDE.sparse(),
            LONGITUDE.sparse(),
            Column("area", "label", "Management area").sparse(),
            STRATUM.sparse(),
            amount("catch_kg", "Catch in kg", 1e6),
            amount("hours", "Hours fished, in decimals", 1000).sparse(),
            amount("count_per_lb", "Shrimp per pound", 2000).sparse(),
            amount("traps", "Traps hauled", 1e4).sparse(),
        ),
    ),
    "port_samples": Schema(
        "One row a shrimp measured from the commercial catch.",
        (
            YEAR,
            Column("sample", "label", "Name of the sample, unique within its year"),
            Column("gear", "label", "Gear", choices=("trawl", "trap")),
            STRATUM.sparse(),
            CARAPACE,
            WEIGHT,
            STAGE,
        ),
    ),
    "catch_lengths": Schema(
        "The commercial catch's numbers at length. Replaces those computed from the port samples.",
        (YEAR, STAGE, CARAPACE, amount("number", "Number in the class with this midpoint", 1e13)),
        ("year", "stage", "carapace_mm"),
    ),
    "observer": Schema(
        "One row a species in an observed commercial set.",
        (
            YEAR,
            Column("trip", "label", "Trip identifier; never printed"),
            Column("set", "label", "Set within the trip"),
            Column("species", "label", "Species"),
            Column("role", "label", "Whether this is the assessed species", choices=("target", "bycatch")),
            amount("weight_kg", "Weight kept and discarded, in kg", 1e6),
        ),
    ),
    "vms": Schema(
        "One row a vessel position report.",
        (
            replace(DATE, meaning="Date and time", aliases=("time",)),
            VESSEL,
            LATITUDE,
            LONGITUDE,
            amount("speed_knots", "Speed; if blank, taken from the next position", 100).sparse(),
        ),
        ("vessel", "date"),
    ),
    "cleaning": Schema(
        "What each cleaning rule did when the folder was imported. Rows of unknown date have no year.",
        (
            replace(YEAR, blank_allowed=True),
            Column("source", "label", "The export"),
            Column("rule", "label", "The rule"),
            Column("action", "label", "What it did", choices=("dropped", "filled", "blanked", "converted")),
            Column("rows", "integer", "Rows affected", 0),
        ),
    ),
    "catch_history": CATCH_HISTORY,
    "strata": STRATA,
    "mesh_vertices": Schema(
        "A mesh for the SPDE form of the random fields. For SEAM, every knot must be a vertex.",
        (Column("vertex", "integer", "Vertex number. Default: the row, from 1", 0).optional(), X_KM, Y_KM),
        ("vertex",),
        max_rows=5000,
    ),
    "mesh_triangles": Schema(
        "The mesh's triangles.",
        tuple(Column(corner, "integer", "Vertex number of a corner", 0) for corner in "abc"),
        ("a", "b", "c"),
    ),
    "indices": INDICES,
    "sectors": Schema(
        "Official TAC and catch by sector and calendar year. A row without an area is the sector's total.",
        (
            YEAR,
            Column("sector", "label", "Sector"),
            Column("area", "label", "Management area").sparse(),
            amount("tac_t", "The sector's allocation in tonnes").sparse(),
            amount("catch_t", "Catch in tonnes").sparse(),
        ),
        ("year", "sector", "area"),
    ),
}

INDICATOR = Schema(
    "An indicator of your own, described under `indicators` in `stock.yml`. With the name that a "
    "built-in indicator has "
    "in `results/indicators.csv`, it replaces that one's values.",
    (YEAR, Column("value", "number", "Its value; blank for a gap", blank_allowed=True)),
    ("year",),
)

POLYGON_FILES = {
    "strata": "One polygon feature a stratum, with a `stratum` property.",
    "boundary": "The outline of a stock that has no strata.",
}
