"""Run one chapter with papermill: a bundled one in this process, and the analyst's own in a new kernel."""

import contextlib
import json
import logging
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from shrimp.errors import BuildError
from shrimp.language import current, say
from shrimp_book.assessment.base import Assessment
from shrimp_book.assessment.lending import lending
from shrimp_book.assessment.region import Region
from shrimp_book.paths import same_package_environment
from shrimp_book.publish import shell
from shrimp_book.publish.chapter_words import translate_chapter
from shrimp_book.publish.chapters import KERNEL, read_chapter
from shrimp_book.publish.private_paths import remove_paths
from shrimp_book.stock.changes import Changes, changes_of

Parameters = dict[str, Any]
_START_ATTEMPTS = 3
_KERNEL_OPTIONS = (
    "--log-level=CRITICAL",
    "--IPKernelApp.exec_lines=import gc; gc.set_threshold(100_000)",  # imports make little garbage
    "--IPKernelApp.exec_lines=%load_ext shrimp_book.publish.kernel",
    "--InlineBackend.figure_formats=retina",  # matplotlib's figures, sharp enough to print
)


def run_chapter(
    source: Path, assessment: Assessment | Region, previous: Path | None, has_own_code: bool, **more: Any
) -> str:
    """The text of the executed notebook, in the current language. It is offered any ``more`` parameters."""
    notebook = read_chapter(source)
    offered: Parameters = {"stock": str(assessment.source), "year": assessment.year, **more}
    offered["previous"] = str(previous) if previous else None
    parameters = _set_parameters(notebook, offered)
    if "stock" in parameters and (changes := changes_of(assessment.source)):
        _add_changes(notebook, changes)
    notebook.cells = [
        cell for cell in notebook.cells if assessment.needs_are_met(cell.metadata.get("tags", []))
    ]
    if not current().is_english:
        _translate(notebook, has_own_code)
    if has_own_code:
        # It finds files as it does in JupyterLab. papermill's own option would move every thread's folder.
        move = f"import os\nif os.path.isdir(_folder := {str(source.parent)!r}):\n    os.chdir(_folder)"
        notebook.cells.insert(0, _hidden(move))
    engine = None if needs_a_kernel(has_own_code) else shell.ENGINE
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, lending(assessment):
        executed = _execute(notebook, parameters, source, Path(folder, f"{source.stem}.ipynb"), engine)
    folders = [Path(assessment.source), previous, source.parent]
    private = [folder for folder in folders if folder and folder.is_absolute()]
    remove_paths(executed, f"{source.stem}.ipynb", private)
    return nbformat.v4.writes(executed) + "\n"


def needs_a_kernel(has_own_code: bool) -> bool:
    return has_own_code or not shell.is_available()


def _set_parameters(notebook: NotebookNode, offered: Parameters) -> Parameters:
    """Returns those that the chapter declares."""
    parameters: Parameters = {}
    for number, cell in enumerate(notebook.cells, start=1):
        cell.metadata["source_cell"] = number
        if "parameters" in cell.metadata.get("tags", []):
            declared = set(re.findall(r"^(\w+) *=", cell.source, re.MULTILINE))
            parameters = {name: value for name, value in offered.items() if name in declared}
            # papermill replaces all injected values at once, so a re-run with only -p year needs this default.
            defaults = "\n".join(f"{name} = {value!r}" for name, value in parameters.items())
            cell.source = f"{cell.source}\n{defaults}" if declared - set(parameters) else defaults
    return parameters


def _add_changes(notebook: NotebookNode, changes: tuple[Changes, ...]) -> None:
    """After the parameters, so that they reach any chapter's ``Assessment(stock, year)``, in a re-run too."""
    number = next(
        number for number, cell in enumerate(notebook.cells) if "parameters" in cell.metadata.get("tags", [])
    )
    imports = "import datetime\n\nfrom shrimp_book.stock.changes import changed"
    code = f"{imports}\n\nstock = changed(stock, *{changes!r})"
    notebook.cells.insert(
        number + 1, new_code_cell(code, metadata={"tags": ["remove-cell"], "source_cell": 0})
    )


def _translate(notebook: NotebookNode, has_own_code: bool) -> None:
    edition = current()
    translate_chapter(notebook)
    if has_own_code:
        note = say("*This chapter has code of its own, and what that prints may be in English.*")
        notebook.cells.insert(1, new_markdown_cell(note))
    notebook.metadata["shrimp"] = {"untranslated": list(edition.untranslated)}
    edition.untranslated.clear()
    notebook.cells.insert(0, _hidden(f"from shrimp.language import Edition, use\n\nuse({edition!r})"))


def _hidden(code: str) -> NotebookNode:
    return new_code_cell(code, metadata={"tags": ["remove-cell", shell.KERNEL_ONLY], "source_cell": 0})


def _execute(
    notebook: NotebookNode,
    parameters: Parameters,
    source: Path,
    file: Path,
    engine: str | None,
    attempt: int = 1,
) -> NotebookNode:
    file.write_text(json.dumps(notebook), "utf-8")
    logging.getLogger("papermill").setLevel(logging.ERROR)
    has_cell = any("parameters" in cell.metadata.get("tags", []) for cell in notebook.cells)
    try:
        return papermill.execute_notebook(
            file,
            None,
            parameters if has_cell else {},
            engine_name=engine,
            progress_bar=False,
            request_save_on_cell_execute=False,
        )
    except papermill.PapermillExecutionError as error:
        numbers = [cell.metadata["source_cell"] for cell in notebook.cells if cell.source == error.source]
        raise BuildError(
            f"Chapter '{source.stem}' failed in cell {min(numbers, default=1)} of "
            f"{source}:\n\n{error.source}\n\n{error.ename}: {error.evalue}"
        ) from None
    except DeadKernelError:
        raise BuildError(
            f"Chapter '{source.stem}' failed: its kernel died, perhaps for lack of memory."
        ) from None
    except RuntimeError as error:  # two kernels that start together can pick the same port
        if attempt == _START_ATTEMPTS:
            raise BuildError(f"Chapter '{source.stem}' could not start its kernel: {error}") from None
        return _execute(notebook, parameters, source, file, engine, attempt + 1)


@contextlib.contextmanager
def own_kernel() -> Iterator[None]:
    """Make ``python3`` mean this interpreter, whatever kernels the user has installed."""
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", *_KERNEL_OPTIONS]
    environment = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"} | same_package_environment()
    before = os.environ.get("JUPYTER_PATH")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        spec = Path(folder, "kernels", "python3", "kernel.json")
        spec.parent.mkdir(parents=True)
        spec.write_text(json.dumps(KERNEL | {"argv": argv, "env": environment}), "utf-8")
        os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [folder, before]))
        try:
            yield
        finally:
            if before is None:
                del os.environ["JUPYTER_PATH"]
            else:
                os.environ["JUPYTER_PATH"] = before
