"""What a second build keeps, and the preview."""

import threading
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from documents import contents
from stocks import configure

from shrimp import InputError
from shrimp.errors import Problem
from shrimp_book.paths import cache_folder
from shrimp_book.preview import Preview, server_for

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


def test_the_preview_follows_the_folder_and_never_shows_a_stale_page(tmp_path):
    folder, output = tmp_path / "stock", tmp_path / "out"
    (output / "html").mkdir(parents=True)
    folder.mkdir()

    def build():
        words = (folder / "words").read_text()
        if "<" in words:
            raise InputError(Problem("words", words, "mend it"))
        (output / "html" / "index.html").write_text(f"<body>{words}</body>")
        return output

    preview = Preview(folder, build)
    with server_for(preview, 0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()

        def get(path="/", **headers):
            request = Request(f"http://127.0.0.1:{server.server_port}{path}", headers=headers)
            with build_opener(ProxyHandler({})).open(request) as answer:
                return answer.read().decode()

        assert server.server_address[0] == "127.0.0.1" and "Building" in get()
        for words, shown in [("one", "one"), ("<b>bad", "&lt;b&gt;bad"), ("three", "three")]:
            (folder / "words").write_text(words)
            preview.refresh()
            assert shown in get() and ("<body>one" in get()) == (words == "one")
        (folder / ".words.swp").write_text("an editor's")
        preview.refresh()
        assert get("/_preview") == "3"
        for path, headers in [("/../stock/words", {}), ("/", {"Host": "another.example"})]:
            with pytest.raises(HTTPError) as refusal:
                get(path, **headers)
            refusal.value.close()
        with pytest.raises(InputError, match="--port"):
            server_for(preview, server.server_port)
        server.shutdown()
