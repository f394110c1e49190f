"""What Windows, its scanners and Excel do to a build, by injection."""

import os
import shutil
import tempfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from documents import AWKWARD, contents, staged

from shrimp.errors import BuildError
from shrimp_book import paths
from shrimp_book.formats import to_csv
from shrimp_book.publish import years
from shrimp_book.publish.workbook import write_workbook
from shrimp_book.stock.new_folder import new_folder


def publish(target, text):
    with staged(target, {}) as (output, _):
        (output / "report.docx").write_text(text)


@pytest.fixture
def target(tmp_path, monkeypatch):
    monkeypatch.setattr(paths, "_RETRY_WAITS_S", (0, 0))
    publish(tmp_path / "2012", "old")
    (tmp_path / "2012" / "notes.txt").write_text("mine")
    return tmp_path / "2012"


def refuse(monkeypatch, owner, name, is_refused):
    real = getattr(owner, name)

    def refusing(*arguments, **options):
        if is_refused(*arguments):
            raise PermissionError(13, "Access is denied")
        return real(*arguments, **options)

    monkeypatch.setattr(owner, name, refusing)


def test_renames_that_are_refused_once_are_tried_again(target, monkeypatch):
    seen = set()
    for name in ("rename", "replace"):
        refuse(monkeypatch, Path, name, lambda source, _: source not in seen and not seen.add(source))
    publish(target, "new")
    assert len(seen) == 3 and (target / "report.docx").read_text() == "new"


@pytest.mark.parametrize("held", [{"2012"}, {"new"}, {"new", "previous"}])
def test_a_refused_swap_loses_neither_build(target, monkeypatch, held):
    before = contents(target)
    with (
        monkeypatch.context() as patch,
        pytest.raises(BuildError, match=r"finished build is in .*2012-new-1"),
    ):
        refuse(patch, Path, "rename", lambda source, _: source.name in held)
        publish(target, "new")
    assert (target.with_name("2012-new-1") / "report.docx").read_text() == "new"
    assert "previous" in held or contents(target) == before
    publish(target, "newer")
    assert (target / "notes.txt").read_text() == "mine"


def test_a_build_that_cannot_be_copied_out_stays_in_the_temporary_folder(target, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(target.parent))
    refuse(monkeypatch, shutil, "copyfile", lambda *_: True)
    with pytest.raises(BuildError, match="shrimp-finished-"):
        publish(target, "new")
    assert [path.read_text() for path in target.parent.glob("shrimp-finished-*/2012/*.docx")] == ["new"]
    assert (target / "report.docx").read_text() == "old"


def test_an_open_word_file_stops_the_build_before_any_fit(target, small, shrimp, monkeypatch):
    refuse(monkeypatch, Path, "open", lambda path, mode="r", *_: path.name == "report.docx" and "+" in mode)
    monkeypatch.setattr(years, "build_report", lambda *_: pytest.fail("the work began"))
    status, printed = shrimp("build", small, "--out", target.parent)
    assert status == 1 and "report.docx is open in another program" in printed


def test_the_output_is_made_in_no_private_folder_and_on_no_long_path(target, monkeypatch):
    made, mkdir = {}, os.mkdir
    monkeypatch.setattr(
        os, "mkdir", lambda path, mode=0o777: (made.update({Path(path): mode}), mkdir(path, mode))
    )
    with staged(target, {}) as (output, work):
        assert not output.is_relative_to(target.parent) and not work.is_relative_to(target.parent)
        (output / "report.docx").write_text("new")
        inode = (output / "report.docx").stat().st_ino
    beside = {path: mode for path, mode in made.items() if path.is_relative_to(target.parent)}
    assert set(beside.values()) == {0o777}  # Windows gives 0o700 to the owner alone
    assert max(len(str(path)) for path in beside) - len(str(target)) <= 21
    assert (target / "report.docx").stat().st_ino != inode  # a moved file would keep its permissions


def test_a_new_stock_folder_is_made_in_no_private_folder_and_survives_a_refusal(tmp_path, monkeypatch):
    refusals = iter([True, False])
    refuse(monkeypatch, Path, "rename", lambda *_: next(refusals))
    monkeypatch.setattr(tempfile, "mkdtemp", lambda *_, **__: pytest.fail("it is for its owner alone"))
    with new_folder(tmp_path / "stock") as staging:
        (staging / "stock.yml").write_text("mine")
    assert contents(tmp_path) == {Path("stock/stock.yml"): b"mine"}


def test_the_workbook_keeps_text_as_text_and_blanks_blank(tmp_path):
    labels = [AWKWARD, "=1+1", "-2", "#N/A", "013", "4E5", "two\nlines"]
    values = [1.5, -2.0, None, 1e-07, 0.123456789012345, 3e20, 0.0]
    for name in ("a" * 40, "a" * 41, "contents"):
        (tmp_path / f"{name}.csv").write_text(to_csv(pd.DataFrame({"=x": labels, "t": values})), "utf-8")
    write_workbook(tmp_path, ["=name", "SIMULATED"], tmp_path / "tables.xlsx")
    first, *sheets = openpyxl.load_workbook(tmp_path / "tables.xlsx")
    assert (first["A1"].data_type, first["A2"].value) == ("s", "SIMULATED")
    assert len(sheets) == 3 and all(len(sheet.title) <= 31 for sheet in sheets)
    for sheet in sheets:
        assert [(cell.value, cell.data_type) for cell in sheet["A"]] == [(x, "s") for x in ("=x", *labels)]
        assert [cell.value for cell in sheet["B"][1:]] == values
