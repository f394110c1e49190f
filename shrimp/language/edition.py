"""Which language is being written, and with what words of the stock folder's own."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

LANGUAGES = ("en", "fr")


@dataclass(frozen=True)
class Edition:
    language: str = "en"
    translations: dict[str, str] = field(default_factory=dict)  # from English; they win over the catalogues
    terms: dict[str, str] = field(default_factory=dict)  # a term of the catalogues, and the one to print
    untranslated: list[str] = field(default_factory=list, repr=False)  # the analyst's words, as they are met

    @property
    def is_english(self) -> bool:
        return self.language == "en"


_usual = Edition()
_for_now: ContextVar[Edition | None] = ContextVar("edition", default=None)


def current() -> Edition:
    return _for_now.get() or _usual


def use(edition: Edition) -> None:
    """For the whole process. Executed notebooks call this, so it keeps its name."""
    global _usual
    _usual = edition


@contextmanager
def writing(edition: Edition) -> Iterator[None]:
    """For this thread, within the block."""
    token = _for_now.set(edition)
    try:
        yield
    finally:
        _for_now.reset(token)
