"""The Word file: pandoc's conversion, with a title page, contents, running heads and styles added."""

from pathlib import Path

import docx
from bs4 import BeautifulSoup
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.section import Section
from docx.shared import Inches, Pt, RGBColor
from docx.table import Table

from shrimp.publish.printable import pandoc, with_images
from shrimp.publish.title import Title

_NAVY, _RED = RGBColor(0x14, 0x3D, 0x59), RGBColor(0xA3, 0x32, 0x00)
_FONT_POINTS = {
    "Normal": 10,
    "Title": 24,
    "Subtitle": 15,
    "Heading 1": 15,
    "Heading 2": 12,
    "Heading 3": 10.5,
    "Image Caption": 9,
    "Table Caption": 9,
    "Compact": 9,
}
_RULES = "".join(f'<w:{side} w:val="single" w:sz="8" w:color="143D59"/>' for side in ("top", "bottom"))


def write_word(document: BeautifulSoup, title: Title, html: Path, work: Path, target: Path) -> None:
    work.mkdir()
    content = with_images(document, html, work, ".png")
    pandoc(content, work, "--output=report.docx")
    word = docx.Document(str(work / "report.docx"))
    word.core_properties.title = f"{title.name}: {title.heading}"[:255]
    _set_styles(word)
    _set_page(word.sections[0], title)
    _add_front_matter(word, title)
    for table in word.tables:
        _keep_together(table)
    word.save(str(target))


def _set_styles(word: Document) -> None:
    for style in word.styles:
        if style.name in _FONT_POINTS:
            for fonts in style.element.xpath(".//w:rFonts"):  # theme fonts would override the name
                fonts.getparent().remove(fonts)
            style.font.name, style.font.size, style.font.italic = "Arial", Pt(_FONT_POINTS[style.name]), False
            if style.name.startswith(("Heading", "Title", "Subtitle")):
                style.font.color.rgb, style.font.bold = _NAVY, style.name != "Subtitle"
    word.styles["Body Text"].paragraph_format.space_before = word.styles[
        "Body Text"
    ].paragraph_format.space_after = Pt(5)
    word.styles["Verbatim Char"].font.size = Pt(9)
    for margin in word.styles["Table"].element.xpath(".//w:tblCellMar/w:left | .//w:tblCellMar/w:right"):
        margin.set(qn("w:w"), "70")  # twentieths of a point
    word.styles["Table Caption"].paragraph_format.space_before = Pt(10)
    word.styles["Captioned Figure"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    properties = word.styles["Table"].element.xpath("w:tblPr")[0]
    properties.insert(1, parse_xml(f"<w:tblBorders {nsdecls('w')}>{_RULES}</w:tblBorders>"))


def _set_page(section: Section, title: Title) -> None:
    section.page_width, section.page_height = Inches(8.5), Inches(11)
    section.left_margin = section.right_margin = Inches(1)
    section.top_margin = section.bottom_margin = Inches(0.9)
    section.header_distance = section.footer_distance = Inches(0.45)
    head = section.header.paragraphs[0]
    head.add_run(f"{title.name}  |  ").font.size = Pt(8)
    warning = head.add_run(title.running_head)
    warning.font.size = Pt(8)
    if title.notice:
        warning.bold, warning.font.color.rgb = True, _RED
    foot = section.footer.paragraphs[0]
    foot.alignment = WD_ALIGN_PARAGRAPH.CENTER
    foot._p.append(
        parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>')
    )


def _add_front_matter(word: Document, title: Title) -> None:
    styles = {paragraph: paragraph.style.name for paragraph in word.paragraphs if paragraph.style}
    headings = [paragraph for paragraph, style in styles.items() if style in ("Heading 1", "Heading 2")]
    add = headings[0].insert_paragraph_before
    add(title.name, "Title").paragraph_format.space_before = Pt(170)
    add(title.heading, "Subtitle")
    for text, italic in ((title.species, True), (title.notice, False), (title.colophon, False)):
        if text:
            line = add("", "Body Text")
            line.alignment, line.paragraph_format.space_before = WD_ALIGN_PARAGRAPH.CENTER, Pt(24)
            line.add_run(text).italic = italic
            if text == title.notice:
                line.runs[0].bold, line.runs[0].font.color.rgb = True, _RED

    contents = add("Contents", "TOC Heading")
    contents.paragraph_format.page_break_before = True
    contents.runs[0].bold, contents.runs[0].font.color.rgb, contents.runs[0].font.name = True, _NAVY, "Arial"
    # A filled-in field: it reads well as it is, and Word's "Update field" adds the page numbers.
    entries = [add(heading.text, "Compact") for heading in headings]
    for entry, heading in zip(entries, headings, strict=True):
        entry.runs[0].bold = styles[heading] == "Heading 1"
        entry.paragraph_format.left_indent = Inches(0 if entry.runs[0].bold else 0.25)
    instruction = '<w:instrText xml:space="preserve"> TOC \\o "1-2" \\h </w:instrText>'
    for content in (
        '<w:fldChar w:fldCharType="begin"/>',
        instruction,
        '<w:fldChar w:fldCharType="separate"/>',
    ):
        entries[0].runs[-1]._r.addprevious(parse_xml(f"<w:r {nsdecls('w')}>{content}</w:r>"))
    entries[-1]._p.append(parse_xml(f'<w:r {nsdecls("w")}><w:fldChar w:fldCharType="end"/></w:r>'))
    for heading in [heading for heading in headings if styles[heading] == "Heading 1"][:2]:
        heading.paragraph_format.page_break_before = True  # the summary has a page to itself


def _keep_together(table: Table) -> None:
    for number, row in enumerate(table.rows):
        row._tr.get_or_add_trPr().insert(0, parse_xml(f"<w:cantSplit {nsdecls('w')}/>"))
        for paragraph in (paragraph for cell in row.cells for paragraph in cell.paragraphs):
            paragraph.paragraph_format.keep_with_next = number < len(table.rows) - 1 and (
                number < 3 or len(table.rows) < 18
            )
            for run in paragraph.runs if number == 0 else ():
                run.bold = True
