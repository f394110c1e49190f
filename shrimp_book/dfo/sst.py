"""Sea surface temperature: one whitespace-delimited text file for each satellite box."""

import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from shrimp.errors import InputError, Problem
from shrimp_book.stock.cells import MAX_TABLE_MB
from shrimp_book.stock.text import read_text

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MISSING = -999
_HEADER = re.compile(r"date[._-]id\b.*mean_sst|mean_sst\b.*date[._-]id", re.IGNORECASE)


def read_sst(folder: Path) -> tuple[pd.DataFrame, list[str]]:
    """The table, and the files read. They are known by their header, in the folder or one below it."""
    rows: list[tuple] = []
    names = []
    for path in sorted([*folder.glob("*"), *folder.glob("*/*")]):
        is_text = path.suffix.lower() in (".txt", ".stat", ".dat", "")
        if is_text and path.is_file() and not path.name.startswith("."):
            lines = read_text(path, MAX_TABLE_MB).replace('"', "").splitlines()
            header = next((number for number, line in enumerate(lines) if _HEADER.search(line)), None)
            if header is not None:
                rows += _parse(path, lines, header)
                names.append(path.name)
    return pd.DataFrame(rows, columns=["year", "month", "half", "box", "sst_c"]), names


def _parse(path: Path, lines: list[str], header: int) -> Iterator[tuple[int, int, int, str, float]]:
    names = re.sub(r"date[_-]id", "date.id", lines[header].lower()).split()
    for number, line in enumerate(lines[header + 1 :], start=header + 2):
        if not (cells := line.split()):
            continue
        values = dict(zip(names, cells[-len(names) :], strict=False))  # R may put a row name first
        when = re.fullmatch(rf"(\d{{4}})({'|'.join(MONTHS)})([ab])", values.get("date.id", "").lower())
        if not when:
            remedy = "write it like 2018febb"
            raise InputError(Problem(path.name, "it is not a half month", remedy, number, "date.id"))
        text = values.get("mean_sst", "")
        sst_c = MISSING if text == "NA" else pd.to_numeric(text, errors="coerce")
        if sst_c == MISSING:
            continue
        if not -3 <= sst_c <= 40:
            remedy = f"give degrees Celsius, or {MISSING} for none"
            raise InputError(Problem(path.name, f"'{text}' is not a temperature", remedy, number, "mean_sst"))
        yield int(when[1]), MONTHS.index(when[2]) + 1, "ab".index(when[3]) + 1, path.stem, float(sst_c)
