"""Run chapters with papermill."""

import contextlib
import json
import logging
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from shrimp.cache import recall
from shrimp.errors import BuildError
from shrimp.methods.base import Assessment
from shrimp.paths import same_package_environment
from shrimp.publish.chapters import KERNEL, Part, has_own_code, is_notebook, read_chapter
from shrimp.publish.clashes import give_way
from shrimp.publish.private_paths import remove_paths
from shrimp.stock.folder import own_chapters
from shrimp.stock.images import IMAGE_SUFFIXES

Step = Callable[[str], contextlib.AbstractContextManager[object]]
Parameters = dict[str, str | int | None]
_KERNELS_AT_ONCE = 2
_START_ATTEMPTS = 3
_KERNEL_OPTIONS = (
    "--log-level=CRITICAL",
    "--IPKernelApp.exec_lines=import gc; gc.set_threshold(100_000)",  # imports make little garbage
    "--IPKernelApp.exec_lines=%load_ext shrimp.publish.kernel",
    "--InlineBackend.figure_formats=retina",  # matplotlib's figures, sharp enough to print
)


def run_chapters(
    assessment: Assessment,
    parts: list[Part],
    previous: Path | None,
    provenance: dict[str, Any],
    executed: Path,
    step: Step,
) -> None:
    """Execute every chapter into the new folder ``executed``. ``step`` shows progress."""
    chapters = {part.executed_name(page): page for part in parts for page in part.pages if is_notebook(page)}
    for description, run_step in assessment.shared_steps({page.stem for page in chapters.values()}).items():
        with step(description):
            run_step()
    parameters: Parameters = {
        "stock": str(assessment.source),
        "year": assessment.year,
        "previous": str(previous) if previous else None,
    }
    executed.mkdir(parents=True)

    def run(name: str, source: Path) -> None:
        with step(f"Running chapter {source.stem}"):
            notebook = executed / name
            _run_chapter(source, assessment, parameters, provenance, notebook)
            folders = [Path(assessment.source), previous, source.parent]
            remove_paths(notebook, [folder for folder in folders if folder and folder.is_absolute()])

    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        _own_kernel(Path(folder)),
        ThreadPoolExecutor(_KERNELS_AT_ONCE) as pool,
    ):
        list(pool.map(run, chapters, chapters.values()))
    own = set(own_chapters(assessment.stock.folder))
    give_way(
        [executed / name for name, source in chapters.items() if source not in own],
        [executed / name for name, source in chapters.items() if source in own],
    )


@contextlib.contextmanager
def _own_kernel(folder: Path) -> Iterator[None]:
    """Make ``python3`` mean this interpreter, whatever kernels the user has installed."""
    spec = folder / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", *_KERNEL_OPTIONS]
    environment = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"} | same_package_environment()
    spec.write_text(json.dumps(KERNEL | {"argv": argv, "env": environment}), "utf-8")
    before = os.environ.get("JUPYTER_PATH")
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [str(folder), before]))
    try:
        yield
    finally:
        if before is None:
            del os.environ["JUPYTER_PATH"]
        else:
            os.environ["JUPYTER_PATH"] = before


def _run_chapter(
    source: Path, assessment: Assessment, parameters: Parameters, provenance: dict[str, Any], target: Path
) -> None:
    """Execute one chapter into the notebook ``target``, with those ``parameters`` that it declares.

    A chapter is run again only if it or its inputs changed, or if it holds the user's code, which may read any file.
    """
    notebook = read_chapter(source)
    is_users = has_own_code(notebook, source.stem)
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
        cell for cell in notebook.cells if assessment.needs_are_met(cell.metadata.get("tags", []))
    ]
    if not any("parameters" in cell.metadata.get("tags", []) for cell in notebook.cells):
        parameters = {}
    if is_users:
        # It finds files as it does in JupyterLab. papermill's own option would move every thread's folder.
        move = f"import os\nif os.path.isdir(_folder := {str(source.parent)!r}):\n    os.chdir(_folder)"
        notebook.cells.insert(0, new_code_cell(move, metadata={"tags": ["remove-cell"], "source_cell": 0}))
        _execute(notebook, parameters, source, target)
        return
    code = "".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    if not re.search(r"\b(own_text|texts|advisory|hashes|provenance)\b", code):  # it reads no prose
        data = {
            name: sha
            for name, sha in provenance["inputs"].items()
            if not name.startswith(("text/", "chapters/"))
            and not name.lower().endswith((".bib", *IMAGE_SUFFIXES))
        }
        provenance = provenance | {"inputs": data}
    key = (source, code, provenance)
    target.write_text(recall(_execute, (notebook, parameters, source, target), key), "utf-8")


def _execute(
    notebook: NotebookNode, parameters: Parameters, source: Path, target: Path, attempt: int = 1
) -> str:
    nbformat.write(notebook, target)
    logging.getLogger("papermill").setLevel(logging.ERROR)
    try:
        papermill.execute_notebook(
            target, target, parameters, progress_bar=False, request_save_on_cell_execute=False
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
    except RuntimeError as error:  # two kernels that start together can pick the same port
        if attempt == _START_ATTEMPTS:
            raise BuildError(f"Chapter '{source.stem}' could not start its kernel: {error}") from None
        return _execute(notebook, parameters, source, target, attempt + 1)
    return target.read_text("utf-8")


def _declared(source: str) -> set[str]:
    return set(re.findall(r"^(\w+) *=", source, re.MULTILINE))
