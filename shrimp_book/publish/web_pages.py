"""A Sphinx extension: what the web book's pages have and the printed ones lack.

It works a page at a time, so that a rebuild may skip the others. Its words come in the setting ``shrimp_site``.
"""

import re
import shutil
from collections.abc import Callable, Iterator
from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util.images import get_image_size

from shrimp_book.paths import BUNDLED

_NOT_PROSE = (nodes.FixedTextElement, nodes.literal, nodes.math, nodes.raw, nodes.reference, nodes.citation)
_PROSE_LETTERS = 70
_UNUSED_ASSETS = (
    "**/*.map",
    "*.html",
    "images",
    "language_data.js",
    "locales",
    "searchtools.js",
    "scripts/fontawesome.js*",
    "vendor/fontawesome/webfonts/*.ttf",
    "vendor/fontawesome/webfonts/fa-brands-*",
)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("shrimp_site", {"name": "", "prefix": "", "acronyms": {}, "words": {}}, "html")
    app.connect("config-inited", _configure)
    app.connect("doctree-read", _note_scripts)
    app.connect("doctree-read", _mark_prose_columns)
    app.connect("doctree-read", _mark_aligned_text)
    app.connect("doctree-resolved", _explain_acronyms)
    app.connect("doctree-resolved", _link_files)
    app.connect("html-page-context", _load_scripts)
    app.connect("html-page-context", _mend_roles)
    app.connect("html-page-context", _size_images)
    app.connect("html-page-context", _escape_title, priority=900)  # after the theme has set it
    app.connect("build-finished", _drop_unused_assets)
    return {"parallel_read_safe": True}


def _configure(app: Sphinx, config: Config) -> None:
    """Jupyter Book would load every script and style sheet in ``_static`` on every page."""
    config.html_js_files, config.html_css_files = [], ["book.css"]
    config.templates_path.insert(0, str(BUNDLED / "book" / "templates"))
    config.html_context["site"] = config.shrimp_site


def _files(app: Sphinx, pattern: str, label: Callable[[str], str]) -> dict[str, str]:
    """Those in ``_static``, by the anchor of the figure or table that each belongs to."""
    static = Path(app.srcdir, "_static")
    return {
        nodes.make_id(label(path.stem)): path.relative_to(static).as_posix() for path in static.glob(pattern)
    }


def _chart_scripts(app: Sphinx, doctree: nodes.document) -> list[str]:
    scripts = _files(app, "charts/*.js", lambda stem: f"fig-{stem}")
    return [
        scripts[name] for figure in doctree.findall(nodes.figure) for name in figure["ids"] if name in scripts
    ]


def _note_scripts(app: Sphinx, doctree: nodes.document) -> None:
    """A page names each with its checksum, so that no browser shows an old chart beside new words."""
    for script in _chart_scripts(app, doctree):
        app.env.note_dependency(f"_static/{script}")


def _load_scripts(
    app: Sphinx, page: str, template: str, context: dict, doctree: nodes.document | None
) -> None:
    files = ["site.js"]
    if doctree and (charts := _chart_scripts(app, doctree)):
        files += ["vega.js", "charts.js", "charts.css", *charts]
    if re.search(r'<\w+ [^<>]*class="explorer[" ]', context.get("body", "")):
        files += ["explorer.js", "explorer.css"]
    for file in files:
        if file.endswith(".css"):
            app.add_css_file(file, priority=900)
        else:
            app.add_js_file(file, priority=900, loading_method="defer")


def _mark_prose_columns(app: Sphinx, doctree: nodes.document) -> None:
    """On a phone, the style sheet gives a column of sentences the room that they need."""
    for group in doctree.findall(nodes.tgroup):
        for column in zip(*(row.children for row in group.findall(nodes.row)), strict=False):
            if any(len(cell.astext()) > _PROSE_LETTERS for cell in column):
                for cell in column:
                    cell["classes"].append("prose")


def _mark_aligned_text(app: Sphinx, doctree: nodes.document) -> None:
    """Printed sentences wrap, but printed columns would be jumbled, and scroll."""
    for block in doctree.findall(nodes.literal_block):
        if len(re.findall(r"(?m)^.*\S {2,}\S", block.astext())) > 1:
            block["classes"].append("aligned")


def _link_files(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """The numbers under each figure and table, and the notebook under the chapter."""
    words, prefix = app.config.shrimp_site["words"], app.config.shrimp_site["prefix"]
    data = _files(app, "data/*.csv", lambda stem: stem.removeprefix(prefix))
    for shown in list(doctree.findall(lambda node: isinstance(node, nodes.figure | nodes.table))):
        assert isinstance(shown, nodes.Element)
        # A table in the appendix has the file of the chapter's excerpt, which holds every row.
        names = [*shown["ids"], *(name.removesuffix("-full") for name in shown["ids"])]
        if name := next((name for name in names if name in data), None):
            files = {words["csv"]: data[name], words["excel"]: data.get(f"{name}-excel")}
            at = shown.parent.index(shown) + 1
            shown.parent[at:at] = [_download(f"_static/{file}", text) for text, file in files.items() if file]
    if str(app.env.doc2path(page)).endswith(".ipynb"):
        doctree.append(_download(f"../notebooks/{page}.ipynb", words["notebook"], f"{prefix}{page}.ipynb"))


def _download(address: str, words: str, name: str = "") -> nodes.raw:
    link = f'<a href="{escape(address)}" download="{escape(name)}">{escape(words)}</a>'
    return nodes.raw("", f'<p class="web-only file-link">{link}</p>', format="html")


def _explain_acronyms(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Each shows its meaning under the pointer. The keyboard stops at the first in a section, and not at them all."""
    meanings = app.config.shrimp_site["acronyms"]
    if not meanings or page == "glossary":
        return
    acronym = re.compile(rf"\b({'|'.join(map(re.escape, meanings))})\b")
    met: set[tuple[int, str]] = set()
    for text, section, is_in_table in list(_prose(doctree, doctree)):
        pieces: list[Any] = acronym.split(text)
        if len(pieces) == 1:
            continue
        for position, piece in enumerate(pieces):
            if position % 2 == 0:
                pieces[position] = nodes.Text(piece)
                continue
            stop = "" if is_in_table or (id(section), piece) in met else ' tabindex="0"'
            met |= {(id(section), piece)} if stop else set()
            markup = f'<abbr title="{escape(meanings[piece])}" data-bs-toggle="tooltip"{stop}>{piece}</abbr>'
            pieces[position] = nodes.raw("", markup, format="html")
        at = next(position for position, child in enumerate(text.parent.children) if child is text)
        text.parent[at : at + 1] = pieces


def _prose(
    element: nodes.Element, section: nodes.Element, is_in_table: bool = False
) -> Iterator[tuple[nodes.Text, nodes.Element, bool]]:
    """The text outside headings, links, code and maths."""
    for child in element.children:
        if isinstance(child, nodes.Text):
            yield child, section, is_in_table
            continue
        is_heading = isinstance(child, nodes.title) and element is section
        is_prose = not is_heading and not isinstance(child, (*_NOT_PROSE, addnodes.desc))
        if is_prose and isinstance(child, nodes.Element):
            within = child if isinstance(child, nodes.section) else section
            yield from _prose(child, within, is_in_table or isinstance(child, nodes.tgroup))


def _mend_roles(app: Sphinx, page: str, template: str, context: dict, doctree: nodes.document | None) -> None:
    """MyST-NB's label is always English and hides the words shown. A list's entries must be list items."""
    if "body" in context:
        context["body"] = context["body"].replace(' role="doc-biblioentry">', ' role="listitem">')
        context["body"] = context["body"].replace('<summary aria-label="Toggle hidden content">', "<summary>")


def _size_images(
    app: Sphinx, page: str, template: str, context: dict, doctree: nodes.document | None
) -> None:
    """Each has its room before it arrives, so that it cannot push away the figure that a link led to."""
    for image in doctree.findall(nodes.image) if doctree else ():
        if "width" in image or "height" in image or not image["uri"].startswith("_images/"):
            continue
        if size := get_image_size(str(Path(app.srcdir, next(iter(image["candidates"].values()))))):
            source, room = f'src="{image["uri"]}"', f'width="{size[0]}" height="{size[1]}"'
            context["body"] = context["body"].replace(f"{source} />", f"{source} {room} />")


def _escape_title(
    app: Sphinx, page: str, template: str, context: dict, doctree: nodes.document | None
) -> None:
    """The theme would print its words as HTML."""
    context["pagetitle"] = escape(context.get("pagetitle", ""))


def _drop_unused_assets(app: Sphinx, error: Exception | None) -> None:
    for pattern in _UNUSED_ASSETS:
        for path in list(Path(app.outdir, "_static").glob(pattern)):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()
