"""Turn executed notebooks into a Jupyter Book."""

import html
import re
import shutil
from collections.abc import Iterable
from pathlib import Path
from string import Template
from typing import Any

import nbformat
import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from shrimp.errors import InputError
from shrimp.page.formats import listed, literal
from shrimp.paths import BUNDLED
from shrimp.publish import cross_references
from shrimp.publish.chapters import ADVISORY, Part, is_notebook
from shrimp.publish.outputs import as_myst, whole_tables
from shrimp.publish.own_prose import OwnProse
from shrimp.publish.title import Title
from shrimp.publish.unshown import without_unshown

_TABLES_PAGE = "_tables"  # a name that no chapter can have


def configuration(title: Title) -> dict[str, Any]:
    """The contents of ``_config.yml`` for this stock and edition."""
    config = yaml.safe_load((BUNDLED / "_config.yml").read_text("utf-8"))
    config["title"] = title.heading  # no user text here: the theme does not escape it everywhere
    sphinx = config["sphinx"]["config"]
    sphinx["html_theme_options"]["announcement"] = announcement(title)
    sphinx["extensions"].remove("shrimp.publish.clone")  # the chapters have been run
    return config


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
) -> list[str]:
    """Write the book's sources flat in ``work``, so that every page is beside ``index.html``.

    Returns the pages to print. If only some chapters were chosen, the book is not whole.
    """
    parts = [part for part in parts if not part.is_advisory]
    (work / "figures").mkdir(parents=True)
    (work / "_static").mkdir()
    shutil.copyfile(root / "book" / "book.css", work / "_static" / "book.css")
    (work / "index.md").write_text(_title_page(title, root), "utf-8")
    pages, tables = {}, []
    for part in parts:
        for source in part.pages:
            if not is_notebook(source):
                shutil.copyfile(source, work / source.name)
                continue
            notebook = nbformat.read(executed / part.executed_name(source), as_version=4)
            tables += whole_tables(notebook) if part.is_printed else []
            pages[source.stem] = _as_page(notebook, source, part, prose, work)

    markdown = "\n".join([_markdown(pages.values()), *tables])
    labels = cross_references.labels_in(markdown)
    if is_whole:
        require_labels(prose, markdown, labels)
    else:
        names = {page.stem for part in parts for page in part.pages}
        _refer_elsewhere(pages.values(), labels | names, {}, "the whole document")
    for name, page in pages.items():
        nbformat.write(page, work / f"{name}.ipynb")
    prose.bibliography.write(work / "references.bib")
    _keep_used_terms(work / "glossary.md", markdown)

    contents = [[page.stem for page in part.pages] for part in parts]
    if tables:
        opening = "# Appendix: full tables\n\nThe chapters show only the last rows of these tables."
        (work / f"{_TABLES_PAGE}.md").write_text("\n\n".join([opening, *tables]) + "\n", "utf-8")
        last = [names for part, names in zip(parts, contents, strict=True) if part.is_printed][-1]
        last.insert(last.index("provenance") if "provenance" in last else len(last), _TABLES_PAGE)
    flat = [
        part.options | {"chapters": [{"file": name} for name in names]}
        for part, names in zip(parts, contents, strict=True)
    ]
    (work / "_toc.yml").write_text(
        yaml.safe_dump({"format": "jb-book", "root": "index", "parts": flat}), "utf-8"
    )
    return [name for part, names in zip(parts, contents, strict=True) if part.is_printed for name in names]


def lay_out_advisory(
    part: Part, prose: OwnProse, executed: Path, work: Path, research_site: Path, is_whole: bool
) -> None:
    """A book of one page, so that it has its own numbering and references. It may cite the research document's."""
    (work / "figures").mkdir(parents=True)
    (source,) = part.pages
    page = _as_page(
        nbformat.read(executed / part.executed_name(source), as_version=4), source, part, prose, work
    )
    markdown = _markdown([page])
    labels = cross_references.labels_in(markdown)
    if cross_references.in_words(markdown, labels, {}, "") != markdown:
        numbers = cross_references.caption_numbers(research_site)
        if is_whole:
            require_labels(prose, markdown, labels | cross_references.numbered_labels(markdown, numbers))
        _refer_elsewhere([page], labels, numbers if is_whole else {}, "the research document")
    nbformat.write(page, work / f"{ADVISORY}.ipynb")
    prose.bibliography.write(work / "references.bib")
    (work / "_toc.yml").write_text(yaml.safe_dump({"format": "jb-book", "root": ADVISORY}), "utf-8")


def _title_page(title: Title, root: Path) -> str:
    def marked(text: str, number: str) -> str:
        return f"{text}{{sup}}`{number}`" if number else text

    authors, addresses = title.byline()
    return Template((root / "book" / "index.md").read_text("utf-8")).substitute(
        heading=literal(title.heading),
        title=" ".join(
            f"*{literal(text)}*" if is_latin else literal(text) for text, is_latin in title.spans()
        )
        .replace(r"\( *", r"\(*")
        .replace(r"* \)", r"*\)"),
        authors=listed(marked(literal(name), number) for name, number in authors),
        addresses="\n\n".join(marked("", number) + literal(address) for address, number in addresses),
        notice=f":::{{warning}}\n{literal(title.notice)}\n:::" if title.notice else "",
        colophon=literal(title.colophon),
    )


def _markdown(pages: Iterable[NotebookNode]) -> str:
    return "\n".join(cell.source for page in pages for cell in page.cells if cell.cell_type == "markdown")


def require_labels(prose: OwnProse, markdown: str, labels: set[str]) -> None:
    """Sphinx would refuse them too, but without naming the analyst's file."""
    if unknown := {problem.cause for problem in cross_references.unknown_labels(markdown, "", labels)}:
        problems = [
            problem
            for name, text in prose.texts.items()
            for problem in cross_references.unknown_labels(text, f"text/{name}.md", labels)
            if problem.cause in unknown
        ]
        if problems:
            raise InputError(*problems)


def _refer_elsewhere(
    pages: Iterable[NotebookNode], here: set[str], numbers: dict[str, str], document: str
) -> None:
    for cell in (cell for page in pages for cell in page.cells if cell.cell_type == "markdown"):
        cell.source = cross_references.in_words(cell.source, here, numbers, document)


def _keep_used_terms(glossary: Path, markdown: str) -> None:
    """The reports share one glossary, and each prints the entries that its pages use."""
    heading, *entries = glossary.read_text("utf-8").strip().split("\n\n")
    used = [
        entry
        for entry in entries
        if re.search(rf"\b({entry.splitlines()[0].replace(', ', '|')})\b", markdown, re.IGNORECASE)
    ]
    glossary.write_text("\n\n".join([heading, *used]) + "\n", "utf-8")


def _as_page(notebook: NotebookNode, source: Path, part: Part, prose: OwnProse, work: Path) -> NotebookNode:
    """Follow each cell's code with its outputs as text, numbered figures and tables. A solution is folded whole."""
    cells, file = [], f"chapters/{source.name}"
    for cell in without_unshown(notebook.cells):
        if {"parameters", "injected-parameters", "remove-cell"} & set(cell.metadata.get("tags", [])):
            continue
        if cell.cell_type != "code":
            cell.source = prose.with_images(cell.source, work, file)
            cells.append(cell)
            continue
        for output in cell.outputs:
            if output.get("metadata", {}).get("shrimp", {}).get("kind") == "text":
                output.data["text/markdown"] = prose.with_images(output.data["text/markdown"], work, file)
        blocks = as_myst(cell, work, has_appendix=part.is_printed)
        shown = [cell, *map(new_markdown_cell, blocks)]
        if "solution" in cell.metadata.get("tags", []):
            fold = '<details class="solution"><summary>Show the solution</summary>'
            shown = [new_markdown_cell(fold), *shown, new_markdown_cell("</details>")]
        cell.outputs = []
        cell.metadata = nbformat.from_dict({"tags": [] if part.is_course else ["hide-input"]})
        cells += shown
    notebook.cells = cells
    notebook.metadata.pop("papermill", None)
    return notebook
