"""Turn one edition's executed chapters into its web book, research document and advisory report."""

from collections.abc import Callable, Collection
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from dataclasses import dataclass
from pathlib import Path
from threading import Event

from shrimp.language import current
from shrimp_book.assessment.base import Assessment
from shrimp_book.cache import recall, recall_words, software_key
from shrimp_book.publish import front_page, html, second_process
from shrimp_book.publish.chapters import ADVISORY, Part, is_notebook
from shrimp_book.publish.execute import Step
from shrimp_book.publish.own_prose import OwnProse
from shrimp_book.publish.short import PRINTED, print_pages, print_short
from shrimp_book.publish.sources import naming_sources
from shrimp_book.publish.sphinx_run import build_site, digests
from shrimp_book.publish.title import Title, advisory_title_of, title_of


@dataclass(frozen=True)
class Book:
    """All that the documents need of the assessment, so that they can be written while it goes on to other work."""

    name: str  # of the stock folder, year, language and chapters
    parts: list[Part]
    prose: OwnProse
    title: Title
    advisory_title: Title | None
    front: dict[str, str] | None
    is_whole: bool

    @property
    def advisory(self) -> Part | None:
        return next((part for part in self.parts if part.is_advisory), None)

    @property
    def has_research_document(self) -> bool:
        return any(is_notebook(page) for part in self.parts if not part.is_advisory for page in part.pages)


def book_of(assessment: Assessment, parts: list[Part], prose: OwnProse, chapters: Collection[str]) -> Book:
    stock, advisory_title = assessment.stock, None
    key = (stock.fingerprint, stock.settings, stock.notices)
    if any(part.is_advisory for part in parts):
        advisory_title = advisory_title_of(stock, recall_words(_advisory_title, (assessment,), key))
    return Book(
        name=repr((str(assessment.source), stock.year, current().language, sorted(chapters))),
        parts=parts,
        prose=prose,
        title=title_of(stock),
        advisory_title=advisory_title,
        front=None if chapters else recall_words(front_page.findings, (assessment,), key),
        is_whole=not chapters,
    )


def _advisory_title(assessment: Assessment) -> str:
    return assessment.advisory.title()


def write_documents(
    book: Book, formats: Collection[str], output: Path, work: Path, step: Step, under_way: Event
) -> None:
    """From ``output/notebooks``. The web book comes first, since the others take their numbering from it."""
    executed, site = output / "notebooks", (output if "html" in formats else work) / "html"
    suffixes = [suffix for suffix in PRINTED if suffix in formats]
    with naming_sources(work / "book"), ThreadPoolExecutor(3) as threads:
        jobs: list[Future[None]] = []
        drawing: list[Future[None]] = []

        def begin(job: Callable[..., None], *arguments: object) -> None:
            jobs.append(threads.submit(copy_context().run, job, *arguments))

        def write_report(pages: list[str]) -> None:
            with step("Writing the research document"):
                wait(drawing)
                files = [output / f"report.{suffix}" for suffix in suffixes]
                print_pages(site, pages, book.title, work, files)

        def write_advisory() -> None:
            with step("Writing the advisory report"):
                assert book.advisory and book.advisory_title
                files = [output / f"{ADVISORY}.{suffix}" for suffix in suffixes]
                document = book.advisory, book.prose, book.advisory_title, executed, work / ADVISORY, files
                print_short(*document, book.name + ADVISORY, site if book.is_whole else None)

        if book.has_research_document:
            with step("Building the HTML book"):
                names = ["report", *([ADVISORY] if book.advisory else [])]
                downloads = [f"{name}.{suffix}" for name in names for suffix in suffixes]
                downloads.append("results/tables.xlsx")
                pages = html.lay_out(
                    book.parts,
                    book.title,
                    book.prose,
                    executed,
                    work / "book",
                    is_whole=book.is_whole,
                    front=book.front,
                    downloads=downloads,
                )
                if "docx" in suffixes:
                    figures = work / "book" / "figures"
                    drawing.append(threads.submit(recall, _have_drawn, (figures,), (digests(figures),)))
                build_site(
                    html.configuration(book.title), work / "book", site, book.name, software_key(), under_way
                )
            if suffixes:
                begin(write_report, pages)
        if book.advisory:
            begin(write_advisory)
        for job in jobs:
            job.result()


def _have_drawn(figures: Path) -> None:
    """Into the cache, while Sphinx has one core. Drawing holds Python's lock, so the second process does it."""
    second_process.run(_draw_for_word, figures)


def _draw_for_word(figures: Path) -> None:
    from shrimp_book.publish.word import as_png

    for path in figures.glob("*.svg"):
        as_png(path.read_text("utf-8"))
