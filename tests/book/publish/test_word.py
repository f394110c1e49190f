"""The Word writer, on a few hand-written pages."""

from dataclasses import replace

import docx
import pytest
import small_site
from documents import AWKWARD
from docx.oxml.ns import qn
from small_site import ADVISORY, ADVISORY_PAGES, ALT, ODD_PAGES, RESEARCH

from shrimp_book.publish.word import write_word

# The order of children in ECMA-376's wml.xsd, for the elements that we add to.
SCHEMA_ORDER = {
    "pPr": "pStyle keepNext keepLines pageBreakBefore widowControl numPr pBdr tabs wordWrap spacing ind jc "
    "outlineLvl rPr sectPr",
    "sectPr": "headerReference footerReference footnotePr type pgSz pgMar pgNumType cols titlePg",
    "tblPr": "tblStyle tblW jc tblInd tblBorders tblLayout tblCellMar tblLook tblCaption",
    "lvl": "start numFmt suff lvlText lvlJc pPr rPr",
    "numbering": "abstractNum num",
    "settings": "updateFields compat themeFontLang",
}


def made(folder, *arguments):
    return docx.Document(small_site.written(write_word, folder, *arguments))


@pytest.fixture(scope="module")
def research(tmp_path_factory):
    return made(tmp_path_factory.mktemp("research"))


@pytest.fixture(scope="module")
def advisory(tmp_path_factory):
    return made(tmp_path_factory.mktemp("advisory"), ADVISORY_PAGES, ADVISORY)


def styled(word, name):
    return [paragraph for paragraph in word.paragraphs if paragraph.style.name == name]


def texts(word, name):
    return [paragraph.text for paragraph in styled(word, name)]


def fields(word, kind):
    """The instruction and shown value of each field of a kind."""
    found, unclosed = [], []
    for node in word.element.xpath("//w:fldChar | //w:instrText | //w:t"):
        if node.tag != qn("w:fldChar"):
            for field in unclosed[-1:]:
                field[node.tag == qn("w:t")] += node.text or ""
        elif node.get(qn("w:fldCharType")) == "begin":
            unclosed.append(["", ""])
        elif node.get(qn("w:fldCharType")) == "end":
            found.append(unclosed.pop())
    assert not unclosed
    return [(code.strip(), value) for code, value in found if code.split()[0] == kind]


def bookmarked(word, name):
    (node,) = word.element.xpath(f"//w:bookmarkStart[@w:name='{name}']")
    text = ""
    while (node := node.getnext()).tag != qn("w:bookmarkEnd"):
        text += node.text
    return text


def test_captions_are_sequences_and_cross_references_point_at_their_labels(research):
    assert fields(research, "SEQ") == [
        (r"SEQ Figure \* ARABIC", "1"),
        (r"SEQ Figure \* ARABIC", "2"),
        (r"SEQ Table \* ARABIC", "1"),
    ]
    assert texts(research, "Caption - Figure") == ["Figure 1. The biomass.", "Figure 2. The catch."]
    assert texts(research, "Caption - Table") == ["Table 1. The years."]
    references = fields(research, "REF")
    assert [value for _, value in references] == ["Figure 2", "Figure 1", "Table 1"]
    assert all(bookmarked(research, code.split()[1]) == value for code, value in references)


def test_the_contents_are_a_field_whose_page_numbers_word_is_asked_for(research):
    chapters = ["ABSTRACT", "SUMMARY", "RESULTS FOR Pandalus", "REFERENCES"]
    assert texts(research, "Heading 1") == chapters and len(fields(research, "TOC")) == 1
    assert texts(research, "toc 2") == ["1.1. TRENDS\t"]
    targets = [bookmarked(research, code.split()[1]) for code, _ in fields(research, "PAGEREF")]
    assert targets == [*chapters[:3], "TRENDS", chapters[3]]
    assert research.settings.element.xpath("w:updateFields/@w:val") == ["true"]


def test_word_numbers_every_heading_of_the_body(research):
    headings = [paragraph for paragraph in research.paragraphs if paragraph.style.name.startswith("Heading")]
    levels = [heading._p.xpath("string(.//w:ilvl/@w:val)") for heading in headings]
    assert levels == ["", "", "0", "1", "2", ""]


def test_roman_numbers_end_with_the_abstract_and_the_summary_opens_page_one(research):
    front, body = research.sections
    assert [section._sectPr.xpath("w:pgNumType/@w:fmt") for section in (front, body)] == [
        ["lowerRoman"],
        ["decimal"],
    ]
    assert next(body.iter_inner_content()).text == "SUMMARY"
    breaks = [bool(heading.paragraph_format.page_break_before) for heading in styled(research, "Heading 1")]
    assert breaks == [True, False, False, False]
    for header in (front.first_page_header, front.header, body.header):
        assert header.paragraphs[0].text == f"{AWKWARD}  |  {RESEARCH.running_head}"


def test_the_cover_has_the_authors_or_a_prompt(research, tmp_path):
    assert texts(research, "Title") == [RESEARCH.full_title]
    assert texts(research, "Author") == ["First *Author*1 and Second Author2"]
    assert texts(research, "Cover Text")[:2] == ["1One Institute", "2#Another"]
    unsigned = made(tmp_path, {"mine": "<h1>Mine</h1>"}, replace(RESEARCH, authors=()))
    assert texts(unsigned, "Author") == ["[To be supplied: the authors of the research document]"]


def test_a_folder_with_no_authors_has_no_prompt_for_them(tmp_path):
    word = made(tmp_path, {"mine": "<h1>Mine</h1>"}, replace(RESEARCH, authors=(), is_unsigned=True))
    assert texts(word, "Author") == [""]


def test_a_wide_figure_takes_the_width_of_the_text(tmp_path):
    (tmp_path / "wide.svg").write_text(small_site.SVG.format(height=60, marks="").replace("300", "900"))
    word = made(tmp_path, {"mine": "<h1>Mine</h1>" + small_site.figure(1, "wide", "wide.svg")})
    assert word.inline_shapes[0].width.inches == pytest.approx(6.5, abs=0.01)


def test_the_advisory_report_opens_with_its_title_and_has_no_cover(advisory):
    title = advisory.paragraphs[0]
    assert (title.style.name, title.text) == ("Heading 1", f"{AWKWARD.upper()} (Pandalus borealis) IN 2024")
    assert [run.text for run in title.runs if run.italic] == ["Pandalus borealis"]
    assert len(advisory.sections) == 1 and not fields(advisory, "TOC")


@pytest.mark.parametrize(
    ("name", "in_research", "in_advisory"),
    [
        ("Body Text", (11, 6, 6), (11, 6, 6)),
        ("Heading 1", (12, 18, 6), (16, 18, 6)),
        ("Heading 2", (12, 12, 6), (14, 12, 6)),
        ("Heading 4", (11, 6, 6), (11, 6, 6)),
        ("List Bullet", (11, 0, 6), (11, 0, 6)),
        ("Caption - Table", (10, 12, 6), (10, 12, 6)),
        ("Caption - Figure", (10, 6, 12), (10, 6, 12)),
        ("citation", (11, 6, 6), (11, 6, 6)),
    ],
)
def test_styles_have_the_secretariats_sizes_and_spacing(research, advisory, name, in_research, in_advisory):
    for word, expected in ((research, in_research), (advisory, in_advisory)):
        font, spacing = word.styles[name].font, word.styles[name].paragraph_format
        assert (font.name, font.size.pt, spacing.space_before.pt, spacing.space_after.pt) == (
            "Arial",
            *expected,
        )


def test_text_is_in_the_secretariats_styles(research):
    assert texts(research, "List Bullet") == ["A bullet on "] and texts(research, "List Number") == ["A step"]
    assert texts(research, "citation") == ["DFO. 2009. A framework."]
    assert "ABSTRACTTEXT" in texts(research, "Body Text")


def test_it_is_canadian_current_and_accessible(research):
    assert research.styles.element.xpath("w:docDefaults//w:lang/@w:val") == ["en-CA"]
    assert research.settings.element.xpath(".//*[@w:name='compatibilityMode']/@w:val") == ["15"]
    assert research.element.xpath("//wp:docPr/@descr") == [ALT, ALT]
    assert [bool(row._tr.xpath(".//w:tblHeader")) for row in research.tables[0].rows] == [True, False, False]


def test_elements_are_in_the_schemas_order(research):
    parts = (
        research.element,
        research.styles.element,
        research.settings.element,
        research.part.numbering_part.element,
    )
    for tag, order in SCHEMA_ORDER.items():
        ranks = {qn(f"w:{name}"): rank for rank, name in enumerate(order.split())}
        if tag == "sectPr":  # these two may alternate
            ranks[qn("w:footerReference")] = ranks[qn("w:headerReference")]
        found = [[ranks[child.tag] for child in node] for part in parts for node in part.iter(qn(f"w:{tag}"))]
        assert found and all(children == sorted(children) for children in found), tag
    assert research.element.xpath("//m:nor") and not research.element.xpath("//m:rPr[m:nor and m:sty]")


def test_an_odd_chapter_is_written_with_the_numbers_of_the_other_formats(tmp_path):
    word = made(tmp_path, ODD_PAGES)
    assert texts(word, "Heading 2") == ["SKIPPED", " FIRST", "RAW"]
    assert word.part.numbering_part.element.xpath("w:abstractNum[1]/w:lvl[1]/w:start/@w:val") == ["4"]
    assert fields(word, "SEQ") == [(r"SEQ Figure \* ARABIC \r 7", "7")] and not fields(word, "REF")
    assert word.element.xpath("//wp:docPr/@descr")[:2] == ["A figure without a caption"] * 2


def test_a_table_of_few_short_columns_does_not_span_the_page(research):
    assert research.tables[0]._tbl.xpath("w:tblPr/w:tblW/@w:w") == ["2500"]  # fiftieths of a percent


def test_an_equations_number_stands_apart_from_it(research):
    assert research.element.xpath("//m:oMathPara//m:t/text()")[-1] == "\N{NO-BREAK SPACE}" * 4 + "(1)"
