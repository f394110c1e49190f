"""The tables that a fit takes, and their checks against each other, whether they came as files or as DataFrames.

``files`` gives the name that each table has in a message, and that of the ``settings``.
"""

from collections.abc import Iterator, Mapping

import pandas as pd

from shrimp import schemas
from shrimp.errors import Problem, refuse
from shrimp.frames import ADD_CATCH, check_units, checked, row_problems, stray_problems, stray_years
from shrimp.spatial_production.data import SHRIMP_COLUMN, PatchData
from shrimp.spatial_production.settings import ProductionModel
from shrimp.survey.projections import in_one_plane
from shrimp.survey.swept_area import with_density

MIN_YEARS, _MAX_PATCHES = 5, 500
PATCH_COLUMNS = {
    "tows": ["patch"],
    "adjacency": ["patch_a", "patch_b"],
    "connectivity": ["from_patch", "to_patch"],
    "catch_records": ["patch"],
    "gear_tows": ["patch"],
    "early_tows": ["patch"],
}
_SCHEMAS = {"tows": schemas.TOWS} | schemas.PATCH_TABLES
ARGUMENTS = {name: name for name in _SCHEMAS} | {"reported_catch": "catch", "settings": "argument"}
Tables = Mapping[str, pd.DataFrame]
Files = Mapping[str, str]


def checked_tables(frames: Tables) -> dict[str, pd.DataFrame]:
    """An analyst's DataFrames as a folder would give them: in km and kg/km2, and with no row after the last tow."""
    tables = {name: checked(frame, _SCHEMAS[name], ARGUMENTS[name]) for name, frame in frames.items()}
    tows = tables["tows"] = with_density(tables["tows"])
    last = tows["year"].max()
    tables = {name: rows[rows["year"] <= last] if "year" in rows else rows for name, rows in tables.items()}
    if "reported_catch" in tables:
        survey_t = tows.groupby("year")[SHRIMP_COLUMN].mean() * tables["patches"]["area_km2"].sum() / 1000
        check_units(tables["reported_catch"], survey_t)
    return in_one_plane({name: rows for name, rows in tables.items() if len(rows)}, ARGUMENTS)


def missing_inputs(tables: Tables, files: Files, model: ProductionModel) -> Iterator[Problem]:
    """Those without which the tows cannot even be placed."""
    if "patches" in tables and "x_km" not in tables["patches"]:
        yield Problem(files["patches"], "the column is missing", "give each patch's centre", 1, "x_km")
    for name in ("tows", "catch_records", "gear_tows", "early_tows"):
        if name in tables and not {"patch", "x_km"} & set(tables[name]):
            yield Problem(files[name], "the column is missing", "give a patch, or a position", 1, "patch")
    if model.catch == "reported" and not {"reported_catch", "catch_records"} & set(tables):
        remedy = "add it or catch_records.csv, or set 'model.catch: none'"
        if files is ARGUMENTS:
            remedy = 'give them or catch_records, or catch="none" for production net of fishing'
        yield Problem(files.get("reported_catch", "reported_catch.csv"), "there are no catches", remedy)


def check(data: PatchData, files: Files) -> None:
    refuse([*_unknown_places(data, files), *_unknown_predictors(data, files)])
    if gaps := [*_survey_gaps(data, files["tows"]), *_catch_gaps(data, files)]:
        refuse(stray_problems(files["tows"], stray_years(data.tows["year"])) or gaps)


def _unknown_places(data: PatchData, files: Files) -> Iterator[Problem]:
    table = data.patches.table
    if not 2 <= len(table) <= _MAX_PATCHES:
        file = files.get("patches", files["settings"])
        yield Problem(file, f"there are {len(table)} patches", f"use 2 to {_MAX_PATCHES}")
    for name, columns in (PATCH_COLUMNS | {"reported_catch": ["stratum"], "diets": ["stratum"]}).items():
        for column in (column for column in columns if column in data.tables.get(name, ())):
            values, kind = data.tables[name][column], "stratum" if column == "stratum" else "patch"
            cause = f"there is no {kind} '{{}}'".format
            remedy = f"correct it: the first is {table[kind].iloc[0]} and the last {table[kind].iloc[-1]}"
            yield from row_problems(files[name], values[~values.isin(table[kind])], column, cause, remedy)


def _unknown_predictors(data: PatchData, files: Files) -> Iterator[Problem]:
    members = [name for group in data.model.groups.values() for name in group]
    known, source = ", ".join(data.predictor_names) or "none", "input" if files is ARGUMENTS else "folder"
    for name in (*data.model.predictors, *data.model.other_predictors, *members):
        if name not in data.predictor_names or (name in members and not data.is_in_tows(name)):
            remedy = f"add its table or its column {name}_kg_km2; the {source} gives {known}"
            yield Problem(files["settings"], f"no table gives the predictor '{name}'", remedy)


def _survey_gaps(data: PatchData, file: str) -> Iterator[Problem]:
    surveyed = data.surveyed(SHRIMP_COLUMN)
    if (surveyed & surveyed.shift(fill_value=False)).any(axis=1).sum() < MIN_YEARS - 1:
        cause = f"production needs {MIN_YEARS} years of surveys in a row"
        yield Problem(file, cause, "add years, or choose a later one")
    if missed := data.patches.table["stratum"][~surveyed.iloc[-1]].unique().tolist():
        cause = f"there are no tows in {', '.join(missed)} in {data.year}"
        yield Problem(file, cause, "add them, or choose an earlier year")
    if not (data.tows[SHRIMP_COLUMN] > 0).any():
        yield Problem(file, "no tow caught any shrimp", "check the column", None, SHRIMP_COLUMN)


def _catch_gaps(data: PatchData, files: Files) -> Iterator[Problem]:
    if data.model.catch == "none":
        return
    name = "reported_catch" if "reported_catch" in data.tables else "catch_records"
    rows, file = data.tables[name], files[name]
    for stratum, own in rows.groupby("stratum") if "stratum" in rows else [("", rows)]:
        if gaps := sorted(set(data.years[1:]) - set(own["year"])):
            cause = f"it has no rows for {', '.join(map(str, gaps))}" + (f" in {stratum}" if stratum else "")
            yield Problem(file, cause, ADD_CATCH, None, "year")
    if "stratum" in rows and (absent := set(data.patches.table["stratum"]) - set(rows["stratum"])):
        cause = f"it has no rows for {', '.join(sorted(absent))}"
        yield Problem(file, cause, ADD_CATCH, None, "stratum")
