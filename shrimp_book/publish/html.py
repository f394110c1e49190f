"""Turn executed notebooks into a Jupyter Book."""

import html
import json
import shutil
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

import nbformat
import yaml
from nbformat import NotebookNode

from shrimp.errors import refuse
from shrimp.language import current, say, say_for
from shrimp_book.paths import BUNDLED
from shrimp_book.publish import cross_references, footnotes, front_page, glossary
from shrimp_book.publish.chapter_words import translate_markdown
from shrimp_book.publish.chapters import Part, is_notebook
from shrimp_book.publish.notebook_files import read_notebook, write_notebook
from shrimp_book.publish.outputs import as_myst, whole_tables, write_chart_runtime
from shrimp_book.publish.own_prose import OwnProse
from shrimp_book.publish.sources import PLACES, Place, Source
from shrimp_book.publish.title import Title
from shrimp_book.publish.unshown import without_unshown
from shrimp_book.report.page import MYST
from shrimp_book.stock.french import words_as_typed

_TABLES_PAGE = "_tables"  # a name that no chapter can have
_TRANSLATED_PAGES = ("references",)


def configuration(title: Title) -> dict[str, Any]:
    """The contents of ``_config.yml`` for this stock and edition."""
    config = yaml.safe_load((BUNDLED / "_config.yml").read_text("utf-8"))
    config["title"] = title.heading  # no user text here: the theme does not escape it everywhere
    sphinx = config["sphinx"]["config"]
    sphinx["html_theme_options"]["announcement"] = announcement(title)
    sphinx["html_theme_options"]["search_bar_text"] = html.escape(say("Search..."))
    sphinx["extensions"].remove("shrimp_book.publish.clone")  # the chapters have been run
    sphinx |= {
        "language": current().language,
        "numfig_format": {
            "figure": say("Figure {number}", number="%s"),
            "table": say("Table {number}", number="%s"),
        },
        "nb_code_prompt_show": say("Show the code"),
        "nb_code_prompt_hide": say("Hide the code"),
        "suppress_warnings": ["myst.header"],  # a heading that skips a level is set at the next one
        "shrimp_site": site_setting(title),
    }
    return _plain(config)


def site_setting(title: Title, root: Path = BUNDLED) -> dict[str, Any]:
    """What the extension ``web_pages``, the templates and the scripts need to know."""
    words = {
        "csv": say("Download the numbers (CSV)"),
        "excel": say("For a French Excel"),
        "notebook": say("Download this chapter's notebook"),
        "sort": say("Sort by this column"),
        "toggle": say("Show or hide the chapters"),
        "chapters": say_for("the list of them", "Chapters"),
        "sections": say("Sections of this page"),
        "editions": say("Other editions"),
        "found": say("Results: {count}", count="{count}"),
        "notice": say_for("banner", "Notice"),
    }
    return _plain(
        {"name": title.name, "prefix": title.file_prefix, "acronyms": glossary.acronyms(root), "words": words}
    )


def _plain(settings: dict[str, Any]) -> dict[str, Any]:
    """YAML cannot write a Text."""
    return json.loads(json.dumps(settings))


def announcement(title: Title) -> str:
    return f"<span>{html.escape(title.running_head)}</span>" if title.notice else ""


def lay_out(
    parts: list[Part],
    title: Title,
    prose: OwnProse,
    executed: Path,
    work: Path,
    root: Path = BUNDLED,
    is_whole: bool = True,
    front: dict[str, str] | None = None,
    downloads: Sequence[str] = (),
) -> list[str]:
    """Write the book's sources flat in ``work``, so that every page is beside ``index.html``.

    Returns the pages to print. If only some chapters were chosen, the book is not whole. ``front`` is from
    ``front_page.findings``, and ``downloads`` are documents beside the site. The same input gives the same bytes.
    """
    parts = [part for part in parts if not part.is_advisory]
    (work / "figures").mkdir(parents=True)
    shutil.copytree(root / "book" / "web", work / "_static", copy_function=shutil.copyfile)
    shutil.copyfile(root / "book" / "book.css", work / "_static" / "book.css")
    front_page.write(title, front, downloads, work, root)
    pages, tables = {}, []
    for part in parts:
        for source in part.pages:
            if not is_notebook(source):
                text = source.read_text("utf-8")
                is_translated = source.stem in _TRANSLATED_PAGES
                (work / source.name).write_text(translate_markdown(text) if is_translated else text, "utf-8")
                continue
            notebook = read_notebook(executed / part.executed_name(source))
            tables += whole_tables(notebook) if part.is_printed else []
            pages[source.stem] = _as_page(notebook, source, part, prose, work, has_appendix=part.is_printed)

    markdown = "\n".join([_markdown(pages.values()), *tables])
    labels = _labels(prose, markdown)
    if is_whole:
        require_labels(prose, markdown, labels)
    else:
        names = {page.stem for part in parts for page in part.pages}
        _refer_elsewhere(pages.values(), labels | names, {}, say("the whole document"))
    for name, page in pages.items():
        _write(page, work / f"{name}.ipynb")
    for path in list(work.glob("_static/data/*.csv")):
        path.rename(path.with_name(title.file_prefix + path.name))
    if any((work / "_static").glob("charts/*.js")):
        write_chart_runtime(work)
    prose.bibliography.write(work / "references.bib")
    (work / "glossary.md").write_text(glossary.page_for(markdown, root), "utf-8")

    contents = [[page.stem for page in part.pages] for part in parts]
    if tables:
        heading = f"# {say('Appendix: full tables')}"
        (work / f"{_TABLES_PAGE}.md").write_text("\n\n".join([heading, *tables]) + "\n", "utf-8")
        last = [names for part, names in zip(parts, contents, strict=True) if part.is_printed][-1]
        last.insert(last.index("provenance") if "provenance" in last else len(last), _TABLES_PAGE)
    for path in work.glob("*.md"):
        path.write_text(words_as_typed(path.read_text("utf-8")), "utf-8")
    flat = [
        _captioned(part.options) | {"chapters": [{"file": name} for name in names]}
        for part, names in zip(parts, contents, strict=True)
    ]
    toc = _plain({"format": "jb-book", "root": "index", "parts": flat})
    (work / "_toc.yml").write_text(yaml.safe_dump(toc), "utf-8")
    return [name for part, names in zip(parts, contents, strict=True) if part.is_printed for name in names]


def lay_out_short(
    part: Part, prose: OwnProse, executed: Path, work: Path, research_site: Path | None
) -> None:
    """A book of one page, so that it has its own numbering and references. It may cite a whole research document's."""
    (work / "figures").mkdir(parents=True)
    (source,) = part.pages
    page = _as_page(read_notebook(executed / part.executed_name(source)), source, part, prose, work)
    markdown = _markdown([page])
    labels = _labels(prose, markdown)
    if cross_references.in_words(markdown, labels, {}, "") != markdown:
        numbers = cross_references.caption_numbers(research_site) if research_site else {}
        if research_site:
            require_labels(prose, markdown, labels | cross_references.numbered_labels(markdown, numbers))
        _refer_elsewhere([page], labels, numbers, say("the research document"))
    _write(page, work / f"{source.stem}.ipynb")
    prose.bibliography.write(work / "references.bib")
    (work / "_toc.yml").write_text(yaml.safe_dump({"format": "jb-book", "root": source.stem}), "utf-8")


def _captioned(options: dict[str, Any]) -> dict[str, Any]:
    captions = {
        "Assessment": say_for("part of the book", "Assessment"),
        "Reference": say_for("part of the book", "Reference"),
    }
    return (
        options | {"caption": captions[options["caption"]]} if options.get("caption") in captions else options
    )


def _write(page: NotebookNode, path: Path) -> None:
    """With nothing that changes from run to run, so that Sphinx can skip a page that says the same."""
    for number, cell in enumerate(page.cells):
        cell.id = f"cell-{number}"
        cell.metadata.pop("papermill", None)
    page.metadata.pop("papermill", None)
    page.metadata.pop("widgets", None)
    page.nbformat_minor = 5  # the first with ids
    write_notebook(page, path)


def _markdown_cell(source: str) -> NotebookNode:
    return nbformat.from_dict({"cell_type": "markdown", "metadata": {}, "source": source})


def _note_places(cell: NotebookNode, places: list[Place | None]) -> None:
    if any(places):
        cell.metadata[PLACES] = places


def _markdown(pages: Iterable[NotebookNode]) -> str:
    return "\n".join(cell.source for page in pages for cell in page.cells if cell.cell_type == "markdown")


def _labels(prose: OwnProse, markdown: str) -> set[str]:
    """Sphinx would refuse one that is repeated too, but might name our page for it."""
    labels = cross_references.labels_in(markdown)
    refuse(cross_references.repeated_labels(prose.sources.values(), labels))
    return set(labels)


def require_labels(prose: OwnProse, markdown: str, labels: Collection[str]) -> None:
    """Sphinx would refuse them too, but without the nearest name."""
    problems = [
        one for source in prose.sources.values() for one in cross_references.unknown_labels(source, labels)
    ]
    if problems:  # which may be those of a text in the other document
        here = {one.cause for one in cross_references.unknown_labels(Source("", markdown, []), labels)}
        refuse(problem for problem in problems if problem.cause in here)


def _refer_elsewhere(
    pages: Iterable[NotebookNode], here: set[str], numbers: dict[str, str], document: str
) -> None:
    for cell in (cell for page in pages for cell in page.cells if cell.cell_type == "markdown"):
        cell.source = cross_references.in_words(cell.source, here, numbers, document)


def _as_page(
    notebook: NotebookNode, source: Path, part: Part, prose: OwnProse, work: Path, has_appendix: bool = False
) -> NotebookNode:
    """Follow each cell's code with its outputs as text, numbered figures and tables. A solution is folded whole."""
    cells, file, texts = [], f"chapters/{source.name}", [text.strip() for text in prose.texts.values()]
    for cell in without_unshown(notebook.cells):
        if {"parameters", "injected-parameters", "remove-cell"} & set(cell.metadata.get("tags", [])):
            continue
        if cell.cell_type != "code":
            _note_places(cell, places := prose.places(cell.source, source, cell))
            cell.source = prose.with_images(words_as_typed(cell.source, texts), work, places, file)
            cells.append(cell)
            continue
        typed = {}  # the places in each text, which are found before its images are renamed
        for output in cell.outputs:
            if output.get("metadata", {}).get("shrimp", {}).get("kind") == "text":
                places = prose.places(output.data[MYST], source, cell)
                output.data[MYST] = prose.with_images(output.data[MYST], work, places, file)
                typed[output.data[MYST]] = places
        shown = [cell]
        for block in as_myst(cell, work, has_appendix):
            shown.append(_markdown_cell(words_as_typed(block, texts)))
            _note_places(shown[-1], typed.get(block) or prose.places(block, source, cell))
        if "solution" in cell.metadata.get("tags", []):
            fold = f'<details class="solution"><summary>{say("Show the solution")}</summary>'
            shown = [_markdown_cell(fold), *shown, _markdown_cell("</details>")]
        cell.outputs, cell.execution_count = [], None
        cell.metadata = nbformat.from_dict({"tags": [] if part.is_course else ["hide-input"]})
        cells += shown
    footnotes.relabel(cells)
    notebook.cells = cells
    return notebook
