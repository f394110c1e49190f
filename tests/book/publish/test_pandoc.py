"""Which pandoc is used, with scripts that stand in for those of other computers."""

import os
import platform
import sys

import pytest

from shrimp.errors import BuildError
from shrimp_book.assessment import base
from shrimp_book.publish import pandoc

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")
REAL = pandoc._BUNDLED


def program(path, content):
    path.write_text(content)
    path.chmod(0o755)
    return path


@pytest.fixture(autouse=True)
def on_path(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", os.fspath(tmp_path))
    pandoc._program.cache_clear()
    yield tmp_path / "pandoc"
    pandoc._program.cache_clear()


@pytest.fixture
def intel(tmp_path, monkeypatch):
    monkeypatch.setattr(pandoc, "_BUNDLED", program(tmp_path / "intel", "for another processor"))
    monkeypatch.setattr(platform, "system", lambda: "Darwin")
    monkeypatch.setattr(platform, "machine", lambda: "arm64")


@pytest.mark.parametrize("command", ["build", "build --format docx", "compare", "update --previous x"])
def test_a_pandoc_that_cannot_run_stops_a_command_before_any_fit(
    command, intel, shrimp, tmp_path, monkeypatch
):
    monkeypatch.setattr(base.Assessment, "__init__", lambda *_: pytest.fail("the work began"))
    status, printed = shrimp(*command.split(), "gulf-of-maine", "--out", tmp_path / "out")
    assert status == 1 and "intel: it cannot be run" in printed and "--install-rosetta" in printed


def test_a_web_book_needs_none(intel):
    pandoc.require_pandoc(["html"])


def test_a_missing_one_is_to_be_installed_again(intel):
    pandoc._BUNDLED.unlink()
    with pytest.raises(BuildError, match="force-reinstall"):
        pandoc.require_pandoc(["pdf"])


def test_a_native_one_takes_its_place(intel, on_path, tmp_path):
    on_path.symlink_to(REAL)
    pandoc.pandoc("<em>a</em>", tmp_path, "--to=typst", "--output=a.typ")
    assert "#emph[a]" in (tmp_path / "a.typ").read_text()


@pytest.mark.parametrize(
    ("script", "fault"),
    [
        ("echo pandoc 3.12.1", "it is version 3.12"),
        ("echo pandoc 3.9; echo Features: -server -lua", "without Lua"),
        ("kill -9 $$", "exit status -9"),
    ],
)
def test_one_that_would_fail_later_is_refused(script, fault, intel, on_path):
    program(on_path, f"#!/bin/sh\n{script}\n")
    with pytest.raises(BuildError, match=fault):
        pandoc.require_pandoc(["pdf"])


def test_no_other_is_used_while_the_bundled_one_runs(on_path):
    program(on_path, "#!/bin/sh\necho pandoc 3.9\n")
    assert pandoc._program() == REAL
