"""How much of the document a build holds, so that a partial one never takes the place of a finished one."""

import json
import sys
from collections.abc import Collection
from pathlib import Path
from typing import Any

from shrimp.errors import InputError, Problem

MANIFEST = "provenance.json"
FORMAT_FILES = {"html": "html/index.html", "pdf": "report.pdf", "docx": "report.docx"}


def destination(target: Path, formats: Collection[str], chapters: Collection[str]) -> Path:
    """``target``, unless it has every chapter and this build would lose one of them, or one of its formats."""
    written = _manifest(target).get("outputs", {})
    held = {name for name, file in FORMAT_FILES.items() if file in written}
    if held and not chosen_chapters(target) and (chapters or held - set(formats)):
        return target.with_name(f"{target.name}-preview")
    return target


def chosen_chapters(output: Path) -> list[str]:
    """Those that the build was limited to, if it was."""
    return _manifest(output).get("only_chapters", [])


def require_assessment(output: Path) -> None:
    """Refuse a preview as the last assessment. Chosen chapters in the year's own folder have its whole summary."""
    if _manifest(output).get("preview"):
        remedy = "give the folder of that year's finished build"
        raise InputError(Problem(str(output), "it is a preview, and not an assessment", remedy))
    if chosen_chapters(output):
        print(
            f"Notice: {output} holds only some chapters. Check that it is the last assessment.",
            file=sys.stderr,
        )


def _manifest(output: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((output / MANIFEST).read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        return {}
