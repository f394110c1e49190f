"""The tables of a stock folder. The reader, ``shrimp check`` and the docs all work from these."""

from dataclasses import dataclass, replace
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
    """``key`` lists the columns, of those present, that identify a row."""

    meaning: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()


def amount(name: str, meaning: str, maximum: float = 1e9) -> Column:
    return Column(name, "number", meaning, minimum=0, maximum=maximum)


YEAR = Column("year", "integer", "Year", 1800, 2200)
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

SCHEMAS = {
    "tows": Schema(
        "One row a survey tow, as densities. Positions are `x_km` and `y_km`, or `latitude` and `longitude`.",
        (
            YEAR,
            *POSITION,
            STRATUM.optional(),
            amount("biomass_kg_km2", "Main-trawl density; zero for an empty tow"),
            amount("recruits_kg_km2", "Recruit density; blank if recruits were not sampled").sparse(),
        ),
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
    ),
    "mesh_vertices": Schema(
        "A mesh for the SPDE form of SEAM's fields. Every knot must be a vertex.",
        (Column("vertex", "integer", "Vertex number", 0), X_KM, Y_KM),
        ("vertex",),
    ),
    "mesh_triangles": Schema(
        "The mesh's triangles.",
        tuple(Column(corner, "integer", "Vertex number of a corner", 0) for corner in "abc"),
        ("a", "b", "c"),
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

POLYGON_FILES = {
    "strata": "One polygon feature a stratum, with a `stratum` property.",
    "boundary": "The outline of a stock that has no strata.",
}
