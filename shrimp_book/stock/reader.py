"""The one table reader: cells to typed, checked columns, with every problem reported at once."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from shrimp.errors import InputError, Problem
from shrimp.frames import (
    Fault,
    blank_fault,
    locate_columns,
    range_faults,
    read_labels,
    repeated_keys,
    row_problems,
)
from shrimp.production.indices import wide_layout
from shrimp.schemas import INDEX, INDICES, YEAR, Column, Schema
from shrimp_book.stock import spellings
from shrimp_book.stock.cells import UNCALCULATED, normal_name, read_cells
from shrimp_book.stock.settings import Files
from shrimp_book.stock.text import plain_spaces

TOTAL = re.compile(r"(grand |sub-?|sous-)?(totals?|totaux|sum|somme)( général)?:?", re.IGNORECASE)
DELETE_TOTAL = "delete the row, if the other rows hold all that it adds up"
_BLANKS = ("", "na", "n/a", "nan", "null", "#n/a", "-", "–", "—")
_SEASON = r"\d{4} ?[-–/] ?(\d{4}|\d\d)"
_SERIAL_DATE = r"[1-6]\d{4}([.,]\d+)?"
_ROW_NAMES = r"|unnamed_\d+|x|\d"  # what R and pandas head them with
_AS_FOUND = Files()


@dataclass(frozen=True)
class Rest:
    """What a file held besides its table."""

    columns: list[str]  # that hold values, but were not read
    sheets: int
    has_rows: bool  # of any year
    later_years: pd.Series  # that were dropped, each under its first row
    notes: list[str]  # on how its columns were taken


def read_table(
    path: Path, schema: Schema, files: Files = _AS_FOUND, last_year: int | None = None
) -> pd.DataFrame:
    """The schema's columns, indexed by row number. Rows after ``last_year`` are dropped unchecked."""
    return read_with_rest(path, schema, files, last_year)[0]


def read_with_rest(
    path: Path, schema: Schema, files: Files, last_year: int | None
) -> tuple[pd.DataFrame, Rest]:
    names = [name for column in schema.columns for name in (column.name, *column.aliases)]
    cells = read_cells(path, names, files.decimal or ".", schema.max_rows)
    titles = [plain_spaces(title) for title in cells.titles]
    header = [normal_name(title) for title in cells.titles]
    if wide := wide_layout(path.name, titles, cells.rows, cells.header_row) if schema == INDICES else None:
        header, schema = wide.names, wide.schema
    positions, problems = locate_columns(path.name, header, schema, cells.header_row)
    if schema == INDEX and "biomass_t" not in header:
        hint = f". With a column for each survey, the catch-survey report reads it as indices{path.suffix}"
        problems = [replace(one, remedy=one.remedy + hint * (one.column == "biomass_t")) for one in problems]
    rows = cells.rows[~_blank_rows(cells.rows)]
    has_rows = len(rows) > 0
    later = _later_years(rows, positions, last_year, files.date_order)
    rows = rows.drop(later.index)

    texts = {column: _distinct(rows[position]) for column, position in positions.items()}
    numbers = [text for column, (text, _) in texts.items() if column.kind in ("number", "integer")]
    decimal = files.decimal or spellings.decimal_mark(numbers, cells.delimiter)
    files = files.model_copy(update={"decimal": decimal})
    table = pd.DataFrame(index=rows.index)
    for column, (text, codes) in texts.items():
        values, faults = _parse(text, column, files, cells.delimiter)
        table[column.name] = values.array.take(codes)
        if (uncalculated := text == UNCALCULATED).any():
            remedy = "open the workbook in Excel and save it, so that the results are stored"
            faults = [(faulty & ~uncalculated, cause, fix) for faulty, cause, fix in faults]
            faults.append((uncalculated, "it is a formula with no stored value", remedy))
        for faulty, cause, remedy in faults:
            if faulty.any():
                bad = pd.Series(text.array.take(codes), rows.index)[faulty.to_numpy()[codes]]
                problems += row_problems(path.name, bad, column.name, cause.format, remedy)
    problems += repeated_keys(path.name, table, schema, problems)
    if problems:
        raise InputError(*_by_kind_of_row(problems, rows, table))
    whole = [column.name for column in positions if column.kind == "integer" and not column.blank_allowed]
    unread = [
        name
        for at, name in enumerate(header)
        if at not in positions.values()
        and not re.fullmatch(_ROW_NAMES, name)
        and not _blank_rows(rows[[at]]).all()
    ]
    table = table.astype(dict.fromkeys(whole, "int64"))
    notes = list(wide.notes(path.name)) if wide else []
    rest = Rest(unread, cells.other_sheets, has_rows, later.drop_duplicates(), notes)
    return wide.stacked(path.name, table) if wide else table, rest


def _by_kind_of_row(problems: list[Problem], rows: pd.DataFrame, table: pd.DataFrame) -> list[Problem]:
    """A row of units or totals is one fault, and correcting its cells is the wrong remedy."""
    described = []
    for problem in problems:
        texts = [str(text).strip() for text in rows.loc[problem.row]] if problem.row in rows.index else []
        if any(map(TOTAL.fullmatch, texts)):
            problem = Problem(problem.file, "it is a row of totals", DELETE_TOTAL, problem.row)
        elif texts and problem.row == rows.index[0] and _holds_units(texts, table):
            remedy = "check that the units are those that the columns' names give, and delete the row"
            problem = Problem(problem.file, "it looks like a row of units", remedy, problem.row)
        described.append(problem)
    return list(dict.fromkeys(described))


def _holds_units(texts: list[str], table: pd.DataFrame) -> bool:
    numbers = table.select_dtypes("number").notna().any(axis=1)
    has_values = any(text[:1] in tuple("=0123456789") for text in texts)
    return not numbers.iloc[0] and numbers.any() and not has_values


def _distinct(cells: pd.Series) -> tuple[pd.Series, np.ndarray]:
    """A column's distinct texts, trimmed and with blanks empty, and each row's position among them."""
    cells = cells.cat.remove_unused_categories()
    text = pd.Series([plain_spaces(text) for text in cells.cat.categories], dtype="str").str.strip()
    return text.mask(text.str.lower().isin(_BLANKS), ""), cells.cat.codes.to_numpy()


def _blank_rows(rows: pd.DataFrame) -> np.ndarray:
    blank = np.ones(len(rows), bool)
    for _, cells in rows.items():
        blank &= cells.isin([text for text in cells.cat.categories if not text.strip()]).to_numpy()
    return blank


def _later_years(
    rows: pd.DataFrame, positions: dict[Column, int], last_year: int | None, date_order: str | None
) -> pd.Series:
    for column, position in positions.items():  # a schema lists its year before any date
        if last_year is not None and column.name in ("year", "date"):
            text, codes = _distinct(rows[position])
            if column.name == "year":
                years = pd.to_numeric(text, errors="coerce")
            else:
                years = spellings.dates(text, date_order)[0].dt.year
            by_row = pd.Series(years.to_numpy(float)[codes], rows.index)
            return by_row[by_row.between(last_year + 1, YEAR.maximum)].astype("int64")
    return pd.Series(index=rows.index[:0], dtype="int64")


def _parse(text: pd.Series, column: Column, files: Files, delimiter: str) -> tuple[pd.Series, list[Fault]]:
    if column.kind == "label":
        values, unknown = read_labels(text, column)
        faults = [unknown]
    elif column.kind == "date":
        values, faults = _dates(text, files.date_order)
    else:
        values, faults = _numbers(text, column, files.decimal, delimiter)
    return values, [blank_fault(text == "", column), *faults]


def _dates(text: pd.Series, order: str | None) -> tuple[pd.Series, list[Fault]]:
    dates, ambiguous = spellings.dates(text, order)
    # Programs count from different days, so a serial date is not converted.
    serial = text.str.fullmatch(_SERIAL_DATE)
    unreadable = (text != "") & ~ambiguous & ~serial & dates.isna()
    in_order = f" in the order {order}" if order else ""
    format_as_dates = "format the column as dates (YYYY-MM-DD) in the spreadsheet, and save it again"
    set_order = "set files.date_order in stock.yml to dmy, mdy or ymd"
    return dates, [
        (serial, "'{}' is a spreadsheet's count of days, not a date", format_as_dates),
        (ambiguous, "the order of day, month and year in '{}' is not certain", set_order),
        (unreadable, f"'{{}}' is not a date{in_order}", "write it as YYYY-MM-DD"),
    ]


def _numbers(
    text: pd.Series, column: Column, mark: str | None, delimiter: str
) -> tuple[pd.Series, list[Fault]]:
    ambiguous = text.str.fullmatch(spellings.EITHER_MARK) & (mark is None)
    if delimiter != ";":  # only semicolon files use a point between thousands
        ambiguous &= text.str.contains(",")
    values = spellings.numbers(text, mark or ".").mask(ambiguous)
    season = text.str.fullmatch(_SEASON) & (column.name == "year")
    unreadable = (text != "") & ~ambiguous & ~season & values.isna()
    set_mark = "set files.decimal in stock.yml"
    return values, [
        (ambiguous, "'{}' could hold a decimal mark or a thousands separator", set_mark),
        (unreadable, "'{}' is not a number", f"write one number, with '{mark or '.'}' as the decimal mark"),
        (season, "'{}' is a season, not a year", "give one year: that of the survey that the season follows"),
        *range_faults(values, column),
    ]
