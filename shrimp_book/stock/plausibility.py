"""Values that are valid one by one, but that only a slip of sign or units would explain."""

from collections.abc import Iterator

import pandas as pd
import pyproj
import shapely

from shrimp.errors import Problem
from shrimp.frames import (
    TIMES_USUAL_YEAR,
    catch_above_survey,
    row_problems,
    spans,
    steps_in_unit,
    survey_far_above_catch,
    unusual_years,
)
from shrimp.language import say
from shrimp.survey.geometry import to_degrees
from shrimp.survey.swept_area import swept_km2, with_density
from shrimp_book.stock.record import OVERRULE, Notice, Stock

_MIRROR_DEGREES = 20
_CATCH_TABLES = ("landings", "catch_history", "reported_catch", "monthly_landings")
_CORRECT_UNITS = f"correct the units; {OVERRULE}"
_TIMES_REFUSED, _TIMES_NOTICED = 1.5, 1.1  # between a tow's density and its catch over its swept area
_TIMES_RECRUITS = 20
_ROUNDING_KG = 0.5
_SERIES_TABLES = (*_CATCH_TABLES, "logbooks", "index", "tows", "indices", "catch_survey")


def implausible_values(stock: Stock, catchability: float | None) -> list[Problem]:
    if not stock.settings.files.check_plausibility:
        return []
    units = list(_catch_above_survey(stock, catchability)) if catchability else []
    units = units or list(_unusual_years(stock)) or list(_logbooks_against_official(stock))
    return [*_mirrored_longitudes(stock), *units, *_recruits_above_biomass(stock)]


def suspect_values(stock: Stock, catchability: float | None) -> Iterator[Problem | Notice]:
    """Those that may be true are notices. So are the rest, where the folder overrules its checks."""
    yield from _density_against_catch(stock)
    for name in filter(stock.has, _SERIES_TABLES):
        for text in steps_in_unit(stock.file_names[name], stock.tables[name]):
            yield Notice("suspect-units", text, qualifies_status=True)
    if catchability:
        yield from _survey_far_above_catch(stock, catchability)


def _density_against_catch(stock: Stock) -> Iterator[Problem | Notice]:
    if not all(stock.has("tows", name) for name in ("biomass_kg_km2", "catch_kg", "distance_nm", "wing_m")):
        return
    file, tows = stock.file_names["tows"], stock.tables["tows"]
    area_km2 = swept_km2(tows["distance_nm"], tows["wing_m"])
    both = pd.concat([tows["biomass_kg_km2"] * area_km2, tows["catch_kg"]], axis=1)
    times = (both.max(axis=1) - _ROUNDING_KG) / both.min(axis=1)
    if (times > _TIMES_REFUSED).any() and stock.settings.files.check_plausibility:
        wrong = (tows["catch_kg"] / area_km2)[times > _TIMES_REFUSED]
        cause = "it disagrees with catch_kg over distance_nm and wing_m, which give {:,.1f}".format
        remedy = "correct one, or delete the column biomass_kg_km2 or catch_kg, whichever should not be used"
        yield from row_problems(file, wrong, "biomass_kg_km2", cause, remedy)
    elif len(rows := tows.index[times > _TIMES_NOTICED]):
        text = say(
            "In {file}, the density at row {rows} differs by over a tenth from the catch over the "
            "swept area. The density was used.",
            file=file,
            rows=spans(rows),
        )
        yield Notice("columns-disagree", text)


def _survey_far_above_catch(stock: Stock, catchability: float) -> Iterator[Problem | Notice]:
    survey_t = _survey_t(stock)
    if survey_t.empty:
        return
    name, column = ("index", "biomass_t") if stock.has("index", "biomass_t") else ("tows", None)
    catches_t = [
        stock.tables[one].groupby("year")["catch_t"].sum().max() for one in _CATCH_TABLES if stock.has(one)
    ]
    file, most_t = stock.file_names[name], max(catches_t, default=0) * catchability
    cause, warning = survey_far_above_catch(file, survey_t.median(), most_t)
    if cause and stock.settings.files.check_plausibility:
        unit = "tonnes, not kg" if column else "kg per km², and areas in km²"
        yield Problem(file, cause, f"give it in {unit}; {OVERRULE}", None, column)
    elif warning:
        yield Notice("suspect-units", warning, qualifies_status=True)


def _recruits_above_biomass(stock: Stock) -> Iterator[Problem]:
    for name, unit in (("index", "t"), ("tows", "kg_km2")):
        if stock.has(name, f"recruits_{unit}") and stock.has(name, f"biomass_{unit}"):
            recruits, biomass = stock.tables[name][[f"recruits_{unit}", f"biomass_{unit}"]].mean()
            if recruits > _TIMES_RECRUITS * biomass > 0:
                cause = f"the recruits weigh {recruits / biomass:,.0f} times the biomass"
                remedy = f"give both in the same unit; {OVERRULE}"
                yield Problem(stock.file_names[name], cause, remedy, None, f"recruits_{unit}")


def _mirrored_longitudes(stock: Stock) -> Iterator[Problem]:
    tables = {name: stock.tables[name]["longitude"] for name in stock.tables if stock.has(name, "longitude")}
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
    side = "W" if centre < 0 else "E"
    cause = f"{{:g}} has the wrong sign for a stock near {abs(centre):.0f}° {side}".format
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
    tows = with_density(stock.tables["tows"])
    cells_km2 = [stock.tables[name]["area_km2"].sum() for name in ("grid", "patches") if stock.has(name)]
    area_km2 = max([sum(stock.areas_km2.values()), *cells_km2])
    return tows.groupby("year")["biomass_kg_km2"].mean() * area_km2 / 1000


def _catch_above_survey(stock: Stock, catchability: float) -> Iterator[Problem]:
    survey_t = _survey_t(stock) / catchability
    for name in filter(stock.has, _CATCH_TABLES):
        yield from catch_above_survey(stock.file_names[name], stock.tables[name], survey_t, _CORRECT_UNITS)


def _unusual_years(stock: Stock) -> Iterator[Problem]:
    for name in filter(stock.has, (*_CATCH_TABLES, "index")):
        yield from unusual_years(stock.file_names[name], stock.tables[name], _CORRECT_UNITS)


def _logbooks_against_official(stock: Stock) -> Iterator[Problem]:
    if not (stock.has("logbooks") and stock.has("catch_history")):
        return
    logged_t = stock.tables["logbooks"].groupby("year")["catch_kg"].sum() / 1000
    official_t = stock.tables["catch_history"].set_index("year")["catch_t"]
    ratios = (logged_t / official_t[official_t > 0]).dropna()
    if len(ratios) and not 1 / TIMES_USUAL_YEAR < ratios.median() < TIMES_USUAL_YEAR:
        official_file = stock.file_names["catch_history"]
        cause = f"its catches add up to {ratios.median():.2g} times those in {official_file}"
        remedy = f"give these in kg and those in tonnes; {OVERRULE}"
        yield Problem(stock.file_names["logbooks"], cause, remedy, None, "catch_kg")
