"""How a table is described, and the tables that the models take. ``frames.py`` checks them."""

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
STRATUM = Column("stratum", "label", "Survey stratum")
X_KM = Column("x_km", "number", "Easting in the stock's `crs`, in km and not metres", -20_000, 20_000)
Y_KM = Column("y_km", "number", "Northing in the stock's `crs`, in km and not metres", -20_000, 20_000)
LATITUDE = Column("latitude", "number", "Decimal degrees north", -90, 90, aliases=("lat",))
LONGITUDE = Column(
    "longitude", "number", "Decimal degrees, negative in the west", -180, 180, aliases=("lon",)
)
POSITION = (X_KM.optional(), Y_KM.optional(), LATITUDE.optional(), LONGITUDE.optional())
AREA = Column("area_km2", "number", "Area in km²", 1e-6, 1e7)
DEPTH = Column("depth_m", "number", "Depth in metres, positive downward", 0.1, 11_000)
KNOT = Column("knot", "label", "Knot, as named in the knots table")
PATCH = Column("patch", "label", "Patch, as named in the patches table")
DATE = Column("date", "date", "Date")
TOW = Column("tow", "label", "Name of the tow, unique within its year")
CV = Column("cv", "number", "Its CV as a fraction: 0.2 for 20%", 1e-3, 3).sparse()
LOWER = Column("lower", "number", "Its lower 95% limit, if there is no CV", -1e15, 1e15).sparse()
UPPER = Column("upper", "number", "Its upper 95% limit", 0, 1e15).sparse()


TOWS = Schema(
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
)
STRATA = Schema(
    "Stratum areas. They override the areas of the polygons.",
    (STRATUM, AREA, replace(AREA, name="former_area_km2", meaning="Area used in the past").optional()),
    ("stratum",),
)
INDEX = Schema(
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
)
INDICES = Schema(
    "Biomass indices for the surplus production model, in any unit. Its years are those of `catch_history`. "
    "It may instead have [a column for each index](#a-column-for-each-index).",
    (
        YEAR,
        Column("index", "label", "Name of the index"),
        Column("value", "number", "Its value; blank if there was no survey", 0, 1e15, blank_allowed=True),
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
        ).sparse(),
    ),
    ("year", "index"),
)
CATCH_HISTORY = Schema(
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
)
GROWTH = Schema(
    "Growth in weight from one year's survey to the next, as a multiplier.",
    (
        YEAR,
        STRATUM.optional(),
        Column("g", "number", "Multiplier for the main-trawl biomass, such as 1.3", 0.3, 10),
        Column("g_recruits", "number", "Multiplier for the recruits", 0.3, 100),
    ),
    ("year", "stratum"),
)
GRID = Schema(
    "The cells that a spatiotemporal index is summed over. Replaces the grid made from polygons and depths.",
    (*POSITION, DEPTH.optional(), AREA, replace(STRATUM, meaning="Sub-area").optional()),
    max_rows=2_000_000,
)
CATCH_SURVEY = Schema(
    "The inputs of the Collie-Sissenwine analysis. Replaces those computed from the next three tables.",
    (
        YEAR,
        replace(
            amount("recruit_index", "Survey index of recruits, in numbers; blank in `exclude_years`", 1e15),
            blank_allowed=True,
        ),
        replace(amount("postrecruit_index", "The same of post-recruits", 1e15), blank_allowed=True),
        replace(
            amount("catch_millions", "Catch before the next survey; may be blank in the last year"),
            blank_allowed=True,
        ),
        Column("recruit_weight_g", "number", "Mean weight of a recruit in grams", 1e-3, 1e5).sparse(),
        Column("postrecruit_weight_g", "number", "The same of a post-recruit", 1e-3, 1e5).sparse(),
    ),
    ("year",),
)
PATCH_TABLES = {
    "patches": Schema(
        "The patches, by their centres. Replaces those drawn from the tows.",
        (PATCH, *POSITION, AREA, STRATUM.optional()),
        ("patch",),
        max_rows=1000,
    ),
    "adjacency": Schema(
        "Each pair of neighbouring patches. Default: those whose outlines share an edge.",
        (replace(PATCH, name="patch_a"), replace(PATCH, name="patch_b")),
    ),
    "connectivity": Schema(
        "Larval drift between patches. A pair that is not listed has none.",
        (
            replace(PATCH, name="from_patch"),
            replace(PATCH, name="to_patch"),
            amount("fraction", "Share of the first's larvae that settle in the second", 1),
        ),
        ("from_patch", "to_patch"),
    ),
    "reported_catch": Schema(
        "Landings in the year up to each survey, in all or by stratum.",
        (YEAR, STRATUM.optional(), amount("catch_t", "Catch in tonnes")),
        ("year", "stratum"),
    ),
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
