"""The PDF, typeset by Typst, and tagged to PDF/UA-1."""

import json
import logging
import re
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any

import typst
from bs4 import BeautifulSoup

from shrimp.errors import BuildError
from shrimp.language import current, say
from shrimp_book.paths import BUNDLED
from shrimp_book.publish.images import place_images
from shrimp_book.publish.pandoc import pandoc
from shrimp_book.publish.printable import arranged
from shrimp_book.publish.spoken_maths import spoken
from shrimp_book.publish.title import AUTHORS_PROMPT, Title

_FILTER, _FONTS = Path(__file__).with_name("to_typst.lua"), Path(__file__).with_name("fonts")
_FEW_LINES_INCHES = 3.5  # from the top of the last page
_TRANSLUCENT = re.compile(r'(<(?:path|line|rect|circle|text)\b[^<>]*) opacity="([\d.]+)"([^<>]*>)')


def write_pdf(document: BeautifulSoup, title: Title, html: Path, work: Path, target: Path) -> None:
    work.mkdir()
    content = arranged(document, title)
    _keep_summary_to_a_page(content)
    _float_figures(content, title)
    place_images(content, html, work, ".svg", _without_layers)  # PDF/UA does not allow a PDF as an image
    formulas = [str(script.string) for script in content.select("script[type^='math/tex']")]
    (work / "formulas.json").write_text(json.dumps({"".join(tex.split()): spoken(tex) for tex in formulas}))
    template = BUNDLED / "book" / "report.typ"
    options = "--to=typst", f"--template={template}", f"--lua-filter={_FILTER}", "--output=report.typ"
    pandoc(str(content), work, *options)

    prompt = say(AUTHORS_PROMPT) if title.lacks_authors else ""
    words = vars(title) | {"spans": title.spans(), "byline": title.byline(), "prompt": prompt}
    words |= {"language": current().language, "contents": say("Contents"), "and": say("and")}
    source = work / "report.typ"

    def inputs(setting: str) -> dict[str, Any]:
        return {"font_paths": [_FONTS], "sys_inputs": {"title": json.dumps(words), "setting": setting}}

    def end_inches(setting: str) -> float:
        return json.loads(typst.query(source, "<end>", field="value", one=True, **inputs(setting)))

    try:
        is_tight = (end := end_inches("usual")) < _FEW_LINES_INCHES and end_inches("tight") > end
    except RuntimeError as error:
        raise BuildError(f"Typst failed: {error}") from None
    typeset = partial(typst.compile, source, output=target, **inputs("tight" if is_tight else "usual"))
    try:
        typeset(pdf_standards="ua-1")
    except typst.TypstError as refusal:
        # Such as a character that no font has. The document is still worth having, without the claim.
        try:
            typeset()
        except typst.TypstError as error:
            raise BuildError(f"Typst failed: {error}") from None
        logging.getLogger(__name__).warning(
            "%s was written, but does not meet the accessibility standard. %s", target.name, refusal
        )


def _keep_summary_to_a_page(content: BeautifulSoup) -> None:
    for heading in content.select("h1[data-page=summary]"):
        summary = content.new_tag("div", attrs={"class": "one-page"})
        summary.extend(list(takewhile(lambda node: getattr(node, "name", "") != "h1", heading.next_siblings)))
        heading.insert_after(summary)


def _float_figures(content: BeautifulSoup, title: Title) -> None:
    """Those with a number, but not in an appendix, which has too little text to fill the gaps.

    So that none strays far, those still waiting are set before a later section's figure, or the back matter.
    """
    floats, is_new_section = title.is_advisory, False
    for element in content.find_all(["h1", "h2", "figure"], recursive=False):
        is_figure = element.name == "figure"
        if element.name == "h1":
            floats = title.is_advisory or bool(element.select_one(".section-number"))
        if (is_figure and is_new_section) or (element.name == "h1" and not floats):
            element.insert_before(content.new_tag("div", attrs={"class": "after-figures"}))
        if is_figure and floats and element.select_one(".caption-number"):
            element.wrap(content.new_tag("div", attrs={"class": "floating"}))
        is_new_section = not is_figure


def _without_layers(svg: str) -> bytes:
    """Each mark with an ``opacity`` would be a layer of its own, which trebles the size of the file."""

    def painted(mark: re.Match[str]) -> str:
        if "-opacity" in mark[0]:
            return mark[0]
        return f'{mark[1]} fill-opacity="{mark[2]}" stroke-opacity="{mark[2]}"{mark[3]}'

    return _TRANSLUCENT.sub(painted, svg).encode()
