"""Split a CSV file or workbook into text cells under their header.

Cells are categorical, so that a table of millions of rows stays small and each distinct value is parsed once.
"""

import csv
import itertools
import re
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import numpy as np
import pandas as pd

from shrimp.errors import InputError, Problem
from shrimp_book.stock.text import encoding_of, require_readable, require_size

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
MAX_TABLE_MB = 4000
MAX_WORKBOOK_MB = 500  # unpacked
UNCALCULATED = "=(no stored value)"  # stands for a formula that no spreadsheet has worked out
_HEADER_SEARCH_ROWS = 20


class Cells(NamedTuple):
    """``rows`` has one column for each entry of ``header``, and is indexed by spreadsheet row number."""

    header: list[str]
    header_row: int
    rows: pd.DataFrame
    delimiter: str
    other_sheets: int = 0  # that are not empty


def normal_name(header: str) -> str:
    """'Catch (t)' and 'CATCH_T' both become 'catch_t'."""
    return re.sub(r"[^a-z0-9]+", "_", header.lower().replace("²", "2")).strip("_")


def read_cells(path: Path, expected: Collection[str], decimal: str) -> Cells:
    """The header is the first row that holds the most ``expected`` names, so a title may stand above it.

    A workbook's numbers are written out with ``decimal``.
    """
    if path.suffix.lower() == ".xlsx":
        return _read_workbook(path, expected, decimal)
    return _read_delimited(path, expected)


def _find_header(rows: Iterable[list[str]], expected: Collection[str]) -> tuple[int, int, list[str]]:
    """The number of matching names, the row's position and its names."""
    named = [[normal_name(cell) for cell in row] for row in rows] or [[]]
    scores = [len(set(row) & set(expected)) for row in named]
    position = int(np.argmax(scores))
    return scores[position], position, named[position]


def _read_delimited(path: Path, expected: Collection[str]) -> Cells:
    encoding = encoding_of(path, MAX_TABLE_MB)
    try:
        with path.open(encoding=encoding) as file:
            top = list(itertools.islice(file, _HEADER_SEARCH_ROWS))
        headers = {
            delimiter: _find_header((next(csv.reader([line], delimiter=delimiter)) for line in top), expected)
            for delimiter in ",;\t|"
        }
        delimiter = max(headers, key=lambda candidate: headers[candidate][0])
        matches, position, header = headers[delimiter]
        if not matches:
            return Cells(header, 1, pd.DataFrame(), delimiter)
        with _from_line(path, encoding, position + 1) as file:
            _check_row_lengths(path.name, file, delimiter, position + 2, len(header))
        with _from_line(path, encoding, position) as file:
            rows = pd.read_csv(
                file,
                sep=delimiter,
                header=None,
                usecols=range(len(header)),
                dtype="category",
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
    except (UnicodeError, csv.Error, pd.errors.ParserError) as error:
        cause = f"it cannot be read as a table ({str(error).strip()})"
        raise InputError(Problem(path.name, cause, "close any open quote and save it as CSV UTF-8")) from None
    rows.index += position + 1
    return Cells(header, position + 1, rows.iloc[1:], delimiter)


@contextmanager
def _from_line(path: Path, encoding: str, position: int) -> Iterator[TextIO]:
    with path.open(encoding=encoding) as file:
        for _ in range(position):
            file.readline()
        yield file


def _check_row_lengths(name: str, file: TextIO, delimiter: str, first_row: int, width: int) -> None:
    """A short or long row would shift values into the wrong column, or pass for blanks."""
    ragged = (
        Problem(
            name,
            f"it has {len(row)} cells and the header has {width}",
            f"give every row {width} cells, and put quotes around a value that holds '{delimiter}'",
            number,
        )
        for number, row in enumerate(csv.reader(file, delimiter=delimiter, skipinitialspace=True), first_row)
        if len(row) != width and "".join(row if len(row) < width else row[width:]).strip()
    )
    if problems := list(itertools.islice(ragged, 10)):
        raise InputError(*problems)


def _read_workbook(path: Path, expected: Collection[str], decimal: str) -> Cells:
    import openpyxl

    require_readable(path)
    try:
        with zipfile.ZipFile(path) as archive:
            require_size(path, sum(part.file_size for part in archive.infolist()), MAX_WORKBOOK_MB)
        with (
            warnings.catch_warnings(action="ignore"),  # about styles and charts, which are not read
            closing(openpyxl.load_workbook(path, read_only=True, data_only=True)) as book,
        ):
            headers = {
                sheet.title: _find_header(
                    itertools.islice(_sheet_rows(sheet, decimal), _HEADER_SEARCH_ROWS), expected
                )
                for sheet in book.worksheets
            }
            matches, position, header = max(headers.values(), key=lambda found: found[0])
            first, *rivals = [title for title, found in headers.items() if found[0] == matches]
            if matches and rivals:
                cause = f"the sheets '{first}' and '{rivals[0]}' both hold this table"
                remedy = "put all its rows on one sheet, and remove the other"
                raise InputError(Problem(path.name, cause, remedy))
            texts = list(_sheet_rows(book[first], decimal))
            if any("" in row for row in texts):
                with closing(openpyxl.load_workbook(path, read_only=True)) as formulas:
                    _mark_uncalculated(texts, book[first], formulas[first])
            rows = pd.DataFrame(texts).reindex(columns=range(len(header)))
            others = sum(any(found[2]) for title, found in headers.items() if title != first)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, SyntaxError, zipfile.BadZipFile):
        remedy = "save it again as .xlsx or CSV, without a password"
        raise InputError(Problem(path.name, "it is not a workbook", remedy)) from None
    rows.index += 1
    rows = rows.iloc[position + 1 :].astype("str").fillna("").astype("category")
    return Cells(header, position + 1, rows, ",", others)


def _mark_uncalculated(texts: list[list[str]], values: Any, formulas: Any) -> None:
    """R and Python write formulas without their results. One whose result is empty text has the type 'str'."""
    formulas.reset_dimensions()
    for row, stored, written in zip(texts, values.rows, formulas.rows, strict=True):
        for at, (value, formula) in enumerate(zip(stored, written, strict=True)):
            if formula.data_type == "f" and value.value is None and value.data_type != "str":
                row[at] = UNCALCULATED


def _sheet_rows(sheet: Any, decimal: str) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs record too small a size, which would cut rows off
    for row in sheet.values:
        yield [
            "" if cell is None else repr(cell).replace(".", decimal) if isinstance(cell, float) else str(cell)
            for cell in row
        ]
