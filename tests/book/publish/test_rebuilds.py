"""What a second build keeps."""

import pytest
from documents import contents
from stocks import configure

from shrimp_book.paths import cache_folder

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
    assert "chapter introduction" in printed and "chapter data" not in printed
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
