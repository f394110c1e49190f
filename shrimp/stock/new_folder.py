"""Write a new stock folder whole, or not at all."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

from shrimp.errors import InputError, Problem


def require_empty(target: Path) -> None:
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise InputError(Problem(str(target), "it already exists and is not empty", "choose a new folder"))


@contextlib.contextmanager
def new_folder(target: Path) -> Iterator[Path]:
    """A staging folder that becomes ``target`` once it is complete."""
    target = target.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".staging-", dir=target.parent) as temporary:
        staging = Path(temporary, "new")
        staging.mkdir()
        yield staging
        if target.is_dir() and not any(target.iterdir()):  # it may be the user's working folder: keep it
            for path in staging.iterdir():
                path.rename(target / path.name)
            return
        staging.rename(target)
