"""The failures that a user can act on. The command line prints them without a traceback."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import reduce
from typing import TypeVar

from shrimp.language import say

Kind = TypeVar("Kind")


@dataclass(frozen=True)
class Problem:
    """One fault in the input. Rows count as in a spreadsheet, so the header is usually row 1."""

    file: str
    cause: str
    remedy: str
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.file, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        return f"{', '.join(part for part in place if part)}: {self.cause}. Remedy: {self.remedy}."


class InputError(ValueError):
    """Bad input or usage, with every problem that was found in ``problems``."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refuse(problems: Iterable[Problem]) -> None:
    """Raises InputError with them all, if there are any."""
    if found := list(problems):
        raise InputError(*found)


def of_kind(given: object, kind: type[Kind], name: str, maker: str) -> Kind:
    """The argument ``name``, if it is what the function ``maker`` gives."""
    if not isinstance(given, kind):
        raise InputError(Problem(name, f"it is a {type(given).__name__}", f"give the result of {maker}"))
    return given


class FitError(RuntimeError):
    """Advice was asked of a fit that failed its checks."""


class Unavailable(Exception):
    """An analysis that these data cannot support. The message says why, and completes "... because"."""


class BuildError(RuntimeError):
    """A chapter or a document converter failed."""


def choose_from(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest known one, or all of them."""
    names = list(known)
    nearest = get_close_matches(word, names, n=1)
    return f"did you mean '{nearest[0]}'? If not, remove it" if nearest else f"use one of {', '.join(names)}"


def unknown_quantity(name: str, known: Iterable[str]) -> InputError:
    return InputError(
        Problem(name, "there is no such quantity", f"use one of {', '.join(dict.fromkeys(known))}")
    )


def try_settings(*settings: str) -> str:
    """A remedy for a failed fit. Each is like ``model.priors: always``, and the likeliest comes first."""
    choices = reduce(
        lambda first, then: say("{first}, or else {then}", first=first, then=then), map(repr, settings)
    )
    return say("Try {settings} in stock.yml.", settings=choices)
