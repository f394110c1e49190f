"""The documents that a reader takes away, under names that say whose they are.

A browser ignores a link's own name for a file when the page was opened from a folder, so they are copies.
"""

import re
import shutil
import unicodedata
from pathlib import Path

FOLDER = "downloads"
DOCUMENTS = ("advisory.pdf", "advisory.docx", "report.pdf", "report.docx", "results/tables.xlsx")
_ENDS_LETTERS = 28


def prefix_of(stock: str, year: int | str, language: str, is_trial: bool = False) -> str:
    """As in ``gulf-of-maine-2002-en-``. Windows limits a path, so a long name keeps only its two ends."""
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", stock.lower()))
    name = "-".join(re.findall(r"[^\W_]+", unaccented)) or "stock"
    if len(name) > 2 * _ENDS_LETTERS:
        start, end = name[: _ENDS_LETTERS + 1], name[-_ENDS_LETTERS - 1 :]
        name = f"{start.rsplit('-', 1)[0]}-{end.split('-', 1)[-1]}"
    return f"{name}-{year}-{language}-{'trial-' * is_trial}"


def address(prefix: str, document: str) -> str:
    """Of its copy, from the edition's folder."""
    return f"{FOLDER}/{prefix}{Path(document).name}"


def copy_documents(output: Path, prefix: str) -> None:
    """Once they are all written. Only a web book needs the copies."""
    for document in DOCUMENTS:
        if (output / "html").is_dir() and (output / document).is_file():
            (output / FOLDER).mkdir(exist_ok=True)
            shutil.copyfile(output / document, output / address(prefix, document))
