"""What a second build keeps."""

import threading
from contextlib import nullcontext

import nbformat
import pytest
from documents import contents
from stocks import configure

from shrimp import Assessment
from shrimp.errors import BuildError
from shrimp_book.paths import BUNDLED, cache_folder
from shrimp_book.publish import one_chapter, second_process
from shrimp_book.publish.chapters import Part
from shrimp_book.publish.execute import run_chapters

FIGURE = "```{figure} a.svg\n:name: fig-NAME\n\nMine.\n```\n"


@pytest.mark.slow
def test_a_rebuild_gives_what_a_first_build_would(small, shrimp, tmp_path):
    configure(small, advice={"model": "sdd"})
    (small / "text").mkdir()
    (small / "text" / "a.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>')
    site = tmp_path / "out" / "2012" / "html"

    def build(**texts):
        for name, text in texts.items():
            (small / "text" / f"{name}.md").write_text(text)
        chapters = ("--chapter=introduction", "--chapter=data", "--chapter=discussion")
        status, printed = shrimp("build", small, "--out", tmp_path / "out", *chapters, "--format=html")
        assert status == 0, printed
        return printed

    build(introduction="First.", data=FIGURE.replace("NAME", "a"), discussion="See {numref}`fig-a`.")
    assert "Nothing has changed" in build() and "Figure 1" in (site / "discussion.html").read_text("utf-8")
    printed = build(introduction="Second.")
    assert "Running chapter" not in printed
    notebook = (site.parent / "notebooks" / "introduction.ipynb").read_text("utf-8")
    assert notebook.count("Second.") == 2 and "First." not in notebook  # for JupyterLab, and for the book
    edited = contents(site)
    assert b"Second." in (site / "introduction.html").read_bytes()

    # A file that is missing from the output, or damaged in the cache, is written again.
    (site / "data.html").unlink()
    for kept in cache_folder().glob("books/*/book/_build/html/discussion.html"):
        if b"fig-a" in kept.read_bytes():
            kept.write_text("damaged")
    assert "Nothing has changed" not in build()
    assert [name for name, data in contents(site).items() if data != edited[name]] == []

    build(introduction=FIGURE.replace("NAME", "b"))  # it renumbers a figure that an unchanged page cites
    assert "Figure 2" in (site / "discussion.html").read_text("utf-8")
    assert "chapter introduction" in build(introduction="")
    assert "fig-b" not in (site / "introduction.html").read_text("utf-8")


@pytest.mark.parametrize("fails", [False, True])
def test_only_the_chapters_of_the_data_run_during_the_shared_work(fails, small, tmp_path, monkeypatch):
    monkeypatch.setenv("SHRIMP_CACHE", str(tmp_path / "cache"))
    assessment, order, early = Assessment(small), [], threading.Event()

    def ran(source, *_):
        order.append(source.stem)
        if source.stem == "fishery":  # the last of them that the second process takes
            early.set()
        return nbformat.writes(nbformat.v4.new_notebook())

    def share():
        assert early.wait(60)
        order.append("shared")
        if fails:
            raise BuildError("the shared work failed")

    monkeypatch.setattr(second_process, "run", lambda job, *arguments: ran(*arguments))
    monkeypatch.setattr(one_chapter, "run_chapter", ran)
    names = ["summary", "data", "fishery", "survey", "growth", "models", "results", "advice"]
    parts = [Part({}, [BUNDLED / "notebooks" / f"{name}.md" for name in names])]
    with pytest.raises(BuildError) if fails else nullcontext():
        run_chapters(
            assessment, parts, None, {"inputs": {}}, tmp_path / "run", lambda _: nullcontext(), share
        )
    assert order[:4] == ["growth", "survey", "fishery", "shared"]
    assert len(order) == (4 if fails else 9)
