"""Captions, cross-references, heading numbers and contents that Word keeps right when the text is edited.

Each heading and caption number comes from pandoc inside a bookmark, named by its anchor in the joined document.
"""

import re

from docx.document import Document
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.text.paragraph import Paragraph

from shrimp_book.publish.word_xml import element, field, replace, run

_HEADING_LEVELS = 6


def bookmark_name(anchor: str) -> str:
    """Word hides a bookmark that is named as its own are."""
    return f"_Ref{int(anchor.removeprefix('part')):09d}"


def number_captions(word: Document, labels: dict[str, str]) -> None:
    """``labels`` has each caption's, such as "Figure 3", by anchor and in order."""
    starts = {start.get(qn("w:name")): start for start in word.element.xpath("//w:bookmarkStart")}
    last: dict[str, int] = {}
    for anchor, label in labels.items():
        if parts := re.fullmatch(r"((\w+)\s.*?)(\d+)", label):
            words, kind, number = parts[1], parts[2], int(parts[3])
            # Word must arrive at the number that the other formats have.
            restart = "" if number == last.get(kind, 0) + 1 else rf" \r {number}"
            last[kind] = number
            sequence = field(rf"SEQ {kind} \* ARABIC{restart}", run(str(number)))
            replace(starts[anchor].getnext(), run(words), *sequence)
    for link in word.element.xpath("//w:hyperlink[@w:anchor and not(@r:id)]"):
        anchor = link.get(qn("w:anchor"))
        replace(link, *field(rf"REF {bookmark_name(anchor)} \h", run(labels[anchor])))
    for anchor, start in starts.items():
        start.set(qn("w:name"), bookmark_name(anchor))


def number_headings(word: Document, headings: list[tuple[Paragraph, str]]) -> None:
    """Replace the numbers, such as "3.1.", with a list of Word's own."""
    last_chapter, list_id = None, 0
    for heading, number in headings:
        chapter = int(number.partition(".")[0])
        if last_chapter not in (chapter, chapter - 1):
            list_id = _add_outline(word, chapter)
        last_chapter = chapter
        place = heading._p.get_or_add_pPr().get_or_add_numPr()
        place.get_or_add_ilvl().val, place.get_or_add_numId().val = number.count(".") - 1, list_id


def _add_outline(word: Document, first_chapter: int) -> int:
    numbering = word.part.numbering_part.element
    name = 1 + max(map(int, numbering.xpath("w:abstractNum/@w:abstractNumId")), default=0)
    levels = [
        element(
            "lvl",
            element("start", val="1" if level else str(first_chapter)),
            element("numFmt", val="decimal"),
            element("suff", val="space"),
            element("lvlText", val="".join(f"%{above + 1}." for above in range(level + 1))),
            ilvl=str(level),
        )
        for level in range(_HEADING_LEVELS)
    ]
    numbering.insert(0, element("abstractNum", *levels, abstractNumId=str(name)))
    return numbering.add_num(name).numId


def fill_contents(lines: list[Paragraph], entries: list[tuple[str, str]]) -> None:
    """An entry (anchor and words) on each line. Only Word knows where its pages break, so it adds the numbers."""
    for line, (anchor, words) in zip(lines, entries, strict=True):
        page = field(rf"PAGEREF {bookmark_name(anchor)} \h")
        line._p.append(element("hyperlink", run(words), run("\t"), *page, anchor=bookmark_name(anchor)))
    *opening, closing = field(r'TOC \o "1-2" \h \z')
    first: BaseOxmlElement = lines[0]._p[-1]
    for part in opening:
        first.addprevious(part)
    lines[-1]._p.append(closing)
