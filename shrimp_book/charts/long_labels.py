"""Charts are sized for their English labels. A translation is often a third longer, and takes more lines."""

import math
import textwrap

from shrimp_book.charts.specification import Node, Specification

_LETTER_EMS = 0.5
_FONT_PIXELS = 11
_OVERHANG_PIXELS = 30  # what a title can borrow from the margins
_LONGER = 1.35


def make_room(specification: Specification) -> None:
    for view in specification.views():
        if view.node.get("title") and (width := view.width or _first_width(view.node)):
            given = view.node["title"]
            title = view.node["title"] = given if isinstance(given, dict) else {"text": given}
            title["text"] = _wrapped(title["text"], width, 1.07 * title.get("fontSize", 12))  # it is bold
            title.pop("limit", None)
        for channel, definition in view.channels() if "mark" in view.node else ():
            room = {"x": view.width, "y": view.height}.get(channel)
            if room and definition.get("title"):
                definition["title"] = _wrapped(definition["title"], room, _FONT_PIXELS)
    for view in specification.views():
        for definition in view.node.get("encoding", {}).values():
            for guide in ("axis", "legend") if isinstance(definition, dict) else ():
                if "labelLimit" in (definition.get(guide) or {}):
                    definition[guide]["labelLimit"] *= _LONGER
    for layer in specification.layers():
        for _, definition in layer.channels():
            if layer.width and (definition.get("legend") or {}).get("symbolType") == "stroke":
                _fit_legend(definition["legend"], definition.get("scale", {}).get("domain", []), layer.width)


def _fit_legend(legend: Node, names: list[object], width: float) -> None:
    entry = 35 + _LETTER_EMS * _FONT_PIXELS * max((len(str(name)) for name in names), default=0)
    legend["columns"] = min(
        legend.get("columns", len(names)), max(1, int((width + _OVERHANG_PIXELS) / entry))
    )
    legend.setdefault("labelLimit", width + 100)


def _first_width(node: Node) -> float | None:
    return next((part["width"] for part in node.get("layer", ()) if "width" in part), None)


def _wrapped(title: object, pixels: float, font_pixels: float) -> object:
    """In lines of about equal length."""
    letters = (pixels + _OVERHANG_PIXELS) / (_LETTER_EMS * font_pixels)
    if not isinstance(title, str) or len(title) <= letters:
        return title
    count = math.ceil(len(title) / letters)
    tries = (
        textwrap.wrap(title, width, break_long_words=False)
        for width in range(len(title) // count, len(title) + 1)
    )
    return next(lines for lines in tries if len(lines) <= count)
