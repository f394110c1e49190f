"""Which of a stock folder's files go into its snapshot."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from shrimp.errors import Problem, refuse
from shrimp_book.stock.cells import TABLE_SUFFIXES, require_table_size
from shrimp_book.stock.folder import collecting, input_files, prose_files
from shrimp_book.stock.polygons import MAX_POLYGONS_MB, polygon_parts
from shrimp_book.stock.reports import SCHEMAS
from shrimp_book.stock.snapshot import Snapshot, copy_time, take
from shrimp_book.stock.text import require_readable, require_size
from shrimp_book.stock.unread import KNOWN_FOLDERS


def data_files(folder: Path) -> list[Path]:
    tables, outlines = input_files(folder, SCHEMAS, [])
    polygons = [part for path in outlines.values() for part in polygon_parts(path)]
    return [folder / "stock.yml", *tables.values(), *polygons]


def stock_snapshot(folder: Path) -> Snapshot:
    """Raises InputError for any input that cannot be opened or is too large, before one is read."""
    snapshot = snapshot_with(folder, [*data_files(folder), *prose_files(folder)])
    # The reader names whatever else the folder holds, so each has an empty stand-in.
    for name in (".", *KNOWN_FOLDERS):
        for path in (folder / name).glob("*"):
            stand_in = snapshot.copy / path.relative_to(folder)
            with suppress(OSError):  # it is an input, or has gone
                stand_in.mkdir() if path.is_dir() else stand_in.touch(exist_ok=False)
                copy_time(path, stand_in)
    return snapshot


def snapshot_with(folder: Path, inputs: Iterable[Path]) -> Snapshot:
    files = {path.relative_to(folder).as_posix(): path for path in inputs}
    problems: list[Problem] = []
    for path in files.values():
        with collecting(problems):
            if path.suffix.lower() in TABLE_SUFFIXES:
                require_table_size(path)
            else:  # no other input may be larger than polygons, and each reader has its own limit
                require_readable(path)
                require_size(path, path.stat().st_size, MAX_POLYGONS_MB)
    refuse(problems)
    return take(folder, files)
