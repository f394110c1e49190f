"""The PDF writer, on a few hand-written pages."""

from dataclasses import replace

import pypdf
import pytest
import small_site
from documents import AWKWARD, squeezed
from small_site import ADVISORY, ADVISORY_PAGES, ALT, ODD_PAGES, PAGES, RESEARCH

from shrimp_book.publish.pdf import write_pdf
from shrimp_book.publish.spoken_maths import spoken


def made(folder, *arguments):
    return pypdf.PdfReader(small_site.written(write_pdf, folder, *arguments))


def words(pdf):
    return [squeezed(page.extract_text()) for page in pdf.pages]


def tagged(pdf, kind):
    def within(node):
        node = node.get_object()
        if isinstance(node, list):
            return [found for child in node for found in within(child)]
        if isinstance(node, dict):
            return [node] * (node.get("/S") == kind) + (within(node["/K"]) if "/K" in node else [])
        return []

    return within(pdf.root_object["/StructTreeRoot"])


def claims_pdf_ua(pdf):
    return b"pdfuaid:part" in pdf.root_object["/Metadata"].get_data()


@pytest.fixture(scope="module")
def research(tmp_path_factory):
    return made(tmp_path_factory.mktemp("pdf"))


def test_the_front_matter_is_in_order_and_roman_numbers_end_with_the_abstract(research):
    cover, contents, abstract, summary, body = words(research)
    assert all(squeezed(text) in cover for text in (RESEARCH.full_title, "First *Author*1", "2#Another"))
    assert "Tobesupplied" not in cover and "1.1.Trends" in contents
    assert "ABSTRACTTEXT" in abstract and "SUMMARYTEXT" in summary and "1.1.1.Detail" in body
    assert research.page_labels == ["i", "ii", "iii", "1", "2"]
    assert all("SIMULATED" in page for page in words(research))


def test_page_breaks_go_by_the_pages_names(tmp_path):
    pdf = made(
        tmp_path, {name: PAGES[name] for name in ("results", "references")}, replace(RESEARCH, authors=())
    )
    assert pdf.page_labels == ["i", "ii", "1"]
    assert "[Tobesupplied:theauthors" in words(pdf)[0]


@pytest.mark.parametrize(("paragraphs", "fits"), [(6, True), (10, False)])
def test_a_long_summary_shrinks_to_its_page_or_else_runs_on(tmp_path, paragraphs, fits):
    text = f"<h2>Part</h2><p>{'Many more words follow. ' * 20}</p>" * paragraphs
    summary = f"<h1>Summary</h1>{small_site.figure(1, 'panels')}{text}<p>LASTWORD</p>"
    pdf = made(tmp_path, {"summary": summary, "references": PAGES["references"]})
    first, *_, last = words(pdf)[2:]
    assert ("LASTWORD" in first) == fits and ("LASTWORD" in last) != fits and claims_pdf_ua(pdf)
    assert [figure["/Alt"] for figure in tagged(pdf, "/Figure")] == [ALT]


def test_no_line_ends_within_a_weight(tmp_path):
    text = " ".join(f"{'word ' * (count % 4)}12,345 t" for count in range(150))
    lines = made(tmp_path, {"mine": f"<h1>Mine</h1><p>{text}</p>"}).pages[-1].extract_text().splitlines()
    ends = [line.split()[-1] for line in lines if "12,345" in line]
    assert len(ends) > 10 and set(ends) <= {"word", "t"}


def test_it_meets_pdf_ua_with_alt_text_on_figures_and_formulas(research):
    assert claims_pdf_ua(research) and research.root_object["/Lang"] == "en-CA"
    assert research.metadata.title == RESEARCH.full_title
    assert [figure["/Alt"] for figure in tagged(research, "/Figure")] == [ALT, ALT]
    assert [formula["/Alt"] for formula in tagged(research, "/Formula")] == ["B sub t", "C over B (1)"]


def test_charts_keep_their_font_and_translucent_marks_are_not_layers(research):
    page = research.pages[-1]
    assert "AXISLABEL" in page.extract_text()
    assert any("LiberationSans" in font["/BaseFont"] for font in page["/Resources"]["/Font"].values())
    assert not page["/Resources"].get("/XObject")
    assert any(
        state.get("/ca") == pytest.approx(0.5, abs=0.01)
        for state in page["/Resources"]["/ExtGState"].values()
    )


def test_the_advisory_report_opens_with_its_title_and_has_no_cover(tmp_path):
    pdf = made(tmp_path, ADVISORY_PAGES, ADVISORY)
    (page,) = words(pdf)
    assert squeezed(f"{AWKWARD} (Pandalus borealis) in 2024 CONTEXT") in page
    assert "Advisoryreport" not in page and pdf.page_labels == ["1"] and claims_pdf_ua(pdf)


def test_an_odd_chapter_still_meets_the_standard(tmp_path):
    pdf = made(tmp_path, ODD_PAGES)
    assert claims_pdf_ua(pdf) and "4.1.Skipped" in words(pdf)[-1]
    assert [figure["/Alt"] for figure in tagged(pdf, "/Figure")][:2] == ["A figure without a caption"] * 2


def test_what_cannot_meet_the_standard_is_written_without_the_claim_and_with_a_warning(tmp_path, caplog):
    pdf = made(tmp_path, {"mine": "<h1>Mine</h1><p>No font has \U0010fffd.</p>"})
    assert not claims_pdf_ua(pdf) and "does not meet the accessibility standard" in caplog.text


def test_a_tall_figure_shares_a_page_with_its_heading(tmp_path):
    pdf = made(tmp_path, {"maps": "<h1>Maps</h1><p>OPENING</p>" + small_site.figure(1, "map", "tall.svg")})
    assert "OPENING" in words(pdf)[-1] and "Themap" in words(pdf)[-1]


def test_text_fills_the_page_that_a_figure_does_not_fit_and_the_figure_heads_the_next(tmp_path):
    lines = "<p>A line.</p>" * 20
    chapter = small_site.heading(1, "Maps", "1.") + lines + small_site.figure(1, "map", "tall.svg")
    pdf = made(tmp_path, {"maps": f"{chapter}<p>FOLLOWING</p>{lines}"})
    first, second = words(pdf)[2:]
    assert "FOLLOWING" in first and "Themap" in second and claims_pdf_ua(pdf)
    heights = {}
    pdf.pages[-1].extract_text(visitor_text=lambda text, cm, tm, *_: heights.update({text.strip(): cm[5]}))
    assert heights["Figure 1"] > heights["A line."]


@pytest.mark.parametrize(("lines", "pages"), [(41, 1), (60, 2)])
def test_a_last_page_of_a_few_lines_is_taken_back(tmp_path, lines, pages):
    pdf = made(tmp_path, {"advisory": "<h1>Advice</h1>" + "<p>A line.</p>" * lines}, ADVISORY)
    assert len(pdf.pages) == pages


@pytest.mark.parametrize(
    ("tex", "expected"),
    [
        (r"B_\text{MSY} \le 2", "B sub MSY is at most 2"),
        (r"\frac{q B_{t-1}}{p}", "(q B sub (t minus 1)) over p"),
        (r"\frac{1}{\frac{a}{b} + \tau}", "1 over (a over b plus tau)"),
        (r"\frac{a+b}{(c)(d)}", "(a plus b) over ((c)(d))"),
    ],
)
def test_formulas_are_put_into_words(tex, expected):
    assert spoken(tex) == expected
