"""Build the documents for one assessment, in each language that is asked for."""

import shutil
import sys
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from threading import Event
from typing import Any

from shrimp.errors import InputError, Problem
from shrimp.language import writing
from shrimp_book.assessment.base import Assessment
from shrimp_book.cache import fingerprint, recall, software_key
from shrimp_book.publish import downloads, gaps, sphinx_run
from shrimp_book.publish.chapters import ADVISORY, Part, has_own_code, read_chapter, table_of_contents
from shrimp_book.publish.documents import Book, book_of, write_documents
from shrimp_book.publish.execute import Step, prepare_second_process, run_chapters
from shrimp_book.publish.exports import write_results
from shrimp_book.publish.own_prose import OwnProse
from shrimp_book.publish.scope import destination, edition_folder, is_current
from shrimp_book.publish.staging import reserved, staged_together
from shrimp_book.report.shared import record
from shrimp_book.stock.folder import own_chapters
from shrimp_book.stock.french import french_edition
from shrimp_book.studies.previous import add_to_provenance


@dataclass(frozen=True)
class Request:
    """``chapters`` is empty for all of them, and ``previous`` is an earlier build."""

    formats: Collection[str]
    languages: Collection[str]
    chapters: Collection[str] = ()
    previous: Path | None = None
    is_preview: bool = False  # of one edition, which is served and not kept


def build_report(assessment: Assessment, request: Request, out: Path, step: Step) -> dict[Path, Path]:
    """Write each edition to its folder in ``out``, or beside that as a preview. ``step`` shows progress.

    Returns the folder that holds each. If one edition fails, no folder is changed.
    """
    provenance = record.provenance(assessment.stock, assessment.public_catch_years)
    if request.previous:
        add_to_provenance(request.previous, provenance)
    targets = {language: edition_folder(out, assessment.year, language) for language in request.languages}
    keys = {language: _build_key(assessment, request, provenance, language) for language in targets}
    with ExitStack() as stack:
        for target in targets.values():
            # So that no build finishes between the choice of folder and the writing.
            stack.enter_context(reserved(target))
        folders = {
            language: destination(target, request.formats, request.chapters)
            for language, target in targets.items()
        }
        records = {}
        for language, folder in folders.items():
            if is_current(folder, keys[language]):
                print(f"Nothing has changed since {folder.name} was built.", file=sys.stderr)
                continue
            scope = {"only_chapters": sorted(set(request.chapters)), "preview": folder != targets[language]}
            scope |= {"language": language, "build": keys[language]}
            records[folder] = provenance | scope
        staging = stack.enter_context(staged_together(records))
        places = {language: staging[folder] for language, folder in folders.items() if folder in staging}
        notes = _write_editions(assessment, request, provenance, places, step) if places else {}
    for language, key in keys.items():
        gaps.tell(notes.get(language), key)
    return {targets[language]: folder for language, folder in folders.items()}


def _build_key(
    assessment: Assessment, request: Request, provenance: dict[str, Any], language: str
) -> str | None:
    """Of all that the output depends on. None if a chapter holds the analyst's code, which may read any file."""
    if any(
        has_own_code(read_chapter(page), page.stem) for page in own_chapters(assessment.stock.snapshot.copy)
    ):
        return None
    choices = sorted(set(request.formats)), sorted(set(request.chapters)), language
    sources = assessment.stock.fingerprint, str(assessment.source), str(request.previous)
    return fingerprint(provenance, choices, sources, software_key())


def _write_editions(
    assessment: Assessment,
    request: Request,
    provenance: dict[str, Any],
    places: dict[str, tuple[Path, Path]],
    step: Step,
) -> dict[str, list[str]]:
    """``places`` has each language's folders for output and for work. Returns what to tell the analyst of each.

    The result files always come from the chapters in English, so they are the same in every edition.
    """
    french = french_edition(assessment.stock.snapshot.copy)
    with step("Fitting the models"):
        parts = _parts(assessment, request, with_guides="en" in places)
        prose = OwnProse(assessment.stock, parts)
        if "fr" in places:  # now, since its texts too may have faults
            with writing(french):
                in_french = assessment.in_this_language()
                french_parts = [part for part in parts if part.is_printed or part.is_advisory]
                french_prose = OwnProse(in_french.stock, french_parts)
        recall(_fit, (assessment, request), (assessment.stock.fingerprint,))
    names = {page.stem for part in parts for page in part.pages}
    key = (assessment.stock.fingerprint, sorted(names))
    share = partial(recall, _shared_steps, (assessment, names, step), key)

    def run(
        one: Assessment, its_parts: list[Part], its_prose: OwnProse, output: Path, its_step: Step
    ) -> None:
        run_chapters(one, its_parts, request.previous, provenance, output / "notebooks", its_step, share)
        its_prose.add_to_chapters(its_parts, output / "notebooks")

    english = places["en"][0] if "en" in places else places["fr"][1] / "english"
    run(assessment, parts, prose, english, step)
    books: dict[str, Book] = {}
    with ThreadPoolExecutor(2) as threads:
        writers = []

        def write(language: str, book: Book, its_step: Step) -> None:
            books[language], under_way = book, Event()
            job = partial(write_documents, book, request.formats, *places[language], its_step, under_way)
            writers.append(threads.submit(copy_context().run, job))
            writers[-1].add_done_callback(lambda _: under_way.set())
            under_way.wait()  # other work here would hold Python's lock, and Sphinx would start late

        if "en" in places:
            write("en", book_of(assessment, parts, prose, request.chapters), step)
        write_results(assessment, english / "notebooks", english / "results")
        if "fr" in places:
            with writing(french):

                def french_step(description: str) -> Any:
                    return step(f"{description}, in French")

                sphinx_run.start_early()
                run(in_french, french_parts, french_prose, places["fr"][0], french_step)
                write("fr", book_of(in_french, french_parts, french_prose, request.chapters), french_step)
            shutil.copytree(english / "results", places["fr"][0] / "results")
        for writer in writers:
            writer.result()
    for language, book in books.items():
        downloads.copy_documents(places[language][0], book.title.file_prefix)
    notes = {}
    if "en" in places:
        notes["en"] = gaps.found(assessment, books["en"], places["en"][0], with_prompts=True)
    if "fr" in places:
        with writing(french):
            notes["fr"] = gaps.found(in_french, books["fr"], places["fr"][0], with_prompts="en" not in places)
    return notes


def _fit(assessment: Assessment, request: Request) -> None:
    if not request.chapters:
        prepare_second_process(assessment)
    assessment.fits()
    assessment.estimates()  # a rule that cannot be computed stops the build here


def _shared_steps(assessment: Assessment, chapters: Collection[str], step: Step) -> None:
    """Those that fill the cache for several chapters, so that no two processes do."""
    for description, run_step in assessment.shared_steps(chapters).items():
        with step(description):
            run_step()
    with step("Gathering the cautions"):
        assessment.summary()


def _parts(assessment: Assessment, request: Request, with_guides: bool) -> list[Part]:
    """The advisory report has no web form, and the course and the Python reference are in English only."""
    is_printed = bool(set(request.formats) - {"html"})
    if set(request.chapters) == {ADVISORY} and not is_printed:
        parts = table_of_contents(assessment, request.chapters)
        if not any(page.stem == ADVISORY for part in parts if not part.is_advisory for page in part.pages):
            raise InputError(Problem("--format", "the advisory report has no web form", "use pdf or docx"))
    return [
        part
        for part in table_of_contents(assessment, request.chapters)
        if part.is_printed or (is_printed if part.is_advisory else with_guides)
    ]
