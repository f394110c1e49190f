"""What an edition still lacks: facts to be supplied, texts that are not shown, and words that have no French."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from shrimp.language import current
from shrimp_book.assessment.base import Assessment
from shrimp_book.cache import keep_words, kept_words, recall_words
from shrimp_book.publish import untranslated
from shrimp_book.publish.chapters import ADVISORY
from shrimp_book.publish.documents import Book
from shrimp_book.stock.french import TEXT_FOLDER
from shrimp_book.stock.record import Stock
from shrimp_book.stock.unread import KNOWN_TEXTS

MAX_PAGES = 10


def found(assessment: Assessment, book: Book, output: Path, with_prompts: bool) -> list[str]:
    """What to tell the analyst about the current edition, which is in ``output``."""
    stock = assessment.stock
    # The French edition may show an English text, of which the English edition has told already.
    notes = [notice for notice in book.prose.notices if with_prompts or TEXT_FOLDER + "/" in notice]
    if book.advisory:
        texts = {name: text for name, text in stock.texts.items() if name in KNOWN_TEXTS}
        key = (stock.fingerprint, stock.settings, texts)
        prompts, warnings = recall_words(_of_advisory, (assessment,), key)
        notes += to_supply(prompts) if with_prompts else []
        if stock.settings.document.assessment_type == "update":
            warnings.append(
                "this is a whole assessment under an update's title. 'shrimp update' makes an interim one."
            )
        pdf = output / f"{ADVISORY}.pdf"
        if pdf.is_file() and (pages := page_count(pdf)) > MAX_PAGES:
            warnings.append(
                f"{pdf.name} has {pages} pages, and the template allows {MAX_PAGES}. Shorten your texts."
            )
        notes += [f"Warning{'' if current().is_english else ' (French)'}: {warning}" for warning in warnings]
    if not current().is_english:
        return [*notes, *untranslated.notes(book.prose, output / "notebooks")]
    return [*notes, *_unshown(stock, book)] if book.advisory and book.is_whole else notes


def to_supply(prompts: list[str]) -> list[str]:
    return (
        ["\n  ".join(["Still to be supplied, and marked so in the documents:", *prompts])] if prompts else []
    )


def tell(notes: list[str] | None, build_key: str | None) -> None:
    """With no ``notes``, the build was not run again, and those of the last one still hold."""
    if notes is None:
        notes = kept_words("notes", (build_key,)) or []
    elif build_key:
        keep_words("notes", (build_key,), notes)
    for note in notes:
        print(note, file=sys.stderr)


def page_count(pdf: Path) -> int:
    """For a file from Typst, which does not compress its page objects."""
    return len(re.findall(rb"/Type\s*/Page\b", pdf.read_bytes()))


def _of_advisory(assessment: Assessment) -> tuple[list[str], list[str]]:
    return assessment.advisory.prompts(), assessment.advisory.overruns()


def _unshown(stock: Stock, book: Book) -> Iterator[str]:
    for name, text in stock.texts.items():
        is_named = any(f"text/{name}.md" in notice.text for notice in stock.notices)
        if text.strip() and name not in book.prose.texts and not is_named:
            yield f"Notice: text/{name}.md is not shown, since this stock has no such chapter."
    for path in stock.input_paths:
        is_french_text = path.parent == stock.snapshot.copy / TEXT_FOLDER and path.suffix == ".md"
        if is_french_text and path.stem not in stock.texts:
            yield f"Notice: {TEXT_FOLDER}/{path.name} is not in the English edition. Add text/{path.name}."
