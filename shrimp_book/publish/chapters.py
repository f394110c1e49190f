"""Which pages make up a book: the bundled ones, and those in the stock folder's ``chapters``."""

import json
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import nbformat
import yaml
from nbformat import NotebookNode

from shrimp.errors import InputError, Problem
from shrimp_book.assessment.base import Assessment
from shrimp_book.cache import recall
from shrimp_book.paths import BUNDLED
from shrimp_book.publish.guards import LEFT_OUT, SET_UP, add_guards, remove_guard
from shrimp_book.stock.folder import own_chapters
from shrimp_book.stock.text import read_text

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_COURSE, _PYTHON = "Learn", "Python"
ADVISORY = "advisory"
_RESERVED = ("index", "search", "genindex")
_STOCK_LINE = r'(?m)^stock = "[^"]*"$'
_DORMANT = "dormant-code"  # in older copies, code that the folder could not run is raw text with this tag
_MAX_NOTEBOOK_MB = 200  # JupyterLab saves its figures with it


@dataclass(frozen=True)
class Part:
    options: dict[str, Any]  # as in _toc.yml
    pages: list[Path]
    suffix: str = ""  # of its executed notebooks, where another part has a page of the same name

    @property
    def is_course(self) -> bool:
        return self.options.get("caption") == _COURSE

    @property
    def is_printed(self) -> bool:
        """Whether it is in the research document's Word and PDF forms."""
        return self.options.get("caption") not in (_COURSE, _PYTHON, ADVISORY)

    @property
    def is_advisory(self) -> bool:
        return self.options.get("caption") == ADVISORY

    def executed_name(self, page: Path) -> str:
        return f"{page.stem}{self.suffix}.ipynb"


def has_own_code(notebook: NotebookNode, name: str) -> bool:
    """Whether it has a code cell that no bundled chapter of that name has, the choice of stock apart."""

    def code(cells: list[NotebookNode]) -> set[str]:
        return {
            re.sub(_STOCK_LINE, "", cell.source)
            for cell in cells
            if cell.cell_type == "code" and SET_UP not in cell.metadata.get("tags", [])
        }

    bundled = [
        cell for page in (BUNDLED / "notebooks").rglob(f"{name}.md") for cell in read_chapter(page).cells
    ]
    return bool(code(notebook.cells) - code(bundled))


def is_notebook(page: Path) -> bool:
    return page.parent.name != "book"


def table_of_contents(
    assessment: Assessment, chosen: Collection[str] = (), root: Path = BUNDLED
) -> list[Part]:
    """The book's parts, with the pages that have no code and the ``chosen`` chapters (default: all).

    A chapter in the stock folder replaces the bundled one of its name, or else follows the numbered ones.
    ``root`` holds the bundled ones. The last part is the advisory report, which is a document of its own.
    """
    own, bundled = _own_by_name(assessment), _bundled_parts(assessment, root)
    parts = []
    for part in bundled:
        if part.is_advisory and ADVISORY in own and not _is_advisory_report(own[ADVISORY]):
            # The folder's chapter stays in the research document.
            parts.append(replace(part, suffix=".report"))
            continue
        pages = [own.pop(page.stem, page) if is_notebook(page) else page for page in part.pages]
        if not part.is_course or getattr(assessment.settings, "course", False):
            parts.append(Part(part.options, pages))
    taken = {*_RESERVED, *(page.stem for part in bundled if not part.is_advisory for page in part.pages)}
    if clashes := [path.name for name, path in own.items() if name in taken]:
        cause = "the book has another page of that name"
        raise InputError(Problem(f"chapters/{clashes[0]}", cause, "rename it"))
    next(part for part in parts if part.options.get("numbered")).pages.extend(own.values())
    _require_known(chosen, [page for part in parts for page in part.pages])

    def is_wanted(page: Path) -> bool:
        if not is_notebook(page):
            return True
        tags = read_chapter(page).cells[0].metadata.get("tags", [])  # the title's tags stand for the chapter
        return (not chosen or page.stem in chosen) and assessment.needs_are_met(tags)

    if chosen:  # the reference would double the time that Sphinx takes over a preview
        parts = [part for part in parts if part.options.get("caption") != _PYTHON]
    parts = [replace(part, pages=list(filter(is_wanted, part.pages))) for part in parts]
    return [part for part in parts if any(is_notebook(page) or not part.is_course for page in part.pages)]


def _is_advisory_report(page: Path) -> bool:
    """A chapter of that name may be older than the report, and then has nothing to do with it."""
    cells = read_chapter(page).cells
    return any(re.search(r"\.advisory\b", cell.source) for cell in cells if cell.cell_type == "code")


def read_chapter(page: Path) -> NotebookNode:
    """A MyST or Jupyter notebook, without any outputs that were saved in it."""
    text = read_text(page, _MAX_NOTEBOOK_MB)
    return nbformat.from_dict(json.loads(_parsed(page, text)))


@lru_cache(maxsize=100)
def _parsed(page: Path, text: str) -> str:
    """A build asks for each chapter several times, and jupytext is slow to import and to run."""
    return recall(_parse, (page, text), (page.name, text))


def _parse(page: Path, text: str) -> str:
    import jupytext

    try:
        notebook = jupytext.reads(text, "ipynb" if page.suffix == ".ipynb" else "md:myst")
        prose = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
        has_title = any(re.search("^# ", source, re.M) for source in prose)
    except Exception as error:  # each of the parsers behind jupytext has its own errors
        cause = f"it is not a notebook ({str(error)[:80]})"
        raise InputError(Problem(f"chapters/{page.name}", cause, "save it again from JupyterLab")) from None
    if not has_title:
        remedy = "start it with a Markdown cell: # Title"
        raise InputError(Problem(f"chapters/{page.name}", "it has no title", remedy))
    for cell in notebook.cells:
        if cell.cell_type == "code" or _DORMANT in cell.metadata.get("tags", []):
            cell.update(cell_type="code", outputs=[], execution_count=None)
            remove_guard(cell)
            cell.metadata.pop(LEFT_OUT, None)
    notebook.metadata = nbformat.from_dict({"kernelspec": KERNEL})
    return json.dumps(notebook)


def copy_chapters(assessment: Assessment, chosen: Collection[str] = ()) -> list[Path]:
    """Write the ``chosen`` chapters (default: all) into the stock folder, except those that it already has."""
    pages = [page for part in _bundled_parts(assessment) if not part.is_course for page in part.pages]
    _require_known(chosen, pages)
    own, folder, written = _own_by_name(assessment), assessment.stock.folder / "chapters", []
    folder.mkdir(exist_ok=True)
    for page in filter(is_notebook, pages):
        if page.stem not in own and (not chosen or page.stem in chosen):
            written.append(folder / f"{page.stem}.ipynb")
            nbformat.write(_for_editing(read_chapter(page), assessment), written[-1])
    return written


def _for_editing(notebook: NotebookNode, assessment: Assessment) -> NotebookNode:
    """It runs from top to bottom in JupyterLab, for any year."""
    notebook.cells = [
        cell for cell in notebook.cells if assessment.is_for_report(cell.metadata.get("tags", []))
    ]
    for cell in notebook.cells:
        if "parameters" in cell.metadata.get("tags", []):
            cell.source = re.sub(_STOCK_LINE, 'stock = ".."', cell.source)
    add_guards(notebook, "stock, year", with_prose=False)
    return notebook


def _bundled_parts(assessment: Assessment, root: Path = BUNDLED) -> list[Part]:
    """Those of the report's ``_toc.yml``, and then the Python reference and the advisory report."""
    own = root / "notebooks" / assessment.settings.report / "_toc.yml"
    parts = yaml.safe_load((own if own.is_file() else root / "_toc.yml").read_text("utf-8"))["parts"]
    parts.append({"caption": _PYTHON, "chapters": [{"file": "book/python_reference"}]})
    parts.append({"caption": ADVISORY, "chapters": [{"file": f"notebooks/{ADVISORY}"}]})
    return [Part(part, [root / f"{entry['file']}.md" for entry in part["chapters"]]) for part in parts]


def _own_by_name(assessment: Assessment) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for path in own_chapters(assessment.stock.snapshot.copy):
        if not re.fullmatch(r"[a-z0-9][a-z0-9_-]*", path.stem):
            cause, remedy = "its name cannot be that of a web page", "use only a-z, digits, - and _"
            raise InputError(Problem(f"chapters/{path.name}", cause, remedy))
        if found.setdefault(path.stem, path) != path:
            cause = f"{found[path.stem].name} is the same chapter"
            raise InputError(Problem(f"chapters/{path.name}", cause, "keep one"))
    return found


def _require_known(chosen: Collection[str], pages: list[Path]) -> None:
    known = dict.fromkeys(page.stem for page in pages if is_notebook(page))
    if unknown := [name for name in chosen if name not in known]:
        cause = f"there is no chapter '{unknown[0]}'"
        raise InputError(Problem("--chapter", cause, f"use one of {', '.join(known)}"))
