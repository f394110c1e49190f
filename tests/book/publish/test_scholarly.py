"""Footnotes, and works of one author and year, in a built folder's three formats."""

import re
import zipfile

import pytest
from documents import article, build, paragraphs, pdf_pages, squeezed, texts
from nbformat.v4 import new_markdown_cell

from shrimp_book.examples.folders import write_example
from shrimp_book.publish.footnotes import relabel

FILES = {
    "references.bib": """@report{one, author={{DFO}}, date={2020-03-01}, title={First report}}
        @report{two, author={{DFO}}, date={2020-09}, title={Second report}}
        @report{three, author={Zed, A.}, date={2018/2019}, title={Third report}}""",
    "text/context.md": "SMALL[^1] {cite:p}`two,one`.\n\n[^1]: CONTEXTNOTE in {numref}`fig-advisory`.",
    "text/stock_structure.md": "ONE[^1]\n\n[^1]: STRUCTURENOTE {cite:p}`three`.",
    "text/introduction.md": "INTRO[^1] {cite:p}`two`.\n\n[^1]: INTRONOTE\n\n    SECONDPARAGRAPH",
}


@pytest.fixture(scope="module")
def output(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scholarly") / "stock"
    write_example("gulf-of-maine", folder)
    for name, text in FILES.items():
        (folder / name).write_text(text, "utf-8")
    run = build(folder, "--chapter", "advisory", "--chapter", "introduction", "--out", folder.parent / "out")
    assert run.returncode == 0 and "accessibility" not in run.stderr, run.stderr
    return next(folder.parent.glob("out/2*"))


@pytest.mark.slow
def test_each_document_letters_the_works_in_its_own_list(output):
    for lines in (pdf_pages((output / "advisory.pdf").read_bytes()), paragraphs(output / "advisory.docx")):
        text = squeezed(" ".join(lines))
        assert "(DFO2020a;DFO2020b)" in text
        assert re.search(r"DFO\.2020a\.First.*DFO\.2020b\.Second.*Zed,A\.2018–2019\.", text)
    for form, text in texts(output).items():
        assert "(DFO2020)" in text and "DFO.2020.Second" in text, form


@pytest.mark.slow
def test_texts_may_share_a_label_and_each_note_is_at_the_foot_of_its_page(output):
    first, *others = map(squeezed, pdf_pages((output / "advisory.pdf").read_bytes()))
    assert "SMALL1" in first and "1CONTEXTNOTEinFigure1" in first
    assert "2STRUCTURENOTE(Zed2018–2019)" in "".join([first, *others])
    for name, expected in (("advisory", ["CONTEXTNOTE", "STRUCTURENOTE"]), ("report", ["INTRONOTE"])):
        with zipfile.ZipFile(output / f"{name}.docx") as word:
            body, notes = (word.read(f"word/{part}.xml").decode() for part in ("document", "footnotes"))
        assert re.findall("[A-Z]+NOTE", notes) == expected and "w:anchor" not in notes
        assert body.count("<w:footnoteReference ") == len(expected) and "NOTE" not in body
    page = article(output / "html" / "introduction.html")
    assert "SECONDPARAGRAPH" in page.select_one(page.select_one("a.footnote-reference")["href"]).get_text()


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (
            ["a[^1]\n\n[^1]: A\n\nb[^1]\n\n[^1]: B"],
            ["a[^note-1]\n\n[^note-1]: A\n\nb[^note-2]\n\n[^note-2]: B"],
        ),
        (
            ["[^x]: A\n\na[^x]", "[^x]: B\n\nb[^x]"],
            ["[^note-1]: A\n\na[^note-1]", "[^note-2]: B\n\nb[^note-2]"],
        ),
        (["[^a]: `[^a]` [^b]\n```\n[^a]: code\n```"], ["[^note-1]: `[^a]` [^b]\n```\n[^a]: code\n```"]),
    ],
)
def test_a_mark_takes_its_own_texts_note_and_code_is_left_alone(written, expected):
    cells = [new_markdown_cell(text) for text in written]
    relabel(cells)
    assert [cell.source for cell in cells] == expected
