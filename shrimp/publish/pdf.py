"""The PDF, typeset by Typst."""

import json
from pathlib import Path

import typst
from bs4 import BeautifulSoup

from shrimp.errors import BuildError
from shrimp.paths import BUNDLED
from shrimp.publish.printable import pandoc, with_images
from shrimp.publish.title import Title


def write_pdf(document: BeautifulSoup, title: Title, html: Path, work: Path, target: Path) -> None:
    work.mkdir()
    # Text in an SVG would be reset in the body's font, so figures go in as PDF.
    content = with_images(document, html, work, ".pdf")
    pandoc(
        content, work, "--to=typst", f"--template={BUNDLED / 'book' / 'report.typ'}", "--output=report.typ"
    )
    source = work / "report.typ"
    # The summary has a page to itself.
    source.write_text(source.read_text("utf-8").replace("\n= ", "\n#pagebreak()\n= ", 2), "utf-8")
    try:
        typst.compile(source, output=target, sys_inputs={"title": json.dumps(vars(title))})
    except typst.TypstError as error:
        raise BuildError(f"Typst failed: {error}") from None
