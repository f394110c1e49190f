"""Result files, for other programs to read."""

import json
import math
import platform
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

from shrimp import __version__
from shrimp.advice.bridge import summary_path
from shrimp.assessment import Assessment
from shrimp.cache import file_digest
from shrimp.report.formats import to_csv
from shrimp.stock.record import Stock

_LIBRARIES = ("jax", "numpyro", "numpy", "scipy", "pandas", "altair", "papermill", "jupyter-book")


def write_fit(assessment: Assessment, model: str | None, folder: Path) -> None:
    """``fit.json``, ``parameters.csv`` and ``series.csv``."""
    fit = assessment.fit(model)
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
    (folder / "parameters.csv").write_text(to_csv(fit.parameters()), "utf-8")
    (folder / "series.csv").write_text(to_csv(assessment.series(model=fit.model)), "utf-8")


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
    path.write_text(json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n", "utf-8")
