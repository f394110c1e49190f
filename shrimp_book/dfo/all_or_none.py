"""Write several files into a folder, so that no reader takes some of them without the rest.

The old files first move into a subfolder, which marks the folder as unfinished. A list of the new files follows, and
then those files. The mark goes last, in one step. Whatever stops the work before that, it can be undone.
"""

import contextlib
import itertools
import json
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from shrimp.errors import InputError, Problem, refuse
from shrimp_book.dfo import ledger
from shrimp_book.paths import move
from shrimp_book.stock.unfinished import UNFINISHED
from shrimp_book.stock.unread import is_litter

_BACKUPS, _LIST, _DRAFT = "replaced", ".new.json", ".draft"


def write(folder: Path, contents: dict[str, bytes]) -> Path:
    """Returns the folder that holds the old files, if there were any."""
    mark = folder / UNFINISHED
    backup = next(path for n in itertools.count(1) if not (path := folder / _BACKUPS / str(n)).exists())
    old = [name for name in contents if (folder / name).exists()]
    digests = {name: ledger.digest(content) for name, content in contents.items()}
    try:
        with _changing(folder):
            mark.mkdir(parents=True)
        for name in old:
            with _changing(folder / name):
                _move(folder / name, mark / name)
        for name, content in ({f"{UNFINISHED}/{_LIST}": json.dumps(digests).encode()} | contents).items():
            with _changing(folder / name):
                with (mark / _DRAFT).open("wb") as draft:
                    draft.write(content)
                    draft.flush()
                    os.fsync(draft.fileno())  # or a power cut could leave it empty
                _move(mark / _DRAFT, folder / name)
        with _changing(backup):
            if old:
                _move(mark, backup)
            else:
                shutil.rmtree(mark)
    except BaseException:
        with contextlib.suppress(InputError):  # the mark then stays
            undo(folder)
        raise
    return backup


def undo(folder: Path) -> bool:
    """Put the folder back as it was before an unfinished ``write``. Returns whether there was anything to undo."""
    mark = folder / UNFINISHED
    if not mark.is_dir():
        return False
    with _changing(mark):
        new = json.loads((mark / _LIST).read_bytes()) if (mark / _LIST).exists() else {}
        files = [path for path in mark.rglob("*") if not path.is_dir()]
    old = [p.relative_to(mark).as_posix() for p in files if p.name == ledger.FILE or not is_litter(p)]
    placed = [name for name in dict.fromkeys([*new, *old]) if (folder / name).exists()]
    problems = []
    for name in placed:
        with _changing(folder / name):
            if ledger.digest((folder / name).read_bytes()) != new.get(name):
                remedy = "move it out of the folder, import again, and repeat any corrections in the new file"
                problems.append(Problem(name, "it was edited after an import was interrupted", remedy))
    refuse(problems)
    for path in [*(folder / name for name in placed), mark / _LIST]:
        with _changing(path):
            path.unlink(missing_ok=True)
    for name in old:
        with _changing(folder / name):
            _move(mark / name, folder / name)
    with _changing(mark):
        shutil.rmtree(mark)
    return bool(new or old)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    move(source, target)


@contextlib.contextmanager
def _changing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "close any program that has it open, see that the disk has room, and import again"
        raise InputError(Problem(str(path), f"it cannot be written ({error.strerror})", remedy)) from None
