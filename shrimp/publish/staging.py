"""Replace an output folder only once its successor is complete, and keep whatever the user put in it."""

import contextlib
import itertools
import json
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from shrimp.cache import file_digest
from shrimp.errors import BuildError, InputError, Problem
from shrimp.paths import cache_folder
from shrimp.publish.results import write_json

_MANIFEST = "provenance.json"


@contextlib.contextmanager
def staged(target: Path, provenance: dict[str, Any]) -> Iterator[tuple[Path, Path]]:
    """Folders for the new output and for scratch work, beside ``target``. Builds of one target take turns."""
    if cache_folder().resolve().is_relative_to(target):
        cause = f"the cache, which holds copies of the tables, would be inside {target}"
        raise InputError(Problem("SHRIMP_CACHE", cause, "point it outside the output"))
    target.parent.mkdir(parents=True, exist_ok=True)
    prefix = f".{target.name}-shrimp-staging-"
    with _turn(target):
        for abandoned in target.parent.glob(f"{prefix}*"):
            _restore(abandoned / "previous", target)
            shutil.rmtree(abandoned, ignore_errors=True)
        _written_files(target)
        staging = Path(tempfile.mkdtemp(prefix=prefix, dir=target.parent))
        output, work, previous = staging / "output", staging / "work", staging / "previous"
        output.mkdir()
        work.mkdir()
        try:
            yield output, work
            hashes = {
                name: file_digest(output / name) for name in _entries(output) if (output / name).is_file()
            }
            write_json(output / _MANIFEST, provenance | {"outputs": hashes})
            _carry_over(target, output)
            try:
                if target.exists():
                    target.rename(previous)
                output.rename(target)
            except OSError as error:
                raise BuildError(
                    f"{target} could not be replaced ({error.strerror}). Close its open files."
                ) from None
        finally:
            _restore(previous, target)
            shutil.rmtree(staging, ignore_errors=True)


@contextlib.contextmanager
def _turn(target: Path) -> Iterator[None]:
    """The system releases the lock if its holder is killed."""
    lock = FileLock(target.with_name(f".{target.name}.lock"))
    try:
        lock.acquire(blocking=False)
    except Timeout:
        print(f"Waiting for another build of {target} to finish.", file=sys.stderr)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _restore(previous: Path, target: Path) -> None:
    """Undo a swap that stopped half way."""
    if previous.exists() and not target.exists():
        previous.rename(target)


def _entries(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*"))


def _carry_over(target: Path, output: Path) -> None:
    """Copy what the user added or edited. If the new output needs its name, it takes another."""
    written = _written_files(target)
    for name in _entries(target):
        path, copy = target / name, output / name
        if path.is_dir() and not path.is_symlink():
            if not any(path.iterdir()) and not any(file.startswith(f"{name}/") for file in written):
                copy.mkdir(parents=True, exist_ok=True)
        elif name != _MANIFEST and not (path.is_file() and written.get(name) == file_digest(path)):
            if copy.exists():
                others = (f"{path.stem}.yours-{number}{path.suffix}" for number in itertools.count(1))
                copy = copy.with_name(next(other for other in others if not path.with_name(other).exists()))
                print(f"Your own version of {name} is kept as {copy.name}.", file=sys.stderr)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, copy, follow_symlinks=False)


def _written_files(target: Path) -> dict[str, str]:
    """The hashes of what an earlier build wrote there. Raises InputError if the folder is somebody else's."""
    if not target.exists() or (target.is_dir() and not any(target.iterdir())):
        return {}
    try:
        return dict(json.loads((target / _MANIFEST).read_text("utf-8"))["outputs"].items())
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        cause = "it exists and is not the output of an earlier build"
        raise InputError(Problem(str(target), cause, "move it, or choose another --out")) from None
