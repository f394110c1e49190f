"""The analyst's prose in ``text/``, with its figures, citations and cross-references."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from shrimp.errors import InputError, Problem
from shrimp.language import current
from shrimp_book.paths import BUNDLED, file_digest
from shrimp_book.publish.bibliography import Bibliography
from shrimp_book.publish.chapters import Part, is_notebook, read_chapter
from shrimp_book.publish.notebook_files import read_notebook, write_notebook
from shrimp_book.report.page import MYST
from shrimp_book.stock.french import TEXT_FOLDER
from shrimp_book.stock.images import IMAGE, IMAGE_SUFFIXES, image_path
from shrimp_book.stock.record import Stock
from shrimp_book.stock.region import RegionFolder
from shrimp_book.stock.text import read_text

_IMAGE_STARTS = re.compile(rb"\x89PNG|\xff\xd8|(?s:.*?)<svg")
_OTHER_FILE = re.compile(
    r"\{(?:include|literalinclude|download)\}|^\s*:file:|<img\b(?![^>]*src=.?(?:https?|data):)", re.MULTILINE
)
_SECTION = re.compile(r"^(?P<fence>`{3,}).*?^(?P=fence)|^(?P<heading>## )", re.MULTILINE | re.DOTALL)


class OwnProse:
    """The texts that these ``parts`` will show. Raises InputError, before any chapter is run, for faults in them."""

    def __init__(self, stock: Stock | RegionFolder, parts: list[Part], root: Path = BUNDLED) -> None:
        self.folder, self.bibliography = stock.folder, Bibliography(stock.folder, root)
        pages = [page for part in parts for page in part.pages if is_notebook(page)]
        cells = (cell for page in pages for cell in read_chapter(page).cells)
        code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
        self._asked_for = set(re.findall(r"""(?:own_text\(|texts\.get\(|texts\[)\s*["']([^"']+)""", code))
        wanted = self._asked_for | {page.stem for page in pages}
        self.texts = {name: text for name, text in stock.texts.items() if name in wanted and text.strip()}
        if problems := [problem for name in self.texts for problem in self._problems(name)]:
            raise InputError(*dict.fromkeys(problems))

    def file_of(self, name: str) -> str:
        """The one that the current edition shows."""
        french = self.folder / TEXT_FOLDER / f"{name}.md"
        is_french = not current().is_english and french.is_file() and read_text(french).strip()
        return f"{TEXT_FOLDER if is_french else 'text'}/{name}.md"

    def _problems(self, name: str) -> Iterator[Problem]:
        text, file = self.texts[name], self.file_of(name)
        yield from self.bibliography.problems(text, file)
        for found in IMAGE.finditer(text):
            if fault := _image_fault(self._image(found["path"])):
                yield Problem(file, f"the image {found['path']} {fault[0]}", fault[1], row_of(found))
        for found in _OTHER_FILE.finditer(text):
            cause = f"{found[0].strip()} would bring in another file, which prose may not do"
            yield Problem(file, cause, "paste its contents, or show an image as a {figure}", row_of(found))

    def add_to_chapters(self, parts: list[Part], executed: Path) -> None:
        """Put ``text/NAME.md`` in the executed chapter NAME, before its first section, unless one shows it already."""
        paths = [executed / part.executed_name(page) for part in parts for page in part.pages]
        paths = [path for path in paths if path.is_file()]
        waiting = {name: text for name, text in self.texts.items() if name not in self._asked_for}
        if not waiting:
            return
        notebooks = {path: read_notebook(path) for path in paths}
        shown = "\n".join(_printed(cell) for notebook in notebooks.values() for cell in notebook.cells)
        for path, notebook in notebooks.items():
            text = waiting.pop(path.name.partition(".")[0], "").strip()
            if text and f"\n{text}\n" not in f"\n{shown}\n":
                _insert(notebook.cells, text)
                write_notebook(notebook, path)

    def with_images(self, markdown: str, work: Path, file: str) -> str:
        """The same Markdown, showing copies of its images in ``work``. ``file`` is named in an error."""

        def copied(found: re.Match[str]) -> str:
            path = self._image(found["path"])
            if fault := _image_fault(path):
                raise InputError(Problem(file, f"the image {found['path']} {fault[0]}", fault[1]))
            assert path
            name = f"figures/{file_digest(path)[:16]}{path.suffix.lower()}"
            shutil.copyfile(path, work / name)
            return found[0].removesuffix(found["path"]) + name

        return IMAGE.sub(copied, markdown)

    def _image(self, written: str) -> Path | None:
        """Each folder of prose may hold images of its own."""
        homes = ["text", "chapters"] if current().is_english else [TEXT_FOLDER, "text", "chapters"]
        places = [image_path(written, self.folder / home, self.folder) for home in homes]
        return next((place for place in places if place and place.is_file()), places[homes.index("text")])


def row_of(found: re.Match[str]) -> int:
    return found.string.count("\n", 0, found.end()) + 1


def _image_fault(path: Path | None) -> tuple[str, str] | None:
    """What is wrong with it, and the remedy."""
    if path is None:
        return "is outside the stock folder", "copy it into the folder figures, and show it from there"
    if not path.is_file():
        return "does not exist", "put it in the stock folder, and give its path from there"
    if path.suffix.lower() not in IMAGE_SUFFIXES or not _IMAGE_STARTS.match(path.read_bytes()[:4096]):
        return "is not a PNG, JPEG or SVG file", "save it as one of those"
    return None


def _printed(cell: NotebookNode) -> str:
    forms = (output.get("data", {}) for output in cell.get("outputs", []))
    return "\n".join(data.get(MYST) or data.get("text/markdown", "") for data in forms)


def _insert(cells: list[NotebookNode], text: str) -> None:
    for number, cell in enumerate(cells):
        markdown = cell.source if cell.cell_type == "markdown" else _printed(cell)
        start = next((found.start() for found in _SECTION.finditer(markdown) if found["heading"]), None)
        if start is None:
            continue
        if cell.cell_type == "markdown":
            cell.source = f"{markdown[:start]}{text}\n\n{markdown[start:]}"
        else:
            cells.insert(number, new_markdown_cell(text))
        return
    cells.append(new_markdown_cell(text))
