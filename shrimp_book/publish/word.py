"""The Word file: pandoc's conversion, laid out as DFO's secretariat (CSAS) asks."""

import re
from copy import deepcopy
from pathlib import Path

import docx
import vl_convert
from bs4 import BeautifulSoup, Tag
from docx.document import Document
from docx.oxml.ns import qn
from docx.section import Section
from docx.shared import Inches, Pt, RGBColor
from docx.table import Table
from docx.text.paragraph import Paragraph
from docx.text.run import Run

from shrimp.language import say
from shrimp_book.cache import cached
from shrimp_book.publish import word_fields
from shrimp_book.publish.images import place_images
from shrimp_book.publish.pandoc import pandoc
from shrimp_book.publish.printable import HEADINGS, TEXT_WIDTH_DIGITS, arranged, least_digits
from shrimp_book.publish.title import AUTHORS_PROMPT, Title
from shrimp_book.publish.word_styles import FIGURE_CAPTION, TABLE_CAPTION, language_tag, set_styles
from shrimp_book.publish.word_xml import element, field, run

_RED = RGBColor(0xA3, 0x32, 0x00)
_PNG_SCALE = 2.2
_CSAS_NAMES = {
    "FirstParagraph": "Body Text",
    "Compact": "Body Text",
    "ImageCaption": FIGURE_CAPTION,
    "TableCaption": TABLE_CAPTION,
}


def write_word(document: BeautifulSoup, title: Title, html: Path, work: Path, target: Path) -> None:
    work.mkdir()
    content = arranged(document, title)
    place_images(content, html, work, ".png", as_png)
    headings, labels = _prepare_headings(content), _prepare_captions(content)
    for reference in content.select("div.citation"):
        reference["custom-style"] = "citation"
    _write_reference(work)
    pandoc(str(content), work, "--reference-doc=reference.docx", "--output=report.docx")

    word = docx.Document(str(work / "report.docx"))
    set_styles(word, title.is_advisory)
    _use_csas_styles(word)
    _mend_equations(word)
    for table in word.tables:
        _set_table(word, table)
    _set_head_and_foot(word.sections[0], title)
    paragraphs = {
        start.get(qn("w:name")): Paragraph(start.getparent(), word)
        for start in word.element.xpath("//w:p/w:bookmarkStart")
    }
    placed = [(paragraphs[heading["data-anchor"]], heading) for heading in headings]
    word_fields.number_captions(word, labels)
    word_fields.number_headings(word, [(p, str(h["data-number"])) for p, h in placed if h["data-number"]])
    if not title.is_advisory:
        _add_front_matter(word, title, placed)
    _set_properties(word, title)
    word.save(str(target))


def as_png(svg: str) -> bytes:
    return cached(_drawn, svg)


def _drawn(svg: str) -> bytes:
    return vl_convert.svg_to_png(svg, scale=_PNG_SCALE)


def _prepare_headings(content: BeautifulSoup) -> list[Tag]:
    headings = list(content.find_all(HEADINGS))
    for heading in headings:
        number = heading.select_one(".section-number")
        heading["data-number"] = number.extract().get_text().strip() if number else ""
        if heading.name in ("h1", "h2"):  # real capitals, which show in bookmarks as a style's would not
            for text in list(heading.strings):
                if not text.find_parent(["em", "code", "script"]):
                    text.replace_with(text.upper())
        heading["data-anchor"] = heading.attrs.pop("id")
        bookmark = content.new_tag("span", id=str(heading["data-anchor"]))
        bookmark.extend(list(heading.children))
        heading.append(bookmark)
    return headings


def _prepare_captions(content: BeautifulSoup) -> dict[str, str]:
    """Move each anchor to the caption's label, which is all that a cross-reference is to repeat."""
    labels = {}
    for owner in content.select("figure[id], table[id]"):
        (label,) = owner.select(":scope > :is(caption, figcaption) > .caption-number", limit=1)
        label["id"] = owner.attrs.pop("id")
        labels[str(label["id"])] = label.get_text()
    return labels


def _use_csas_styles(word: Document) -> None:
    for old, name in _CSAS_NAMES.items():
        style_id = word.styles[name].style_id
        for style in word.element.xpath(f"//w:pStyle[@w:val='{old}']"):
            style.val = style_id
    numbering = word.part.numbering_part.element
    for level in numbering.xpath("w:abstractNum/w:lvl"):
        for indent in level.iter(qn("w:ind")):
            indent.left, indent.hanging = Pt(18 * (1 + int(level.get(qn("w:ilvl"))))), Pt(18)
    for item in word.element.xpath("//w:p[w:pPr/w:numPr]"):
        kind = f"w:abstractNum[@w:abstractNumId=../w:num[@w:numId={item.pPr.numPr.numId.val}]/w:abstractNumId/@w:val]"
        is_bullet = numbering.xpath(f"{kind}/w:lvl[1]/w:numFmt[@w:val='bullet']")
        Paragraph(item, word).style = "List Bullet" if is_bullet else "List Number"


def _mend_equations(word: Document) -> None:
    for upright in word.element.xpath("//m:rPr[m:nor]/m:sty"):  # the schema allows only one of the two
        upright.getparent().remove(upright)
    for last in word.element.xpath("//m:oMathPara/m:oMath/m:r[last()][m:rPr/m:nor]/m:t"):
        if re.fullmatch(r"\([\d.]+\)", last.text or ""):
            # LibreOffice drops the gap before an equation's number, which then reads as a factor.
            last.text = "\N{NO-BREAK SPACE}" * 4 + last.text


def _set_table(word: Document, table: Table) -> None:
    rows = table._tbl.tr_lst
    texts = [[" ".join(line.text for line in cell.p_lst) for cell in row.tc_lst] for row in rows]
    is_wide = sum(map(least_digits, zip(*texts, strict=False))) > TEXT_WIDTH_DIGITS
    style_id = word.styles["Table Text Small" if is_wide else "Table Text"].style_id
    for number, row in enumerate(rows):
        row.get_or_add_trPr().insert(0, element("cantSplit"))
        is_header = bool(row.xpath("w:trPr/w:tblHeader"))
        for line in row.xpath("w:tc/w:p"):
            line.style = style_id
            if number < len(rows) - 1 and (number < 3 or len(rows) < 18):
                line.pPr.keepNext_val = True
            for words in Paragraph(line, table).runs if is_header else ():
                words.bold = True


def _write_reference(work: Path) -> None:
    """pandoc's own, on our page. With none it takes the text to be 5.83 inches wide, and shrinks figures to that."""
    pandoc("", work, "--output=reference.docx", "--print-default-data-file=reference.docx")
    reference = docx.Document(str(work / "reference.docx"))
    section = reference.sections[0]
    section.page_width, section.page_height = Inches(8.5), Inches(11)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Inches(1)
    section.header_distance = section.footer_distance = Inches(0.5)
    section.gutter = Inches(0)
    reference.save(str(work / "reference.docx"))


def _set_head_and_foot(section: Section, title: Title) -> None:
    _write_head(section.header.paragraphs[0], title)
    foot = section.footer.paragraphs[0]
    foot.style = "Footer"
    foot._p.extend(field("PAGE", run("1")))


def _write_head(head: Paragraph, title: Title) -> None:
    head.style = "Header"
    head.add_run(f"{title.name}  |  ")
    warning = head.add_run(title.running_head)
    if title.notice:
        _alert(warning)


def _alert(words: Run) -> None:
    words.bold, words.font.color.rgb = True, _RED


def _add_front_matter(word: Document, title: Title, headings: list[tuple[Paragraph, Tag]]) -> None:
    first = Paragraph(word.element.body[0], word)
    _add_cover(first, title)
    contents = first.insert_paragraph_before(say("TABLE OF CONTENTS"), "TOC Heading")
    contents.paragraph_format.page_break_before = True
    listed = [heading for _, heading in headings if heading.name in ("h1", "h2")]
    word_fields.fill_contents(
        [first.insert_paragraph_before(style=f"toc {heading.name[1]}") for heading in listed],
        [(str(h["data-anchor"]), f"{h['data-number']} {h.get_text()}".strip()) for h in listed],
    )
    for paragraph, heading in headings:
        # The next chapter follows the summary directly: in CSAS's styles it runs a little over one page.
        if heading.get("data-starts") == "page":
            paragraph.paragraph_format.page_break_before = True
        elif heading.get("data-starts") == "body":
            body = word.sections[-1]._sectPr
            front = deepcopy(body)
            front.xpath("w:pgMar")[0].addnext(element("pgNumType", fmt="lowerRoman", start="1"))
            body.xpath("w:pgMar")[0].addnext(element("pgNumType", fmt="decimal", start="1"))
            paragraph.insert_paragraph_before()._p.set_sectPr(front)
    word.sections[0].different_first_page_header_footer = True  # the cover has no number
    _write_head(word.sections[0].first_page_header.paragraphs[0], title)


def _add_cover(first: Paragraph, title: Title) -> None:
    add = first.insert_paragraph_before
    line = add(style="Title")
    for text, is_latin in title.spans():
        line.add_run(text).italic = is_latin or None
    authors, addresses = title.byline()
    line = add(style="Author")
    for number, (name, mark) in enumerate(authors, 1):
        before = "" if number == 1 else f" {say('and')} " if number == len(authors) else ", "
        line.add_run(f"{before}{name}")
        line.add_run(mark).font.superscript = True
    if title.lacks_authors:
        line.add_run(say(AUTHORS_PROMPT)).bold = True
    for address, mark in addresses:
        line = add(style="Cover Text")
        line.add_run(mark).font.superscript = True
        line.add_run(address)
    if title.notice:
        _alert(add(style="Cover Text").add_run(title.notice))
    add(title.colophon, "Cover Text")


def _set_properties(word: Document, title: Title) -> None:
    properties = word.core_properties
    properties.title, properties.language = title.full_title[:255], language_tag()
    properties.author = "; ".join(name for name, _ in title.authors)[:255]
    # pandoc's settings are out of the schema's order, and leave the file in compatibility mode.
    settings = word.settings.element
    settings[:] = [] if title.is_advisory else [element("updateFields", val="true")]
    mode = element(
        "compatSetting", name="compatibilityMode", uri="http://schemas.microsoft.com/office/word", val="15"
    )
    settings.extend([element("compat", mode), element("themeFontLang", val=language_tag())])
