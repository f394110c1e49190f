"""The works that can be cited: the bundled ones, and those in the stock folder's ``references.bib``."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from pybtex.database import BibliographyDataError, Entry, parse_string
from pybtex.exceptions import PybtexError

from shrimp.errors import InputError, Problem, choose_from
from shrimp_book.paths import BUNDLED
from shrimp_book.stock.markdown import only_prose, row_at
from shrimp_book.stock.text import read_text

if TYPE_CHECKING:  # Sphinx's process imports this, and would otherwise load the whole package
    from shrimp_book.publish.sources import Source

FILE = "references.bib"
_MAX_MB = 20  # a whole library, exported from a reference manager
_CITATION = re.compile(r"\{cite(?::\w+)?\}`([^`]*)`")


class Bibliography:
    """Raises InputError if the folder's file cannot be read, or repeats a key."""

    def __init__(self, folder: Path, root: Path = BUNDLED) -> None:
        self._bundled = (root / "book" / FILE).read_text("utf-8")
        self._bundled_keys = list(parse_string(self._bundled, "bibtex").entries)
        self._own_text = read_text(folder / FILE, _MAX_MB) if (folder / FILE).exists() else ""
        self._own = _entries(self._own_text)
        if taken := [key for key in self._own if key.lower() in self._bundled_keys]:
            cause = f"the key '{taken[0]}' is that of a bundled reference"
            remedy = "remove the entry if it is the same work, or else give it another key"
            raise InputError(Problem(FILE, cause, remedy))

    def problems(self, source: "Source") -> Iterator[Problem]:
        """Citations of works that are unknown, or too incomplete to be listed."""
        known = [*self._own, *self._bundled_keys]
        for key, line in _citations(source.markdown):
            if key not in known:
                hint = choose_from(key, known)
                nearest = hint.partition("If not")[0] + "If not, " if hint.startswith("did") else ""
                cause = f"it cites '{key}', which is not known"
                yield source.problem(line, cause, f"{nearest}add it to {FILE}")
            elif key in self._own and (lacking := _lacking(self._own[key])):
                yield Problem(FILE, f"'{key}' has no {lacking[0]}", "add it to the entry")

    def write(self, target: Path) -> None:
        target.write_text(f"{self._bundled}\n{self._own_text}", "utf-8")


def _entries(text: str) -> dict[str, Entry]:
    try:
        entries = dict(parse_string(text, "bibtex").entries.items())
    except BibliographyDataError as error:
        key = str(error).rpartition(": ")[2]
        cause = f"two entries have the key '{key}'"
        raise InputError(Problem(FILE, cause, "remove one, or give it another key")) from None
    except PybtexError as error:
        cause, remedy = f"this is not valid BibTeX ({error})", "check the entry's braces and commas"
        raise InputError(Problem(FILE, cause, remedy, getattr(error, "lineno", None))) from None
    if not entries and re.search(r"(?m)^\s*[^%\s]", text):
        raise InputError(Problem(FILE, "it holds no BibTeX entry", "export the references as BibTeX"))
    return entries


def _citations(markdown: str) -> Iterator[tuple[str, int]]:
    """Each key with its line. Words in braces go before or after a citation."""
    for found in _CITATION.finditer(only_prose(markdown) if "{cite" in markdown else ""):
        for key in re.sub(r"\{[^}]*\}", "", found[1]).split(","):
            yield key.strip(), row_at(markdown, found.start())


def year_of(entry: Entry) -> str:
    """From BibTeX's ``year``, or BibLaTeX's ``date``, which may be a range such as 2019-05/2021 or 2019/.."""
    if year := entry.fields.get("year", "").strip():
        return year
    ends = [
        found[0] if (found := re.search(r"\d{4}", end)) else ""
        for end in entry.fields.get("date", "").split("/")
    ]
    return "–".join(dict.fromkeys(ends)) if any(ends) else ""


def _lacking(entry: Entry) -> list[str]:
    """What an author-year citation and its reference cannot do without."""
    essentials = {
        "author": entry.persons.get("author") or entry.persons.get("editor"),
        "year": year_of(entry),
        "title": entry.fields.get("title"),
    }
    return [name for name, value in essentials.items() if not value]
