"""The advisory report and the research document, with the analyst's own prose, citations and figures."""

import json
import os
import re
from pathlib import Path

import pytest
from documents import AWKWARD, article, build, check_advisory, paragraphs, pdf_pages, squeezed, texts, uncited
from matplotlib.image import imsave
from stocks import configure, edit_table, read_stock

from shrimp import Assessment
from shrimp.errors import InputError
from shrimp_book.examples.folders import write_example
from shrimp_book.publish import cross_references, gaps, html
from shrimp_book.publish.chapters import copy_chapters, table_of_contents
from shrimp_book.publish.documents import book_of
from shrimp_book.publish.own_prose import OwnProse

pytestmark = pytest.mark.slow

DOCUMENT = {
    "authors": [{"name": "First Author", "address": AWKWARD}],
    "contact": "The regional office",
    "meeting": {"title": AWKWARD, "dates": "3 May", "participants": [{"name": "The Chair", "role": "chair"}]},
    "assessment_type": "full",
    "approach_approved": "2003",
    "last_full_assessment": "2002",
    "last_update": "none",
}
ARTICLE = """@article{Own2001, author = {Testauthor, A.}, year = 2001, title = {Half (50%) of the shrimp},
  journal = {Test J.}, volume = 7, number = 2, pages = {1--9}}
@book{incomplete, title = {Never cited}}
"""
TEXTS = {
    "context": "OWNCONTEXT cites {cite:p}`Own2001`.",
    "stock_structure": "OWNSTRUCTURE " + "word " * 160,
    "bycatch": "OWNBYCATCH",
    "introduction": "OWNINTRODUCTION",
    "uncertainty": "OWNUNCERTAINTY is in {numref}`fig-own_gear`.",
    "data": """OWNDATA by {cite:t}`Own2001` is in {numref}`fig-own_gear`, and not in {numref}`fig-summary`.

```{figure} figures/the gear.png
:name: fig-own_gear
:alt: Grey squares.

OWNCAPTION
```""",
}
# A chapter that had this name before there was an advisory report.
OLD_CHAPTER = """# Advice to the board

OLDCHAPTER has {numref}`tab-long`, and APART is {numref}`tab-apart`.

```{code-cell}
import pandas as pd
from shrimp import Assessment, Page
rows = pd.DataFrame({"name": ["EARLYROW", "MIDDLEROW", "LASTROW"]})
Page(Assessment("..")).table("long", rows, "A long table.", last_rows=1)
Page(Assessment("..")).table("apart", pd.DataFrame({"name": ["APARTROW"]}), "Set apart.", in_appendix=True)
```
"""


def write(folder, name, text):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(text, "utf-8")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("documents") / "stock"
    write_example("gulf-of-maine", folder)
    configure(folder, document=DOCUMENT)
    for name, text in TEXTS.items():
        write(folder, f"text/{name}.md", text)
    write(folder, "references.bib", ARTICLE)
    write(folder, "chapters/advisory.md", OLD_CHAPTER)
    (folder / "figures").mkdir(exist_ok=True)
    imsave(folder / "figures" / "the gear.png", [[0, 1] * 50] * 40, cmap="gray")
    return folder


@pytest.fixture(scope="module")
def run(folder):
    run = build(folder, "--out", folder.parent / "out")
    assert run.returncode == 0, run.stderr
    return run


@pytest.fixture(scope="module")
def output(folder, run):
    return next(folder.parent.glob("out/2*"))


def test_the_advisory_report_follows_the_template_and_agrees_with_the_research_document(output):
    check_advisory(output)
    pdf = output / "advisory.pdf"
    assert gaps.page_count(pdf) == len(pdf_pages(pdf.read_bytes()))


def test_it_has_its_own_numbering_and_references_and_cites_the_research_documents_figures(output):
    gear = article(output / "html" / "data.html").select_one("#fig-own-gear .caption-number").get_text()
    pdf = " ".join(pdf_pages((output / "advisory.pdf").read_bytes()))
    for text in map(squeezed, (pdf, " ".join(paragraphs(output / "advisory.docx")))):
        assert "Figure1shows" in text and "Table1gives" in text
        assert squeezed(f"OWNUNCERTAINTY is in {gear} of the research document") in text
        assert "OWNCONTEXTcites(Testauthor2001)" in text and "Half(50%)oftheshrimp.TestJ.7(2):1–9" in text
        assert "Prager" not in text and "OWNBYCATCH" in text and squeezed(AWKWARD) in text
    assert not any("OWNCONTEXT" in text or "SCIENCEADVICE" in text for text in texts(output).values())


def test_a_complete_folder_leaves_no_prompt_and_a_long_text_is_warned_of(output, run):
    assert "be supplied" not in " ".join([*paragraphs(output / "advisory.docx"), run.stderr])
    warning = (
        "text/stock_structure.md takes its section of the advisory report to 161 words, and the limit is 150"
    )
    assert warning in run.stderr and run.stderr.count("Warning:") == 1 and "Notice:" not in run.stderr


def test_what_is_missing_is_a_prompt_and_too_many_pages_are_warned_of(tmp_path, output, monkeypatch):
    write_example("gulf-of-maine", tmp_path / "stock")
    configure(tmp_path / "stock", document={"contact": "Here"})
    assessment = Assessment(tmp_path / "stock")
    report = assessment.advisory
    assert "To be supplied" in report.own_text("context") and "To be supplied" in report.meeting()
    assert report.own_text("bycatch") == "" and report.contact() == "Here"
    monkeypatch.setattr(gaps, "MAX_PAGES", 1)
    parts = table_of_contents(assessment, ["advisory"])
    book = book_of(assessment, parts, OwnProse(assessment.stock, parts), ["advisory"])
    printed = "\n".join(gaps.found(assessment, book, output, with_prompts=True))
    assert "text/context.md" in printed and "document.meeting.title" in printed and "contact" not in printed
    assert re.search(r"advisory.pdf has \d+ pages", printed)


def test_a_chapter_shows_the_analysts_prose_once_with_its_citation_figure_and_cross_reference(output):
    for form, text in texts(output).items():
        assert [text.count(mark) for mark in ("OWNDATA", "OWNINTRODUCTION", "OWNCAPTION")] == [1, 1, 1], form
        cited = re.search(r"OWNDATAbyTestauthor\(2001\)isin(Figure\d+),andnotinFigure1\.", text)
        assert cited and re.search(rf"{cited[1]}\.?OWNCAPTION", text), form
        assert "Half(50%)oftheshrimp" in text and "Nevercited" not in text, form
    image = article(output / "html" / "data.html").select_one("#fig-own-gear img")
    assert (output / "html" / image["src"]).is_file()
    inputs = json.loads((output / "provenance.json").read_text("utf-8"))["inputs"]
    assert {"references.bib", "figures/the gear.png", "text/data.md"} <= inputs.keys()


def test_an_older_chapter_called_advisory_is_kept_and_its_long_table_is_whole_in_the_appendix(output):
    for form, text in texts(output).items():
        assert [text.count(mark) for mark in ("OLDCHAPTER", "EARLYROW", "LASTROW")] == [1, 1, 2], form
        whole = re.search(r"Thelast1of3rowsareshown\.(Table\d+)hasthemall", text)
        assert whole and re.search(rf"{whole[1]}\.?Table\d+infull", text), form
    assert "OLDCHAPTER" not in " ".join(paragraphs(output / "advisory.docx"))


def test_a_table_for_the_appendix_is_there_alone_and_is_cited_by_its_number(output):
    assert "APARTROW" in article(output / "html" / "_tables.html").get_text()
    for form, text in texts(output).items():
        cited = re.search(r"APARTis(Table\d+)\.", text)
        assert text.count("APARTROW") == 1 and cited and re.search(rf"{cited[1]}\.?Setapart", text), form


def test_every_figure_and_table_is_cited(output):
    """CI points SHRIMP_BOOK at the book of ess. test_other_reports.py has the other examples."""
    for site in filter(None, (output / "html", os.environ.get("SHRIMP_BOOK"))):
        assert uncited(Path(site)) == []


def test_a_figure_that_loses_its_citation_is_found(output, tmp_path):
    page = (output / "html" / "summary.html").read_text("utf-8")
    (tmp_path / "summary.html").write_text(page.replace("std-numref", ""), "utf-8")
    assert uncited(tmp_path) == ["summary: fig-summary"]


def test_alternative_text_says_what_the_data_show(output):
    figure = article(output / "html" / "summary.html").select_one("figure")
    alt, caption = figure.img["alt"], figure.figcaption.get_text()
    assert re.search(r"\d in \d{4}", alt) and alt[:30] not in caption


def test_a_copy_of_the_advisory_chapter_replaces_it(small):
    (copy,) = copy_chapters(Assessment(small), ["advisory"])
    assessment = Assessment(small)
    parts, copy = (
        table_of_contents(assessment, ["advisory"]),
        assessment.stock.snapshot.copy / copy.relative_to(small),
    )
    assert [(part.is_advisory, part.suffix) for part in parts if copy in part.pages] == [(True, "")]
    assert not any(part.is_advisory for part in table_of_contents(Assessment(small), ["introduction"]))


@pytest.mark.parametrize(
    ("bib", "text", "message"),
    [
        ("@article{a, title = {Open", "", "references.bib, row 1: this is not valid BibTeX"),
        ("TY  - JOUR", "", "it holds no BibTeX entry"),
        (ARTICLE + ARTICLE, "", "two entries have the key 'Own2001'"),
        ("@misc{DFO2009, title = {Mine}}", "", "'DFO2009' is that of a bundled reference"),
        (ARTICLE, "\n{cite:p}`dfo2009,Own2002`", "row 2: it cites 'Own2002'.*did you mean 'Own2001'"),
        (ARTICLE, "{cite:t}`incomplete`", "'incomplete' has no author"),
        ("", "![A map](figures/absent.png)", "figures/absent.png does not exist"),
        ("", "![A map](../../outside.png)", "is outside the stock folder"),
        ("", "```{figure} ../outside.png\n```", "is outside the stock folder"),
        ("", "![A map](words.png)", "is not a PNG, JPEG or SVG file"),
        ("", "```{include} ../../outside.md\n```", "would bring in another file"),
    ],
)
def test_a_fault_in_the_prose_is_named_before_any_chapter_runs(small, bib, text, message):
    write(small, "references.bib", bib)
    write(small, "text/introduction.md", text)
    write(small, "words.png", "Not an image")
    imsave(small.parent / "outside.png", [[0, 1]])
    assessment = Assessment(small)
    with pytest.raises(InputError, match=message):
        OwnProse(assessment.stock, table_of_contents(assessment, ["introduction"]))
    assert not any(path.name == "outside.png" for path in assessment.stock.input_paths)


def test_a_mistyped_cross_reference_names_its_file_and_a_preview_puts_one_in_words(small):
    text = "See {numref}`fig-cach`."
    write(small, "text/introduction.md", text)
    assessment = Assessment(small)
    prose = OwnProse(assessment.stock, table_of_contents(assessment, ["introduction"]))
    with pytest.raises(InputError, match=r"text/introduction.md, row 1.*did you mean 'fig-catch'"):
        html.require_labels(prose, text, {"fig-catch"})
    assert cross_references.in_words(text, set(), {}, "the whole") == "See a figure of the whole."


def test_words_for_the_documents_refit_nothing(small):
    before = read_stock(small).fingerprint
    configure(small, document=DOCUMENT)
    write(small, "text/context.md", "Words.")
    assert read_stock(small).fingerprint == before
    configure(small, seed=2)
    assert read_stock(small).fingerprint != before


def test_a_failed_fit_gives_managers_the_survey_alone_and_no_settings(small):
    edit_table(small, "landings", lambda landings: landings.assign(catch_t=landings["catch_t"] * 1000))
    configure(small, files={"check_plausibility": False})
    assessment = Assessment(small)
    report = assessment.advisory
    advice = report.science_advice()
    assert "By the survey alone" in advice["status"] and "no catch advice" in advice["advice"]
    assert report.decisions().table.empty and report.recent_years().empty
    assert "Try" in assessment.overview.reliability() and "Try" not in report.reliability()
    assert "landings" in report.reliability()
