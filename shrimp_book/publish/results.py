"""Result files, for other programs to read."""

import json
import math
import uuid
from dataclasses import asdict
from pathlib import Path
from typing import Any

from shrimp.errors import InputError, Problem
from shrimp_book.formats import to_csv
from shrimp_book.paths import move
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
    write_json(folder / "fit.json", description)
    write_whole(folder / "parameters.csv", to_csv(fit.parameters()))
    write_whole(folder / "series.csv", to_csv(assessment.series(model=fit.model)))


def _holds_a_fit(folder: Path) -> bool:
    path = folder / "fit.json"
    return path.is_file() and b'"max_gradient"' in path.read_bytes()


def write_json(path: Path, content: Any) -> None:
    write_whole(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def write_whole(path: Path, text: str) -> None:
    """A reader, or a crash, sees the old file or the new one and never a part."""
    partial = path.with_name(f".{path.name}-{uuid.uuid4().hex}")
    partial.write_text(text, "utf-8")
    move(partial, path)
