"""The analyst's footnotes: labels that are unique on a page, and notes that pandoc can set at its foot."""

import re
from collections.abc import Sequence
from itertools import count

from bs4 import BeautifulSoup, Tag
from nbformat import NotebookNode

from shrimp_book.stock.markdown import only_prose, replaced

_LABEL = re.compile(r"\\.|(?m:^ {0,3}\[\^(?P<defined>[^\]\s]+)\]:)|\[\^(?P<cited>[^\]\s]+)\]")


def relabel(cells: Sequence[NotebookNode]) -> None:
    """A page joins texts that were written apart, and each may have its own ``[^1]``.

    A mark takes the next note of its label in its cell, or else the last one before it.
    """
    numbers, last = count(1), {}
    for cell in (cell for cell in cells if cell.cell_type == "markdown" and "[^" in cell.source):
        found = list(_LABEL.finditer(only_prose(cell.source, with_roles=False)))
        coming = [(one["defined"], f"note-{next(numbers)}") for one in found if one["defined"]]
        edits = []
        for one in found:
            if label := one["defined"]:
                last[label] = new = coming.pop(0)[1]
            elif label := one["cited"]:
                new = next((new for old, new in coming if old == label), last.get(label, label))
            else:
                continue
            edits.append((*one.span("defined" if one["defined"] else "cited"), new))
        cell.source = replaced(cell.source, edits)


def hand_over(article: Tag, document: BeautifulSoup, page: str) -> None:
    """Sphinx lists the notes at the end of the page. ``footnotes.lua`` moves each to its mark."""
    for extra in article.select("hr.footnotes, aside.footnote > :is(.label, .backrefs)"):
        extra.extract()
    for mark in article.select("a.footnote-reference"):
        mark.replace_with(document.new_tag("span", attrs={"data-mark": f"{page}{mark['href']}"}))
    for note in article.select("aside.footnote"):
        note.name, note.attrs = "div", {"data-note": f"{page}#{note['id']}"}
        for link in note.select("a:not([href*='://'])"):  # Word's fields are made only in the body
            link.unwrap()
    for notes in article.select("aside.footnote-list"):
        notes.unwrap()
