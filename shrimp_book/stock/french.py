"""The French of a stock folder's own words, which is in ``text/fr``."""

import re
from collections.abc import Iterable
from pathlib import Path

from pydantic import Field

from shrimp.errors import InputError, Problem
from shrimp.language import Edition, current, say
from shrimp.language.french import typeset
from shrimp.settings import Section
from shrimp_book.formats import literal
from shrimp_book.stock.markdown import blocks, is_verbatim, replaced, row_at
from shrimp_book.stock.prose import as_typed
from shrimp_book.stock.text import read_text
from shrimp_book.stock.yaml_file import read_yaml

TEXT_FOLDER = "text/fr"
WORDS_FILE = f"{TEXT_FOLDER}/words.yml"
_MARKUP = re.compile(r"[\\<*_`\[$&|]|^[%>#+~]")
_VALUE = re.compile(
    r"(?:\b(?:de|à|que|lorsque|puisque) )?\{+[^{}]*\}+", re.IGNORECASE
)  # such a word may contract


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


def words_as_typed(markdown: str, texts: Iterable[str] = ()) -> str:
    """With the folder's terms escaped, and its sentences read as its prose is. Its ``texts`` are left alone.

    They cannot be escaped sooner, since charts and titles print the same words and are not Markdown.
    """
    edition = current()
    terms = [term for term in map(typeset, edition.terms.values()) if _MARKUP.search(term)]
    sentences = [
        _pattern(french)
        for english, french in edition.translations.items()
        if _needs_escapes(french) and not _needs_escapes(english)
    ]
    if not terms and not sentences:
        return markdown
    choices = {
        "left": [*map(re.escape, (*texts, *map(literal, terms))), r"(?m:^:alt:.*)"],
        "sentence": sentences,
        "term": list(map(re.escape, sorted(terms, key=len, reverse=True))),
    }
    pattern = "|".join(f"(?P<{kind}>{'|'.join(forms)})" for kind, forms in choices.items() if forms)
    matches = [one for one in re.finditer(rf"(?<!\\)(?:{pattern})", markdown, re.I) if not one["left"]]
    code = {
        row
        for block in (blocks(markdown) if matches else ())
        if is_verbatim(block)
        for row in range(*block.map or (0,))
    }
    return replaced(
        markdown,
        (
            (*one.span(), as_typed(one[0]) if one.lastgroup == "sentence" else _as_entities(one[0]))
            for one in matches
            if row_at(markdown, one.start()) not in code
        ),
    )


def sentences_in(markdown: str) -> list[str]:
    """The English of each of the folder's sentences with markup, which may be at fault, that the Markdown holds."""
    marked_up = {
        english: french for english, french in current().translations.items() if _MARKUP.search(french)
    }
    return [english for english, french in marked_up.items() if re.search(_pattern(french), markdown, re.I)]


def _pattern(sentence: str) -> str:
    """Of it as it is printed, with any values."""
    pieces = map(re.escape, _VALUE.split(typeset(sentence).strip()))
    return ".*?".join(pieces).removeprefix(".*?") + ".?" * sentence.endswith("}")


def _needs_escapes(sentence: str) -> bool:
    sample = re.sub(r"(?<![`~:]{3})\{[^{}]*\}(?!`)", "x", sentence).strip()
    return bool(_MARKUP.search(sample)) and as_typed(sample) != sample


def _as_entities(term: str) -> str:
    """Unlike backslashes, they also work in the HTML of the front page."""
    return _MARKUP.sub(lambda sign: f"&#{ord(sign[0])};", term)


def _braces(text: str) -> tuple[set[str], int]:
    """The named values, and how many braces are left open."""
    return set(re.findall(r"\{[a-z_][^{}]*\}", text)), text.count("{") - text.count("}")
