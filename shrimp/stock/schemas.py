"""How a table is described, and the tables that any method may use. Each method's ``tables.py`` has its own."""

from dataclasses import dataclass, field, replace
from math import inf
from typing import Literal


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["number", "integer", "label", "date"]
    meaning: str
    minimum: float = -inf
    maximum: float = inf
    required: bool = True
    blank_allowed: bool = False
    aliases: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    or_fraction: bool = False  # a number from 0 to 1 may stand in place of the choices

    def optional(self) -> "Column":
        """The column may be absent, but where it is present every cell needs a value."""
        return replace(self, required=False)

    def sparse(self) -> "Column":
        """The column may be absent, and so may any of its values."""
        return replace(self, required=False, blank_allowed=True)


@dataclass(frozen=True)
class Schema:
    """``key`` lists the columns, of those present, that identify a row.

    ``stand_ins`` are optional columns that, all together, can replace the required column they are listed under.
    A column named like ``*_kg`` stands for every other one with that ending.
    """

    meaning: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    stand_ins: dict[str, tuple[str, ...]] = field(default_factory=dict)
    catch_misspellings: bool = True
    max_rows: int = 50_000_000


def amount(name: str, meaning: str, maximum: float = 1e9) -> Column:
    return Column(name, "number", meaning, minimum=0, maximum=maximum)


YEAR = Column("year", "integer", "Year", 1800, 2200)
MONTH = Column("month", "integer", "Month", 1, 12)
STRATUM = Column("stratum", "label", "Survey stratum")
KNOT = Column("knot", "label", "Knot, as named in the knots table")
X_KM = Column("x_km", "number", "Easting in the stock's `crs`, in km and not metres", -20_000, 20_000)
Y_KM = Column("y_km", "number", "Northing in the stock's `crs`, in km and not metres", -20_000, 20_000)
LATITUDE = Column("latitude", "number", "Decimal degrees north", -90, 90, aliases=("lat",))
LONGITUDE = Column(
    "longitude", "number", "Decimal degrees, negative in the west", -180, 180, aliases=("lon",)
)
POSITION = (X_KM.optional(), Y_KM.optional(), LATITUDE.optional(), LONGITUDE.optional())
AREA = Column("area_km2", "number", "Area in km²", 1e-6, 1e7)
DEPTH = Column("depth_m", "number", "Depth in metres, positive downward", 0.1, 11_000)
PATCH = Column("patch", "label", "Patch, as named in the patches table")
DATE = Column("date", "date", "Date")
TOW = Column("tow", "label", "Name of the tow, unique within its year")
VESSEL = Column("vessel", "label", "Vessel identifier; never printed")
CARAPACE = Column("carapace_mm", "number", "Carapace length in mm", 1, 60)
WEIGHT = Column(
    "weight_g", "number", "Weight of one animal in grams; blank if not weighed", 1e-3, 200
).sparse()
CV = Column("cv", "number", "Its CV as a fraction: 0.2 for 20%", 1e-3, 3).sparse()
LOWER = Column("lower", "number", "Its lower 95% limit, if there is no CV", -1e15, 1e15).sparse()
UPPER = Column("upper", "number", "Its upper 95% limit", 0, 1e15).sparse()
SPAWNING_STAGES = ("transitional", "primiparous", "multiparous", "female")
STAGE = Column("stage", "label", "Stage", choices=("juvenile", "male", *SPAWNING_STAGES))
FLEETS = ("scotia", "gulf", "trap", "survey")

SHARED_TABLES = {
    "tows": Schema(
        "One row a valid survey tow. Give `biomass_kg_km2`, or `catch_kg` with `distance_nm` and `wing_m`. "
        "Positions are `x_km` and `y_km`, or `latitude` and `longitude`.",
        (
            YEAR,
            TOW.optional(),
            DATE.sparse(),
            *POSITION,
            STRATUM.optional(),
            amount("biomass_kg_km2", "Main-trawl density; zero for an empty tow"),
            amount("recruits_kg_km2", "Recruit density; blank if recruits were not sampled").sparse(),
            amount("catch_kg", "Main-trawl catch in kg", 1e6).optional(),
            Column("distance_nm", "number", "Distance towed, in nautical miles", 0.01, 20).optional(),
            Column("wing_m", "number", "Wing spread in metres", 0.1, 200).optional(),
            DEPTH.sparse(),
            Column("bottom_temp_c", "number", "Bottom temperature in degrees Celsius", -3, 35).sparse(),
            PATCH.optional(),
            Column("light", "label", "When it was made", choices=("day", "night")).optional(),
            amount("eggs_km2", "Eggs carried, per km²", 1e15).sparse(),
            amount("*_kg_km2", "A predator's density; blank if it was not recorded").sparse(),
            amount("*_n_km2", "Its number per km²").sparse(),
        ),
        ("year", "tow"),
        stand_ins={"biomass_kg_km2": ("catch_kg", "distance_nm", "wing_m")},
        max_rows=1_000_000,
    ),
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
    "index": Schema(
        "Yearly survey estimates. Replaces the swept-area index computed from the tows.",
        (
            YEAR,
            replace(amount("biomass_t", "Biomass; blank if there was no survey"), blank_allowed=True),
            replace(CV, name="biomass_cv", aliases=("cv",)),
            replace(LOWER, name="biomass_lower_t", aliases=("lower_t", "lower")),
            replace(UPPER, name="biomass_upper_t", aliases=("upper_t", "upper")),
            amount("recruits_t", "Recruit biomass").sparse(),
            replace(CV, name="recruits_cv"),
            replace(LOWER, name="recruits_lower_t"),
            replace(UPPER, name="recruits_upper_t"),
            amount("ssb_t", "Spawning stock biomass, which gives the SSB fraction").sparse(),
        ),
        ("year",),
    ),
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
    "catch_history": Schema(
        "Official catch and TAC by calendar year, for exploitation rates. Stands in for absent landings.",
        (
            YEAR,
            replace(
                amount("catch_t", "Catch in tonnes; blank for a TAC that is still to be fished"),
                blank_allowed=True,
            ),
            amount("tac_t", "Total allowable catch in tonnes").sparse(),
        ),
        ("year",),
    ),
    "strata": Schema(
        "Stratum areas. They override the areas of the polygons.",
        (STRATUM, AREA, replace(AREA, name="former_area_km2", meaning="Area used in the past").optional()),
        ("stratum",),
    ),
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
    "indices": Schema(
        "Biomass indices for the surplus production model, in any unit. Its years are those of `catch_history`.",
        (
            YEAR,
            Column("index", "label", "Name of the index"),
            Column("value", "number", "Its value", 0, 1e15),
            CV,
            LOWER,
            UPPER,
            Column(
                "timing",
                "label",
                "When it is measured. Default: start. Give the fraction of the year gone, from 0 to 1 (0.54 is "
                "mid-July), or a word, of which mean is for a mean over the year",
                choices=("start", "mean", "end"),
                or_fraction=True,
            ).optional(),
        ),
        ("year", "index"),
    ),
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
