"""Make a document's images ready for print: in one folder, fitting the page, and each with alt text."""

import re
import shutil
from collections.abc import Callable
from pathlib import Path

from bs4 import BeautifulSoup, Tag

from shrimp.errors import BuildError
from shrimp.language import say

_PIXELS_PER_INCH, _TEXT_WIDTH_INCHES = 96, 6.5
# A taller figure could not share a page with its heading and a paragraph, and would leave them alone on one.
_TALLEST_INCHES = 7


def place_images(
    document: BeautifulSoup, html: Path, work: Path, suffix: str, convert: Callable[[str], bytes]
) -> None:
    """Copy the images to ``work``. Each SVG goes through ``convert``, and takes ``suffix``."""
    for image in document.select("img"):
        source = html / str(image["src"])
        if not source.is_file():
            raise BuildError(
                f"The image {image['src'][:80]} cannot be printed. Show it from a file, in a code cell."
            )
        if source.suffix == ".svg":
            svg, name = source.read_text("utf-8"), source.with_suffix(suffix).name
            (work / name).write_bytes(convert(svg))
            width, height = (re.search(rf'\s{side}="([\d.]+)', svg) for side in ("width", "height"))
        else:  # from a chapter of the user's own
            name = Path(shutil.copy(source, work)).name
            width, height = re.search(r"width: ([\d.]+)px", str(image.get("style"))), None
        image["alt"], image["src"] = _alt_text(image), name
        if width:
            limits = [float(width[1]) / _PIXELS_PER_INCH, _TEXT_WIDTH_INCHES]
            if height and float(height[1]):
                limits.append(_TALLEST_INCHES * float(width[1]) / float(height[1]))
            image["width"] = f"{min(limits):.2f}in"


def _alt_text(image: Tag) -> str:
    given = " ".join(str(image.get("alt", "")).split())
    if given and given != image["src"]:  # Sphinx gives the file's name to an image that has none
        return given
    caption = figure.figcaption if (figure := image.find_parent("figure")) else None
    return " ".join(caption.get_text().split()) if caption else say("A figure without a caption")
