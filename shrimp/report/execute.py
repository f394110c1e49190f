"""Run chapters with papermill."""

import contextlib
import json
import logging
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import papermill
from nbclient.exceptions import DeadKernelError

from shrimp.assessment import Assessment
from shrimp.errors import BuildError
from shrimp.report.contents import needs_are_met

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


@contextlib.contextmanager
def own_kernel(folder: Path) -> Iterator[None]:
    """Make ``python3`` mean this interpreter, whatever kernels the user has installed."""
    spec = folder / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", "--log-level=CRITICAL"]
    spec.write_text(json.dumps(_KERNEL | {"argv": argv}), "utf-8")
    before = os.environ.get("JUPYTER_PATH")
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [str(folder), before]))
    try:
        yield
    finally:
        if before is None:
            del os.environ["JUPYTER_PATH"]
        else:
            os.environ["JUPYTER_PATH"] = before


def run_chapter(source: Path, assessment: Assessment, parameters: dict[str, Any], target: Path) -> None:
    """Execute one MyST chapter into the notebook ``target``, with those ``parameters`` that it declares."""
    notebook = jupytext.read(source)
    for number, cell in enumerate(notebook.cells, start=1):
        cell.metadata["source_cell"] = number
        if "parameters" in cell.metadata.get("tags", []):
            parameters = {name: value for name, value in parameters.items() if name in _declared(cell.source)}
            # papermill replaces all injected values at once, so a re-run with only -p year needs this default.
            defaults = "\n".join(f"{name} = {value!r}" for name, value in parameters.items())
            cell.source = (
                f"{cell.source}\n{defaults}" if _declared(cell.source) - set(parameters) else defaults
            )
    notebook.cells = [
        cell for cell in notebook.cells if needs_are_met(cell.metadata.get("tags", []), assessment)
    ]
    notebook.metadata = nbformat.from_dict({"kernelspec": _KERNEL})
    nbformat.write(notebook, target)
    logging.getLogger("papermill").setLevel(logging.ERROR)
    try:
        papermill.execute_notebook(
            target,
            target,
            parameters,
            progress_bar=False,
            request_save_on_cell_execute=False,
        )
    except papermill.PapermillExecutionError as error:
        cells = nbformat.read(target, as_version=4).cells
        number = next(cell.metadata["source_cell"] for cell in cells if cell.source == error.source)
        raise BuildError(
            f"Chapter '{source.stem}' failed in cell {number} of "
            f"{source}:\n\n{error.source}\n\n{error.ename}: {error.evalue}"
        ) from None
    except DeadKernelError:
        raise BuildError(
            f"Chapter '{source.stem}' failed: its kernel died, perhaps for lack of memory."
        ) from None


def _declared(source: str) -> set[str]:
    return set(re.findall(r"^(\w+) *=", source, re.MULTILINE))
