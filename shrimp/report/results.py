"""Result files, for other programs to read."""

import json
import math
import platform
import uuid
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

from shrimp import __version__
from shrimp.advice.bridge import summary_path
from shrimp.assessment import Assessment
from shrimp.cache import file_digest
from shrimp.errors import InputError, Problem
from shrimp.report.formats import to_csv
from shrimp.stock.record import Stock

_FIT_FILES = ("fit.json", "parameters.csv", "series.csv")
_LIBRARIES = ("jax", "numpyro", "numpy", "scipy", "pandas", "altair", "papermill", "jupyter-book")


def write_fit(assessment: Assessment, model: str | None, folder: Path) -> None:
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


def provenance(stock: Stock, previous: Path | None = None) -> dict[str, Any]:
    """What is needed to reproduce a build."""
    hashes = {path.relative_to(stock.folder).as_posix(): file_digest(path) for path in stock.input_paths}
    if previous:
        hashes["previous/summary.json"] = file_digest(summary_path(previous))
    versions = {"shrimp-assessment": __version__, "python": platform.python_version()}
    return {
        "year": stock.year,
        "inputs": hashes,
        "settings": stock.settings.model_dump(mode="json"),
        "versions": versions | {name: version(name) for name in _LIBRARIES},
        "seeds": {"seed": stock.settings.seed},
    }


def write_json(path: Path, content: Any) -> None:
    write_whole(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def write_whole(path: Path, text: str) -> None:
    """A reader, or a crash, sees the old file or the new one and never a part."""
    partial = path.with_name(f".{path.name}-{uuid.uuid4().hex}")
    partial.write_text(text, "utf-8")
    partial.replace(path)
