"""Run a book's chapters, two at a time, and only those that have changed."""

import contextlib
import gc
import multiprocessing
import os
import re
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from shrimp.cache import keep_words, kept_words
from shrimp.errors import BuildError
from shrimp.language import Edition, current, writing
from shrimp.methods.base import Assessment
from shrimp.publish.chapters import Part, has_own_code, is_notebook, read_chapter
from shrimp.publish.clashes import give_way
from shrimp.stock.folder import own_chapters
from shrimp.stock.images import IMAGE_SUFFIXES
from shrimp.stock.unread import KNOWN_TEXTS

Step = Callable[[str], contextlib.AbstractContextManager[object]]
_WORTH_A_SECOND_PROCESS = 8  # chapters; it takes as long to start as three take to run


@dataclass(frozen=True)
class _Chapter:
    source: Path
    target: Path
    key: tuple | None  # None if it holds the analyst's code, which may read any file


def run_chapters(
    assessment: Assessment,
    parts: list[Part],
    previous: Path | None,
    provenance: dict[str, Any],
    executed: Path,
    step: Step,
) -> None:
    """Execute every chapter, in the current language, into the new folder ``executed``. ``step`` shows progress."""
    executed.mkdir(parents=True)
    own = set(own_chapters(assessment.stock.folder))
    chapters = [
        _Chapter(
            page,
            executed / part.executed_name(page),
            _key(page, page in own, assessment, previous, provenance),
        )
        for part in parts
        for page in filter(is_notebook, part.pages)
    ]
    waiting: deque[_Chapter] = deque()
    for chapter in chapters:
        if text := chapter.key and kept_words("chapter", chapter.key):
            chapter.target.write_text(text, "utf-8")
        else:
            waiting.append(chapter)
    if waiting:
        _run(waiting, assessment, previous, provenance, step)
    give_way(
        [chapter.target for chapter in chapters if chapter.source not in own],
        [chapter.target for chapter in chapters if chapter.source in own],
    )


def _key(
    source: Path, is_own: bool, assessment: Assessment, previous: Path | None, provenance: dict[str, Any]
) -> tuple | None:
    """Everything that the chapter can show. An edit to one text runs only the chapters that read it."""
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
    names = {source.stem, *re.findall(r'own_text\("(\w+)"', code)}
    names |= set(KNOWN_TEXTS) if re.search(r"\.advisory\b", code) else set()
    texts = {
        name: text if name in names else bool(text.strip()) for name, text in assessment.stock.texts.items()
    }
    return source, source.stem, provenance, texts, str(assessment.source), str(previous)


def _run(
    waiting: deque[_Chapter],
    assessment: Assessment,
    previous: Path | None,
    provenance: dict[str, Any],
    step: Step,
) -> None:
    """This process works from the first chapter, and a second one, or a second kernel, from the last."""
    from shrimp.publish import one_chapter  # only now, since IPython and papermill are slow to import

    failed = threading.Event()
    has_second_process = sum(bool(chapter.key) for chapter in waiting) >= _WORTH_A_SECOND_PROCESS

    def run_here(chapter: _Chapter) -> str:
        return one_chapter.run_chapter(chapter.source, assessment, previous, chapter.key is None)

    def run_elsewhere(chapter: _Chapter) -> str:
        if one_chapter.needs_a_kernel(chapter.key is None):
            return run_here(chapter)
        folder = (str(assessment.source), assessment.year, repr(provenance))
        try:
            return _second_process().submit(_run_there, chapter.source, folder, previous, current()).result()
        except BrokenExecutor:
            _second_process.cache_clear()
            raise BuildError(f"Chapter '{chapter.source.stem}' failed, perhaps for lack of memory.") from None

    def work(take: Callable[[], _Chapter | None], run: Callable[[_Chapter], str]) -> None:
        try:
            while not failed.is_set() and (chapter := take()):
                with step(f"Running chapter {chapter.source.stem}"):
                    text = run(chapter)
                chapter.target.write_text(text, "utf-8")
                if chapter.key:
                    keep_words("chapter", chapter.key, text)
        except BaseException:
            failed.set()
            raise

    lock = threading.Lock()

    def take(is_second: bool) -> _Chapter | None:
        with lock:
            order = reversed(waiting) if is_second else waiting
            chosen = next(
                (
                    chapter
                    for chapter in order
                    if not is_second or has_second_process or one_chapter.needs_a_kernel(chapter.key is None)
                ),
                None,
            )
            if chosen:
                waiting.remove(chosen)
            return chosen

    with one_chapter.own_kernel(), ThreadPoolExecutor(1) as thread:
        second = thread.submit(copy_context().run, work, lambda: take(True), run_elsewhere)
        work(lambda: take(False), run_here)
        second.result()


@cache
def _second_process() -> ProcessPoolExecutor:
    """It serves every year and language of a command. JAX does not survive a fork."""
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start_there)


def _start_there() -> None:
    def end_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        os._exit(1)

    gc.set_threshold(100_000)
    threading.Thread(target=end_with_parent, daemon=True).start()


def _run_there(source: Path, folder: tuple[str, int, str], previous: Path | None, edition: Edition) -> str:
    from shrimp.publish import one_chapter

    with writing(replace(edition, untranslated=[])):
        return one_chapter.run_chapter(source, _assessment_there(*folder, edition.language), previous, False)


@lru_cache(maxsize=1)
def _assessment_there(stock: str, year: int, provenance: str, language: str) -> Assessment:
    """It is read again if the folder or the language has changed."""
    return Assessment(stock, year)
