"""Load a stock folder as of one year."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import shapely

from shrimp.cache import cached, fingerprint
from shrimp.errors import InputError, Problem
from shrimp.stock import consistency, positions
from shrimp.stock.cells import TABLE_SUFFIXES
from shrimp.stock.examples import resolve_folder
from shrimp.stock.plausibility import implausible_values
from shrimp.stock.polygons import POLYGON_SUFFIXES, polygon_parts, read_polygons
from shrimp.stock.reader import read_table
from shrimp.stock.record import CATCH_TABLES, YEAR_TABLES, Stock
from shrimp.stock.schemas import INDICATOR, POLYGON_FILES, SCHEMAS
from shrimp.stock.settings import read_settings, report_of
from shrimp.stock.settings.common import Files, Settings
from shrimp.stock.settings.delay_difference import DelayDifferenceSettings
from shrimp.stock.text import read_text


def load_stock(source: str | Path, year: int | None = None) -> Stock:
    """Read and check a folder or bundled example. No row later than ``year`` survives.

    ``year`` defaults to the last surveyed. Raises InputError with every problem that was found.
    """
    folder = resolve_folder(source)
    problems: list[Problem] = []
    settings = Settings(format=1, name="unread")  # lets the tables be checked though stock.yml is faulty
    with collecting(problems):
        settings = read_settings(folder / "stock.yml")

    paths, outlines = input_files(folder, problems)
    tables: dict[str, pd.DataFrame] = {}
    for name, path in paths.items():
        with collecting(problems):
            tables[name] = _read(name, path, settings.files, year)
    polygons: dict[str, shapely.Geometry] = {}
    if outlines:
        name = "strata" if "strata" in outlines else "boundary"
        with collecting(problems):
            polygons = read_polygons(outlines[name], by_stratum=name == "strata")
    prose = {path.stem: path for path in sorted(folder.glob("text/*.md"))}
    texts = {}
    for name, path in prose.items():
        with collecting(problems):
            texts[name] = read_text(path)

    files = {name: path.relative_to(folder).as_posix() for name, path in paths.items()}
    unread = paths.keys() - tables.keys()
    surveys = YEAR_TABLES[report_of(folder / "stock.yml")]
    if not unread.intersection(surveys):
        with collecting(problems):
            year = _assessment_year(tables, files, year, unread, surveys)
            tables = {name: _as_of(table, year) for name, table in tables.items()}
            tables = {name: table for name, table in tables.items() if len(table)}
            if isinstance(settings, DelayDifferenceSettings):
                problems += consistency.year_problems(tables, files, unread, settings, year)
    if problems or year is None:
        raise InputError(*problems)

    tables, polygons, crs = positions.project(tables, files, polygons, settings.crs)
    areas_km2 = positions.stratum_areas(tables, polygons)
    data = [
        folder / "stock.yml",
        *paths.values(),
        *(part for path in outlines.values() for part in polygon_parts(path)),
    ]
    key = fingerprint(year, {path.relative_to(folder).as_posix(): path for path in data})
    inputs = (*data, *prose.values(), *own_chapters(folder))
    stock = Stock(folder, year, settings, tables, files, polygons, crs, areas_km2, texts, inputs, key)
    if problems := [*implausible_values(stock), *consistency.link_problems(stock)]:
        raise InputError(*problems)
    return positions.with_tow_strata(stock)


@contextmanager
def collecting(problems: list[Problem]) -> Iterator[None]:
    """Add an InputError's problems to the list and carry on."""
    try:
        yield
    except InputError as error:
        problems.extend(error.problems)


def input_files(folder: Path, problems: list[Problem]) -> tuple[dict[str, Path], dict[str, Path]]:
    """The folder's tables and its polygon files, by name."""
    tables: dict[str, Path] = {}
    outlines: dict[str, Path] = {}
    unreadable: dict[str, Path] = {}
    for path in sorted([*folder.iterdir(), *folder.glob("indicators/[!.~]*")]):
        name = path.stem.lower() if path.parent == folder else f"indicators/{path.stem}"
        is_table = name in SCHEMAS or path.parent != folder
        for found, wanted, suffixes in (
            (tables, is_table, TABLE_SUFFIXES),
            (outlines, name in POLYGON_FILES, POLYGON_SUFFIXES),
            (unreadable, is_table, (".xls", ".ods", ".xlsm")),
        ):
            if wanted and path.suffix.lower() in suffixes:
                if name in found:
                    problems.append(
                        Problem(path.name, f"{found[name].name} holds the same thing", "keep one")
                    )
                found[name] = path
    problems += [
        Problem(path.name, "this kind of workbook is not read", "save it as .xlsx or CSV")
        for name, path in unreadable.items()
        if name not in tables
    ]
    return tables, outlines


def own_chapters(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.glob("chapters/[!.]*")) if path.suffix in (".ipynb", ".md")]


def _read(name: str, path: Path, files: Files, year: int | None) -> pd.DataFrame:
    table = cached(_read_named, name, path, files, year)
    if name == "mesh_vertices" and "vertex" not in table:
        return table.assign(vertex=range(1, len(table) + 1))
    return (
        table.assign(year=table["date"].dt.year.astype("int64"))
        if "date" in table and "year" not in table
        else table
    )


def _read_named(name: str, path: Path, files: Files, year: int | None) -> pd.DataFrame:
    return read_table(path, SCHEMAS.get(name, INDICATOR), files, year)


def _as_of(table: pd.DataFrame, year: int) -> pd.DataFrame:
    return table[~(table["year"] > year)] if "year" in table else table


def _assessment_year(
    tables: dict[str, pd.DataFrame],
    files: dict[str, str],
    year: int | None,
    unread: set[str],
    names: tuple[str, ...],
) -> int:
    name = next((name for name in names if name in tables), None)
    if name is None:
        raise InputError(
            Problem(f"{names[0]}.csv", "there is no survey table", f"add {'.csv or '.join(names)}.csv")
        )
    surveys = [tables[name] for name in names if name in tables]
    years = pd.concat([(t.dropna(subset="biomass_t") if "biomass_t" in t else t)["year"] for t in surveys])
    if years.empty:
        cause = "it has no rows" if year is None else f"it has no rows up to {year}"
        raise InputError(
            Problem(files[name], cause, "add the survey's data, or choose a later year", None, "year")
        )
    last = int(years.max())
    if year is None or year == last:
        return year or last
    # A year without a survey can be assessed if the fishery's records reach it.
    catches = [name for name in CATCH_TABLES if name in files]
    if any(name in unread or (tables[name]["year"] == year).any() for name in catches):
        return year
    cause = f"the data end in {last}, before the assessment year {year}"
    remedy = f"choose a year up to {last}, or add the later data"
    raise InputError(Problem(files[name], cause, remedy, int(tables[name]["year"].idxmax()), "year"))
