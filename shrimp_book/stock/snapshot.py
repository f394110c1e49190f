"""A private copy of a folder's inputs, so that all of a result comes from the same bytes, whatever is edited meanwhile.

An assessment reads its folder many times: for earlier years, other settings and French, and in other processes.
"""

import atexit
import json
import os
import shutil
import tempfile
import uuid
import weakref
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from filelock import FileLock

from shrimp.errors import BuildError
from shrimp_book.paths import file_digest

_PREFIX = "shrimp-inputs-"
_VARIABLE = "SHRIMP_SNAPSHOTS"


@dataclass(frozen=True)
class Snapshot:
    """The copy lasts as long as this object does in the process that took it."""

    folder: Path
    copy: Path
    digests: dict[str, str] = field(compare=False)  # of each file, by its name in the copy


Snapshots = Mapping[str, Snapshot]  # by each name that its folder goes by
_in_use: ContextVar[dict[str, Snapshot] | None] = ContextVar("snapshots", default=None)


def take(folder: Path, files: Mapping[str, Path]) -> Snapshot:
    """Of these ``files``, under these names."""
    home = private_folder(tempfile.gettempdir()) / uuid.uuid4().hex[:8]
    snapshot = Snapshot(folder, home / (folder.name or "folder"), {})
    weakref.finalize(snapshot, shutil.rmtree, home, ignore_errors=True)
    for name, path in files.items():
        copy = snapshot.copy / name
        try:
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
            copy_time(path, copy)
        except OSError as error:
            remedy = "Close it in any program that has it open, and see that the temporary folder has room."
            raise BuildError(f"{path} could not be copied for reading ({error}). {remedy}") from None
        snapshot.digests[name] = file_digest(copy)
    return snapshot


def copy_time(path: Path, copy: Path) -> None:
    """Notices say which of two files is the newer."""
    os.utime(copy, (copy.stat().st_atime, path.stat().st_mtime))


@contextmanager
def reading_once(snapshots: Snapshots | None = None) -> Iterator[None]:
    """Within the block, a folder stays as it was when it was first read, or as it is in these ``snapshots``."""
    outer = _in_use.get()
    token = _in_use.set(outer if outer is not None and not snapshots else in_use() | dict(snapshots or {}))
    try:
        yield
    finally:
        _in_use.reset(token)


def snapshot_of(source: str | os.PathLike[str], take_new: Callable[[], Snapshot]) -> Snapshot:
    """The one that is in use for this folder or example, or else a new one."""
    known, name = in_use(), os.fspath(source)
    snapshot = known.get(name) or known.get(str(Path(name).resolve())) or take_new()
    if (block := _in_use.get()) is not None:
        block[name] = block[str(Path(name).resolve())] = snapshot
    return snapshot


def in_use() -> dict[str, Snapshot]:
    return _handed_over() | (_in_use.get() or {})


def hand_over(file: Path) -> dict[str, str]:
    """Describe those in use in the ``file``. Returns the variables that have another process use them."""
    plain = {name: (str(one.folder), str(one.copy), one.digests) for name, one in in_use().items()}
    file.write_text(json.dumps(plain), "utf-8")
    return {_VARIABLE: str(file)}


@cache
def _handed_over() -> dict[str, Snapshot]:
    plain = json.loads(Path(file).read_bytes()) if (file := os.environ.get(_VARIABLE)) else {}
    return {
        name: Snapshot(Path(folder), Path(copy), digests) for name, (folder, copy, digests) in plain.items()
    }


@cache
def private_folder(temporary: str) -> Path:
    """This process's own folder, which it locks. The tables may be confidential, so a killed process's are removed."""
    for abandoned in Path(temporary).glob(f"{_PREFIX}*/"):
        with suppress(OSError):  # it is in use, or somebody else's
            _remove(abandoned, _locked(abandoned))
    home = Path(temporary, f"{_PREFIX}{uuid.uuid4().hex[:12]}").resolve()
    atexit.register(_remove, home, _locked(home))
    home.mkdir(mode=0o700)
    return home


def _locked(home: Path) -> FileLock:
    lock = FileLock(home.with_suffix(".lock"), thread_local=False)
    lock.acquire(blocking=False)
    return lock


def _remove(home: Path, lock: FileLock) -> None:
    shutil.rmtree(home, ignore_errors=True)
    lock.release()
    with suppress(OSError):
        Path(lock.lock_file).unlink()
