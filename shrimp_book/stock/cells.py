"""Split a CSV file or workbook into text cells under their header.

Cells are categorical, so that a table of millions of rows stays small and each distinct value is parsed once.
"""

import csv
import itertools
import re
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import numpy as np
import pandas as pd

from shrimp.errors import InputError, Problem, refuse
from shrimp_book.stock.text import encoding_of, require_readable, require_size

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
MAX_TABLE_MB = 4000
MAX_WORKBOOK_MB = 500  # unpacked
MAX_WORKBOOK_CELLS = 20_000_000  # rows with a value, times columns with a heading
MAX_SHEET_ROWS = 1_048_576
UNCALCULATED = "=(no stored value)"  # stands for a formula that no spreadsheet has worked out
HEADER_SEARCH_ROWS = 20


class Cells(NamedTuple):
    """``rows`` has one column for each of the header's ``titles``, and is indexed by spreadsheet row number."""

    titles: list[str]
    header_row: int
    rows: pd.DataFrame
    delimiter: str
    other_sheets: int = 0  # that are not empty


def normal_name(header: str) -> str:
    """'Catch (t)' and 'CATCH_T' both become 'catch_t'."""
    return re.sub(r"[^a-z0-9]+", "_", header.lower().replace("²", "2")).strip("_")


def require_table_size(path: Path) -> None:
    """From the file's size and a workbook's list of parts, so it can come before anything reads the whole."""
    require_readable(path)
    is_workbook = path.suffix.lower() == ".xlsx"
    require_size(path, path.stat().st_size, MAX_WORKBOOK_MB if is_workbook else MAX_TABLE_MB)
    if is_workbook:
        require_size(path, _unpacked_bytes(path), MAX_WORKBOOK_MB)


def _unpacked_bytes(workbook: Path) -> int:
    # Damage is reported when it is read, beside the folder's other problems.
    with suppress(Exception), zipfile.ZipFile(workbook) as archive:
        return sum(part.file_size for part in archive.infolist())
    return 0


def read_cells(path: Path, expected: Collection[str], decimal: str, max_rows: int) -> Cells:
    """The header is the first row that holds the most ``expected`` names, so a title may stand above it.

    A workbook's numbers are written out with ``decimal``.
    """
    require_table_size(path)
    if path.suffix.lower() == ".xlsx":
        return _read_workbook(path, expected, decimal, max_rows)
    return _read_delimited(path, expected, max_rows)


def _find_header(rows: Iterable[list[str]], expected: Collection[str]) -> tuple[int, int, list[str]]:
    """The number of matching names, the row's position and its cells."""
    top = list(rows) or [[]]
    scores = [len(set(map(normal_name, set(row))) & set(expected)) for row in top]
    position = int(np.argmax(scores))
    return scores[position], position, top[position]


def _headed(titles: list[str]) -> list[int]:
    """The columns to keep. The first may have no heading, and yet say that a row is a total."""
    return [at for at, title in enumerate(titles) if title.strip() or at == 0]


def _require_rows(name: str, count: int, limit: int) -> None:
    if count > limit:
        cause = f"it has over {limit:,} rows, and that is the limit"
        remedy = "check that it is the right table; make a grid or mesh coarser, or save a workbook as CSV"
        raise InputError(Problem(name, cause, remedy))


def _read_delimited(path: Path, expected: Collection[str], max_rows: int) -> Cells:
    encoding = encoding_of(path, MAX_TABLE_MB)
    try:
        with path.open(encoding=encoding) as file:
            top = list(itertools.islice(file, HEADER_SEARCH_ROWS))
        headers = {
            delimiter: _find_header((next(csv.reader([line], delimiter=delimiter)) for line in top), expected)
            for delimiter in ",;\t|"
        }
        delimiter = max(headers, key=lambda candidate: headers[candidate][0])
        matches, position, titles = headers[delimiter]
        if not matches:
            return Cells(titles, 1, pd.DataFrame(), delimiter)
        with _from_line(path, encoding, position + 1) as file:
            ragged = _ragged_rows(path.name, file, delimiter, position + 2, len(titles), max_rows)
            refuse(itertools.islice(ragged, 10))
        columns = _headed(titles)
        with _from_line(path, encoding, position) as file:
            rows = pd.read_csv(
                file,
                sep=delimiter,
                header=None,
                usecols=columns,
                dtype="category",
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
    except UnicodeError:
        raise InputError(Problem(path.name, "its encoding is unknown", "save it as CSV UTF-8")) from None
    except (csv.Error, pd.errors.ParserError):
        cause = "it cannot be read as a table, because a quote is never closed or a cell is far too long"
        raise InputError(Problem(path.name, cause, 'look for a lone ", and close or remove it')) from None
    rows.index += position + 1
    rows.columns = pd.RangeIndex(len(columns))
    return Cells([titles[at] for at in columns], position + 1, rows.iloc[1:], delimiter)


@contextmanager
def _from_line(path: Path, encoding: str, position: int) -> Iterator[TextIO]:
    with path.open(encoding=encoding) as file:
        for _ in range(position):
            file.readline()
        yield file


def _ragged_rows(
    name: str, file: TextIO, delimiter: str, first_row: int, width: int, max_rows: int
) -> Iterator[Problem]:
    """A short or long row would shift values into the wrong column, or pass for blanks."""
    count = 0
    for number, row in enumerate(csv.reader(file, delimiter=delimiter, skipinitialspace=True), first_row):
        count += any(row)
        if count > max_rows:
            _require_rows(name, count, max_rows)
        if len(row) != width and "".join(row if len(row) < width else row[width:]).strip():
            cause = f"it has {len(row)} cells and the header has {width}"
            remedy = f"give every row {width} cells, and put quotes around a value that holds '{delimiter}'"
            yield Problem(name, cause, remedy, number)


def _read_workbook(path: Path, expected: Collection[str], decimal: str, max_rows: int) -> Cells:
    import openpyxl

    with (
        _as_workbook(path),
        warnings.catch_warnings(action="ignore"),  # about styles and charts, which are not read
        closing(openpyxl.load_workbook(path, read_only=True, data_only=True)) as book,
    ):
        headers = {}
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs record too small a size, which would cut rows off
            top = sheet.iter_rows(max_row=HEADER_SEARCH_ROWS, values_only=True)
            headers[sheet.title] = _find_header(
                ([_text(cell, decimal) for cell in row] for row in top), expected
            )
        matches, position, titles = max(headers.values(), key=lambda found: found[0])
        first, *rivals = [title for title, found in headers.items() if found[0] == matches]
        if not matches:
            return Cells([], 1, pd.DataFrame(), ",")
        if rivals:
            cause = f"the sheets '{first}' and '{rivals[0]}' both hold this table"
            remedy = "put the whole table on one sheet, and move the other to another workbook"
            raise InputError(Problem(path.name, cause, remedy))
        columns = _headed(titles)
        texts: dict[int, list[str]] = {}
        has_blanks = False
        for number, row in _sheet_rows(path, book[first], position, columns, values_only=True):
            has_blanks |= None in row
            if any(cell is not None for cell in row):
                texts[number] = [_text(cell, decimal) for cell in row]
                _require_rows(path.name, len(texts), min(max_rows, MAX_WORKBOOK_CELLS // len(columns)))
        if has_blanks:
            with closing(openpyxl.load_workbook(path, read_only=True)) as formulas:
                for number, at in _uncalculated(path, book[first], formulas[first], position, columns):
                    texts.setdefault(number, [""] * len(columns))[at] = UNCALCULATED
    rows = pd.DataFrame(texts.values(), pd.Index(texts, "int64"), range(len(columns)), "str").sort_index()
    others = sum(any(found[2]) for title, found in headers.items() if title != first)
    return Cells([titles[at] for at in columns], position + 1, rows.astype("category"), ",", others)


@contextmanager
def _as_workbook(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # damage can surface as almost any error, of the archive, the XML or openpyxl
        remedy = "save it again as .xlsx or CSV, without a password"
        raise InputError(Problem(path.name, "it is not a workbook, or is damaged", remedy)) from None


def _sheet_rows(
    path: Path, sheet: Any, header: int, columns: list[int], values_only: bool = False
) -> Iterator[tuple[int, list[Any]]]:
    """The ``columns`` of the rows below the header that the sheet stores, so that a far cell costs nothing."""
    sheet.reset_dimensions()
    rows = sheet.iter_rows(min_row=header + 2, max_col=columns[-1] + 1, values_only=values_only)
    previous = None
    for number, row in enumerate(rows, header + 2):
        if number > MAX_SHEET_ROWS:
            cause = f"it has a cell beyond row {MAX_SHEET_ROWS:,}, which is a sheet's last"
            raise InputError(Problem(path.name, cause, "write the table as CSV"))
        if row is not previous:  # openpyxl fills a gap with one empty row, over and over
            yield number, [row[at] for at in columns]
        previous = row


def _uncalculated(
    path: Path, values: Any, formulas: Any, header: int, columns: list[int]
) -> Iterator[tuple[int, int]]:
    """R and Python write formulas without their results. One whose result is empty text has the type 'str'."""
    both = (_sheet_rows(path, sheet, header, columns) for sheet in (values, formulas))
    for (number, stored), (_, written) in zip(*both, strict=True):
        for at, (value, formula) in enumerate(zip(stored, written, strict=True)):
            if formula.data_type == "f" and value.value is None and value.data_type != "str":
                yield number, at


def _text(cell: object, decimal: str) -> str:
    return "" if cell is None else repr(cell).replace(".", decimal) if isinstance(cell, float) else str(cell)
