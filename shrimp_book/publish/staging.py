"""Replace an output folder only once its successor is complete, and keep whatever the user put in it."""

import contextlib
import itertools
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from shrimp.errors import BuildError, InputError, Problem
from shrimp_book.paths import cache_folder, file_digest, folder_key, make_staging_folder, move, swap
from shrimp_book.publish.results import write_json
from shrimp_book.publish.scope import ASSESSMENT, MANIFEST, kind_of

_DOCUMENT_SUFFIXES = (".docx", ".pdf", ".xlsx", ".csv")


@contextlib.contextmanager
def staged_together(provenances: Mapping[Path, dict[str, Any]]) -> Iterator[dict[Path, tuple[Path, Path]]]:
    """For each target, folders for its new output and for scratch work. The outputs then replace them all, or none.

    They are in the system's temporary folder, whose path is short and which nothing synchronises.
    """
    with contextlib.ExitStack() as stack:
        places = {}
        for target, provenance in provenances.items():
            if cache_folder().resolve().is_relative_to(target):
                cause = f"the cache, which holds copies of the tables, would be inside {target}"
                raise InputError(Problem("SHRIMP_CACHE", cause, "point it outside the output"))
            stack.enter_context(reserved(target))
            require_replaceable(target, provenance.get("kind", ASSESSMENT))
            temporary = tempfile.TemporaryDirectory(
                prefix=_scratch_prefix(target), ignore_cleanup_errors=True
            )
            scratch = Path(stack.enter_context(temporary)).resolve()
            places[target] = scratch / "output", scratch / "work"
            for folder in places[target]:
                folder.mkdir()
        yield places
        outputs = {target: output for target, (output, _) in places.items()}
        for target, output in outputs.items():
            hashes = {
                name: file_digest(output / name) for name in _entries(output) if (output / name).is_file()
            }
            write_json(output / MANIFEST, provenances[target] | {"outputs": hashes})
        try:
            _replace(outputs)
        except (OSError, InputError) as error:
            kept = " and ".join(str(_rescue(output, target)) for target, output in outputs.items())
            raise BuildError(
                f"{' and '.join(map(str, outputs))} could not be replaced ({error}). The finished build is in {kept}. "
                "Use it from there, or close any open files and build again."
            ) from None


@contextlib.contextmanager
def reserved(target: Path) -> Iterator[None]:
    """Wait for any other build of ``target``, and clear up after one that was killed. It may be nested."""
    target.parent.mkdir(parents=True, exist_ok=True)
    # The system releases the lock if its holder is killed.
    lock = FileLock(target.with_name(f".{target.name}.lock"), is_singleton=True)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        print(f"Waiting for another build of {target} to finish.", file=sys.stderr)
        lock.acquire()
    try:
        for abandoned in target.parent.glob(f"{_staging_prefix(target)}*"):
            _restore(abandoned / "previous", target)
            shutil.rmtree(abandoned, ignore_errors=True)
        for abandoned in Path(tempfile.gettempdir()).glob(f"{_scratch_prefix(target)}*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        yield
    finally:
        lock.release()


def require_replaceable(target: Path, kind: str) -> None:
    """Raises InputError if it is somebody else's, or holds another kind of document, which would be lost."""
    if _written_files(target) and kind_of(target) != kind:
        cause = f"it holds another kind of output ({kind_of(target)}), which this would replace"
        raise InputError(Problem(str(target), cause, "choose another --out"))


def require_closed(target: Path) -> None:
    """Windows cannot replace a folder while Word or Excel has a file in it open, and denies writing to that file."""
    for path in target.rglob("*"):
        is_document = path.suffix in _DOCUMENT_SUFFIXES and not path.name.startswith("~$")
        if is_document and path.is_file() and os.access(path, os.W_OK):
            try:
                path.open("r+b").close()
            except PermissionError:
                raise BuildError(f"{path} is open in another program. Close it, and build again.") from None


def _staging_prefix(target: Path) -> str:
    return f".{target.name}-shrimp-"


def _scratch_prefix(target: Path) -> str:
    return f"shrimp-{folder_key(target)}-"


def _replace(outputs: dict[Path, Path]) -> None:
    """``outputs`` are by their targets."""
    places = []
    try:
        for target, output in outputs.items():
            staging = make_staging_folder(target.parent, _staging_prefix(target))
            places.append((target, staging / "new", staging / "previous"))
            _copy(output, staging / "new")
            _carry_over(target, staging / "new")
        swap(places)
    finally:
        for target, _, previous in places:
            if target.exists() or not previous.exists():  # or it stays, for the next build to restore
                shutil.rmtree(previous.parent, ignore_errors=True)


def _copy(source: Path, target: Path) -> None:
    """Contents only, so that the copies take the permissions of their new place."""
    target.mkdir()
    for name in _entries(source):
        if (source / name).is_dir():
            (target / name).mkdir()
        else:
            shutil.copyfile(source / name, target / name)


def _rescue(output: Path, target: Path) -> Path:
    """Keep a build that could not take its place: beside it, or failing that in the temporary folder."""
    names = (target.with_name(f"{target.name}-new-{number}") for number in itertools.count(1))
    beside = next(path for path in names if not path.exists())
    try:
        _copy(output, beside)
    except OSError:
        shutil.rmtree(beside, ignore_errors=True)
        kept = Path(tempfile.mkdtemp(prefix="shrimp-finished-"), target.name)
        shutil.move(output, kept)
        return kept
    return beside


def _restore(previous: Path, target: Path) -> None:
    """Undo a swap that stopped half way."""
    if previous.exists() and not target.exists():
        move(previous, target)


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
        elif name != MANIFEST and not (path.is_file() and written.get(name) == file_digest(path)):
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
        return dict(json.loads((target / MANIFEST).read_text("utf-8"))["outputs"].items())
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        cause = "it exists and is not the output of an earlier build"
        raise InputError(Problem(str(target), cause, "move it, or choose another --out")) from None
