"""Replace an output folder only once its successor is complete."""

import contextlib
import json
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from shrimp.errors import BuildError, InputError, Problem
from shrimp.paths import cache_folder
from shrimp.report.results import write_json

_MANIFEST = "provenance.json"


@contextlib.contextmanager
def staged(target: Path, provenance: dict[str, Any]) -> Iterator[tuple[Path, Path]]:
    """Folders for the new output and for scratch work, beside ``target``. Files a user added are kept."""
    _written_files(target)
    if cache_folder().resolve().is_relative_to(target):
        cause = f"the cache, which holds copies of the tables, would be inside {target}"
        raise InputError(Problem("SHRIMP_CACHE", cause, "point it outside the output"))
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(
        prefix=f".{target.name}-", dir=target.parent, ignore_cleanup_errors=True
    ) as name:
        output, work, previous = Path(name, "output"), Path(name, "work"), Path(name, "previous")
        output.mkdir()
        work.mkdir()
        yield output, work

        write_json(output / _MANIFEST, provenance | {"outputs": sorted(_files(output))})
        for added in _files(target) - _written_files(target):
            if not (output / added).exists():
                (output / added).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(target / added, output / added, follow_symlinks=False)
        try:
            if target.exists():
                target.rename(previous)
            output.rename(target)
        except OSError as error:
            raise BuildError(
                f"{target} could not be replaced ({error.strerror}). Close its open files."
            ) from None
        finally:
            if previous.exists() and not target.exists():
                previous.rename(target)


def _files(folder: Path) -> set[str]:
    return {
        path.relative_to(folder).as_posix()
        for path in folder.rglob("*")
        if path.is_file() or path.is_symlink()
    }


def _written_files(target: Path) -> set[str]:
    """What an earlier build wrote there. Raises InputError if the folder is somebody else's."""
    if not target.exists() or (target.is_dir() and not any(target.iterdir())):
        return set()
    try:
        return {_MANIFEST, *json.loads((target / _MANIFEST).read_text("utf-8"))["outputs"]}
    except (OSError, ValueError, KeyError, TypeError):
        cause = "it exists and is not the output of an earlier build"
        raise InputError(Problem(str(target), cause, "move it, or choose another --out")) from None
