"""Run one chapter with papermill: a bundled one in this process, and the analyst's own in a new kernel."""

import contextlib
import json
import logging
import os
import re
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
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
from shrimp_book.paths import cache_folder
from shrimp_book.publish import shell
from shrimp_book.publish.chapter_words import translate_chapter
from shrimp_book.publish.chapters import KERNEL, read_chapter
from shrimp_book.publish.guards import LEFT_OUT, SET_UP, add_guards
from shrimp_book.publish.private_paths import remove_paths
from shrimp_book.publish.processes import KERNEL_OPTION, interrupting_kernels
from shrimp_book.publish.python_command import passing_on, python_command
from shrimp_book.report.shared import record
from shrimp_book.stock.changes import Changes, changes_of
from shrimp_book.stock.snapshot import hand_over

Parameters = dict[str, Any]
_START_ATTEMPTS = 3
_NO_RERUN = 'raise RuntimeError("This run sets a catch that is withheld. Repeat the command that made it.")'
_KERNEL_OPTIONS = (
    "--log-level=CRITICAL",
    "--IPKernelApp.exec_lines=import gc; gc.set_threshold(100_000)",  # imports make little garbage
    "--IPKernelApp.exec_lines=%load_ext shrimp_book.publish.kernel",
    KERNEL_OPTION,
    "--InlineBackend.figure_formats=retina",  # matplotlib's figures, sharp enough to print
)


def run_chapter(
    source: Path, assessment: Assessment | Region, previous: Path | None, has_own_code: bool, **more: Any
) -> str:
    """The text of the executed notebook, in the current language. It is offered any ``more`` parameters."""
    notebook, original = read_chapter(source), _original(source, assessment)
    offered: Parameters = {"stock": str(assessment.source), "year": assessment.year, **more}
    offered["previous"] = str(previous) if previous else None
    parameters = _set_parameters(notebook, offered)
    changes = _add_changes(notebook, changes_of(assessment.source)) if "stock" in parameters else None
    left_out = _leave_out(notebook, assessment)
    if not current().is_english:
        _translate(notebook, left_out, has_own_code)
    if has_own_code:
        # It finds files as it does in JupyterLab. papermill's own option would move every thread's folder.
        move = f"import os\nif os.path.isdir(_folder := {str(original.parent)!r}):\n    os.chdir(_folder)"
        notebook.cells.insert(0, _hidden(move))
    engine = None if needs_a_kernel(has_own_code) else shell.ENGINE
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, lending(assessment):
        executed = _execute(notebook, parameters, original, Path(folder, f"{source.stem}.ipynb"), engine)
    _put_back(executed, left_out)
    if changes and isinstance(assessment, Assessment) and _sets_a_withheld_catch(assessment):
        next(cell for cell in executed.cells if cell.source == changes).source = _NO_RERUN
    arguments = [name if name in parameters else repr(offered[name]) for name in ("stock", "year")]
    add_guards(executed, ", ".join(arguments), with_prose=True)
    folders = [Path(assessment.source), previous, original.parent]
    private = [folder for folder in folders if folder and folder.is_absolute()]
    remove_paths(executed, f"{source.stem}.ipynb", private)
    return nbformat.v4.writes(executed) + "\n"


def _original(source: Path, assessment: Assessment | Region) -> Path:
    """The analyst's own chapter is read from the snapshot, and is known to the analyst by its place in the folder."""
    if isinstance(assessment, Region) or not source.is_relative_to(assessment.stock.snapshot.copy):
        return source
    return assessment.stock.folder / source.relative_to(assessment.stock.snapshot.copy)


def _leave_out(notebook: NotebookNode, assessment: Assessment | Region) -> list[NotebookNode]:
    """Returns the cells that do not belong in this assessment."""
    kept, left_out = list[NotebookNode](), list[NotebookNode]()
    for cell in notebook.cells:
        if SET_UP not in (tags := cell.metadata.get("tags", [])):
            (kept if assessment.needs_are_met(tags) else left_out).append(cell)
    notebook.cells = kept
    return [cell for cell in left_out if cell.cell_type != "raw"]


def _put_back(executed: NotebookNode, left_out: list[NotebookNode]) -> None:
    """They may belong in the year that it is next run for."""
    for cell in left_out:
        cell.metadata[LEFT_OUT] = True
        numbers = [one.metadata.get("source_cell", 0) for one in executed.cells]
        later = (place for place, number in enumerate(numbers) if number > cell.metadata["source_cell"])
        executed.cells.insert(next(later, len(numbers)), cell)


def _sets_a_withheld_catch(assessment: Assessment) -> bool:
    stock, years = assessment.stock, assessment.public_catch_years
    return any(record.for_showing(one, stock, years) != one for one in stock.changes)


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


def _add_changes(notebook: NotebookNode, changes: tuple[Changes, ...]) -> str | None:
    """After the parameters, so that they reach any chapter's ``Assessment(stock, year)``, in a re-run too.

    Returns the code that makes them.
    """
    if not changes:
        return None
    number = next(
        number for number, cell in enumerate(notebook.cells) if "parameters" in cell.metadata.get("tags", [])
    )
    imports = "import datetime\n\nfrom shrimp_book.stock.changes import changed"
    code = f"{imports}\n\nstock = changed(stock, *{changes!r})"
    notebook.cells.insert(
        number + 1, new_code_cell(code, metadata={"tags": ["remove-cell"], "source_cell": 0})
    )
    return code


def _translate(notebook: NotebookNode, left_out: list[NotebookNode], has_own_code: bool) -> None:
    edition = current()
    translate_chapter(notebook)
    if has_own_code:
        note = say("*This chapter has code of its own, and what that prints may be in English.*")
        notebook.cells.insert(1, new_markdown_cell(note))
    notebook.metadata["shrimp"] = {"untranslated": list(edition.untranslated)}
    translate_chapter(NotebookNode(cells=left_out))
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
    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # the build reports what goes wrong
    has_cell = any("parameters" in cell.metadata.get("tags", []) for cell in notebook.cells)
    run = partial(
        papermill.execute_notebook,
        file,
        None,
        parameters if has_cell else {},
        engine_name=engine,
        resources={"metadata": {"path": str(file.parent)}},  # a kernel imports from where it starts
        progress_bar=False,
        request_save_on_cell_execute=False,
    )
    try:
        if engine:
            return run()
        with ThreadPoolExecutor(1) as thread:  # in the main one, nbclient would keep Ctrl+C to itself
            return thread.submit(run).result()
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
    launch = python_command("from ipykernel.kernelapp import launch_new_instance; launch_new_instance()")
    argv = [*launch, "-f", "{connection_file}", *_KERNEL_OPTIONS]
    environment = {
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "PYTHONSAFEPATH": "",  # so that a chapter finds the modules beside it
        "SHRIMP_CACHE": str(cache_folder()),
    }
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        spec = Path(folder, "kernels", "python3", "kernel.json")
        spec.parent.mkdir(parents=True)
        environment |= hand_over(Path(folder, "snapshots.json"))
        spec.write_text(json.dumps(KERNEL | {"argv": argv, "env": environment}), "utf-8")
        path = os.pathsep.join(filter(None, [folder, os.environ.get("JUPYTER_PATH")]))
        with passing_on("JUPYTER_PATH", path), interrupting_kernels():
            yield
