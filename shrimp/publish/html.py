"""Turn executed notebooks into a Jupyter Book."""

import html
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from string import Template

import nbformat
import yaml
from nbformat.v4 import new_markdown_cell

from shrimp.errors import BuildError
from shrimp.page.formats import literal
from shrimp.paths import BUNDLED, same_package_environment
from shrimp.publish.chapters import Part, is_notebook
from shrimp.publish.outputs import as_myst, without_colours
from shrimp.publish.title import Title

# Without -W a broken reference would leave a blank in the text and still succeed.
_JUPYTER_BOOK = (
    "-c",
    "from jupyter_book.cli.main import main; main()",
    "build",
    "-W",
    "-n",
    "-q",
    "--keep-going",
)


def build_html(parts: list[Part], title: Title, executed: Path, work: Path, target: Path) -> None:
    lay_out(parts, title, executed, work)
    config = yaml.safe_load((BUNDLED / "_config.yml").read_text("utf-8"))
    config["title"] = title.heading  # no user text here: the theme does not escape it everywhere
    sphinx = config["sphinx"]["config"]
    sphinx["html_theme_options"]["announcement"] = announcement(title)
    sphinx["extensions"].remove("shrimp.publish.clone")  # the chapters have been run
    (work / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")

    command = [sys.executable, "-X", "utf8", *_JUPYTER_BOOK, str(work)]
    environment = os.environ | same_package_environment()
    run = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", errors="replace")
    if run.returncode:
        printed = without_colours(run.stderr).replace(str(work), ".")
        complaints = [line for line in printed.splitlines() if re.search("WARNING|ERROR|CRITICAL", line)]
        raise BuildError("Jupyter Book failed:\n" + ("\n".join(complaints) or printed))
    shutil.move(work / "_build" / "html", target)


def announcement(title: Title) -> str:
    return f"<span>{html.escape(title.running_head)}</span>" if title.notice else ""


def lay_out(parts: list[Part], title: Title, executed: Path, work: Path, root: Path = BUNDLED) -> None:
    """Write the book's sources flat in ``work``, so that every page is beside ``index.html``."""
    (work / "figures").mkdir(parents=True)
    (work / "_static").mkdir()
    shutil.copyfile(root / "book" / "book.css", work / "_static" / "book.css")
    shutil.copyfile(root / "book" / "references.bib", work / "references.bib")
    fields = {name: literal(value) for name, value in vars(title).items()}
    fields["species"] = f"*{fields['species']}*" if title.species else ""
    fields["notice"] = f":::{{warning}}\n{fields['notice']}\n:::" if title.notice else ""
    (work / "index.md").write_text(
        Template((root / "book" / "index.md").read_text("utf-8")).substitute(fields), "utf-8"
    )
    for part in parts:
        for source in part.pages:
            if is_notebook(source):
                _write_page(executed / f"{source.stem}.ipynb", work, fold_code=not part.is_course)
            else:
                shutil.copyfile(source, work / source.name)
    _keep_used_terms(work)

    flat = [part.options | {"chapters": [{"file": page.stem} for page in part.pages]} for part in parts]
    (work / "_toc.yml").write_text(
        yaml.safe_dump({"format": "jb-book", "root": "index", "parts": flat}), "utf-8"
    )


def _keep_used_terms(work: Path) -> None:
    """The reports share one glossary, and each prints the entries that its pages use."""
    cells = (cell for path in work.glob("*.ipynb") for cell in nbformat.read(path, as_version=4).cells)
    words = " ".join(cell.source for cell in cells if cell.cell_type == "markdown")
    heading, *entries = (work / "glossary.md").read_text("utf-8").strip().split("\n\n")
    used = [
        entry
        for entry in entries
        if re.search(rf"\b({entry.splitlines()[0].replace(', ', '|')})\b", words, re.IGNORECASE)
    ]
    (work / "glossary.md").write_text("\n\n".join([heading, *used]) + "\n", "utf-8")


def _write_page(executed: Path, work: Path, fold_code: bool) -> None:
    """Follow each cell's code with its outputs as text, numbered figures and tables. A solution is folded whole."""
    notebook = nbformat.read(executed, as_version=4)
    cells = []
    for cell in notebook.cells:
        if {"parameters", "injected-parameters", "remove-cell"} & set(cell.metadata.get("tags", [])):
            continue
        if cell.cell_type != "code":
            cells.append(cell)
            continue
        shown = [cell, *map(new_markdown_cell, as_myst(cell, work))]
        if "solution" in cell.metadata.get("tags", []):
            fold = '<details class="solution"><summary>Show the solution</summary>'
            shown = [new_markdown_cell(fold), *shown, new_markdown_cell("</details>")]
        cell.outputs = []
        cell.metadata = nbformat.from_dict({"tags": ["hide-input"] if fold_code else []})
        cells += shown
    notebook.cells = cells
    notebook.metadata.pop("papermill", None)
    nbformat.write(notebook, work / executed.name)
