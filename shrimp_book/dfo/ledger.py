"""What the importer wrote into a folder, by which a later import tells its own files from the analyst's."""

import hashlib
import json
from pathlib import Path

import pandas as pd

from shrimp.errors import InputError, Problem
from shrimp_book.stock.text import require_readable

LOG_FILE = "cleaning.csv"
LOG_COLUMNS = ["year", "source", "rule", "action", "rows"]
FILE = ".imported.json"


def as_csv(table: pd.DataFrame) -> bytes:
    return table.to_csv(index=False, lineterminator="\n").encode()


def digest(content: bytes) -> str:
    """Line endings do not count, since Git changes them between computers."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def read(folder: Path) -> dict[str, str] | None:
    """Digests by file name, or None if the folder has no ledger."""
    path = folder / FILE
    if not path.is_file():
        return None
    require_readable(path)
    try:
        return dict(json.loads(path.read_bytes()))
    except (ValueError, TypeError):
        raise InputError(Problem(str(path), "it is damaged", "delete it, and import again")) from None


def as_json(digests: dict[str, str]) -> bytes:
    return (json.dumps(digests, indent=2) + "\n").encode()
