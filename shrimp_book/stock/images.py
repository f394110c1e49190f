"""The image files that the analyst's Markdown shows."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from urllib.parse import unquote
from xml.dom import minidom

from shrimp.errors import InputError
from shrimp_book.stock.markdown import only_prose
from shrimp_book.stock.prose import as_typed
from shrimp_book.stock.text import read_text

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".svg")
# Any prose may show an image from these, but English not from the first.
HOMES = ("text/fr", "text", "chapters")
# A figure or image directive, an inline image, or the definition of one. An address is not a file.
IMAGE = re.compile(
    r"(?:(?:```|~~~|:::)[ \t]*\{(?:figure|image)\}[ \t]+|!\[[^\]]*\]\(|(?<![^\n\"])\[[^\]\n]+\]:[ \t]+)"
    r"(?!https?:|data:)(?P<path><[^>\n]+>|[^\n\"`]+?\.(?i:png|jpe?g|svg|gif|tiff?|bmp|webp|eps|emf|pdf)\b)"
)
_RUNS_CODE = ("script", "handler", "iframe", "embed", "object", "meta")


def is_address(written: str) -> bool:
    return written.startswith(("http:", "https:", "data:"))


def images_in(markdown: str) -> Iterator[re.Match[str]]:
    """Outside code and comments."""
    return IMAGE.finditer(only_prose(markdown) if IMAGE.search(markdown) else "")


def image_path(written: str, home: Path, folder: Path) -> Path | None:
    """The file meant by Markdown in ``home``, from there or from the stock ``folder``. None if it is outside that."""
    name, root = unquote(written.strip("<>")).replace("\\", "/"), folder.resolve()
    places = [(start / name).resolve() for start in (home, folder)]
    inside = [folder / place.relative_to(root) for place in places if place.is_relative_to(root)]
    if any(place.exists() for place in places) and not any(place.exists() for place in inside):
        return None
    return next((place for place in inside if place.is_file()), inside[-1] if inside else None)


def shown_images(pages: Iterable[Path], folder: Path) -> list[Path]:
    """Those that exist, for the record of inputs. The build reports the others."""

    def shown(page: Path) -> str:
        if page.parent.name == "chapters":
            return page.read_text("utf-8", "replace")
        try:
            return as_typed(read_text(page))
        except InputError:  # which is reported when the text is read
            return ""

    paths = {
        image_path(found["path"], folder / home, folder)
        for page in pages
        if page.is_file()
        for found in IMAGE.finditer(shown(page))
        for home in HOMES
    }
    return sorted(path for path in paths if path and path.is_file())


def without_scripts(svg: bytes) -> bytes:
    """A browser would run them if the figure were opened by itself. Raises ExpatError if it is not XML."""
    root = minidom.parseString(svg).documentElement
    assert root
    for element in [root, *root.getElementsByTagName("*")]:
        if (element.localName or "").lower() in _RUNS_CODE and element.parentNode:
            element.parentNode.removeChild(element)
        for name, value in list(element.attributes.items()):
            if name.lower().startswith("on") or "javascript:" in "".join(value.lower().split()):
                element.removeAttribute(name)
    return root.toxml().encode()
