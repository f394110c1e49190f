"""The analyst's texts and words that the French edition had to leave in English."""

import json
from collections.abc import Iterator
from pathlib import Path

from shrimp.language import current
from shrimp_book.publish.notebook_files import read_notebook
from shrimp_book.publish.outputs import marked_outputs
from shrimp_book.publish.own_prose import OwnProse
from shrimp_book.stock.french import TEXT_FOLDER, WORDS_FILE


def notes(prose: OwnProse, executed: Path) -> Iterator[str]:
    words = list(current().untranslated)
    for notebook in map(read_notebook, sorted(executed.glob("*.ipynb"))):
        records = [notebook.metadata.get("shrimp", {})]
        records += [one for cell in notebook.cells for one in marked_outputs(cell)]
        words += [one for record in records for one in record.get("untranslated", [])]
    files = [
        f"text/{name}.md: write {TEXT_FOLDER}/{name}.md"
        for name in prose.texts
        if prose.file_of(name) == f"text/{name}.md"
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
