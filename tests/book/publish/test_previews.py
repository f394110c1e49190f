"""Partial builds beside finished ones, and what a build tells of the stock folder."""

import dataclasses
import json
import subprocess
import sys
import tempfile

import nbformat
import openpyxl
import pytest
from documents import contents, staged

from shrimp_book.assessment import base
from shrimp_book.examples.folders import write_example
from shrimp_book.publish import years_index
from shrimp_book.publish.scope import FORMAT_FILES, destination
from shrimp_book.stock.record import Notice

ALL = tuple(FORMAT_FILES)


def pretend_build(target, formats=ALL, **scope):
    with staged(target, scope) as (output, _):
        (output / "html").mkdir()
        for name in formats:
            (output / FORMAT_FILES[name]).write_text("finished")


@pytest.mark.parametrize(
    ("held_formats", "held_chapters", "formats", "chapters", "folder"),
    [
        (ALL, [], ALL, [], "2012"),
        (ALL, [], ["html"], [], "2012-preview"),
        (ALL, [], ALL, ["summary"], "2012-preview"),
        (["html"], [], ["html"], [], "2012"),
        (["html"], [], ALL, [], "2012"),
        (["html"], [], ["pdf"], [], "2012-preview"),
        (ALL, ["data"], ["html"], ["summary"], "2012"),
    ],
)
def test_where_a_build_goes(tmp_path, held_formats, held_chapters, formats, chapters, folder):
    target = tmp_path / "2012"
    assert destination(target, formats, chapters) == target
    pretend_build(target, held_formats, only_chapters=held_chapters)
    assert destination(target, formats, chapters) == tmp_path / folder


@pytest.fixture
def notices(monkeypatch):
    load, two = base.load_stock, (Notice("a", "First notice."), Notice("b", "Second notice."))
    monkeypatch.setattr(base, "load_stock", lambda *given: dataclasses.replace(load(*given), notices=two))


def test_check_prints_the_notices_and_does_not_say_that_all_is_well(small, shrimp, notices):
    status, printed = shrimp("check", small)
    assert status == 0 and "First notice." in printed and "Second notice." in printed
    assert "No problems" not in printed and "2 notices" in printed


@pytest.mark.slow
def test_a_preview_costs_nothing_holds_no_path_and_reruns(tmp_path, shrimp, notices, monkeypatch):
    monkeypatch.setattr(base.Assessment, "cautions", lambda _: [])  # they take a whole validation
    stock, out = tmp_path / "privé" / "stock", tmp_path / "out"
    write_example("gulf-of-maine", stock)
    (stock / "chapters").mkdir()
    (stock / "chapters" / "note.txt").write_text("Beside the chapter")
    cells = [
        nbformat.v4.new_markdown_cell("# Mine"),
        nbformat.v4.new_code_cell('stock = ".."\nyear = None', metadata={"tags": ["parameters"]}),
        nbformat.v4.new_code_cell(
            "import shrimp, warnings\nwarnings.warn(stock)\n"
            "print(open('note.txt').read(), shrimp.Assessment(stock, year).year)"
        ),
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), stock / "chapters" / "mine.ipynb")
    pretend_build(out / "2000")  # with no record of its scope, as earlier versions wrote it
    before = contents(out / "2000")

    status, printed = shrimp("build", stock, "--year", 2000, "--out", out, "--chapter=mine", "--format=html")
    preview = out / "2000-preview"
    assert status == 0 and f"Wrote {preview}, as a preview" in printed and "Second notice." in printed
    assert contents(out / "2000") == before
    assert "series" in openpyxl.load_workbook(preview / "results" / "tables.xlsx").sheetnames

    for given in (preview, preview / "results"):
        status, printed = shrimp("build", stock, "--out", out, "--previous", given)
        assert status == 2 and "it is a preview" in printed
    years_index.write_index(out, json.loads((preview / "results" / "summary.json").read_text())["stock"])
    assert "preview" not in (out / "index.html").read_text()

    private = ("privé", tmp_path.name, f"{tempfile.gettempdir()}/shrimp-")
    assert [
        (name, x) for name, data in contents(preview).items() for x in private if x.encode() in data
    ] == []
    again = [
        sys.executable,
        "-m",
        "papermill",
        preview / "notebooks" / "mine.ipynb",
        "-",
        "-p",
        "year",
        "1999",
    ]
    assert (
        b"Beside the chapter 1999" in subprocess.run(again, cwd=out, check=True, capture_output=True).stdout
    )
