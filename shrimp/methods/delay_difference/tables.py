"""The tables that only this report reads, and what it asks of a stock folder."""

from collections.abc import Iterator

import pandas as pd

from shrimp.errors import Problem
from shrimp.language import english
from shrimp.methods.delay_difference.settings import DelayDifferenceSettings
from shrimp.stock.consistency import unknown_values
from shrimp.stock.record import CATCH_TABLES, FolderRules, Stock
from shrimp.stock.schemas import (
    AREA,
    KNOT,
    LATITUDE,
    LONGITUDE,
    MONTH,
    POSITION,
    STRATUM,
    YEAR,
    Column,
    Schema,
    amount,
)

MIN_YEARS = 4
SURVEY_TABLES = ("tows", "index")
GROWTH_TABLES = ("growth", "survey_samples", "survey_lengths")

TABLES = {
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
    "knots": Schema(
        "SEAM's knots. Replaces k-means.",
        (KNOT, *POSITION, AREA.optional()),
        ("knot",),
        max_rows=300,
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


def year_problems(
    tables: dict[str, pd.DataFrame],
    files: dict[str, str],
    unread: set[str],
    settings: DelayDifferenceSettings,
    year: int,
) -> list[Problem]:
    """The model needs catch and growth for every one of its years."""
    first = first_model_year(tables, settings.model.first_year)
    survey = next(files[name] for name in SURVEY_TABLES if name in tables)
    if year - first + 1 < MIN_YEARS:
        cause = f"the model would run from {first} to {year}, and it needs at least {MIN_YEARS} years"
        return [Problem(survey, cause, "choose a later year or an earlier model.first_year", None, "year")]
    problems = []
    catch, growth_source = (
        next((name for name in names if name in tables or name in unread), None)
        for names in (CATCH_TABLES, GROWTH_TABLES)
    )
    if catch is None:
        problems.append(
            Problem("landings.csv", f"there are no catches up to {year}", "add it, or logbooks.csv")
        )
    elif catch in tables and (gaps := _gaps(tables[catch], first, year)):
        remedy = (
            "add those years with their catch, or 0 if nothing was caught, or set a later model.first_year"
        )
        problems.append(Problem(files[catch], f"it has no rows for {gaps}", remedy, None, "year"))
    if settings.advice.model == "state-space":
        return problems
    if growth_source is None and ("tows" in tables or settings.advice.model):
        remedy = (
            "add it or lengths to compute it from (survey_samples.csv or survey_lengths.csv), or set "
            "'advice.model: state-space'"
        )
        problems.append(Problem("growth.csv", f"there are no growth rates up to {year}", remedy))
    elif "growth" in tables and settings.model.missing_growth == "error":
        growth = tables["growth"]
        for stratum, rows in growth.groupby("stratum") if "stratum" in growth else [(None, growth)]:
            if gaps := _gaps(rows, first, year - 1):
                cause = f"it has no rows for {gaps}" + (f" in stratum {stratum}" if stratum else "")
                remedy = "add them, or set 'model.missing_growth: mean' to assume the other years' mean"
                problems.append(Problem(files["growth"], cause, remedy, None, "year"))
    return problems


def _gaps(table: pd.DataFrame, first: int, last: int) -> str:
    return ", ".join(map(str, sorted(set(range(first, last + 1)) - set(table["year"]))))


def first_model_year(tables: dict[str, pd.DataFrame], first_year: int | None) -> int:
    surveyed = min(int(tables[name]["year"].min()) for name in SURVEY_TABLES if name in tables)
    return max(surveyed, first_year or surveyed)


def _problems(stock: Stock) -> Iterator[Problem]:
    has, files, settings = stock.has, stock.file_names, stock.settings
    yield from settings.production.priors.unknown_indices(["Survey"])  # type: ignore[attr-defined]
    lengths = [files[name] for name in ("survey_samples", "belly_bag", "survey_lengths") if has(name)]
    if lengths and settings.biology.recruit_max_mm is None:
        cause = f"{lengths[0]} holds lengths, but nothing says which are recruits"
        yield Problem("stock.yml", cause, "set biology.recruit_max_mm")
    if has("logbooks") and not (has("landings") or has("tows", "date") or settings.survey.usual_start):
        cause = "logbooks must be aligned with the survey, but no tow has a date"
        yield Problem("stock.yml", cause, "set survey.usual_start, or give the tows a date column")
    if has("tows") and not stock.areas_km2:
        remedy = "add strata.geojson, boundary.geojson or strata.csv"
        yield Problem(files["tows"], "nothing gives the area that the tows represent", remedy)
    elif not stock.areas_km2:
        for name in ("growth", "landings"):
            yield from unknown_values(stock, name, "stratum", [], "strata.csv and strata.geojson")
    if has("mesh_vertices") and not has("knots"):
        yield Problem("knots.csv", "a mesh needs this table", "add it, or remove the mesh")
    if has("groundfish_strata"):
        known = stock.tables["groundfish_strata"]["stratum"]
        yield from unknown_values(stock, "groundfish_tows", "stratum", known, "groundfish_strata.csv")


RULES = FolderRules(
    DelayDifferenceSettings,
    TABLES,
    surveys=SURVEY_TABLES,
    year_problems=year_problems,
    problems=_problems,
    catchability=lambda settings: settings.model.catchability,
)

MODEL_NEEDS = {
    "seam": english("tows.csv with positions, and strata.geojson or boundary.geojson"),
    "tlm": "tows.csv",
    "sdd": "index.csv or tows.csv, with recruits, and growth.csv or lengths",
}
