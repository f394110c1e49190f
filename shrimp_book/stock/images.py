"""The image files that the analyst's Markdown shows."""

import re
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import unquote

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".svg")
# A figure or image directive, an inline image, or the definition of one. An address is not a file.
IMAGE = re.compile(
    r"(?:(?:```|~~~|:::)[ \t]*\{(?:figure|image)\}[ \t]+|!\[[^\]]*\]\(|(?<![^\n\"])\[[^\]\n]+\]:[ \t]+)"
    r"(?!https?:|data:)(?P<path><[^>\n]+>|[^\n\"`]+?\.(?i:png|jpe?g|svg|gif|tiff?|bmp|webp|eps|emf|pdf)\b)"
)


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
    paths = {
        image_path(found["path"], page.parent, folder)
        for page in pages
        if page.is_file()
        for found in IMAGE.finditer(page.read_text("utf-8", "replace"))
    }
    return sorted(path for path in paths if path and path.is_file())
