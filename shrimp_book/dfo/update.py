"""Bring newer exports into a stock folder. The analyst's files stay, and whatever is replaced is kept."""

import io
from pathlib import Path

import pandas as pd

from shrimp.errors import InputError, Problem, refuse
from shrimp_book.dfo import all_or_none, borrowing, ledger
from shrimp_book.dfo.tables import CleanTables
from shrimp_book.stock.cells import TABLE_SUFFIXES
from shrimp_book.stock.polygons import POLYGON_SUFFIXES
from shrimp_book.stock.text import require_readable

_DUMPED = ("tows", "belly_bag", "survey_samples", "port_samples", "logbooks", "observer", "sst")
_UNKNOWN = "unknown"


def update_folder(
    target: Path,
    present: dict[str, Path],
    clean: CleanTables,
    carried: dict[str, bytes],
    rules: dict[str, bytes],
) -> list[str]:
    """``present`` has the folder's inputs, ``carried`` the exports' other files and ``rules`` any new mapping."""
    recorded = ledger.read(target)
    written, dumped = recorded or {}, clean.files()
    if recorded is None and (target / ledger.LOG_FILE).is_file():  # imported before there were ledgers
        written = dict.fromkeys((f"{name}.csv" for name in _DUMPED), _UNKNOWN)
    changes, notes = dict(rules), []
    problems: list[Problem] = []
    for name, content in (carried | dumped).items():
        old = _counterpart(target, name, present)
        if old:
            require_readable(old)
        before = old and ledger.digest(old.read_bytes())
        if ledger.digest(content) in (before, written.get(name)):  # the exports bring nothing new
            if before:
                written[name] = ledger.digest(content)
            continue
        if old is None:
            changes[name] = content
        elif old == target / name and written.get(name) in (before, _UNKNOWN):
            changes[name] = content
            if written[name] == _UNKNOWN:
                notes.append(
                    f"It cannot be told whether {name} was edited: look for your corrections in the old one."
                )
            if name in dumped:
                notes += _compare_years(old, content, problems)
        elif name in dumped:
            cause = "the exports have newer rows for it, but it was edited or was not written by the importer"
            remedy = "move it out of the folder, update again, and repeat any corrections in the new table"
            problems.append(Problem(old.name, cause, remedy))
        else:
            notes.append(f"The exports' {name} differs from your {old.name}, and was not copied.")
    refuse(problems)
    if not changes:
        return [*notes, f"Nothing in {target} needed to change."]

    held = {path.relative_to(target).as_posix() for path in present.values()}
    kept = sorted(held - {*changes, ledger.LOG_FILE})
    changes[ledger.LOG_FILE] = _merged_log(target, clean, list(changes))
    replaced = [name for name in changes if (target / name).exists()]
    written |= {name: ledger.digest(content) for name, content in changes.items()}
    backup = all_or_none.write(target, changes | {ledger.FILE: ledger.as_json(written)})
    added = [name for name in changes if name not in replaced]
    lines = [f"Replaced {', '.join(replaced)}; the old files are in {backup}."] if replaced else []
    lines += [f"Added {', '.join(added)}."] if added else []
    return [*lines, *notes, f"Kept {', '.join(kept)}."]


def _counterpart(target: Path, name: str, present: dict[str, Path]) -> Path | None:
    """The file that holds the same thing as ``name``, perhaps in another format."""
    path = target / name
    if path.exists():
        return path
    formats = next((kind for kind in (TABLE_SUFFIXES, POLYGON_SUFFIXES) if path.suffix.lower() in kind), ())
    for other in present.values():
        is_namesake = other.parent == path.parent and other.stem.lower() == path.stem.lower()
        if is_namesake and other.suffix.lower() in formats:
            return other
    return None


def _compare_years(old: Path, content: bytes, problems: list[Problem]) -> list[str]:
    """A dump holds a whole table, so one that lacks a year is a part, and must not replace the whole."""
    try:
        before, after = _rows_by_year(old.read_bytes()), _rows_by_year(content)
    except (ValueError, KeyError):
        problems.append(_altered(old.name))
        return []
    if lost := sorted(set(before.index) - set(after.index)):
        cause = f"it has rows for {', '.join(map(str, lost))}, and the new export has none"
        remedy = (
            "export the whole table, not only the late rows; or, to drop those years, move this file away"
        )
        problems.append(Problem(old.name, cause, remedy))
    gained = after.sub(before, fill_value=0).astype(int)
    counts = [f"{abs(n):,} {'more' if n > 0 else 'FEWER'} in {year}" for year, n in gained.items() if n]
    return [f"Rows of {old.name}: {', '.join(counts) or 'as many as before, but revised'}."]


def _altered(file: str) -> Problem:
    remedy = "move it out of the folder, and update again"
    return Problem(file, "it is no longer as the importer wrote it", remedy)


def _rows_by_year(content: bytes) -> pd.Series:
    table = pd.read_csv(io.BytesIO(content), usecols=lambda name: name in ("year", "date"))
    years = table["year"] if "year" in table else pd.to_datetime(table["date"], format="ISO8601").dt.year
    return years.dropna().astype(int).value_counts()


def _merged_log(target: Path, clean: CleanTables, changed: list[str]) -> bytes:
    """The new counts, and the old for exports that were not read again and files that are still borrowed."""
    if not (target / ledger.LOG_FILE).is_file():
        return ledger.as_csv(clean.log)
    require_readable(target / ledger.LOG_FILE)
    try:
        old = pd.read_csv(target / ledger.LOG_FILE, dtype={"year": "Int64"})[ledger.LOG_COLUMNS]
    except (ValueError, KeyError):
        raise InputError(_altered(ledger.LOG_FILE)) from None
    outdated = old["source"].isin(clean.sources) | old["rule"].isin(map(borrowing.log_rule, changed))
    return ledger.as_csv(pd.concat([clean.log, old[~outdated]]))
