"""The tables that only this report reads."""

from shrimp.delay_difference.schemas import KNOTS, LANDINGS
from shrimp.schemas import AREA, GROWTH, LATITUDE, LONGITUDE, STRATUM, YEAR, Column, Schema, amount
from shrimp_book.stock.schemas import MONTH

TABLES = {
    "growth": GROWTH,
    "landings": LANDINGS,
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
    "ssb_fraction": Schema(
        "The share of biomass that is spawning stock.",
        (YEAR, Column("ssb_fraction", "number", "SSB over biomass, as a fraction", 1e-6, 1)),
        ("year",),
    ),
    "knots": KNOTS,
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
