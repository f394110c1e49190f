"""The tables of a stock folder. The reader, ``shrimp check`` and the docs all work from these."""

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
SPAWNING_STAGES = ("transitional", "primiparous", "multiparous", "female")
STAGE = Column("stage", "label", "Stage", choices=("juvenile", "male", *SPAWNING_STAGES))
FLEETS = ("scotia", "gulf", "trap", "survey")

SCHEMAS = {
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
            amount("recruits_t", "Recruit biomass").sparse(),
            amount("ssb_t", "Spawning stock biomass, which gives the SSB fraction").sparse(),
        ),
        ("year",),
    ),
    "growth": Schema(
        "Growth in weight from one year's survey to the next, as a multiplier.",
        (
            YEAR,
            STRATUM.optional(),
            Column("g", "number", "Multiplier for the main-trawl biomass, such as 1.3", 0.3, 10),
            Column("g_recruits", "number", "Multiplier for the recruits", 0.3, 100),
        ),
        ("year", "stratum"),
    ),
    "landings": Schema(
        "Catch from the start of one year's survey to the start of the next, in all or by stratum or knot.",
        (YEAR, STRATUM.optional(), KNOT.optional(), amount("catch_t", "Catch in tonnes")),
        ("year", "stratum", "knot"),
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
    "sst": Schema(
        "Sea surface temperature by half month and satellite box.",
        (
            YEAR,
            MONTH,
            Column("half", "integer", "First or second half of the month", 1, 2),
            Column("box", "label", "Satellite box"),
            Column("sst_c", "number", "Mean temperature in degrees Celsius", -3, 40),
        ),
        ("year", "month", "half", "box"),
    ),
    "groundfish_tows": Schema(
        "One row a tow of a groundfish survey. The indicators use `finfish_kg`, `cod_recruits_n`, `turbot_recruits_n` "
        "and the columns in `traffic_lights.specific_predators`.",
        (
            YEAR,
            STRATUM,
            Column(
                "distance_nm", "number", "Distance towed, if catches are not standardised", 0.01, 20
            ).sparse(),
            amount("*_kg", "Weight of a species or group; blank if it was not recorded").sparse(),
            amount("*_n", "Its number").sparse(),
        ),
    ),
    "groundfish_strata": Schema("That survey's strata.", (STRATUM, AREA), ("stratum",)),
    "predators": Schema(
        "Yearly predator indices. Their sum replaces the predation index computed from tows.",
        (YEAR, Column("species", "label", "Species"), amount("mean_kg_per_tow", "Mean catch")),
        ("year", "species"),
    ),
    "crab_tows": Schema(
        "One row a tow of an autumn snow crab survey. Its indicators count towards the next year.",
        (
            YEAR,
            LATITUDE,
            LONGITUDE,
            amount("shrimp_n", "Shrimp caught"),
            amount("crab_recruits_n", "Snow crab recruits").sparse(),
        ),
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
            amount("catch_t", "Catch in tonnes"),
            amount("tac_t", "Total allowable catch in tonnes").sparse(),
        ),
        ("year",),
    ),
    "ssb_fraction": Schema(
        "The share of biomass that is spawning stock.",
        (YEAR, Column("ssb_fraction", "number", "SSB over biomass, as a fraction", 1e-6, 1)),
        ("year",),
    ),
    "strata": Schema(
        "Stratum areas. They override the areas of the polygons.",
        (STRATUM, AREA, replace(AREA, name="former_area_km2", meaning="Area used in the past").optional()),
        ("stratum",),
    ),
    "knots": Schema(
        "SEAM's knots. Replaces k-means.",
        (KNOT, *POSITION, AREA.optional()),
        ("knot",),
        max_rows=300,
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
    "grid": Schema(
        "The cells that a spatiotemporal index is summed over. Replaces the grid made from polygons and depths.",
        (*POSITION, DEPTH.optional(), AREA, replace(STRATUM, meaning="Sub-area").optional()),
        max_rows=2_000_000,
    ),
    "depths": Schema("Soundings over the survey area, such as a bathymetry grid.", (*POSITION, DEPTH)),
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
    "catch_survey": Schema(
        "The inputs of the Collie-Sissenwine analysis. Replaces those computed from the next three tables.",
        (
            YEAR,
            amount("recruit_index", "Survey index of recruits, in numbers", 1e15),
            amount("postrecruit_index", "The same of post-recruits", 1e15),
            replace(
                amount("catch_millions", "Catch before the next survey; may be blank in the last year"),
                blank_allowed=True,
            ),
            Column("recruit_weight_g", "number", "Mean weight of a recruit in grams", 1e-3, 1e5).optional(),
            Column("postrecruit_weight_g", "number", "The same of a post-recruit", 1e-3, 1e5).optional(),
        ),
        ("year",),
    ),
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
    "indices": Schema(
        "Biomass indices for the surplus production model, in any unit. Its years are those of `catch_history`.",
        (
            YEAR,
            Column("index", "label", "Name of the index"),
            Column("value", "number", "Its value", 1e-15, 1e15),
            Column(
                "timing",
                "label",
                "The part of the year that it measures. Default: start",
                choices=("start", "mean", "end"),
            ).optional(),
        ),
        ("year", "index"),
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
    "licences": Schema(
        "Published counts of vessels and licences.",
        (
            YEAR,
            Column("fleet", "label", "Fleet"),
            Column("active_vessels", "integer", "Vessels that fished", 0),
            Column("licences", "integer", "Licences issued", 0).sparse(),
        ),
        ("year", "fleet"),
    ),
    "published_numbers": Schema(
        "Published survey numbers by age or stage, shown for comparison.",
        (YEAR, Column("group", "label", "Age or stage"), amount("millions", "Millions of animals")),
        ("year", "group"),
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
