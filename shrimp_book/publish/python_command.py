"""How to start another Python that runs this copy of the package, and nothing from the current folder."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from shrimp_book.paths import PACKAGE


def python_command(program: str, *options: str) -> list[str]:
    """It takes this process's path. PYTHONPATH would put all that lies in a clone ahead of Python's own modules."""
    path = [str(Path(entry).absolute()) for entry in sys.path if entry or Path.cwd() == PACKAGE.parent]
    return [sys.executable, *options, "-c", f"import sys; sys.path[:] = {path!a}\n{program}"]


@contextmanager
def passing_on(variable: str, value: str) -> Iterator[None]:
    """For the processes that a library starts within the block, which take this one's environment."""
    before, os.environ[variable] = os.environ.get(variable), value
    try:
        yield
    finally:
        if before is None:
            del os.environ[variable]
        else:
            os.environ[variable] = before
