"""References to figures, tables, equations and sections that are not in the document being built."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from bs4 import BeautifulSoup
from docutils.nodes import make_id

from shrimp.errors import Problem, choose_from
from shrimp.language import say, say_for
from shrimp_book.publish.sources import Source
from shrimp_book.stock.markdown import only_prose, replaced, row_at

_LABEL = re.compile(r"^\s*:?(?:name|label): *(\S+)|^\((\S+)\)=|\$\$ *\((\S+)\)", re.MULTILINE)
_REFERENCE = re.compile(r"\{(?P<role>numref|ref|eq|doc)\}`(?:(?P<words>[^`<]*?) *<)?(?P<label>[^`<>]+)>?`")


def labels_in(markdown: str) -> Counter[str]:
    return Counter("".join(groups).lower() for groups in _LABEL.findall(markdown))


def repeated_labels(sources: Iterable[Source], labels: Counter[str]) -> Iterator[Problem]:
    """``labels`` are all those of the document, the sources' among them."""
    for source in sources:
        for found in _LABEL.finditer(only_prose(source.markdown)):
            label = "".join(found.groups(""))
            if labels[label.lower()] > 1 and not found[0].lstrip().startswith(("name", "label")):
                cause = f"the document has another figure, table or section called '{label}'"
                yield source.problem(row_at(source.markdown, found.end()), cause, "give it a name of its own")


def unknown_labels(source: Source, labels: Collection[str]) -> Iterator[Problem]:
    for found in _references(source.markdown, labels):
        if found["role"] == "numref":
            cause = f"it cites '{found['label']}', and the document has no such figure or table"
            remedy = choose_from(found["label"], sorted(labels))
            yield source.problem(row_at(source.markdown, found.start()), cause, remedy)


def _references(markdown: str, labels: Collection[str]) -> list[re.Match[str]]:
    """Outside code and comments, to anything but these ``labels``."""
    others = [found for found in _REFERENCE.finditer(markdown) if found["label"].lower() not in labels]
    shown = only_prose(markdown) if others else ""
    return [found for found in others if shown[found.start()] == "{"]


def in_words(markdown: str, here: Collection[str], numbers: dict[str, str], document: str) -> str:
    """Each reference to a label that is not ``here`` becomes words that name the other ``document``."""

    def words(found: re.Match[str]) -> str:
        label = found["label"].lower()
        part = numbers.get(make_id(label)) or _kind(found["role"], label)
        return say("{part} of {document}", part=part, document=document)

    return replaced(markdown, ((*found.span(), words(found)) for found in _references(markdown, here)))


def _kind(role: str, label: str) -> str:
    if role == "eq":
        return say_for("cited with no number, so with no article", "an equation")
    if role != "numref":
        return say_for("cited with no number, so with no article", "a section")
    if label.startswith("tab"):
        return say_for("cited with no number, so with no article", "a table")
    return say_for("cited with no number, so with no article", "a figure")


def numbered_labels(markdown: str, numbers: dict[str, str]) -> set[str]:
    """Those that ``markdown`` cites and that have one of these ``caption_numbers``."""
    cited = (found["label"].lower() for found in _REFERENCE.finditer(markdown))
    return {label for label in cited if make_id(label) in numbers}


def caption_numbers(site: Path) -> dict[str, str]:
    """Such as 'Figure 3', by the anchor of each figure and table in a built book."""
    pages = (path.read_text("utf-8") for path in site.glob("*.html"))
    return {
        str(owner.get("id")): number.get_text().strip()
        for page in pages
        if "caption-number" in page
        for number in BeautifulSoup(page, "html.parser").select(".caption-number")
        if (owner := number.find_parent(["figure", "table"]))
    }
