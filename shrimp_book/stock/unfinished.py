"""The mark of a folder whose tables an import is changing, and which may therefore be part old and part new."""

from pathlib import Path

from shrimp.errors import InputError, Problem

UNFINISHED = "unfinished-import"


def require_finished(folder: Path) -> None:
    if (folder / UNFINISHED).is_dir():
        cause = "an import was interrupted or is still running, so the tables may be part old and part new"
        remedy = f"run the same 'shrimp import dfo' command again, and do not delete {UNFINISHED}"
        raise InputError(Problem(str(folder), cause, remedy))
