"""Join the book's pages into one plain HTML document for pandoc, so all three formats share their numbering."""

import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pypandoc
from bs4 import BeautifulSoup

from shrimp.errors import BuildError

_SCREEN_ONLY = (
    "a.headerlink, div.cell.tag_hide-input:not(:has(.cell_output)), details, .toctree-wrapper, .citation "
    ".label, .citation .backrefs"
)
_PIXELS_PER_INCH, _TEXT_WIDTH_INCHES = 96, 6.5


def join_pages(html: Path, pages: list[str]) -> BeautifulSoup:
    document = BeautifulSoup("", "html.parser")
    for page in pages:
        article: Any = BeautifulSoup((html / f"{page}.html").read_text("utf-8"), "html.parser").select_one(
            "article"
        )
        for element in article.select(_SCREEN_ONLY):
            element.extract()
        _hand_over_maths(article, document)
        _make_links_local(article, page)
        for element in article.select("section, .pst-scrollable-table-container, figcaption p, td p, th p"):
            element.unwrap()
        for label in article.select(".caption-number"):
            label.name, label.attrs, label.string = "strong", {}, f"{label.get_text().strip()}. "
        for table in article.select("table"):
            _lay_out(table, document)
        document.extend(list(article.children))
    return document


def with_images(
    document: BeautifulSoup, html: Path, work: Path, suffix: str, convert: Callable[[str], bytes]
) -> str:
    """The document with each SVG figure converted into ``work``, at its natural size or the text's width."""
    copy = BeautifulSoup(str(document), "html.parser")
    for image in copy.select("img"):
        svg = (html / str(image["src"])).read_text("utf-8")
        name = Path(str(image["src"])).with_suffix(suffix).name
        (work / name).write_bytes(convert(svg))
        width_px = float(svg.split(' width="', 1)[1].split('"', 1)[0])
        image["src"], image["width"] = name, f"{min(width_px / _PIXELS_PER_INCH, _TEXT_WIDTH_INCHES):.2f}in"
    return str(copy)


def pandoc(html: str, work: Path, *arguments: str) -> None:
    command = [pypandoc.get_pandoc_path(), "--from=html", "--fail-if-warnings", "--wrap=none", *arguments]
    run = subprocess.run(command, input=html, cwd=work, capture_output=True, encoding="utf-8")
    if run.returncode:
        raise BuildError(f"pandoc failed:\n{run.stderr}")


def _hand_over_maths(article: Any, document: BeautifulSoup) -> None:
    for element in article.select(".math"):
        label = element.select_one(".eqno")
        numbered = rf"\qquad\text{{{label.extract().get_text()}}}" if label else ""
        display = element.name == "div"
        script = document.new_tag("script", type="math/tex; mode=display" if display else "math/tex")
        tex = element.get_text().strip()[2:-2]
        script.string = tex.removeprefix(r"\begin{split}").removesuffix(r"\end{split}") + numbered
        element.replace_with(script)
        if display:
            script.wrap(document.new_tag("p"))


def _make_links_local(article: Any, page: str) -> None:
    """Pages repeat each other's anchors, so each takes its page's name."""
    for section in article.select("section[id]"):
        if heading := section.find(["h1", "h2", "h3", "h4"], recursive=False):
            heading["id"] = section["id"]
    for element in article.select("[id]"):
        element["id"] = f"{page}-{element['id']}"
    for link in article.select("a[href]"):
        if "://" not in link["href"]:
            link.unwrap()


def _lay_out(table: Any, document: BeautifulSoup) -> None:
    """Carry alignment over, and give each column a share of the width that suits what it holds."""
    for cell in table.select("td, th"):
        cell["style"] = f"text-align: {'right' if 'text-right' in cell.get('class', []) else 'left'}"
    rows = [[cell.get_text() for cell in row.select("td, th")] for row in table.select("tr")]
    needs = []
    for heading, *cells in zip(*rows, strict=True):
        longest_word = max(len(word) for text in (heading, *cells, "x") for word in text.split())
        needs.append(
            3 + max(longest_word, min(len(heading) / 2, 14), min(max(map(len, cells), default=0), 55))
        )
    for old in table.select("colgroup"):
        old.extract()
    group = document.new_tag("colgroup")
    group.extend([document.new_tag("col", style=f"width: {100 * need / sum(needs):.1f}%") for need in needs])
    table.find(["thead", "tbody"]).insert_before(group)
