"""Load a stock folder as of one year."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches
from functools import reduce
from pathlib import Path

import pandas as pd
import shapely

from shrimp.errors import InputError, Problem, refuse
from shrimp.language import current, say
from shrimp.production.indices import surveyed
from shrimp.schemas import Schema
from shrimp.settings import validated
from shrimp.survey.projections import project
from shrimp_book.cache import fingerprint, recall, recalled
from shrimp_book.stock import consistency, positions
from shrimp_book.stock.cells import TABLE_SUFFIXES
from shrimp_book.stock.changes import Changes, merged, read_settings
from shrimp_book.stock.exclusions import without_short_indices, without_surveys
from shrimp_book.stock.french import TEXT_FOLDER, WORDS_FILE, french_edition, french_texts
from shrimp_book.stock.gaps import missing_parts
from shrimp_book.stock.images import shown_images
from shrimp_book.stock.plausibility import implausible_values, suspect_values
from shrimp_book.stock.polygons import POLYGON_SUFFIXES, polygon_parts, read_polygons
from shrimp_book.stock.prose import as_typed
from shrimp_book.stock.reader import read_with_rest
from shrimp_book.stock.record import CATCH_TABLES, FolderRules, Notice, Stock
from shrimp_book.stock.repeats import one_grid, repeated_rows
from shrimp_book.stock.schemas import INDICATOR, POLYGON_FILES
from shrimp_book.stock.settings import Files, Settings
from shrimp_book.stock.snapshot import Snapshot
from shrimp_book.stock.strays import mistyped_years
from shrimp_book.stock.tacs import rows_with_catch, tacs_to_come_t
from shrimp_book.stock.text import plain_spaces, read_text
from shrimp_book.stock.unfinished import require_finished
from shrimp_book.stock.unread import is_litter, unread_columns, unread_files, unread_sheets
from shrimp_book.stock.yaml_file import read_content


def load_stock(
    snapshot: Snapshot,
    year: int | None,
    rules: FolderRules,
    schemas: dict[str, Schema],
    changes: tuple[Changes, ...] = (),
) -> Stock:
    """Read and check a folder, for the method with these ``rules``. No row later than ``year`` survives.

    ``year`` defaults to the last surveyed, and ``schemas`` has every table that any method knows. Raises
    InputError with every problem that was found.
    """
    folder, problems = snapshot.copy, list[Problem]()
    try:
        settings = read_settings(folder, rules.settings, changes)
    except InputError as error:
        problems += error.problems
        settings = _stand_in(folder, changes, problems)
    has_settings = not problems

    paths, outlines = input_files(folder, schemas, problems)
    tables: dict[str, pd.DataFrame] = {}
    files = {name: path.relative_to(folder).as_posix() for name, path in paths.items()}
    later: dict[str, pd.Series] = {}
    notices: list[Notice] = []
    for name in paths:
        with collecting(problems):
            schema = schemas.get(name, INDICATOR)
            tables[name], later[name], found = _read(
                name, snapshot, files[name], schema, settings.files, year
            )
            notices += found
    polygons: dict[str, shapely.Geometry] = {}
    if outlines:
        name = "strata" if "strata" in outlines else "boundary"
        with collecting(problems):
            polygons = read_polygons(outlines[name], by_stratum=name == "strata")
            polygons = {plain_spaces(stratum).strip(): shape for stratum, shape in polygons.items()}
    texts = read_texts(folder, problems)

    unread = paths.keys() - tables.keys()
    # Without its settings, nothing says which tables and years the folder needs.
    if has_settings and not unread.intersection(rules.surveys):
        with collecting(problems):
            strays = list(mistyped_years(tables, later, files, rules.surveys, settings, year))
            refuse(one for one in strays if isinstance(one, Problem))
            notices += [one for one in strays if isinstance(one, Notice)]
            year = _assessment_year(tables, files, year, unread, rules.surveys)
            tables = {name: _as_of(table, year) for name, table in tables.items()}
            tables = {name: table for name, table in tables.items() if len(table)}
            tables, found = without_surveys(tables, settings)
            notices += found
            if found and not any(map(tables.__contains__, rules.surveys)):
                raise InputError(Problem("stock.yml", "exclude_years leaves no survey", "keep some years"))
            tables, found = without_short_indices(tables, files, settings, year)
            notices += found
            problems += rules.year_problems(tables, files, unread, settings, year)
    if problems or year is None:
        raise InputError(*problems)

    tables, polygons, crs = project(tables, files, polygons, settings.crs)
    areas_km2 = positions.stratum_areas(tables, polygons)
    data = [*paths.values(), *(part for path in outlines.values() for part in polygon_parts(path))]
    choices = settings.model_dump(mode="json", exclude={"document", "language"}, exclude_unset=True)
    names = [path.relative_to(folder).as_posix() for path in data]
    key = fingerprint(year, choices, {name: snapshot.digests.get(name) for name in names})
    stock = Stock(snapshot, year, settings, tables, files, polygons, crs, areas_km2, texts, key)
    catchability = rules.catchability(settings)
    problems += implausible_values(stock, catchability)
    problems += [*consistency.link_problems(stock), *rules.problems(stock)]
    findings = [*suspect_values(stock, catchability), *repeated_rows(stock, schemas), *missing_parts(stock)]
    problems = [*(one for one in findings if isinstance(one, Problem)), *problems]
    refuse(problems)
    read = paths | {f"polygons/{name}": path for name, path in outlines.items()}
    unused = polygon_parts(outlines["boundary"]) if len(outlines) > 1 else []
    notices += positions.projection_notices(stock)
    notices += unread_files(folder, read, set(stock.input_paths) - set(unused), schemas)
    stock = replace(stock, notices=(*(one for one in findings if isinstance(one, Notice)), *notices))
    if "catch_history" in paths:
        stock = replace(stock, tacs_to_come_t=tacs_to_come_t(paths["catch_history"], settings.files, year))
    return positions.with_tow_strata(replace(stock, changes=changes))


def _stand_in(folder: Path, changes: tuple[Changes, ...], problems: list[Problem]) -> Settings:
    """Lets the tables be checked though stock.yml is faulty. Raises InputError if it cannot say how to read them."""
    try:
        content = reduce(merged, changes, read_content(folder / "stock.yml")[0])
        files = validated(Files, content.get("files") or {})
    except InputError:
        raise InputError(*problems) from None
    # If 'report' is misspelt, the other settings were held against the wrong report's.
    if "report" not in content and (meant := get_close_matches("report", map(str, content), 1, 0.8)):
        problems[:] = [one for one in problems if one.cause.startswith(f"'{meant[0]}'")] or problems
    return Settings(format=1, name="unread", files=files)


def read_texts(folder: Path, problems: list[Problem]) -> dict[str, str]:
    """By name, in the language that is being written. Faults are added to ``problems``."""
    english: dict[str, str] = {}
    french: dict[str, str] = {}
    for path in _text_files(folder):
        with collecting(problems):
            (english if path.parent.name == "text" else french)[path.stem] = as_typed(read_text(path))
    with collecting(problems):
        french_edition(folder)
    return english if current().is_english else french_texts(english, french)


def _text_files(folder: Path) -> list[Path]:
    markdown = [*sorted(folder.glob("text/*.md")), *sorted(folder.glob(f"{TEXT_FOLDER}/*.md"))]
    return [path for path in markdown if not is_litter(path)]


def prose_files(folder: Path) -> list[Path]:
    """The texts and chapters, and all that they draw on."""
    pages = [*_text_files(folder), *own_chapters(folder)]
    return [*pages, *folder.glob("references.bib"), *folder.glob(WORDS_FILE), *shown_images(pages, folder)]


@contextmanager
def collecting(problems: list[Problem]) -> Iterator[None]:
    """Add an InputError's problems to the list and carry on."""
    try:
        yield
    except InputError as error:
        problems.extend(error.problems)


def input_files(
    folder: Path, schemas: dict[str, Schema], problems: list[Problem]
) -> tuple[dict[str, Path], dict[str, Path]]:
    """The folder's tables and its polygon files, by name."""
    require_finished(folder)
    tables: dict[str, Path] = {}
    outlines: dict[str, Path] = {}
    unreadable: dict[str, Path] = {}
    for path in sorted([*folder.iterdir(), *folder.glob("indicators/[!.~]*")]):
        name = path.stem.lower() if path.parent == folder else f"indicators/{path.stem}"
        is_table = name in schemas or path.parent != folder
        for found, wanted, suffixes in (
            (tables, is_table, TABLE_SUFFIXES),
            (outlines, name in POLYGON_FILES, POLYGON_SUFFIXES),
            (unreadable, is_table, (".xls", ".ods", ".xlsm")),
        ):
            if wanted and path.suffix.lower() in suffixes:
                if name in found:
                    cause = f"{found[name].name} holds the same thing"
                    problems.append(Problem(path.name, cause, "keep one"))
                found[name] = path
    problems += [
        Problem(path.name, "this kind of workbook is not read", "save it as .xlsx or CSV")
        for name, path in unreadable.items()
        if name not in tables
    ]
    return tables, outlines


def own_chapters(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.glob("chapters/[!.]*")) if path.suffix in (".ipynb", ".md")]


def _read(
    name: str, snapshot: Snapshot, file: str, schema: Schema, files: Files, year: int | None
) -> tuple[pd.DataFrame, pd.Series, list[Notice]]:
    """The table, the later years that were left out of it, and its notices."""
    path, key = snapshot.copy / file, (name, file, snapshot.digests.get(file), files)
    # A table with no later row is the same for every year, so it is read and kept once.
    whole = None if year is None else recalled(read_with_rest, (*key, None))
    if year is not None and whole and _ends_by(whole[0], year):
        table, rest = whole
    else:
        table, rest = recall(read_with_rest, (path, schema, files, year), (*key, year))
    notices = [Notice("wide-indices", text) for text in rest.notes]
    columns = rest.columns
    if name == "grid":
        table, notices = one_grid(table, file, has_years="year" in columns)
        columns = [column for column in columns if column != "year"]
    if not rest.has_rows and name != "cleaning":
        notices.append(Notice("empty-table", say("{file} has no rows, so it was not used.", file=file)))
    if name == "indices":
        table = surveyed(table)
    if name == "catch_history":
        table = rows_with_catch(table, file)
    if name == "mesh_vertices" and "vertex" not in table:
        table = table.assign(vertex=range(1, len(table) + 1))
    if "date" in table and "year" not in table:
        table = table.assign(year=table["date"].dt.year.astype("int64"))
    notices += unread_columns(file, columns, schema, table.columns)
    notices += unread_sheets(file, rest.sheets)
    return table, rest.later_years, notices


def _ends_by(table: pd.DataFrame, year: int) -> bool:
    years = [table["year"]] if "year" in table else []
    years += [table["date"].dt.year] if "date" in table else []
    return not any((column > year).any() for column in years)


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
        remedy = f"add {'.csv or '.join(names)}.csv"
        raise InputError(Problem(f"{names[0]}.csv", "there is no survey table", remedy))
    surveys = [tables[name] for name in names if name in tables]
    years = pd.concat([(t.dropna(subset="biomass_t") if "biomass_t" in t else t)["year"] for t in surveys])
    if years.empty:
        cause = "it has no rows" if year is None else f"it has no rows up to {year}"
        remedy = "add the survey's data, or choose a later year"
        raise InputError(Problem(files[name], cause, remedy, None, "year"))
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
