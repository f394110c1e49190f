"""The reports share one glossary. Each prints the entries that its pages use, and explains its acronyms from it."""

import re
import unicodedata
from pathlib import Path

from shrimp.language import current
from shrimp_book.publish.chapter_words import translate_markdown


def page_for(markdown: str, root: Path) -> str:
    """With the terms that ``markdown`` uses."""
    heading, entries = _read(root)
    used = [entry for entry in entries if any(_is_used(term, markdown) for term in _terms(entry))]
    return "\n\n".join([heading, *used]) + "\n"


def acronyms(root: Path) -> dict[str, str]:
    """What each stands for, in plain text."""
    found: dict[str, str] = {}
    for entry in _read(root)[1]:
        terms, meaning = _terms(entry), " ".join(entry.partition("\n")[2].lstrip(": \u00a0").split("\n"))
        explained = meaning if len(terms) == 1 else f"{', '.join(terms)} – {meaning}"
        found |= {term: explained for term in terms if term.isupper()}
    return found


def _read(root: Path) -> tuple[str, list[str]]:
    text = translate_markdown((root / "book" / "glossary.md").read_text("utf-8"))
    heading, *entries = text.strip().split("\n\n")
    if not current().is_english:
        entries.sort(
            key=lambda entry: unicodedata.normalize("NFKD", entry.casefold()).encode("ascii", "ignore")
        )
    return heading, entries


def _terms(entry: str) -> list[str]:
    return entry.splitlines()[0].split(", ")


def _is_used(term: str, markdown: str) -> bool:
    """In small letters too, unless it could be a word such as 'et' or 'se'. So a citation's key counts."""
    if len(term) <= 2:
        return bool(re.search(rf"\b{re.escape(term)}\b", markdown))
    term, text = term.lower(), markdown.lower()
    return term in text and bool(re.search(rf"\b{re.escape(term)}(s|\d{{4}})?\b", text))
