"""Join the book's pages into one plain HTML document for pandoc, so all three formats share their numbering."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pypandoc
import vl_convert
from bs4 import BeautifulSoup, Tag

from shrimp.cache import cached
from shrimp.errors import BuildError

# pypandoc would choose any newer one that is installed, whose Typst may not suit our compiler.
_PANDOC = Path(pypandoc.__file__).parent / "files" / ("pandoc.exe" if sys.platform == "win32" else "pandoc")
_SCREEN_ONLY = (
    "a.headerlink, div.cell, details, style, .toctree-wrapper, .citation .label, .citation .backrefs"
)
_PIXELS_PER_INCH, _TEXT_WIDTH_INCHES = 96, 6.5
_TEXT_WIDTH_DIGITS = 93  # in a Word table
_PNG_SCALE = 2.2


def join_pages(html: Path, pages: list[str]) -> BeautifulSoup:
    document = BeautifulSoup("", "html.parser")
    for page in pages:
        (article,) = BeautifulSoup((html / f"{page}.html").read_text("utf-8"), "html.parser").select(
            "article", limit=1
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


def with_images(document: BeautifulSoup, html: Path, work: Path, suffix: str) -> str:
    """The document with its images in ``work``, at their natural size or the text's width. SVG becomes ``suffix``."""
    copy = BeautifulSoup(str(document), "html.parser")
    for image in copy.select("img"):
        source = html / str(image["src"])
        if not source.is_file():
            raise BuildError(
                f"The image {image['src'][:80]} cannot be printed. Show it from a file, in a code cell."
            )
        if source.suffix == ".svg":
            svg, name = source.read_text("utf-8"), source.with_suffix(suffix).name
            (work / name).write_bytes(cached(_convert, svg, suffix))
            width = re.search(r' width="([\d.]+)', svg)
        else:  # from a chapter of the user's own
            name = Path(shutil.copy(source, work)).name
            width = re.search(r"width: ([\d.]+)px", str(image.get("style")))
        image["src"] = name
        if width:
            image["width"] = f"{min(float(width[1]) / _PIXELS_PER_INCH, _TEXT_WIDTH_INCHES):.2f}in"
    return str(copy)


def _convert(svg: str, suffix: str) -> bytes:
    return vl_convert.svg_to_pdf(svg) if suffix == ".pdf" else vl_convert.svg_to_png(svg, scale=_PNG_SCALE)


def pandoc(html: str, work: Path, *arguments: str) -> None:
    if not _PANDOC.is_file():
        raise BuildError(f"{_PANDOC} is missing. Run: pip install --force-reinstall pypandoc-binary")
    command = [str(_PANDOC), "--from=html", "--fail-if-warnings", "--wrap=none", *arguments]
    run = subprocess.run(command, input=html, cwd=work, capture_output=True, encoding="utf-8")
    if run.returncode:
        raise BuildError(f"pandoc failed:\n{run.stderr}")


def _hand_over_maths(article: Tag, document: BeautifulSoup) -> None:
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


def _make_links_local(article: Tag, page: str) -> None:
    """Pages repeat each other's anchors, so each takes its page's name."""
    for section in article.select("section[id]"):
        if heading := section.find(["h1", "h2", "h3", "h4"], recursive=False):
            heading["id"] = section["id"]
    for element in article.select("[id]"):
        element["id"] = f"{page}-{element['id']}"
    for link in article.select("a[href]"):
        if "://" not in link["href"]:
            link.unwrap()


def _lay_out(table: Tag, document: BeautifulSoup) -> None:
    """Carry alignment over, and give each column a share of the width that suits what it holds."""
    for cell in table.select("td, th"):
        cell["style"] = (
            f"text-align: {'right' if 'text-right' in cell.get_attribute_list('class') else 'left'}"
        )
    rows = [[cell.get_text() for cell in row.select("td, th")] for row in table.select("tr")]
    if len({len(row) for row in rows}) != 1:  # the user's own, with merged cells
        return
    least, wanted = [], []
    for heading, *cells in zip(*rows, strict=True):
        # A word or number must never break. Capitals are wider than digits, and a cell has margins.
        words = [word for text in (heading, *cells, "x") for word in text.split()]
        least.append(
            2
            + max(
                1.05 * len(word) + 0.35 * sum(letter.isupper() or letter == "%" for letter in word)
                for word in words
            )
        )
        wanted.append(
            max(least[-1], 3 + min(len(heading) / 2, 14), 3 + min(max(map(len, cells), default=0), 55))
        )
    granted = min(max(_TEXT_WIDTH_DIGITS - sum(least), 0) / max(sum(wanted) - sum(least), 1), 1)
    needs = [low + granted * (high - low) for low, high in zip(least, wanted, strict=True)]
    for old in table.select("colgroup"):
        old.extract()
    group = document.new_tag("colgroup")
    group.extend([document.new_tag("col", style=f"width: {100 * need / sum(needs):.1f}%") for need in needs])
    table.select("thead, tbody, tr")[0].insert_before(group)
