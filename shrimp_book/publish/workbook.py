"""Every result table in one workbook, because Excel garbles the accents of a CSV file in plain UTF-8."""

import csv
import re
from collections.abc import Collection, Iterable
from pathlib import Path

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.worksheet.worksheet import Worksheet

_SHEET_NAME_LENGTH, _MAX_ROWS = 31, 1_048_576  # Excel's limits
# Only as Python writes them, so that labels such as 013 and 4E5 stay text.
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?(e[+-][0-9]{2,3})?")
_GUARD = re.compile(r"^'(?=\s*[=+\-@])")  # what keeps a CSV file's text from being taken for a formula


def write_workbook(results: Path, heading: Iterable[str], target: Path) -> None:
    """A sheet for each CSV file in ``results``, after one with the ``heading`` and a list of them."""
    book = Workbook()
    contents = book.worksheets[0]
    contents.title = "Contents"
    listing = [*([line] for line in heading if line), [], ["Sheet", "File"]]
    for path in sorted(results.glob("*.csv")):
        with path.open(encoding="utf-8", newline="") as file:
            rows = list(csv.reader(file))
        if len(rows) > _MAX_ROWS:
            listing.append(["(too long for a sheet)", path.name])
            continue
        sheet = book.create_sheet(_sheet_name(path.stem, book.sheetnames))
        _fill(sheet, rows, width=16)
        sheet.freeze_panes = "A2"
        listing.append([sheet.title, path.name])
    _fill(contents, listing, width=36)
    book.save(target)


def _sheet_name(stem: str, taken: Collection[str]) -> str:
    name = re.sub(r"[^\w -]", "_", stem)[:_SHEET_NAME_LENGTH]
    if name.lower() in ("history", *map(str.lower, taken)):  # Excel keeps History for itself
        return f"{name[: _SHEET_NAME_LENGTH - 5]}~{len(taken)}"
    return name


def _fill(sheet: Worksheet, rows: list[list[str]], width: int) -> None:
    for row, texts in enumerate(rows, start=1):
        for column, text in enumerate(texts, start=1):
            if not text:
                continue
            cell = sheet.cell(row, column)
            if row > 1 and _NUMBER.fullmatch(text):
                cell.value = float(text)
            else:
                cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", _GUARD.sub("", text))
                cell.data_type = "s"  # or openpyxl takes =1+1 for a formula, and #N/A for an error
                if _GUARD.match(text):
                    cell.quotePrefix = True  # it stays text if the cell is edited
            if row == 1:
                cell.font = Font(bold=True)
    sheet.sheet_format.defaultColWidth = width
