"""How much of the document a build holds, so that a partial one never takes the place of a finished one."""

import json
import sys
from collections.abc import Collection
from pathlib import Path
from typing import Any

from shrimp.errors import InputError, Problem
from shrimp_book.paths import file_digest

MANIFEST = "provenance.json"
ASSESSMENT = "assessment"
FORMAT_FILES = {"html": "html/index.html", "pdf": "report.pdf", "docx": "report.docx"}


def edition_folder(out: Path, name: int | str, language: str) -> Path:
    return out / (str(name) if language == "en" else f"{name}-{language}")


def destination(target: Path, formats: Collection[str], chapters: Collection[str]) -> Path:
    """``target``, unless it has every chapter and this build would lose one of them, or one of its formats."""
    written = _manifest(target).get("outputs", {})
    held = {name for name, file in FORMAT_FILES.items() if file in written}
    if held and not chosen_chapters(target) and (chapters or held - set(formats)):
        return target.with_name(f"{target.name}-preview")
    return target


def is_current(output: Path, build_key: str | None) -> bool:
    """Whether the build with that key wrote it, and every file is still as it was written."""
    manifest = _manifest(output)
    if not build_key or manifest.get("build") != build_key:
        return False
    files = {output / name: digest for name, digest in manifest.get("outputs", {}).items()}
    return bool(files) and all(
        path.is_file() and file_digest(path) == digest for path, digest in files.items()
    )


def kind_of(output: Path) -> str:
    """``runs``, ``update`` or ``region``. An assessment's record names no kind."""
    return str(_manifest(output).get("kind", ASSESSMENT))


def chosen_chapters(output: Path) -> list[str]:
    """Those that the build was limited to, if it was."""
    return _manifest(output).get("only_chapters", [])


def require_assessment(output: Path) -> None:
    """Refuse a preview as the last assessment. Chosen chapters in the year's own folder have its whole summary."""
    if _manifest(output).get("preview"):
        remedy = "give the folder of that year's finished build"
        raise InputError(Problem(str(output), "it is a preview, and not an assessment", remedy))
    if _manifest(output).get("trial"):
        print(f"Notice: {output} is a trial run. Check that its settings were adopted.", file=sys.stderr)
    if chosen_chapters(output):
        notice = f"Notice: {output} holds only some chapters. Check that it is the last assessment."
        print(notice, file=sys.stderr)


def _manifest(output: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((output / MANIFEST).read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        return {}
