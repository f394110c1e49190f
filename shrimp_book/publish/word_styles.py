"""The paragraph styles of DFO's secretariat (CSAS), under its names, so that the text pastes into its templates."""

from dataclasses import dataclass

from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml.ns import qn
from docx.shared import Inches, Pt

from shrimp.language import current
from shrimp_book.publish.word_xml import element

FIGURE_CAPTION, TABLE_CAPTION = "Caption - Figure", "Caption - Table"


@dataclass(frozen=True)
class _Look:
    """In points."""

    size: float
    before: float
    after: float
    bold: bool = False
    italic: bool = False
    centred: bool = False
    indent: float = 0
    hanging: float = 0
    keep_with_next: bool = False


def _heading(size: float, before: float, centred: bool = False, indent: float = 0) -> _Look:
    return _Look(size, before, 6, bold=True, centred=centred, indent=indent, keep_with_next=True)


_RESEARCH = {
    "Normal": _Look(11, 0, 0),
    "Body Text": _Look(11, 6, 6),
    "Heading 1": _heading(12, 18, centred=True),
    "Heading 2": _heading(12, 12),
    "Heading 3": _heading(12, 12),
    "Heading 4": _heading(11, 6, indent=18),
    "List Bullet": _Look(11, 0, 6, hanging=18),
    "List Number": _Look(11, 0, 6, hanging=18),
    TABLE_CAPTION: _Look(10, 12, 6, italic=True, keep_with_next=True),
    FIGURE_CAPTION: _Look(10, 6, 12, italic=True),
    "citation": _Look(11, 6, 6, hanging=18),
    # The rest are our own.
    "Heading 5": _heading(11, 6, indent=36),
    "Heading 6": _heading(11, 6, indent=54),
    "Title": _Look(18, 130, 30, bold=True, centred=True),
    "Author": _Look(12, 0, 18, centred=True),
    "Cover Text": _Look(11, 6, 12, centred=True),
    "TOC Heading": _heading(12, 18, centred=True),
    "toc 1": _Look(11, 6, 0),
    "toc 2": _Look(11, 0, 0, indent=18),
    "Header": _Look(8, 0, 0),
    "Footer": _Look(10, 0, 0, centred=True),
    "Footnote Text": _Look(9, 0, 3),
    "Captioned Figure": _Look(11, 6, 0, centred=True, keep_with_next=True),
    "Table Text": _Look(10, 1.5, 1.5),
    "Table Text Small": _Look(8.5, 1.5, 1.5),
    "Definition Term": _Look(11, 6, 0, bold=True, keep_with_next=True),
    "Definition": _Look(11, 0, 0, indent=18),
}
_ADVISORY = _RESEARCH | {
    "Heading 1": _heading(16, 18, centred=True),
    "Heading 2": _heading(14, 12, centred=True),
}


def language_tag() -> str:
    return f"{current().language}-CA"


def set_styles(word: Document, is_advisory: bool) -> None:
    styles = word.styles
    for fonts in styles.element.xpath("w:docDefaults//w:rFonts"):
        fonts.attrib.clear()  # theme fonts would override the name
        fonts.attrib.update({qn(f"w:{script}"): "Arial" for script in ("ascii", "hAnsi", "cs")})
    for language in styles.element.xpath("w:docDefaults//w:lang"):
        language.set(qn("w:val"), language_tag())
    for name, look in (_ADVISORY if is_advisory else _RESEARCH).items():
        _define(word, name, look)
    for name in ("toc 1", "toc 2"):
        stops = styles[name].paragraph_format.tab_stops
        stops.add_tab_stop(Inches(6.5), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
    styles["Verbatim Char"].font.size = Pt(9)

    table = styles["Table"].element
    table.basedOn_val = None  # pandoc names a style that it does not define
    for margin in table.xpath(".//w:tblCellMar/w:left | .//w:tblCellMar/w:right"):
        margin.set(qn("w:w"), "70")  # twentieths of a point
    rules = [element(side, val="single", sz="8", color="auto") for side in ("top", "bottom")]
    table.xpath("w:tblPr/w:tblCellMar")[0].addprevious(element("tblBorders", *rules))


def _define(word: Document, name: str, look: _Look) -> None:
    # pandoc and Word differ over the capitals in some names.
    style = next((style for style in word.styles if style.name.lower() == name.lower()), None)
    if style is None:
        is_words_own = name.startswith(("List", "toc", "Header", "Footer"))
        style = word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=is_words_own)
    for old in style.element.xpath("w:rPr | w:link | w:pPr/*[not(self::w:outlineLvl)]"):
        old.getparent().remove(old)
    if name != "Normal":
        style.base_style = word.styles["Normal"]
    style.quick_style, style.hidden = True, False
    font, paragraph = style.font, style.paragraph_format
    font.name, font.size, font.bold, font.italic = "Arial", Pt(look.size), look.bold, look.italic
    paragraph.space_before, paragraph.space_after = Pt(look.before), Pt(look.after)
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER if look.centred else WD_ALIGN_PARAGRAPH.LEFT
    paragraph.left_indent, paragraph.first_line_indent = Pt(look.indent + look.hanging), Pt(-look.hanging)
    paragraph.keep_with_next, paragraph.widow_control = look.keep_with_next, True
