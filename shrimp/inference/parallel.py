"""Many fits at once. Threads share one compilation, and compiled code does not hold Python's lock."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from threading import Lock
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
Run = Callable[..., Any]  # makes each slow call: ``compute``, or in a book its cache
_limits: list[Any] = []  # one entry for each block that is running, in any thread
_limiting = Lock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """On matrices this small, threads only spin. The analyst's own number is put back when the last block ends."""
    import scipy.linalg  # noqa: F401  # JAX factorises with its BLAS, which must be loaded to be limited
    from threadpoolctl import threadpool_limits

    with _limiting:
        _limits.append(_limits[0] if _limits else threadpool_limits(1, "blas"))
    try:
        yield
    finally:
        with _limiting:
            last = _limits.pop()
            if not _limits:
                last.restore_original_limits()


@one_blas_thread()
def compute(function: Callable[..., Result], *arguments: Any) -> Result:
    return function(*arguments)


@one_blas_thread()
def in_parallel(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    context = copy_context()  # which holds the language
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        return list(pool.map(lambda item: context.copy().run(function, item), items))


@contextmanager
def meanwhile(function: Callable[[Item], object], item: Item) -> Iterator[None]:
    """Call ``function`` on another thread, while the block runs. Its end waits for the call."""
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(copy_context().run, function, item)
        yield
        job.result()
