"""The cells of an executed chapter that its page does not show."""

import re

from nbformat import NotebookNode

from shrimp_book.publish.guards import LEFT_OUT, SET_UP, remove_guard
from shrimp_book.publish.outputs import label, marked_outputs


def without_unshown(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Less those that do not belong in this year, and each one tagged ``if-shown`` that cites what was not shown."""
    cells = [
        cell for cell in cells if not (cell.metadata.get(LEFT_OUT) or SET_UP in cell.metadata.get("tags", []))
    ]
    for cell in cells:
        remove_guard(cell)
    shown = {label(details) for cell in cells for details in marked_outputs(cell)}
    return [
        cell
        for cell in cells
        if "if-shown" not in cell.metadata.get("tags", [])
        or shown.issuperset(re.findall(r"\{numref\}`([^`]+)`", cell.source))
    ]
