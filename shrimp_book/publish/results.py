"""Result files, for other programs to read."""

import json
import math
import uuid
from dataclasses import asdict
from pathlib import Path
from typing import Any

from shrimp.errors import BuildError, InputError, Problem
from shrimp_book.formats import to_csv
from shrimp_book.paths import move, swap
from shrimp_book.studies.study import Study

_FIT_FILES = ("fit.json", "parameters.csv", "series.csv")


def write_fit(assessment: Study, model: str | None, folder: Path) -> None:
    """``fit.json``, ``parameters.csv`` and ``series.csv``."""
    fit = assessment.fit(model)
    if taken := [name for name in _FIT_FILES if (folder / name).exists() and not _holds_a_fit(folder)]:
        cause = "it exists and no fit wrote it"
        raise InputError(Problem(str(folder / taken[0]), cause, "move it, or choose another --out"))
    folder.mkdir(parents=True, exist_ok=True)
    description = {
        "model": fit.model,
        "year": assessment.year,
        "simulated": bool(assessment.settings.simulated),
        "converged": fit.converged,
        "nll": fit.nll if math.isfinite(fit.nll) else None,
        "max_gradient": fit.max_gradient if math.isfinite(fit.max_gradient) else None,
        "checks": [asdict(check) for check in fit.checks],
        "seconds": fit.seconds,
    }
    texts = _as_json(description), to_csv(fit.parameters()), to_csv(assessment.series(model=fit.model))
    _write_together({folder / name: text for name, text in zip(_FIT_FILES, texts, strict=True)})


def _write_together(texts: dict[Path, str]) -> None:
    mark = uuid.uuid4().hex
    places = [
        (path, path.with_name(f".{path.name}-{mark}.new"), path.with_name(f".{path.name}-{mark}.old"))
        for path in texts
    ]
    try:
        for path, new, _ in places:
            new.write_text(texts[path], "utf-8")
        swap(places)
    except OSError as error:
        raise BuildError(
            f"The results could not be written ({error}). Close any open files, and run it again."
        ) from None
    finally:
        for path, new, old in places:
            new.unlink(missing_ok=True)
            if path.exists():
                old.unlink(missing_ok=True)


def _holds_a_fit(folder: Path) -> bool:
    path = folder / "fit.json"
    return path.is_file() and b'"max_gradient"' in path.read_bytes()


def write_json(path: Path, content: Any) -> None:
    write_whole(path, _as_json(content))


def _as_json(content: Any) -> str:
    return json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def write_whole(path: Path, text: str) -> None:
    """A reader, or a crash, sees the old file or the new one and never a part."""
    partial = path.with_name(f".{path.name}-{uuid.uuid4().hex}")
    partial.write_text(text, "utf-8")
    move(partial, path)
