"""The one table reader: cells to typed, checked columns, with every problem reported at once."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path

import numpy as np
import pandas as pd

from shrimp.errors import InputError, Problem
from shrimp.stock import spellings
from shrimp.stock.cells import UNCALCULATED, Cells, read_cells
from shrimp.stock.schemas import Column, Schema
from shrimp.stock.settings import Files
from shrimp.stock.text import plain_spaces

TOTAL = re.compile(r"(grand |sub-?|sous-)?(totals?|totaux|sum|somme)( général)?:?", re.IGNORECASE)
_BLANKS = ("", "na", "n/a", "nan", "null", "#n/a", "-", "–", "—")
_EXAMPLES_SHOWN = 10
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


def read_table(
    path: Path, schema: Schema, files: Files = _AS_FOUND, last_year: int | None = None
) -> pd.DataFrame:
    """The schema's columns, indexed by row number. Rows after ``last_year`` are dropped unchecked."""
    return read_with_rest(path, schema, files, last_year)[0]


def read_with_rest(
    path: Path, schema: Schema, files: Files, last_year: int | None
) -> tuple[pd.DataFrame, Rest]:
    names = [name for column in schema.columns for name in (column.name, *column.aliases)]
    cells = read_cells(path, names, files.decimal or ".")
    positions, problems = _locate_columns(path.name, cells, schema)
    rows = cells.rows[~_blank_rows(cells.rows)]
    if len(rows) > schema.max_rows:
        cause = f"it has {len(rows):,} rows, and the limit is {schema.max_rows:,}"
        raise InputError(Problem(path.name, cause, "check that it is the right table, or make it coarser"))
    has_rows = len(rows) > 0
    if last_year is not None:
        rows = rows[~_later_rows(rows, positions, last_year, files.date_order)]

    texts = {column: _distinct(rows[position]) for column, position in positions.items()}
    numbers = [text for column, (text, _) in texts.items() if column.kind in ("number", "integer")]
    files = files.model_copy(
        update={"decimal": files.decimal or spellings.decimal_mark(numbers, cells.delimiter)}
    )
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
    key = [column.name for column in positions if column.name in schema.key]
    # Without its optional name, a tow is not identified by its year.
    if (
        key
        and not any(problem.column in schema.key for problem in problems)
        and ("tow" in key or "tow" not in schema.key)
    ):
        problems += duplicate_problems(path.name, table, key)
    if problems:
        raise InputError(*_by_kind_of_row(problems, rows, table))
    whole = [column.name for column in positions if column.kind == "integer" and not column.blank_allowed]
    unread = [
        name
        for at, name in enumerate(cells.header)
        if at not in positions.values()
        and not re.fullmatch(_ROW_NAMES, name)
        and not _blank_rows(rows[[at]]).all()
    ]
    return table.astype(dict.fromkeys(whole, "int64")), Rest(unread, cells.other_sheets, has_rows)


def _by_kind_of_row(problems: list[Problem], rows: pd.DataFrame, table: pd.DataFrame) -> list[Problem]:
    """A row of units or totals is one fault, and correcting its cells is the wrong remedy."""
    described = []
    for problem in problems:
        texts = [str(text).strip() for text in rows.loc[problem.row]] if problem.row in rows.index else []
        if any(map(TOTAL.fullmatch, texts)):
            problem = Problem(problem.file, "it is a row of totals", "delete the row", problem.row)
        elif texts and problem.row == rows.index[0] and _holds_units(texts, table):
            remedy = "check that the units are those that the columns' names give, and delete the row"
            problem = Problem(problem.file, "it looks like a row of units", remedy, problem.row)
        described.append(problem)
    return list(dict.fromkeys(described))


def _holds_units(texts: list[str], table: pd.DataFrame) -> bool:
    numbers = table.select_dtypes("number").notna().any(axis=1)
    return (
        not numbers.iloc[0] and numbers.any() and not any(text[:1] in tuple("=0123456789") for text in texts)
    )


def row_problems(
    file: str, bad: pd.Series, column: str, cause: Callable[..., str], remedy: str
) -> list[Problem]:
    """A problem for each of the first few ``bad`` values, which are indexed by row, and a count of the rest."""
    shown = bad.head(_EXAMPLES_SHOWN)
    problems = [Problem(file, cause(value), remedy, row, column) for row, value in shown.items()]
    if len(bad) > len(shown):
        problems.append(
            Problem(file, f"{len(bad) - len(shown):,} more rows have this fault", remedy, None, column)
        )
    return problems


def _locate_columns(file: str, cells: Cells, schema: Schema) -> tuple[dict[Column, int], list[Problem]]:
    known = {name for column in schema.columns for name in (column.name, *column.aliases)}
    unknown = [name for name in cells.header if name not in known]
    positions, problems = {}, []
    for column in _named_columns(schema, unknown):
        found = [at for at, name in enumerate(cells.header) if name in (column.name, *column.aliases)]
        # Other columns are ignored, so a misspelt optional one would silently drop its data.
        stand_ins = schema.stand_ins.get(column.name)
        required = column.required and not (stand_ins and set(stand_ins) <= set(cells.header))
        cutoff = 0.7 if required else 0.85 if schema.catch_misspellings else 1
        misspelt = get_close_matches(column.name, unknown, n=1, cutoff=cutoff)
        if len(found) == 1:
            positions[column] = found[0]
        elif found:
            problems.append(Problem(file, "it appears twice", "keep one", cells.header_row, column.name))
        elif required or misspelt:
            remedy = f"rename '{misspelt[0]}' if it holds this" if misspelt else "add it to the header"
            remedy += f" ({column.meaning})" + (f", or give {', '.join(stand_ins)}" if stand_ins else "")
            problems.append(Problem(file, "the column is missing", remedy, cells.header_row, column.name))
    return positions, problems


def _named_columns(schema: Schema, unknown: list[str]) -> Iterator[Column]:
    for column in schema.columns:
        if column.name.startswith("*"):
            yield from (
                replace(column, name=name)
                for name in dict.fromkeys(unknown)
                if name.endswith(column.name[1:])
            )
        else:
            yield column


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


def _later_rows(
    rows: pd.DataFrame, positions: dict[Column, int], last_year: int, date_order: str | None
) -> np.ndarray:
    for column, position in positions.items():  # a schema lists its year before any date
        if column.name in ("year", "date"):
            text, codes = _distinct(rows[position])
            years = (
                pd.to_numeric(text, errors="coerce")
                if column.name == "year"
                else spellings.dates(text, date_order)[0].dt.year
            )
            return years.between(last_year + 1, 2200).to_numpy()[codes]
    return np.zeros(len(rows), bool)


def _parse(
    text: pd.Series, column: Column, files: Files, delimiter: str
) -> tuple[pd.Series, list[tuple[pd.Series, str, str]]]:
    """The values, and for each kind of fault: where it is, its cause (with {} for the text) and its remedy."""
    blank = text == ""
    # Deleting the rows in which nothing was caught would raise every mean.
    is_amount = column.kind == "number" and column.minimum == 0
    fill = "fill it in, with 0 where nothing was caught or counted" if is_amount else "fill it in"
    faults = [(blank & (not column.blank_allowed), "the value is blank", fill)]
    if column.kind == "label":
        # Spreadsheets write stratum 13 as 13.0, and R writes vessel 600000 as 6e+05.
        numeric = text.str.fullmatch(r"\d+\.0|\d(\.\d+)?e\+\d\d")
        labels = text.mask(numeric, text[numeric].map(lambda code: f"{float(code):.0f}")).mask(blank)
        if column.choices:
            labels = labels.str.lower()
            remedy = f"use one of {', '.join(column.choices)}"
            is_known = labels.isin(column.choices)
            if column.or_fraction:  # either mark is decimal, since a fraction has no thousands
                fractions = spellings.numbers(text.str.replace(",", "."), ".")
                is_fraction = fractions.between(0, 1)
                labels = labels.mask(is_fraction, fractions.abs().map("{:g}".format))
                is_known |= is_fraction
                remedy += ", or the fraction of the year gone, from 0 to 1, such as 0.54 for mid-July"
            faults.append((~blank & ~is_known, "'{}' is not known", remedy))
        return labels, faults
    if column.kind == "date":
        dates, ambiguous = spellings.dates(text, files.date_order)
        order = f" in the order {files.date_order}" if files.date_order else ""
        serial = text.str.fullmatch(
            _SERIAL_DATE
        )  # programs count from different days, so it is not converted
        return dates, [
            *faults,
            (
                serial,
                "'{}' is a spreadsheet's count of days, not a date",
                "format the column as dates (YYYY-MM-DD) in the spreadsheet, and save it again",
            ),
            (
                ambiguous,
                "the order of day, month and year in '{}' is not certain",
                "set files.date_order in stock.yml to dmy, mdy or ymd",
            ),
            (
                ~blank & ~ambiguous & ~serial & dates.isna(),
                f"'{{}}' is not a date{order}",
                "write it as YYYY-MM-DD",
            ),
        ]

    decimal = files.decimal
    values = spellings.numbers(text, decimal or ".")
    ambiguous = text.str.fullmatch(spellings.EITHER_MARK) & (decimal is None)
    if delimiter != ";":  # only semicolon files use a point between thousands
        ambiguous &= text.str.contains(",")
    values = values.mask(ambiguous)
    season = text.str.fullmatch(_SEASON) & (column.name == "year")
    unreadable = ~blank & ~ambiguous & ~season & values.isna()
    fractional = (values % 1 > 0) & (column.kind == "integer")
    check_units = f"correct it, and check the units ({column.meaning})"
    return values, [
        *faults,
        (
            ambiguous,
            "'{}' could hold a decimal mark or a thousands separator",
            "set files.decimal in stock.yml",
        ),
        (
            unreadable,
            "'{}' is not a number",
            f"write one number, with '{decimal or '.'}' as the decimal mark",
        ),
        (season, "'{}' is a season, not a year", "give one year: that of the survey that the season follows"),
        (fractional, "{} is not a whole number", "correct it"),
        (
            values < column.minimum,
            "{} is negative" if column.minimum == 0 else f"{{}} is below {column.minimum:g}",
            check_units,
        ),
        (values > column.maximum, f"{{}} is above {column.maximum:g}", check_units),
    ]


def duplicate_problems(file: str, table: pd.DataFrame, key: list[str]) -> list[Problem]:
    if not (repeated := table.duplicated(key)).any():
        return []
    first_rows = (
        table.index.to_series().groupby([table[name] for name in key], dropna=False).transform("first")
    )
    remedy = "delete the duplicate, or merge the two rows"
    return row_problems(file, first_rows[repeated], " and ".join(key), "it duplicates row {}".format, remedy)
