"""What the importer wrote into a folder, by which a later import tells its own files from the analyst's."""

import hashlib
import json
from pathlib import Path

import pandas as pd

from shrimp.errors import InputError, Problem

LOG_FILE = "cleaning.csv"
LOG_COLUMNS = ["year", "source", "rule", "action", "rows"]
_LEDGER_FILE = ".imported.json"


def as_csv(table: pd.DataFrame) -> bytes:
    return table.to_csv(index=False, lineterminator="\n").encode()


def digest(content: bytes) -> str:
    """Line endings do not count, since Git changes them between computers."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def read(folder: Path) -> dict[str, str] | None:
    """Digests by file name, or None if the folder has no ledger."""
    path = folder / _LEDGER_FILE
    try:
        return dict(json.loads(path.read_bytes())) if path.is_file() else None
    except (ValueError, TypeError):
        raise InputError(Problem(str(path), "it is damaged", "delete it, and import again")) from None


def write(folder: Path, digests: dict[str, str]) -> None:
    (folder / _LEDGER_FILE).write_text(json.dumps(digests, indent=2) + "\n", "utf-8")
