"""Rendering to SVG, without a browser or a network."""

import re
import zlib
from collections import Counter

from shrimp_book.cache import cached
from shrimp_book.charts.specification import Specification

_OUTLINE = re.compile(r'<path([^>]*?) d="([^"]{50,})"([^>]*)/>')


def draw(specification: Specification) -> str:
    return cached(_render, specification.as_json())


def height_of(svg: str) -> float:
    return float(svg.partition(' height="')[2].partition('"')[0])


def _render(spec: str) -> str:
    import vl_convert  # large, and not needed for a chart that is in the cache

    svg = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
    svg = re.sub(
        r'<path class="(?:back|fore)ground" aria-hidden="true" d="[^"]*"(?: pointer-events="none")?(?: '
        r'display="none")?/>',
        "",
        svg,
    )
    return _with_shared_outlines(re.sub(r"<(?:path|line|text|g) [^>]*>", _lighter, svg))


def _lighter(element: re.Match[str]) -> str:
    """Places to a hundredth of a pixel, and no ``opacity``, for which a PDF needs a separate layer.

    An image has no use for what serves a pointer or a screen reader.
    """
    tag = re.sub(r' (?:class|role|aria-[a-z]+|pointer-events)="[^"]*"', "", element[0])
    tag = re.sub(r'(?<= transform=")translate\([^)]*', lambda at: re.sub(r"(\.\d{2})\d+", r"\1", at[0]), tag)
    paints = [paint for paint in ("fill", "stroke") if re.search(f' {paint}="(?!none)', tag)]
    if not tag.startswith("<g"):
        if len(paints) == 1 and "-opacity=" not in tag:
            tag = tag.replace(' opacity="', f' {paints[0]}-opacity="')
        if "stroke" not in paints:
            tag = re.sub(r' stroke-width="[^"]*"', "", tag)
    return tag.replace(' opacity="1"', "")


def _with_shared_outlines(svg: str) -> str:
    """A coast that is on thirty maps is written once. Its name is its checksum, so figures can share a page."""
    counts = Counter(found[2] for found in _OUTLINE.finditer(svg))
    names = {path: f"p{zlib.crc32(path.encode()):x}" for path in counts if counts[path] > 1}
    if not names:
        return svg
    svg = _OUTLINE.sub(
        lambda found: (
            f'<use xlink:href="#{names[found[2]]}"{found[1]}{found[3]}/>' if found[2] in names else found[0]
        ),
        svg,
    )
    shared = "".join(f'<path id="{name}" d="{path}"/>' for path, name in names.items())
    return f"{svg.removesuffix('</svg>')}<defs>{shared}</defs></svg>"
