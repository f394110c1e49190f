"""Where the bundled files and the cache are, and ways of moving files that also work on Windows."""

import contextlib
import hashlib
import os
import time
import uuid
from collections.abc import Sequence
from pathlib import Path

from platformdirs import user_cache_path

PACKAGE = Path(__file__).parent
SCIENCE = PACKAGE.with_name("shrimp")
# A wheel carries the book, notebooks and examples inside the package; a checkout has them beside it.
BUNDLED = PACKAGE / "_bundled" if (PACKAGE / "_bundled").is_dir() else PACKAGE.parent
_RETRY_WAITS_S = (0.1, 0.2, 0.5, 1, 2, 4)


def cache_folder() -> Path:
    return Path(os.environ.get("SHRIMP_CACHE") or user_cache_path("shrimp-assessment")).absolute()


def make_staging_folder(parent: Path, prefix: str) -> Path:
    """A new folder with the permissions of its parent.

    Those of ``tempfile`` are for their owner alone, and on Windows whatever is moved out of one stays so.
    """
    folder = parent / f"{prefix}{uuid.uuid4().hex[:8]}"
    folder.mkdir()
    return folder


def move(source: Path, target: Path) -> None:
    """Rename, with patience: a virus scanner or OneDrive holds a new file for a moment. A file is replaced."""
    rename = source.rename if source.is_dir() else source.replace
    for wait_s in _RETRY_WAITS_S:
        with contextlib.suppress(PermissionError):
            rename(target)
            return
        time.sleep(wait_s)
    rename(target)


def swap(places: Sequence[tuple[Path, Path, Path]]) -> None:
    """Each has a target, its successor, and where to set the old one aside. All are replaced, or none is.

    Every old one leaves before any new one comes, so that even a kill cannot leave the two side by side.
    """
    leaving = [(target, aside) for target, _, aside in reversed(places) if target.exists()]
    moves = [*leaving, *((new, target) for target, new, _ in places)]
    try:
        for source, target in moves:
            move(source, target)
    except BaseException:
        with contextlib.suppress(OSError):
            for source, target in reversed(moves):
                if target.exists() and not source.exists():
                    move(target, source)
        raise


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def folder_key(folder: Path) -> str:
    """Stands for a path without showing it."""
    return hashlib.sha256(os.fsencode(folder)).hexdigest()[:12]


def remember_folder(folder: Path) -> str:
    """Note the path in the cache, and return the key by which ``remembered_folder`` finds it."""
    note = cache_folder() / "folders" / folder_key(folder)
    with contextlib.suppress(OSError):
        note.parent.mkdir(parents=True, exist_ok=True)
        note.write_bytes(os.fsencode(folder))
    return note.name


def remembered_folder(key: str, otherwise: str) -> str:
    """The path that a build on this computer noted. Executed notebooks call this, so it keeps its name."""
    try:
        return os.fsdecode((cache_folder() / "folders" / key).read_bytes()) or otherwise
    except OSError:
        return otherwise
