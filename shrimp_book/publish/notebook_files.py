"""Read and write the notebooks that a build has executed. They are our own, so the slow validation is skipped."""

from pathlib import Path

import nbformat
from nbformat import NotebookNode


def read_notebook(path: Path) -> NotebookNode:
    return nbformat.v4.reads(path.read_text("utf-8"))


def write_notebook(notebook: NotebookNode, path: Path) -> None:
    path.write_text(nbformat.v4.writes(notebook) + "\n", "utf-8")
