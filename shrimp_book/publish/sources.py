"""Where in the analyst's files a line of the book comes from, so that an error can name the file and its row."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from shrimp.errors import BuildError, Problem, refuse
from shrimp_book.publish.chapters import read_chapter
from shrimp_book.publish.notebook_files import read_notebook
from shrimp_book.stock.french import WORDS_FILE, sentences_in

Place = tuple[str, int | None]  # a file and its row
PLACES = (
    "places"  # in the metadata of a page's cell: one for each line, or None where it is not the analyst's
)
_COMPLAINT = re.compile(r"([\w-]+\.ipynb):?(\d*)\w*:? *(?:WARNING|ERROR|CRITICAL): (.*)")
# Word and PDF are written from the web book, so their writers can only quote what they could not print.
_QUOTED = {
    r"Could not convert TeX math\s+(.+?)(?:\\qquad\\text\{\(.*|, rendering as TeX:)?\n": (
        "the maths {} cannot be printed",
        r"correct its TeX, or write \$ for a dollar sign",
    ),
    r"The image (\S+) cannot be printed": (
        "the image {} is not in the stock folder, so Word and PDF cannot show it",
        "copy it into the folder figures, and show it from there",
    ),
}
_ROWS_IN_A_CELL = 10_000  # as MyST-NB counts them


@dataclass(frozen=True)
class Source:
    """A text, or a cell of a chapter."""

    file: str
    markdown: str
    rows: Sequence[int]  # of each line

    def place(self, line: int) -> Place:
        return self.file, self.rows[min(line, len(self.rows) - 1)] if self.rows else None

    def problem(self, line: int, cause: str, remedy: str) -> Problem:
        return Problem(self.file, cause, remedy, self.place(line)[1])


def cells_of(chapter: Path) -> list[Source]:
    """A Jupyter notebook has no rows that its writer sees, so they are counted in each cell."""
    file, position, found = f"chapters/{chapter.name}", 0, []
    text = chapter.read_text("utf-8", "replace") if chapter.suffix == ".md" else ""
    for number, cell in enumerate(read_chapter(chapter).cells, 1):
        start = text.find(cell.source, position) if text else -1
        first = text.count("\n", 0, max(start, 0)) + 1
        position = start + len(cell.source) if start >= 0 else position
        name = file if start >= 0 else f"{file}, cell {number}"
        if cell.cell_type == "markdown":
            found.append(Source(name, cell.source, range(first, first + cell.source.count("\n") + 1)))
        else:  # what it prints has no rows of its own
            found.append(Source(name, "", [first] if start >= 0 else []))
    return found


@contextmanager
def naming_sources(pages: Path) -> Iterator[None]:
    """A failure to print one of the analyst's lines in the ``pages`` becomes an InputError."""
    try:
        yield
    except BuildError as error:
        refuse(dict.fromkeys([*_complaints(str(error), pages), *_quoted(str(error), pages)]))
        raise


def _quoted(printed: str, pages: Path) -> Iterator[Problem]:
    for pattern, (cause, remedy) in _QUOTED.items():
        for words in map(str.strip, re.findall(pattern, printed)):
            for cell in (
                cell for page in sorted(pages.glob("*.ipynb")) for cell in read_notebook(page).cells
            ):
                for line, place in zip(cell.source.split("\n"), cell.metadata.get(PLACES, []), strict=False):
                    if place and words in line:
                        yield Problem(place[0], cause.format(words), remedy, place[1])


def _complaints(printed: str, pages: Path) -> Iterator[Problem]:
    for page, number, complaint in _COMPLAINT.findall(printed):
        if not (pages / page).is_file():
            continue
        notebook = read_notebook(pages / page)
        cells = [cell.metadata.get(PLACES, []) for cell in notebook.cells]
        cause = re.sub(r" \[[\w.]+\]$|, other instance .*", "", complaint.strip()).rstrip(".:")
        cell, line = divmod(int(number or 0), _ROWS_IN_A_CELL)
        if 0 < cell <= len(cells):
            places = cells[cell - 1][: max(line - 1, 1)][-1:]
            paragraph = "\n".join(notebook.cells[cell - 1].source.split("\n")[max(line - 2, 0) :]).split(
                "\n\n"
            )[0]
            for english in sentences_in(paragraph):
                yield Problem(
                    WORDS_FILE, f"the French of '{english[:60]}' cannot be printed ({cause})", "correct it"
                )
        else:  # it gave no line
            files = dict.fromkeys(place[0].partition(",")[0] for places in cells for place in places if place)
            places = [(" or ".join(files), None)] if files else []
        for file, row in filter(None, places):
            yield Problem(file, f"its Markdown cannot be printed ({cause})", "correct it there", row)
