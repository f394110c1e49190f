"""Split a CSV file or workbook into text cells under their header.

Cells are categorical, so that a table of millions of rows stays small and each distinct value is parsed once.
"""

import csv
import itertools
import re
import zipfile
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from shrimp.errors import InputError, Problem
from shrimp.stock.text import encoding_of

_HEADER_SEARCH_ROWS = 20


class Cells(NamedTuple):
    """``rows`` has one column for each entry of ``header``, and is indexed by spreadsheet row number."""

    header: list[str]
    header_row: int
    rows: pd.DataFrame
    delimiter: str


def normal_name(header: str) -> str:
    """'Catch (t)' and 'CATCH_T' both become 'catch_t'."""
    return re.sub(r"[^a-z0-9]+", "_", header.lower().replace("²", "2")).strip("_")


def read_cells(path: Path, expected: Collection[str]) -> Cells:
    """The header is the first row that holds the most ``expected`` names, so a title may stand above it."""
    return (
        _read_workbook(path, expected) if path.suffix.lower() == ".xlsx" else _read_delimited(path, expected)
    )


def _find_header(rows: Iterable[list[str]], expected: Collection[str]) -> tuple[int, int, list[str]]:
    """The number of matching names, the row's position and its names."""
    named = [[normal_name(cell) for cell in row] for row in rows] or [[]]
    scores = [len(set(row) & set(expected)) for row in named]
    position = int(np.argmax(scores))
    return scores[position], position, named[position]


def _read_delimited(path: Path, expected: Collection[str]) -> Cells:
    encoding = encoding_of(path)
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
        _check_row_lengths(path, encoding, delimiter, position + 1, len(header))
        rows = pd.read_csv(
            path,
            sep=delimiter,
            encoding=encoding,
            header=None,
            usecols=range(len(header)),
            skiprows=position,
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


def _check_row_lengths(path: Path, encoding: str, delimiter: str, header_row: int, width: int) -> None:
    """A short or long row would shift values into the wrong column, or pass for blanks."""
    with path.open(encoding=encoding, newline="") as file:
        rows = enumerate(csv.reader(file, delimiter=delimiter, skipinitialspace=True), start=1)
        ragged = (
            Problem(
                path.name,
                f"it has {len(row)} cells and the header has {width}",
                f"give every row {width} cells, and put quotes around a value that holds '{delimiter}'",
                number,
            )
            for number, row in itertools.islice(rows, header_row, None)
            if len(row) != width and "".join(row if len(row) < width else row[width:]).strip()
        )
        if problems := list(itertools.islice(ragged, 10)):
            raise InputError(*problems)


def _read_workbook(path: Path, expected: Collection[str]) -> Cells:
    try:
        sheet = pd.read_excel(path, header=None, dtype=str, na_filter=False, engine="openpyxl")
    except (OSError, ValueError, KeyError, zipfile.BadZipFile):
        raise InputError(
            Problem(path.name, "it is not a workbook", "save it again as .xlsx or CSV")
        ) from None
    _, position, header = _find_header(sheet.head(_HEADER_SEARCH_ROWS).to_numpy().tolist(), expected)
    sheet.index += 1
    return Cells(header, position + 1, sheet.iloc[position + 1 :].astype("category"), ",")
