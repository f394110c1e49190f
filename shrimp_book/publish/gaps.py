"""What an edition still lacks: facts to be supplied, texts that are not shown, and words that have no French."""

import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from shrimp.language import current
from shrimp_book.assessment.base import Assessment
from shrimp_book.cache import keep_words, kept_words, recall_words
from shrimp_book.publish.chapters import ADVISORY
from shrimp_book.publish.documents import Book
from shrimp_book.publish.notebook_files import read_notebook
from shrimp_book.publish.outputs import marked_outputs
from shrimp_book.stock.french import TEXT_FOLDER, WORDS_FILE
from shrimp_book.stock.record import Stock
from shrimp_book.stock.unread import KNOWN_TEXTS

MAX_PAGES = 10


def found(assessment: Assessment, book: Book, output: Path, with_prompts: bool) -> list[str]:
    """What to tell the analyst about the current edition, which is in ``output``."""
    stock, notes = assessment.stock, []
    if book.advisory:
        texts = {name: text for name, text in stock.texts.items() if name in KNOWN_TEXTS}
        key = (stock.fingerprint, stock.settings, texts)
        prompts, warnings = recall_words(_of_advisory, (assessment,), key)
        if prompts and with_prompts:
            notes.append("\n  ".join(["Still to be supplied, and marked so in the documents:", *prompts]))
        pdf = output / f"{ADVISORY}.pdf"
        if pdf.is_file() and (pages := page_count(pdf)) > MAX_PAGES:
            warnings.append(
                f"{pdf.name} has {pages} pages, and the template allows {MAX_PAGES}. Shorten your texts."
            )
        notes += [f"Warning{'' if current().is_english else ' (French)'}: {warning}" for warning in warnings]
    if not current().is_english:
        return [*notes, *_without_french(stock, book, output / "notebooks")]
    return [*notes, *_unshown(stock, book)] if book.advisory and book.is_whole else notes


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
        is_french_text = path.parent == stock.folder / TEXT_FOLDER and path.suffix == ".md"
        if is_french_text and path.stem not in stock.texts:
            yield f"Notice: {TEXT_FOLDER}/{path.name} is not in the English edition. Add text/{path.name}."


def _without_french(stock: Stock, book: Book, executed: Path) -> Iterator[str]:
    words = list(current().untranslated)
    for notebook in map(read_notebook, sorted(executed.glob("*.ipynb"))):
        records = [notebook.metadata.get("shrimp", {})]
        records += [one for cell in notebook.cells for one in marked_outputs(cell)]
        words += [one for record in records for one in record.get("untranslated", [])]
    files = [
        f"text/{name}.md: write {TEXT_FOLDER}/{name}.md"
        for name in book.prose.texts
        if book.prose.file_of(name) == f"text/{name}.md"
    ]
    if files:
        yield "\n  ".join(["These texts have no French version, and are marked so:", *files])
    if words:
        lines = [f'{json.dumps(one, ensure_ascii=False)}: ""' for one in dict.fromkeys(words)]
        opening = (
            "These words have no French version, and are marked so. Give it under 'translations:' in "
            f"{WORDS_FILE}:"
        )
        yield "\n  ".join([opening, *lines])
