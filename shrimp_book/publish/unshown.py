"""Prose about a figure or table that a stock may lack."""

import re

from nbformat import NotebookNode

from shrimp_book.publish.outputs import label, marked_outputs


def without_unshown(cells: list[NotebookNode]) -> list[NotebookNode]:
    """An executed chapter's cells, less each one tagged ``if-shown`` that cites what the chapter did not show."""
    shown = {label(details) for cell in cells for details in marked_outputs(cell)}
    return [
        cell
        for cell in cells
        if "if-shown" not in cell.metadata.get("tags", [])
        or shown.issuperset(re.findall(r"\{numref\}`([^`]+)`", cell.source))
    ]
