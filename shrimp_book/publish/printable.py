"""Join the book's pages into one plain HTML document for pandoc, so all three formats share their numbering."""

import re
from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path

from bs4 import BeautifulSoup, Tag

from shrimp_book.cache import cached
from shrimp_book.publish import footnotes
from shrimp_book.publish.title import Title

_SCREEN_ONLY = (
    "a.headerlink, div.cell, details, .web-only, style, .toctree-wrapper, .citation .label, .citation "
    ".backrefs"
)
HEADINGS = ["h1", "h2", "h3", "h4", "h5", "h6"]
TEXT_WIDTH_DIGITS = 84  # in a Word table of 10 points
_OPEN_A_PAGE = {"abstract", "summary"}


def join_pages(html: Path, pages: list[str]) -> BeautifulSoup:
    """Each page's printed form is kept, since an edit changes one or two of them."""
    texts = {page: (html / f"{page}.html").read_text("utf-8") for page in pages}
    articles = [cached(_printed, text[text.index("<article") :], page) for page, text in texts.items()]
    document = BeautifulSoup("".join(articles), "html.parser")
    _keep_cross_references(document)
    return document


def _printed(text: str, page: str) -> str:
    document = BeautifulSoup(text, "html.parser")
    (article,) = document.select("article", limit=1)
    for element in article.select(_SCREEN_ONLY):
        element.extract()
    _hand_over_maths(article, document)
    footnotes.hand_over(article, document, page)
    _name_anchors(article, page)
    for element in article.select("section, abbr, .pst-scrollable-table-container, figcaption p, td p, th p"):
        element.unwrap()
    for image in article.select("img[width][height]"):  # its room on a screen
        del image["width"], image["height"]
    for label in article.select(".caption-number"):
        label.string = label.get_text().strip()
        label.insert_after(". ")
    for table in article.select("table"):
        _lay_out(table, document)
    _order_headings(article, document)
    if article.h1:
        article.h1["data-page"] = page
    return article.decode_contents()


def arranged(document: BeautifulSoup, title: Title) -> BeautifulSoup:
    """A copy, in which the advisory report has its title, or the research document's chapters say where they start.

    A heading's ``data-starts`` is ``body`` at page 1, which follows any abstract, and ``page`` at any other new page.
    """
    copy = deepcopy(document)
    if title.is_advisory:
        for heading in copy.select("h1", limit=1):
            heading.clear()
            for text, is_latin in title.spans():
                heading.append(copy.new_tag("em", string=text) if is_latin else text)
        return copy
    chapters = copy.select("h1[data-page]")
    for chapter in chapters:
        if chapter is chapters[0] or chapter["data-page"] in _OPEN_A_PAGE:
            chapter["data-starts"] = "page"
    for chapter in [chapter for chapter in chapters if chapter["data-page"] != "abstract"][:1]:
        chapter["data-starts"] = "body"
    return copy


def _hand_over_maths(article: Tag, document: BeautifulSoup) -> None:
    for element in article.select(".math[data-tex]"):
        label = element.select_one(".eqno")
        numbered = rf"\qquad\text{{{label.extract().get_text()}}}" if label else ""
        display = element.name == "div"
        script = document.new_tag("script", type="math/tex; mode=display" if display else "math/tex")
        script.string = str(element["data-tex"]) + numbered
        element.replace_with(script)
        if display:
            script.wrap(document.new_tag("p"))


def _name_anchors(article: Tag, page: str) -> None:
    """Pages repeat each other's anchors, so each takes its page's name."""
    for element in article.select("[id]"):
        element["id"] = f"{page}#{element['id']}"
    for link in article.select("a[href]"):
        if not _leads_out(link):
            file, _, anchor = str(link["href"]).partition("#")
            link["href"] = f"{file.removesuffix('.html') or page}#{anchor}"


def _leads_out(link: Tag) -> bool:
    """To the web, or to another document of the same build."""
    return "://" in str(link.get("href")) or "beside" in link.get_attribute_list("class")


def _keep_cross_references(document: BeautifulSoup) -> None:
    """Keep the links to numbered figures and tables. Only those and the headings keep an anchor."""
    labels = {}
    for number, element in enumerate(document.find_all([*HEADINGS, "figure", "table"]), 1):
        label = element.select_one(":scope > :is(caption, figcaption) > .caption-number")
        if label or element.name in HEADINGS:
            element["data-anchor"] = f"part{number}"
        if label:
            labels[element.get("id"), label.get_text()] = f"#part{number}"
    for element in document.select("[id]"):
        del element["id"]
    for element in document.select("[data-anchor]"):
        element["id"] = element.attrs.pop("data-anchor")
    for link in document.select("a"):
        if target := labels.get((link.get("href"), link.get_text())):
            link.attrs, link.string = {"href": target}, link.get_text()
        elif not _leads_out(link):
            link.unwrap()


def _order_headings(article: Tag, document: BeautifulSoup) -> None:
    """No level is skipped, which PDF/UA forbids, and every heading of a numbered chapter has a number."""
    written: list[str] = []  # the levels of the heading and its parents, as the author had them
    counts: list[int] = []
    chapter = ""
    for heading in article.find_all(HEADINGS):
        number = heading.select_one(".section-number")
        printed = number.extract().get_text().strip() if number else ""
        if not (heading.get_text().strip() or heading.script) or heading.find_parent(["table", "li", "dl"]):
            heading.name = "p"
            continue
        if heading.name == "h1" and chapter and not printed:  # in the analyst's own HTML
            heading.name = "h2"
        written = [*(level for level in written if level < heading.name), heading.name]
        depth = len(written)
        heading.name = f"h{depth}"
        counts = [*counts, 0][:depth]
        counts[-1] += 1
        chapter = printed if depth == 1 else chapter
        if chapter:
            text = chapter + "".join(f"{count}." for count in counts[1:])
            heading.insert(0, document.new_tag("span", attrs={"class": "section-number"}, string=f"{text} "))


def least_digits(column: Sequence[str]) -> float:
    """The width at which no word or number breaks. Capitals are wider than digits, and a cell has margins.

    A no-break space, as in a French number, is part of its word.
    """
    words = [word for text in (*column, "x") for word in re.findall(r"[\S\u00a0\u202f]+", text)]
    return 2 + max(
        1.05 * len(word) + 0.35 * sum(letter.isupper() or letter == "%" for letter in word) for word in words
    )


def _lay_out(table: Tag, document: BeautifulSoup) -> None:
    """Carry alignment over, and give each column a share of the width that suits what it holds."""
    for cell in table.select("td, th"):
        side = "right" if "text-right" in cell.get_attribute_list("class") else "left"
        cell["style"] = f"text-align: {side}"
    rows = [[cell.get_text() for cell in row.select("td, th")] for row in table.select("tr")]
    if len({len(row) for row in rows}) != 1:  # the user's own, with merged cells
        return
    least, wanted = [], []
    for heading, *cells in zip(*rows, strict=True):
        least.append(least_digits([heading, *cells]))
        longest = max(map(len, cells), default=0)
        wanted.append(max(least[-1], 3 + min(len(heading) / 2, 14), 3 + min(longest, 55)))
    granted = min(max(TEXT_WIDTH_DIGITS - sum(least), 0) / max(sum(wanted) - sum(least), 1), 1)
    needs = [low + granted * (high - low) for low, high in zip(least, wanted, strict=True)]
    for old in table.select("colgroup"):
        old.extract()
    group = document.new_tag("colgroup")
    # Across the whole page, the eye would lose its row in a table of two or three short columns.
    percent = min(max(200 * sum(needs) / TEXT_WIDTH_DIGITS, 50), 100) / sum(needs)
    group.extend([document.new_tag("col", style=f"width: {percent * need:.1f}%") for need in needs])
    table.select("thead, tbody, tr")[0].insert_before(group)
