"""Cells that belong in some years only, in a notebook that runs outside a build.

A build chooses cells by their tags, which papermill and JupyterLab ignore. So a notebook that we hand over keeps every
cell, and each tagged one starts with a line such as ``%%when needs-breach``, which is judged when it is run.
"""

import re
from collections.abc import Collection
from functools import cache

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_output

from shrimp.errors import Unavailable
from shrimp_book.assessment.base import Assessment
from shrimp_book.stock.changes import Source

SET_UP = "guards"  # the tag of the cell that calls ``guard_cells``
LEFT_OUT = "left_out_of_build"  # in a cell's metadata
_GUARD = re.compile(r"%%when (?P<tags>.*)\n?(?P<markdown>%%markdown\n)?")
_CONDITIONS = ("needs-", "only-")


def guard_cells(stock: Source, year: int | None, chapter_tags: Collection[str] = ()) -> None:
    """Give ``%%when`` its meaning in this kernel. Stored notebooks call this, so it keeps its name and place."""
    from IPython import get_ipython

    shell, assessment = get_ipython(), cache(lambda: Assessment(stock, year))

    def when(tags: str, cell: str) -> None:
        if assessment().needs_are_met(tags.split()):
            shell.run_cell(cell).raise_error()

    shell.register_magic_function(when, "cell")
    if chapter_tags and not assessment().needs_are_met(chapter_tags):
        tags = " and ".join(chapter_tags)
        raise Unavailable(f"the assessment of {assessment().year} has no such chapter: it is tagged {tags}")


def add_guards(notebook: NotebookNode, arguments: str, with_prose: bool) -> None:
    """``arguments`` is code for the stock and the year. Prose that is guarded can no longer be edited as Markdown."""
    title, *cells = [cell for cell in notebook.cells if not _is_added(cell)]
    guarded = [cell for cell in cells if conditions(cell)]
    for cell in guarded:
        if cell.cell_type == "markdown" and with_prose:
            _as_code(cell)
        if cell.cell_type == "code":
            cell.source = f"%%when {' '.join(conditions(cell))}\n{cell.source}"
    if conditions(title) or any(cell.cell_type == "code" for cell in guarded):
        arguments += f", {conditions(title)}" * bool(conditions(title))
        code = (
            "# A cell that starts with %%when is run only if it belongs in the assessment of this stock and year.\n"
            f"from shrimp_book.publish.guards import guard_cells\n\nguard_cells({arguments})"
        )
        notebook.cells.insert(_after_set_up(notebook), new_code_cell(code, metadata={"tags": [SET_UP]}))


def remove_guard(cell: NotebookNode) -> None:
    """Make it the tagged cell that it was. If its first line was edited, that gives its tags."""
    if cell.cell_type != "code" or not (guard := _GUARD.match(cell.source)):
        return
    others = [tag for tag in cell.metadata.get("tags", []) if not tag.startswith(_CONDITIONS)]
    cell.metadata["tags"], cell.source = [*guard["tags"].split(), *others], cell.source[guard.end() :]
    if guard["markdown"]:
        shown = [output.data["text/markdown"] for output in cell.pop("outputs") if "data" in output]
        cell.update(cell_type="markdown", source=shown[0] if shown else cell.source)
        del cell["execution_count"]
        cell.metadata.pop("jupyter", None)


def conditions(cell: NotebookNode) -> list[str]:
    return [tag for tag in cell.metadata.get("tags", []) if tag.startswith(_CONDITIONS)]


def _as_code(cell: NotebookNode) -> None:
    """Only code can show or not show itself. It is folded, so that the reader sees the prose alone."""
    shown = (
        [] if cell.metadata.get(LEFT_OUT) else [new_output("display_data", {"text/markdown": cell.source})]
    )
    cell.update(cell_type="code", source=f"%%markdown\n{cell.source}", outputs=shown, execution_count=None)
    cell.metadata["jupyter"] = {"source_hidden": True}
    cell.pop("attachments", None)


def _is_added(cell: NotebookNode) -> bool:
    """By a build, which numbers the chapter's own cells from 1."""
    return cell.metadata.get("source_cell") == 0


def _after_set_up(notebook: NotebookNode) -> int:
    """The place after the parameters and any cells that a build put behind them, or else after the title."""
    tags = [cell.metadata.get("tags", []) for cell in notebook.cells]
    place = next((number for number, its in enumerate(tags) if "parameters" in its), 0) + 1
    while place < len(tags) and (_is_added(notebook.cells[place]) or "injected-parameters" in tags[place]):
        place += 1
    return place
