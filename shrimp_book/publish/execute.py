"""Run a book's chapters, two at a time, and only those that have changed."""

import contextlib
import re
import threading
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any

from shrimp.language import current
from shrimp_book.assessment.base import Assessment
from shrimp_book.cache import keep_words, kept_words
from shrimp_book.publish import second_process
from shrimp_book.publish.chapters import Part, has_own_code, is_notebook, read_chapter
from shrimp_book.publish.clashes import give_way
from shrimp_book.publish.notebook_files import read_notebook, write_notebook
from shrimp_book.publish.outputs import chart_runtime
from shrimp_book.report.page import MYST, text_forms
from shrimp_book.stock.changes import Source
from shrimp_book.stock.folder import own_chapters
from shrimp_book.stock.images import IMAGE_SUFFIXES
from shrimp_book.stock.snapshot import Snapshot, Snapshots, in_use, reading_once
from shrimp_book.stock.unread import KNOWN_TEXTS

Step = Callable[[str], contextlib.AbstractContextManager[object]]
_Identity = tuple[Source, int, Snapshot, str]
_WORTH_A_SECOND_PROCESS = 8  # chapters; it takes as long to start as three take to run
_OF_THE_DATA = ("fishery", "survey", "growth")  # chapters that show no advice


@dataclass(frozen=True)
class _Chapter:
    source: Path
    target: Path
    key: tuple | None  # None if it holds the analyst's code, which may read any file
    is_early: bool  # it needs none of the shared steps


def run_chapters(
    assessment: Assessment,
    parts: list[Part],
    previous: Path | None,
    provenance: dict[str, Any],
    executed: Path,
    step: Step,
    share: Callable[[], None] = lambda: None,
) -> None:
    """Execute every chapter, in the current language, into the new folder ``executed``. ``step`` shows progress.

    ``share`` does the slow work that several chapters need.
    """
    executed.mkdir(parents=True)
    own = set(own_chapters(assessment.stock.snapshot.copy))
    chapters = []
    for part in parts:
        for page in filter(is_notebook, part.pages):
            key = _key(page, page in own, assessment, previous, provenance)
            is_early = page not in own and (part.is_course or page.stem in _OF_THE_DATA)
            chapters.append(_Chapter(page, executed / part.executed_name(page), key, is_early))
    waiting: deque[_Chapter] = deque()
    for chapter in chapters:
        if text := chapter.key and kept_words("chapter", chapter.key):
            chapter.target.write_text(text, "utf-8")
            if '"own_text":' in text:
                _renew_own_texts(chapter.target, assessment.stock.texts)
        else:
            waiting.append(chapter)
    if waiting:
        _run(waiting, assessment, previous, step, share)
    give_way(
        [chapter.target for chapter in chapters if chapter.source not in own],
        [chapter.target for chapter in chapters if chapter.source in own],
    )


def _key(
    source: Path, is_own: bool, assessment: Assessment, previous: Path | None, provenance: dict[str, Any]
) -> tuple | None:
    """Everything that the chapter can show. But a text that it only prints is put in afresh, with no run."""
    notebook = read_chapter(source)
    if is_own and has_own_code(notebook, source.stem):
        return None
    code = "".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    if not re.search(r"\b(hashes|provenance)\b", code):
        data = {
            name: sha
            for name, sha in provenance["inputs"].items()
            if not name.startswith(("text/", "chapters/"))
            and not name.lower().endswith((".bib", *IMAGE_SUFFIXES))
        }
        provenance = provenance | {"inputs": data}
    names = {*re.findall(r'(?<!page\.)own_text\("(\w+)"', code), *([source.stem] if "texts" in code else [])}
    names |= set(KNOWN_TEXTS) if re.search(r"\.advisory\b", code) else set()
    texts = {
        name: text if name in names else bool(text.strip()) for name, text in assessment.stock.texts.items()
    }
    sources = assessment.stock.fingerprint, str(assessment.source), str(previous)
    return source, source.stem, provenance, texts, sources


def _renew_own_texts(executed: Path, texts: Mapping[str, str]) -> None:
    notebook, is_edited = read_notebook(executed), False
    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        if name := output.get("metadata", {}).get("shrimp", {}).get("own_text"):
            is_edited |= output.data[MYST] != texts[name]
            output.data.update(text_forms(texts[name]))
    if is_edited:
        write_notebook(notebook, executed)


def _run(
    waiting: deque[_Chapter],
    assessment: Assessment,
    previous: Path | None,
    step: Step,
    share: Callable[[], None],
) -> None:
    """This process works from the first chapter, and a second one, or a second kernel, from the last.

    While this one does the shared work, the second runs the chapters that can do without it.
    """
    from shrimp_book.publish import one_chapter

    has_second_process = sum(bool(chapter.key) for chapter in waiting) >= _WORTH_A_SECOND_PROCESS
    lock, is_shared = threading.Lock(), threading.Event()
    worked_ahead = second_process.begin(int) if has_second_process else None

    def needs_a_kernel(chapter: _Chapter) -> bool:
        return one_chapter.needs_a_kernel(chapter.key is None)

    def take(is_second: bool) -> _Chapter | None:
        with lock:
            was_shared = is_shared.is_set()
            for chapter in reversed(waiting) if is_second else waiting:
                can_run = not is_second or has_second_process or needs_a_kernel(chapter)
                if can_run and (was_shared or chapter.is_early):
                    waiting.remove(chapter)
                    return chapter
        return take(is_second) if not was_shared and is_shared.wait() else None

    def run(chapter: _Chapter, is_second: bool) -> str:
        if is_second and not needs_a_kernel(chapter):
            return second_process.run(_run_there, chapter.source, _identity(assessment), previous, in_use())
        return one_chapter.run_chapter(chapter.source, assessment, previous, chapter.key is None)

    def work(is_second: bool) -> None:
        try:
            if not is_second:
                share()
                if worked_ahead:
                    with step("Finishing the cross-checks"):
                        worked_ahead.exception()  # the chapter that needs them reports any fault
                is_shared.set()
            while chapter := take(is_second):
                with step(f"Running chapter {chapter.source.stem}"):
                    text = run(chapter, is_second)
                chapter.target.write_text(text, "utf-8")
                if chapter.key:
                    keep_words("chapter", chapter.key, text)
        except BaseException:
            with lock:
                waiting.clear()
            is_shared.set()
            raise

    snapshots = {str(assessment.source): assessment.stock.snapshot}
    with reading_once(snapshots), one_chapter.own_kernel(), ThreadPoolExecutor(1) as thread:
        second = thread.submit(copy_context().run, work, True)
        work(False)
        second.result()


def prepare_second_process(assessment: Assessment) -> None:
    """Have it read the folder and work ahead, while this one fits and tests the model behind the advice."""
    second_process.begin(_prepare, _identity(assessment))


def _identity(assessment: Assessment) -> _Identity:
    """The second process reads the folder again if any of this has changed."""
    return assessment.source, assessment.year, assessment.stock.snapshot, repr(current())


def _prepare(identity: _Identity) -> None:
    import_module("shrimp_book.publish.one_chapter")
    chart_runtime()
    _assessment_there(identity).work_ahead()


def _run_there(source: Path, identity: _Identity, previous: Path | None, snapshots: Snapshots) -> str:
    from shrimp_book.publish import one_chapter

    with reading_once(snapshots):
        return one_chapter.run_chapter(source, _assessment_there(identity), previous, False)


@lru_cache(maxsize=1)
def _assessment_there(identity: _Identity) -> Assessment:
    source, year, snapshot, _ = identity
    with reading_once({str(source): snapshot}):
        return Assessment(source, year)
