"""The tables that only this report reads."""

from shrimp.schemas import (
    LATITUDE,
    LONGITUDE,
    PATCH,
    PATCH_TABLES,
    POSITION,
    STRATUM,
    YEAR,
    Column,
    Schema,
    amount,
)

_SITE = Column("site", "label", "The ground, such as a channel")
_GEAR = Column("gear", "label", "Gear", choices=("old", "new"))
TABLES = PATCH_TABLES | {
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
        (YEAR, _SITE, LATITUDE, LONGITUDE, amount("biomass_kg_km2", "Density")),
    ),
    "early_tows": Schema(
        "Predators caught with the old gear before the survey, by patch or position.",
        (YEAR, PATCH.optional(), *POSITION, amount("*_kg_km2", "A predator's density").sparse()),
    ),
    "gear_tows": Schema(
        "Tows from the years on each side of a change of gear, by patch or position.",
        (YEAR, _GEAR, PATCH.optional(), *POSITION, amount("*_kg_km2", "A species' density").sparse()),
    ),
}
