"""Write a new stock folder whole, or not at all."""

import contextlib
import shutil
from collections.abc import Iterator
from pathlib import Path

from shrimp.errors import InputError, Problem
from shrimp_book.paths import make_staging_folder, move
from shrimp_book.stock.unread import is_litter


def _is_empty(folder: Path) -> bool:
    return all(map(is_litter, folder.iterdir()))


def require_empty(target: Path) -> None:
    if target.exists() and (not target.is_dir() or not _is_empty(target)):
        raise InputError(Problem(str(target), "it already exists and is not empty", "choose a new folder"))


@contextlib.contextmanager
def new_folder(target: Path) -> Iterator[Path]:
    """A staging folder that becomes ``target`` once it is complete."""
    target = target.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    staging = make_staging_folder(target.parent, ".staging-")
    try:
        yield staging
        if target.is_dir() and _is_empty(target):  # it may be the user's working folder: keep it
            # Settings last, so that a part of it is never taken for a stock folder.
            for path in sorted(staging.iterdir(), key=lambda path: path.name == "stock.yml"):
                move(path, target / path.name)
        else:
            move(staging, target)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
