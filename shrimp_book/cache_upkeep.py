"""Show, bound and clear the cache. It holds copies of the tables, confidential ones included."""

import contextlib
import os
import re
import shutil
import time
from dataclasses import dataclass
from pathlib import Path

from shrimp.errors import InputError, Problem
from shrimp_book.paths import cache_folder

LIMIT_VARIABLE, DEFAULT_LIMIT_MB = "SHRIMP_CACHE_LIMIT_MB", 1000
# Each part's folder, what it holds and the form of its entries' names. SHRIMP_CACHE may hold other files too.
PARTS = {
    "results": (
        "Tables, fits, figures and executed chapters",
        r".+-[0-9a-f]{32}\.npz|[0-9a-f]{32}\.partial\.npz",
    ),
    "books": ("Web books, for quick rebuilding", r"[0-9a-f]{32}"),
    "jax": ("Compiled code", r".+-[0-9a-f]{64}-(cache|atime)"),
    "examples": ("The examples' simulated tables", r"[0-9a-f]{32}"),
    "folders": ("The paths of stock folders", r"[0-9a-f]{12}"),
}
_IN_USE_S = 3600  # another build may still be reading a folder this new


@dataclass(frozen=True)
class Entry:
    path: Path
    size_bytes: int
    last_used: float


def limit_mb() -> float:
    given = os.environ.get(LIMIT_VARIABLE) or str(DEFAULT_LIMIT_MB)
    if not re.fullmatch(r"\d+(\.\d+)?", given):
        remedy = "give it in megabytes, such as 2000"
        raise InputError(Problem(LIMIT_VARIABLE, f"'{given}' is not a number", remedy))
    return float(given)


def entries(part: str) -> list[Entry]:
    found = []
    for path in (cache_folder() / part).glob("*"):
        if re.fullmatch(PARTS[part][1], path.name) and not path.is_symlink():
            with contextlib.suppress(OSError):  # another process removed it
                files = [file.stat() for file in (path, *path.rglob("*")) if file.is_file()]
                used = max(status.st_mtime for status in (path.stat(), *files))
                found.append(Entry(path, sum(status.st_size for status in files), used))
    return found


def description() -> str:
    sizes_mb = {part: sum(entry.size_bytes for entry in entries(part)) / 1e6 for part in PARTS}
    rows = [f"{size_mb:>9,.1f} MB  {PARTS[part][0]}" for part, size_mb in sizes_mb.items()]
    total_mb = sum(sizes_mb.values())
    total = f"{total_mb:>9,.1f} MB  In all. The limit is {limit_mb():,.0f} MB ({LIMIT_VARIABLE})."
    advice = "It holds copies of your tables, confidential ones included. 'shrimp cache clear' removes them."
    return "\n".join([f"The cache is in {cache_folder()}", *rows, total, advice])


def prune() -> None:
    """Drop what has gone unused for longest, until the cache is within its limit."""
    held = [entry for part in PARTS if part != "folders" for entry in entries(part)]
    excess_bytes = sum(entry.size_bytes for entry in held) - limit_mb() * 1e6
    for entry in sorted(held, key=lambda entry: entry.last_used):
        if excess_bytes > 0 and not (entry.path.is_dir() and time.time() - entry.last_used < _IN_USE_S):
            with contextlib.suppress(OSError):
                _remove(entry.path)
                excess_bytes -= entry.size_bytes


def clear() -> float:
    """Returns the megabytes removed. Raises OSError if a file cannot be."""
    held = [entry for part in PARTS for entry in entries(part)]
    for entry in held:
        _remove(entry.path)
    return sum(entry.size_bytes for entry in held) / 1e6


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
