"""How to start another Python that runs this copy of the package, and nothing from the current folder."""

import sys
from pathlib import Path

from shrimp_book.paths import PACKAGE


def python_command(program: str, *options: str) -> list[str]:
    """It takes this process's path. PYTHONPATH would put all that lies in a clone ahead of Python's own modules."""
    path = [str(Path(entry).absolute()) for entry in sys.path if entry or Path.cwd() == PACKAGE.parent]
    return [sys.executable, *options, "-c", f"import sys; sys.path[:] = {path!a}\n{program}"]
