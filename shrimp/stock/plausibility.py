"""Values that are valid one by one, but that only a slip of sign or units would explain."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyproj
import shapely

from shrimp.errors import Problem
from shrimp.stock.polygons import KM_PER_NM, to_degrees
from shrimp.stock.reader import row_problems
from shrimp.stock.record import Stock

_MIRROR_DEGREES = 20
_TIMES_USUAL_YEAR = 100  # kilograms for tonnes are 1,000 times, and no stock's years differ so much
_TIMES_SURVEY = 5  # a survey sees only part of the stock, so a catch can be larger than it
_NEARBY_YEARS = 3
_OVERRULE = "if it is right, set 'files.check_plausibility: false' in stock.yml"
_CATCH_TABLES = ("landings", "catch_history", "reported_catch", "monthly_landings")
_YEARLY_AMOUNTS = {
    **dict.fromkeys(_CATCH_TABLES, ("catch_t", "tac_t")),
    "index": ("biomass_t", "recruits_t"),
}


def implausible_values(stock: Stock, catchability: float | None) -> list[Problem]:
    if not stock.settings.files.check_plausibility:
        return []
    units = list(_catch_above_survey(stock, catchability)) if catchability else []
    units = units or list(_unusual_years(stock)) or list(_logbooks_against_official(stock))
    return [*_mirrored_longitudes(stock), *units]


def _mirrored_longitudes(stock: Stock) -> Iterator[Problem]:
    tables = {
        name: table["longitude"] for name, table in stock.tables.items() if stock.has(name, "longitude")
    }
    if not tables:
        return
    if stock.polygons:
        centre_km = shapely.get_coordinates(next(iter(stock.polygons.values())).centroid)
        centre = to_degrees(centre_km, str(stock.crs))[0, 0]
    elif stock.settings.crs and (area := pyproj.CRS(stock.settings.crs).area_of_use):
        centre = (area.west + area.east) / 2 if area.west < area.east else 180
    else:
        centre = tables.get("tows", next(iter(tables.values()))).median()
    if not _MIRROR_DEGREES < abs(centre) < 180 - _MIRROR_DEGREES:  # both signs belong near 0 and 180 degrees
        return
    cause = (
        f"{{:g}} has the wrong sign for a stock near {abs(centre):.0f}° {'W' if centre < 0 else 'E'}".format
    )
    for name, longitude in tables.items():
        mirrored = longitude[(longitude + centre).abs() < _MIRROR_DEGREES]
        remedy = "give longitudes in the west as negative numbers, in every table and polygon"
        yield from row_problems(stock.file_names[name], mirrored, "longitude", cause, remedy)


def _survey_t(stock: Stock) -> pd.Series:
    """A rough biomass by year: the index, or the tows' unstratified mean over the whole area."""
    if stock.has("index", "biomass_t"):
        return stock.tables["index"].set_index("year")["biomass_t"].dropna()
    if not stock.has("tows"):
        return pd.Series(dtype=float)
    tows = stock.tables["tows"]
    density = tows.get("biomass_kg_km2")
    if density is None:
        density = tows["catch_kg"] / (tows["distance_nm"] * KM_PER_NM * tows["wing_m"] / 1000)
    cells_km2 = [stock.tables[name]["area_km2"].sum() for name in ("grid", "patches") if stock.has(name)]
    return density.groupby(tows["year"]).mean() * max([sum(stock.areas_km2.values()), *cells_km2]) / 1000


def _catch_above_survey(stock: Stock, catchability: float) -> Iterator[Problem]:
    survey_t = _survey_t(stock) / catchability
    for name in filter(stock.has, _CATCH_TABLES):
        table = stock.tables[name]
        catch_t = table.groupby("year")["catch_t"].sum()
        nearby_t = [survey_t[abs(survey_t.index - year) <= _NEARBY_YEARS].max() for year in catch_t.index]
        times = catch_t / np.where(np.greater(nearby_t, 0), nearby_t, np.nan)
        cause = "the year's catch is {:,.0f} times the survey's biomass, so it looks like kg and not tonnes"
        yield from _year_problems(stock, name, "catch_t", times[times > _TIMES_SURVEY], cause)


def _unusual_years(stock: Stock) -> Iterator[Problem]:
    for name, columns in _YEARLY_AMOUNTS.items():
        for column in (column for column in columns if stock.has(name, column)):
            totals = stock.tables[name].groupby("year")[column].sum()
            times = totals / totals[totals > 0].quantile(0.75, interpolation="lower")
            cause = "the year's value is {:,.0f} times that of a good year, so it looks like a smaller unit"
            yield from _year_problems(stock, name, column, times[times > _TIMES_USUAL_YEAR], cause)


def _logbooks_against_official(stock: Stock) -> Iterator[Problem]:
    if not (stock.has("logbooks") and stock.has("catch_history")):
        return
    logged_t = stock.tables["logbooks"].groupby("year")["catch_kg"].sum() / 1000
    official_t = stock.tables["catch_history"].set_index("year")["catch_t"]
    ratios = (logged_t / official_t[official_t > 0]).dropna()
    if len(ratios) and not 1 / _TIMES_USUAL_YEAR < ratios.median() < _TIMES_USUAL_YEAR:
        cause = (
            f"its catches add up to {ratios.median():.2g} times those in {stock.file_names['catch_history']}"
        )
        remedy = f"give these in kg and those in tonnes; {_OVERRULE}"
        yield Problem(stock.file_names["logbooks"], cause, remedy, None, "catch_kg")


def _year_problems(stock: Stock, name: str, column: str, times: pd.Series, cause: str) -> list[Problem]:
    """Each year's fault is shown at the row of its largest value."""
    table = stock.tables[name].dropna(subset=column)
    rows = table.groupby("year")[column].idxmax()[times.index]
    remedy = f"correct the units; {_OVERRULE}"
    return row_problems(stock.file_names[name], times.set_axis(rows), column, cause.format, remedy)
