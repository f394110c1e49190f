"""The French of a stock folder's own words, which is in ``text/fr``."""

import re
from pathlib import Path

from pydantic import Field

from shrimp.errors import InputError, Problem
from shrimp.language import Edition, say
from shrimp.settings import Section
from shrimp_book.stock.text import read_text
from shrimp_book.stock.yaml_file import read_yaml

TEXT_FOLDER = "text/fr"
WORDS_FILE = f"{TEXT_FOLDER}/words.yml"


class Words(Section):
    translations: dict[str, str | None] | None = Field(
        None,
        description="English words and their French: your names and labels, or any sentence of the documents.",
    )
    terms: dict[str, str] | None = Field(
        None, description="A French term of the documents, and the one to print in its place."
    )


def french_edition(folder: Path) -> Edition:
    """Raises InputError if the folder's file of words is faulty."""
    path = folder / WORDS_FILE
    words = read_yaml(path, Words) if path.is_file() and read_text(path).strip() else Words()
    translations = {english: french for english, french in (words.translations or {}).items() if french}
    faulty = [english for english, french in translations.items() if _braces(english) != _braces(french)]
    if faulty:
        causes = (f"the French of '{one[:60]}' does not name the same values in braces" for one in faulty)
        raise InputError(*(Problem(WORDS_FILE, cause, "copy each as it is") for cause in causes))
    return Edition("fr", translations, words.terms or {})


def french_texts(english: dict[str, str], french: dict[str, str]) -> dict[str, str]:
    """A text that has no French version stays in English, under a line that says so."""
    mark = say("*[The following text has no French version.]*")
    marked = {name: f"{mark}\n\n{text}" for name, text in english.items() if text.strip()}
    return marked | {name: text for name, text in french.items() if text.strip()}


def _braces(text: str) -> tuple[set[str], int]:
    """The named values, and how many braces are left open."""
    return set(re.findall(r"\{[a-z_][^{}]*\}", text)), text.count("{") - text.count("}")
