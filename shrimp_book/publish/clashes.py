"""Keep a user's chapters working when a later release gives one of their names to a bundled figure or table."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

from nbformat import NotebookNode

from shrimp_book.publish.notebook_files import read_notebook, write_notebook
from shrimp_book.publish.outputs import label, marked_outputs
from shrimp_book.report.page import MYST


def give_way(bundled: Collection[Path], own: Collection[Path]) -> None:
    """Both are executed notebooks. A bundled output whose name the user has taken gains its chapter's name."""
    taken = {_file(details) for path in own for details in _named(read_notebook(path))}
    for path in bundled if taken else ():
        notebook = read_notebook(path)
        clashing = [details for details in _named(notebook) if _file(details) in taken]
        for details in clashing:
            old = label(details)
            details.name += f"_{path.stem}"
            if old:
                _cite_instead(notebook, old, f"{old}_{path.stem}")
        if clashing:
            write_notebook(notebook, path)


def _named(notebook: NotebookNode) -> Iterator[NotebookNode]:
    return (details for cell in notebook.cells for details in marked_outputs(cell) if "name" in details)


def _file(details: NotebookNode) -> str:
    """Two outputs with the same label also have the same file."""
    return f"{details.name}.{'csv' if 'csv' in details else 'svg'}"


def _cite_instead(notebook: NotebookNode, old: str, new: str) -> None:
    citation = re.compile(rf"(?<=\{{numref\}}`){re.escape(old)}(?=`)")
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = citation.sub(new, cell.source)
        for data in (output.get("data", {}) for output in cell.get("outputs", [])):
            for form in data.keys() & {MYST, "text/markdown"}:
                data[form] = citation.sub(new, data[form])
