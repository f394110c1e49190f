"""What the delay-difference report asks of a stock folder: its settings, and its checks."""

from collections.abc import Iterable, Iterator

import pandas as pd
from pydantic import Field

from shrimp.advice.driver import DriverSettings
from shrimp.delay_difference.model.arrays import MIN_YEARS
from shrimp.delay_difference.settings import Advice, Aim, Model, Nuts, Simulations, Validation
from shrimp.delay_difference.traffic_lights.settings import OwnIndicator, TrafficLights
from shrimp.errors import Problem
from shrimp.frames import ADD_CATCH, stray_problems, stray_years
from shrimp.language import english
from shrimp.production.settings import Production
from shrimp_book.stock.consistency import unknown_values
from shrimp_book.stock.delay_difference.tables import TABLES
from shrimp_book.stock.record import CATCH_TABLES, FolderRules, Stock
from shrimp_book.stock.settings import Settings


class DelayDifferenceSettings(Settings):
    course: bool = Field(
        False, description="Whether the web book includes the short course and the two guides."
    )
    model: Model = Model()
    driver: DriverSettings | None = None
    advice: Advice = Advice()
    validation: Validation = Validation()
    nuts: Nuts = Nuts()
    simulations: Simulations = Simulations()
    aim: Aim = Aim()
    production: Production = Production(bootstraps=200)
    traffic_lights: TrafficLights = TrafficLights()
    indicators: dict[str, OwnIndicator] = Field({})


SURVEY_TABLES = ("tows", "index")
GROWTH_TABLES = ("growth", "survey_samples", "survey_lengths")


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
        cause = f"there are no catches up to {year}"
        problems.append(Problem("landings.csv", cause, "add it, or logbooks.csv"))
    elif catch in tables and (gaps := _gaps(tables[catch], first, year)):
        if strays := _stray_start(tables, files, first):
            return strays
        remedy = f"{ADD_CATCH}, or set a later model.first_year"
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
            if gaps := _gaps(rows, first, year - 1, settings.exclude_years):
                cause = f"it has no rows for {gaps}" + (f" in stratum {stratum}" if stratum else "")
                remedy = "add them, or set 'model.missing_growth: mean' to assume the other years' mean"
                problems.append(Problem(files["growth"], cause, remedy, None, "year"))
    return problems


def _stray_start(tables: dict[str, pd.DataFrame], files: dict[str, str], first: int) -> list[Problem]:
    strays = {files[name]: stray_years(tables[name]["year"]) for name in SURVEY_TABLES if name in tables}
    return [one for file, years in strays.items() for one in stray_problems(file, years[years == first])]


def _gaps(table: pd.DataFrame, first: int, last: int, excused: Iterable[int] = ()) -> str:
    return ", ".join(map(str, sorted(set(range(first, last + 1)) - {*table["year"], *excused})))


def first_model_year(tables: dict[str, pd.DataFrame], first_year: int | None) -> int:
    surveyed = min(int(tables[name]["year"].min()) for name in SURVEY_TABLES if name in tables)
    return max(surveyed, first_year or surveyed)


def _problems(stock: Stock) -> Iterator[Problem]:
    has, files, settings = stock.has, stock.file_names, stock.settings
    yield from settings.production.priors.unknown_indices(["Survey"])  # type: ignore[attr-defined]
    if settings.driver and settings.model.mortality_covariate:  # type: ignore[attr-defined]
        cause = "both 'driver' and 'model.mortality_covariate' are set, and mortality can follow only one"
        yield Problem("stock.yml", cause, "remove one, or set it to null in the run")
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
