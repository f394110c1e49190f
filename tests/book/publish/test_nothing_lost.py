"""Builds that are killed, collide, or meet a damaged cache or the user's own files."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import psutil
import pytest
from documents import contents, staged, texts
from stocks import configure

from shrimp import Assessment
from shrimp_book.paths import folder_key

pytestmark = pytest.mark.slow


@pytest.fixture
def arguments(small, tmp_path):
    configure(small, advice={"model": "sdd"})
    return ("build", small, "--out", tmp_path / "out", "--chapter", "introduction", "--format", "html")


def start(arguments):
    return psutil.Popen(
        [sys.executable, "-m", "shrimp", *map(str, arguments)], stderr=subprocess.PIPE, text=True
    )


def staging_folders(out):
    scratch = Path(tempfile.gettempdir()).glob(f"shrimp-{folder_key(out / '2012')}-*")
    return [path for path in (*out.glob(".*"), *scratch) if path.is_dir()]


def test_a_killed_build_loses_nothing_and_two_at_once_both_succeed(arguments, small, shrimp, tmp_path):
    out = tmp_path / "out"
    assert shrimp(*arguments)[0] == 0
    (small / "text").mkdir()
    (small / "text" / "introduction.md").write_text("Something to build again for.")
    before = contents(small), contents(out / "2012")
    with start(arguments) as victim:
        assert any("Running chapter" in line for line in victim.stderr)
        for process in [victim, *victim.children(recursive=True)]:
            process.kill()
    assert (contents(small), contents(out / "2012")) == before and staging_folders(out)

    for process in [start(arguments), start(arguments)]:
        printed = process.communicate()[1]
        assert process.returncode == 0, printed
    assert contents(out / "2012").keys() == before[1].keys() and not staging_folders(out)


def publish(target, **files):
    with staged(target, {}) as (output, _):
        for name, text in files.items():
            (output / f"{name}.txt").write_text(text)


def test_a_kill_between_the_two_renames_is_undone(tmp_path):
    target = tmp_path / "2012"
    publish(target, report="old")
    (target / "notes.txt").write_text("mine")
    die_in_the_swap = f"""
import os, pathlib
from shrimp_book.publish.staging import staged_together
rename = pathlib.Path.rename
pathlib.Path.rename = lambda *paths: (rename(*paths), os._exit(9))
with staged_together({{pathlib.Path({str(target)!r}): {{}}}}): pass
"""
    assert subprocess.run([sys.executable, "-c", die_in_the_swap]).returncode == 9
    publish(target, report="new")
    assert (target / "notes.txt").read_text() == "mine" and not staging_folders(tmp_path)


def test_files_that_the_user_added_or_edited_are_kept(tmp_path):
    target = tmp_path / "2012"
    publish(target, report="old", stale="old")
    (target / "empty").mkdir()
    (target / "report.txt").write_text("edited")
    (target / "extra.txt").write_text("mine")
    for _ in range(2):
        publish(target, report="new", extra="new")
    found = {str(name): data for name, data in contents(target).items() if name != Path("provenance.json")}
    assert found == {
        "report.txt": b"new",
        "extra.txt": b"new",
        "report.yours-1.txt": b"edited",
        "extra.yours-1.txt": b"mine",
    }
    assert (target / "empty").is_dir()


def test_what_no_command_wrote_is_not_replaced(arguments, small, shrimp, tmp_path):
    folder = tmp_path / "out" / "2012"
    folder.mkdir(parents=True)
    (folder / "series.csv").write_text("mine")
    assert shrimp(*arguments)[0] == shrimp("fit", small, "--out", folder)[0] == 2
    assert contents(folder) == {Path("series.csv"): b"mine"}


def test_a_damaged_cache_changes_no_number(tmp_path, monkeypatch):
    monkeypatch.setenv("SHRIMP_CACHE", str(tmp_path))
    before = Assessment("gulf-of-maine").estimates()
    for damage in (lambda data: data[: len(data) // 2], lambda data: data.replace(b"1", b"2")):
        for name, data in contents(tmp_path).items():
            (tmp_path / name).write_bytes(damage(data))
        assert Assessment("gulf-of-maine").estimates() == before


def test_a_new_process_with_damaged_compiled_code_gives_the_same_numbers(small, tmp_path, monkeypatch):
    cache = tmp_path / "cache"
    monkeypatch.setenv("SHRIMP_CACHE", str(cache))
    for out in ("first", "second"):
        with start(("fit", small, "--model", "tlm", "--out", tmp_path / out)) as process:
            assert "Error" not in process.communicate()[1] and process.returncode == 0
        assert any(cache.glob("jax/*"))
        for name, data in contents(cache).items():
            (cache / name).write_bytes(data[: len(data) // 2])
    assert (tmp_path / "first" / "series.csv").read_bytes() == (
        tmp_path / "second" / "series.csv"
    ).read_bytes()


def test_edits_to_prose_and_chapters_reach_the_document(arguments, small, shrimp, tmp_path):
    output, copy = tmp_path / "out" / "2012", small / "chapters" / "introduction.ipynb"
    (small / "text").mkdir()
    for words in ("First words", "Second words"):
        (small / "text" / "introduction.md").write_text(words)
        assert shrimp(*arguments)[0] == 0
        assert words in (output / "html" / "introduction.html").read_text("utf-8")

    assert shrimp("chapters", small)[0] == 0
    notebook = nbformat.read(copy, 4)
    notebook.cells.append(nbformat.v4.new_code_cell("page.text(open('note.txt').read()); print(6 * 7007)"))
    nbformat.write(notebook, copy)
    (copy.parent / "note.txt").write_text("My own sentence.")
    (copy.parent / "extra.md").write_text("# My own chapter\n")
    assert "already has" in shrimp("chapters", small)[1]
    assert shrimp(*arguments[:-2], "--chapter", "extra")[0] == 0
    assert all(
        words.upper() in text.upper()  # Word's headings are in capitals
        for text in texts(output).values()
        for words in ("Myownsentence.", "42042", "Myownchapter")
    )
    assert "chapters/extra.md" in json.loads((output / "provenance.json").read_text())["inputs"]

    before = contents(output)
    (copy.parent / "note.txt").unlink()
    status, printed = shrimp(*arguments)
    assert status == 1 and f"'introduction' failed in cell {len(notebook.cells)}" in printed
    assert "FileNotFoundError" in printed and contents(output) == before


def test_a_copied_chapter_runs_in_jupyter_though_the_folder_lacks_some_of_its_inputs(small, shrimp):
    assert shrimp("chapters", small, "--chapter", "survey")[0] == 0
    command = [sys.executable, "-m", "papermill", "survey.ipynb", "../run.ipynb"]
    subprocess.run(command, cwd=small / "chapters", check=True, capture_output=True)
    cells = nbformat.read(small / "run.ipynb", 4).cells
    assert any(cell.source.startswith("%%when") and not cell.outputs for cell in cells)
    assert "image/svg+xml" in json.dumps(cells)
