"""A Sphinx extension that takes the place of Sphinx's search: it lists each page's passages for ``search.js``.

A page has its own file of them, so that a rebuild writes only those of the pages that changed. The files are scripts,
since a page that was opened from a folder may fetch nothing.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape
from itertools import count
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

_AFTER_THE_ASSESSMENT = ("Learn", "Python")  # parts of the book, in the order of their results
_PASSAGES = (nodes.paragraph, nodes.row, nodes.term, nodes.literal_block, nodes.line, nodes.rubric)
_UNREAD = (nodes.raw, nodes.comment, nodes.image, nodes.footnote_reference, nodes.label, nodes.system_message)
_OWN_HTML = '<div class="own-html"'


@dataclass
class _Place:
    """A section, figure, table or Python name, which is one result however many of its passages match."""

    anchor: str
    heading: str
    caption: str = ""
    columns: str = ""
    passages: list[tuple[str, str]] = field(default_factory=list)  # each one's anchor and text


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", lambda app: setattr(app.builder, "search", False))
    app.connect("doctree-resolved", _write_passages, priority=400)  # while acronyms are still text
    app.connect("html-collect-pages", lambda _: [("search", {}, "search.html")])
    app.connect("html-page-context", _load_scripts)
    return {"parallel_read_safe": True}


def _load_scripts(
    app: Sphinx, page: str, template: str, context: dict, doctree: nodes.document | None
) -> None:
    if page == "search":
        for file in ("search.js", *(f"passages/{name}.js" for name in sorted(app.env.found_docs))):
            app.add_js_file(file, priority=900, loading_method="defer")


def _write_passages(app: Sphinx, doctree: nodes.document, page: str) -> None:
    reader = _Reader(app.env.toc_fignumbers.get(page, {}), app.config.numfig_format)
    reader.read(doctree, _Place("", ""))
    captions = [part.caption for part in app.config.external_site_map.root.subtrees if page in part.files()]
    part = next((caption for caption in captions if caption in _AFTER_THE_ASSESSMENT), "")
    content = {
        "page": page,
        "title": _text(app.env.titles[page]),
        "part": part,
        "rank": ("", *_AFTER_THE_ASSESSMENT).index(part),
        "places": [vars(place) for place in reader.places],
    }
    path = Path(app.outdir, "_static", "passages", f"{page}.js")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"shrimpPassages({json.dumps(content)});\n".replace("<", r"\u003c"), "utf-8")


class _Reader:
    """Collects the words that a page shows, and gives each passage an anchor."""

    def __init__(self, numbers: dict[str, dict[str, tuple[int, ...]]], labels: dict[str, str]) -> None:
        self.numbers, self.labels = numbers, labels
        self.places: list[_Place] = []
        self.anchors = (f"p_{number}" for number in count(1))  # docutils puts no underscore in its own

    def read(self, element: nodes.Element, place: _Place) -> None:
        for child in _unfolded(element):
            if isinstance(child, nodes.raw) and child.astext().startswith(_OWN_HTML):
                anchor, markup = next(self.anchors), child.astext().removeprefix(_OWN_HTML)
                child[:] = [nodes.Text(f'{_OWN_HTML} id="{anchor}"{markup}')]
                words = re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", "<" + markup)
                place.passages.append((anchor, unescape(" ".join(words.split()))))
            elif isinstance(child, _PASSAGES):
                if words := _text(child):
                    child["ids"] = child["ids"] or [next(self.anchors)]
                    place.passages.append((child["ids"][0], words))
            elif own := self._place(child):
                self.places.append(own)
                self.read(child, own)
            else:
                self.read(child, place)

    def _place(self, element: nodes.Element) -> _Place | None:
        if isinstance(element, addnodes.desc) and (signature := element.next_node(addnodes.desc_signature)):
            return _Place(signature["ids"][0], signature["fullname"]) if signature["ids"] else None
        if not isinstance(element, nodes.section | nodes.figure | nodes.table) or not element["ids"]:
            return None
        titles = (one for one in element.children if isinstance(one, nodes.title | nodes.caption))
        place = _Place(element["ids"][0], "".join(map(_text, titles)))
        if number := self.numbers.get(element.tagname, {}).get(place.anchor):
            place.heading, place.caption = self.labels[element.tagname] % number[-1], place.heading
        if isinstance(element, nodes.table):
            place.columns = "".join(map(_text, element.findall(nodes.thead)))
        return place


def _unfolded(element: nodes.Element) -> Iterator[nodes.Element]:
    """Its children, less the cells of code and the course's solutions."""
    is_folded = False
    for child in element.children:
        if isinstance(child, nodes.raw):
            markup = child.astext()
            is_folded = "</details>" not in markup and (is_folded or markup.startswith("<details"))
        if isinstance(child, nodes.Element) and not is_folded and "cell" not in child["classes"]:
            yield child


def _as_typed(tex: str) -> str:
    """A formula as a reader would type it, such as FMSY or sigma."""
    tex = re.sub(r"\\[dt]?frac\{([^{}]*)\}", r"\1/", tex)
    tex = re.sub(r"\\(?:text\w*|math\w+|operatorname|left|right)\b|[_{}]", "", tex)
    return re.sub(r"\\[,;:! ]?", " ", tex).strip()


def _text(node: nodes.Node) -> str:
    return re.sub(r"[ \n]+", " ", _words(node)).strip()


def _words(node: nodes.Node) -> str:
    if isinstance(node, nodes.Text):
        return node.astext()
    if isinstance(node, _UNREAD):
        return ""
    if isinstance(node, nodes.math):
        return _as_typed(node.astext())
    if isinstance(node, nodes.superscript):  # or 10 squared would read as 102
        return f"^{node.astext()}"
    return (" · " if isinstance(node, nodes.row) else "").join(map(_words, node.children))
