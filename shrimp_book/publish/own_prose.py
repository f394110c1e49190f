"""The analyst's prose in ``text/``, with its figures, citations and cross-references."""

import hashlib
import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from xml.parsers.expat import ExpatError

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from shrimp.errors import InputError, Problem, refuse
from shrimp.language import current, writing
from shrimp_book.paths import BUNDLED
from shrimp_book.publish import cross_references, slips
from shrimp_book.publish.bibliography import FILE as BIBLIOGRAPHY
from shrimp_book.publish.bibliography import Bibliography
from shrimp_book.publish.chapters import Part, has_own_code, is_notebook, read_chapter
from shrimp_book.publish.notebook_files import read_notebook, write_notebook
from shrimp_book.publish.sources import Place, Source, cells_of
from shrimp_book.report.page import MYST
from shrimp_book.stock.folder import own_chapters, read_texts
from shrimp_book.stock.french import TEXT_FOLDER, french_edition
from shrimp_book.stock.images import HOMES, IMAGE_SUFFIXES, image_path, images_in, without_scripts
from shrimp_book.stock.markdown import only_prose, replaced, row_at
from shrimp_book.stock.prose import as_typed, read_prose
from shrimp_book.stock.record import Stock
from shrimp_book.stock.region import RegionFolder
from shrimp_book.stock.text import read_text
from shrimp_book.stock.unread import KNOWN_TEXTS

_IMAGE_STARTS = re.compile(rb"\x89PNG|\xff\xd8|(?s:.*?)<svg")


class OwnProse:
    """The texts that these ``parts`` will show, and any ``others``. Raises InputError for faults in them."""

    def __init__(
        self,
        stock: Stock | RegionFolder,
        parts: list[Part],
        root: Path = BUNDLED,
        others: Collection[str] = (),
    ) -> None:
        self.folder, self._snapshot = stock.snapshot.copy, stock.snapshot
        # The analyst's code may draw an image afresh while the book is built.
        may_draw = any(has_own_code(read_chapter(page), page.stem) for page in own_chapters(self.folder))
        self._copied = set() if may_draw else {self.folder / name for name in stock.snapshot.digests}
        self.bibliography = Bibliography(self.folder, root)
        pages = {page: part.is_advisory for part in parts for page in part.pages if is_notebook(page)}
        self._asked_by = {page: _asked_for(page) for page in pages}
        wanted = {page: {page.stem, *names} for page, names in self._asked_by.items()}
        shown = set(others).union(*wanted.values())
        self.texts = {name: text for name, text in stock.texts.items() if name in shown and text.strip()}
        self.sources: dict[str, Source] = {}
        self.notices: list[str] = []  # of the slips that were mended
        for name in self.texts:
            prose = read_prose(read_text(self.folder / (file := self.file_of(name))))
            self.sources[name] = Source(file, prose.markdown, prose.rows)
            self.notices += [f"Notice: {file}, row {row}: {notice}." for row, notice in prose.mended]
        self._chapters = {page: cells_of(page) for page in own_chapters(self.folder) if page in pages}
        problems = [problem for source in self.sources.values() for problem in self._problems(source)]
        problems += [problem for source in self.sources.values() for problem in slips.in_text(source)]
        documents = [
            set().union(*(wanted[page] for page in pages if pages[page] == kind)) for kind in (False, True)
        ]
        for names in (*documents, *({name} for name in others)):
            sources = [source for name, source in self.sources.items() if name in names]
            labels = cross_references.labels_in("\n".join(only_prose(one.markdown) for one in sources))
            problems += cross_references.repeated_labels(sources, labels)
        for page, sources in self._chapters.items():
            for cell, source in zip(read_chapter(page).cells, sources, strict=True):
                if not cell.metadata.get("tags"):  # or else it may never be shown
                    problems += [one for one in self._problems(source) if one.file != BIBLIOGRAPHY]
        refuse(sorted(dict.fromkeys(problems), key=lambda problem: (problem.file, problem.row or 0)))

    def file_of(self, name: str) -> str:
        """The one that the current edition shows."""
        french = self.folder / TEXT_FOLDER / f"{name}.md"
        is_french = not current().is_english and french.is_file() and as_typed(read_text(french)).strip()
        return f"{TEXT_FOLDER if is_french else 'text'}/{name}.md"

    def _problems(self, source: Source) -> Iterator[Problem]:
        yield from slips.unknown_names(source)
        yield from self.bibliography.problems(source)
        for found in images_in(source.markdown):
            if fault := _image_fault(self._image(found["path"])):
                line = row_at(source.markdown, found.end())
                yield source.problem(line, f"the image {found['path']} {fault[0]}", fault[1])

    def places(self, markdown: str, page: Path, cell: NotebookNode) -> list[Place | None]:
        """Of each line of Markdown that is in a ``cell`` of a chapter, or that it printed. Ours have none."""
        places: list[Place | None] = [None] * (markdown.count("\n") + 1)
        asked_first = sorted(
            self.sources, key=lambda name: name not in {page.stem, *self._asked_by.get(page, ())}
        )
        for source in map(self.sources.__getitem__, asked_first):
            if (start := f"\n{markdown}\n".find(f"\n{source.markdown.strip()}\n")) >= 0:
                for line in range(source.markdown.strip().count("\n") + 1):
                    at = row_at(markdown, start) + line
                    places[at] = places[at] or source.place(line)
        if (number := cell.metadata.get("source_cell")) and (cells := self._chapters.get(page)):
            for line, at in enumerate([at for at, place in enumerate(places) if not place]):
                places[at] = cells[min(number, len(cells)) - 1].place(line)
        return places

    def add_to_chapters(self, parts: list[Part], executed: Path) -> None:
        """Put ``text/NAME.md`` in the executed chapter NAME, before its first section, unless one shows it already."""
        paths = {page: executed / part.executed_name(page) for part in parts for page in part.pages}
        paths = {page: path for page, path in paths.items() if path.is_file()}
        asked_for = set().union(*self._asked_by.values())
        waiting = {name: text.strip() for name, text in self.texts.items() if name not in asked_for}
        unnamed = self._printed_unnamed(paths) if waiting else ""
        for page, path in paths.items():
            text = waiting.pop(page.stem, "")
            if text and f"\n{text}\n" not in unnamed:
                notebook = read_notebook(path)
                _insert(notebook.cells, text)
                write_notebook(notebook, path)

    def _printed_unnamed(self, executed: dict[Path, Path]) -> str:
        """What the analyst's chapters print, less the texts that they name. Their code may compute a text's name."""
        printed = ""
        for page in self._chapters.keys() & executed.keys():
            own = "\n".join(["", *map(_printed, read_notebook(executed[page]).cells), ""])
            for name in self._asked_by[page] & self.texts.keys():
                own = own.replace(f"\n{self.texts[name].strip()}\n", "\n", 1)
            printed += own
        return printed

    def with_images(self, markdown: str, work: Path, places: list[Place | None], file: str) -> str:
        """The same Markdown, showing copies of its images in ``work``. An error names its place, or else ``file``."""

        def copied(found: re.Match[str]) -> str:
            path = self._image(found["path"])
            if fault := _image_fault(path):
                where, row = places[row_at(markdown, found.end())] or (file, None)
                raise InputError(Problem(where, f"the image {found['path']} {fault[0]}", fault[1], row))
            assert path
            content = path.read_bytes()
            name = f"figures/{hashlib.sha256(content).hexdigest()[:16]}{path.suffix.lower()}"
            (work / name).write_bytes(without_scripts(content) if name.endswith(".svg") else content)
            return name

        return replaced(markdown, ((*found.span("path"), copied(found)) for found in images_in(markdown)))

    def _image(self, written: str) -> Path | None:
        """Each folder of prose may hold images of its own."""
        homes = HOMES[1:] if current().is_english else HOMES
        places = [self._image_from(home, written) for home in homes]
        return next((place for place in places if place and place.is_file()), places[homes.index("text")])

    def _image_from(self, home: str, written: str) -> Path | None:
        """As it was when the folder was read. One that a chapter's code draws or names is only in the original."""
        copy = image_path(written, self.folder / home, self.folder)
        original = image_path(written, self._snapshot.folder / home, self._snapshot.folder)
        if original and copy not in self._copied:  # its path may be absolute
            copy = self.folder / original.relative_to(self._snapshot.folder)
        return copy if copy in self._copied else original


def checked(stock: Stock | RegionFolder) -> list[str]:
    """The notices of the prose in both languages. Raises InputError for its faults.

    Of any text that a document could show, since it takes a fit to know which chapters there will be.
    """
    folder = stock.snapshot.copy
    names = {*KNOWN_TEXTS, *(page.stem for page in BUNDLED.glob("notebooks/**/*.md"))}
    # Each in a part of its own, since one may be the advisory report.
    parts = [Part({"caption": page.stem}, [page]) for page in own_chapters(folder)]
    notices = OwnProse(stock, parts, others=names).notices
    with writing(french_edition(folder)):
        notices += OwnProse(replace(stock, texts=read_texts(folder, [])), parts, others=names).notices
    return list(dict.fromkeys(notices))


def _asked_for(page: Path) -> set[str]:
    code = "\n".join(cell.source for cell in read_chapter(page).cells if cell.cell_type == "code")
    return set(re.findall(r"""(?:own_text\(|texts\.get\(|texts\[)\s*["']([^"']+)""", code))


def _image_fault(path: Path | None) -> tuple[str, str] | None:
    """What is wrong with it, and the remedy."""
    if path is None:
        return "is outside the stock folder", "copy it into the folder figures, and show it from there"
    if not path.is_file():
        return "does not exist", "put it in the stock folder, and give its path from there"
    if path.suffix.lower() not in IMAGE_SUFFIXES or not _IMAGE_STARTS.match(path.read_bytes()[:4096]):
        return "is not a PNG, JPEG or SVG file", "save it as one of those"
    if path.suffix.lower() == ".svg":
        try:
            without_scripts(path.read_bytes())
        except (ExpatError, LookupError, RecursionError, ValueError):
            return "is not a valid SVG file", "save it again, or as a PNG file"
    return None


def _printed(cell: NotebookNode) -> str:
    forms = (output.get("data", {}) for output in cell.get("outputs", []))
    return "\n".join(data.get(MYST) or data.get("text/markdown", "") for data in forms)


def _insert(cells: list[NotebookNode], text: str) -> None:
    for number, cell in enumerate(cells):
        markdown = cell.source if cell.cell_type == "markdown" else _printed(cell)
        if not (section := re.search("(?m)^## ", only_prose(markdown))):
            continue
        if cell.cell_type == "markdown":
            start = section.start()
            cell.source = f"{markdown[:start]}{text}\n\n{markdown[start:]}"
        else:
            cells.insert(number, new_markdown_cell(text))
        return
    cells.append(new_markdown_cell(text))
