"""Many fits at once. Threads share one compilation, and compiled code does not hold Python's lock."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_parallel(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    context = copy_context()  # which holds the language
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        return list(pool.map(lambda item: context.copy().run(function, item), items))


@contextmanager
def meanwhile(function: Callable[[Item], object], items: Iterable[Item]) -> Iterator[None]:
    """Work through ``items`` in order on another thread, while the block runs. Its end waits for them."""
    pool = ThreadPoolExecutor(1)
    try:
        jobs = [pool.submit(copy_context().run, function, item) for item in items]
        yield
        for job in jobs:
            job.result()
    finally:
        pool.shutdown(cancel_futures=True)
