"""A second process, for the other core. It serves every chapter, document, year and language of a command."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from dataclasses import replace
from functools import cache, partial
from types import ModuleType
from typing import TypeVar

from shrimp.errors import BuildError
from shrimp.language import Edition, current, writing
from shrimp_book.paths import cache_folder
from shrimp_book.publish.python_command import passing_on

Result = TypeVar("Result")
_starting = threading.Lock()


def begin(job: Callable[..., Result], *arguments: object) -> Future[Result]:
    """In the current language, after any jobs that were begun before it."""
    work = partial(_do, job, arguments, replace(current(), untranslated=[]), str(cache_folder()))
    with _starting:
        try:
            return _process().submit(work)
        except BrokenExecutor:  # it died since its last job
            _process.cache_clear()
            return _process().submit(work)


def run(job: Callable[..., Result], *arguments: object) -> Result:
    begin(int).exception()  # brings to light a death that is no fault of this job
    try:
        return begin(job, *arguments).result()
    except BrokenExecutor:
        raise BuildError("The build's second process died, perhaps for lack of memory.") from None


@cache
def _process() -> ProcessPoolExecutor:
    # It would first run the program's main script, and a script that starts a build would start another.
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        # Until it is given this process's path, it would import from the current folder.
        with passing_on("PYTHONSAFEPATH", "1"):
            # JAX does not survive a fork.
            pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start)
            pool.submit(int)
    finally:
        sys.modules["__main__"] = main
    return pool


def _start() -> None:
    def end_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        os._exit(1)

    gc.set_threshold(100_000)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C ends it, with no traceback
    threading.Thread(target=end_with_parent, daemon=True).start()


def _do(job: Callable[..., Result], arguments: tuple, edition: Edition, cache: str) -> Result:
    os.environ["SHRIMP_CACHE"] = cache
    with writing(edition):
        return job(*arguments)
