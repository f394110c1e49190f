"""A chapter that runs in the build's own process is given the build's own object, with all that it has computed."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from shrimp_book.stock.changes import Source, changes_of

_lent: ContextVar[Any] = ContextVar("lent", default=None)


@contextmanager
def lending(subject: object) -> Iterator[None]:
    """Within the block, asking for the same source and year gives this object."""
    token = _lent.set(subject)
    try:
        yield
    finally:
        _lent.reset(token)


class Lendable(type):
    def __call__(cls, stock: Source = "ess", year: int | None = None) -> Any:
        lent = _lent.get()
        if isinstance(lent, cls) and _identity(stock, year) == _identity(lent.source, lent.year):
            return lent
        return super().__call__(stock, year)


def _identity(source: Source, year: int | None) -> tuple:
    return os.fspath(source), changes_of(source), year
