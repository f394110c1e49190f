"""An earlier assessment's results, read back from its folder."""

import io
import json
import os
from pathlib import Path
from typing import Any

import pandas as pd

from shrimp.errors import InputError, Problem
from shrimp_book.cache import fingerprint
from shrimp_book.stock.snapshot import Snapshot, snapshot_of, take

_SUMMARY, _RECORD = "results/summary.json", "provenance.json"
_NUMBERS = ("biomass_t", "status_value", "lrp", "p_above_lrp")


def summary_path(folder: str | Path) -> Path:
    """Where it was read from. ``folder`` is a year's output, or the ``results`` folder within it."""
    return _snapshot(folder).folder / "summary.json"


def _find_summary(folder: str | Path) -> Path:
    for path in (Path(folder, "results", "summary.json"), Path(folder, "summary.json")):
        if path.is_file():
            return path
    remedy = "give the folder that an earlier year was built in, such as _build/ess/2023"
    raise InputError(Problem(str(folder), "it holds no results/summary.json", remedy))


def add_to_provenance(folder: str | Path, provenance: dict[str, Any]) -> None:
    """All that can be read from it. Its own record counts by what is read, since a link to a new year changes that."""
    digests = _snapshot(folder).digests
    provenance["inputs"]["previous/summary.json"] = digests[_SUMMARY]
    results = {name: digest for name, digest in digests.items() if name != _RECORD}
    provenance["previous"] = fingerprint(results, read_provenance(folder))


def _snapshot(folder: str | Path) -> Snapshot:
    def take_new() -> Snapshot:
        summary = _find_summary(folder)
        files = {f"results/{path.name}": path for path in (summary, *sorted(summary.parent.glob("*.csv")))}
        files[_RECORD] = summary.resolve().parent.parent / _RECORD
        readable = {
            name: path for name, path in files.items() if name == _SUMMARY or os.access(path, os.R_OK)
        }
        return take(summary.parent, readable)

    # Under a name of its own, since results may be kept in a stock folder.
    return snapshot_of(Path(folder, "results"), take_new)


def _text(folder: str | Path, name: str) -> str:
    snapshot = _snapshot(folder)
    return (snapshot.copy / name).read_text("utf-8")


def read_whole_summary(folder: str | Path) -> dict[str, Any]:
    return json.loads(_text(folder, _SUMMARY))


def read_summary(folder: str | Path, stock_name: str, before: int) -> dict[str, Any]:
    path = summary_path(folder)
    try:
        summary = read_whole_summary(folder)
        year, name = int(summary["year"]), summary["stock"]
        numbers = {key: None if summary[key] is None else float(summary[key]) for key in _NUMBERS}
        summary = {"year": year, "status_quantity": str(summary["status_quantity"])} | numbers
    except (ValueError, KeyError, TypeError):
        raise InputError(Problem(str(path), "it is not a build's summary", "build that year again")) from None
    if name != stock_name:
        remedy = "give this stock's results; if it was renamed, correct 'stock' in a copy of the file"
        raise InputError(Problem(str(path), f"it is for '{name}', not '{stock_name}'", remedy))
    if year >= before:
        remedy = f"give the results of a year before {before}"
        raise InputError(Problem(str(path), f"it is for {year}", remedy))
    return summary


def read_result(folder: str | Path, name: str, columns: list[str]) -> pd.DataFrame | None:
    """These columns of one of the build's result tables, as text, or None if it has no such table."""
    try:
        return pd.read_csv(io.StringIO(_text(folder, f"results/{name}.csv")), dtype=str)[columns]
    except (OSError, ValueError, KeyError):
        return None


def read_provenance(folder: str | Path) -> dict[str, dict[str, Any]]:
    """Whichever of the build's ``inputs``, ``settings`` and ``versions`` can be found."""
    try:
        record = json.loads(_text(folder, _RECORD))
        if record["year"] == read_whole_summary(folder)["year"]:
            return {key: dict(record[key]) for key in ("inputs", "settings", "versions")}
    except (OSError, ValueError, KeyError, TypeError):
        pass  # the results may have been copied without it
    hashes = read_result(folder, "input_hashes", ["file", "sha256"])
    return {} if hashes is None else {"inputs": dict(zip(hashes["file"], hashes["sha256"], strict=True))}
