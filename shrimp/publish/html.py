"""Turn executed notebooks into a Jupyter Book."""

import html
import json
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from string import Template
from typing import Any

import nbformat
import yaml
from nbformat.v4 import new_markdown_cell

from shrimp.errors import BuildError
from shrimp.page.formats import literal
from shrimp.paths import BUNDLED
from shrimp.publish.chapters import Part, is_notebook
from shrimp.publish.title import Title


def marked_outputs(cell: Any) -> Iterator[tuple[dict[str, str], dict[str, str]]]:
    """The details and data of each output that a Page displayed."""
    for output in cell.get("outputs", []):
        if details := output.get("metadata", {}).get("shrimp"):
            yield details, output["data"]


def build_html(parts: list[Part], title: Title, executed: Path, work: Path, target: Path) -> None:
    """Lay the book out flat in ``work``, so that every page is beside ``index.html``, and build it."""
    (work / "figures").mkdir(parents=True)
    (work / "_static").mkdir()
    shutil.copyfile(BUNDLED / "book" / "book.css", work / "_static" / "book.css")
    shutil.copyfile(BUNDLED / "book" / "references.bib", work / "references.bib")
    fields = {name: literal(value) for name, value in vars(title).items()}
    fields["species"] = f"*{fields['species']}*" if title.species else ""
    fields["notice"] = f":::{{warning}}\n{fields['notice']}\n:::" if title.notice else ""
    (work / "index.md").write_text(
        Template((BUNDLED / "book" / "index.md").read_text("utf-8")).substitute(fields), "utf-8"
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
    config = yaml.safe_load((BUNDLED / "_config.yml").read_text("utf-8"))
    config["title"] = title.heading  # no user text here: the theme does not escape it everywhere
    config["sphinx"]["config"]["html_theme_options"]["announcement"] = (
        f"<span>{html.escape(title.running_head)}</span>" if title.notice else ""
    )
    (work / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")

    # Without -W a broken reference would leave a blank in the text and still succeed.
    command = [
        sys.executable,
        "-X",
        "utf8",
        "-c",
        "from jupyter_book.cli.main import main; main()",
        "build",
        str(work),
    ]
    run = subprocess.run(
        [*command, "-W", "-n", "-q", "--keep-going"], capture_output=True, encoding="utf-8", errors="replace"
    )
    if run.returncode:
        complaints = [
            re.sub(r"\x1b\[[0-9;]*m", "", line)
            for line in run.stderr.splitlines()
            if re.search("WARNING|ERROR|CRITICAL", line)
        ]
        raise BuildError(
            "Jupyter Book failed:\n" + ("\n".join(complaints) or run.stderr).replace(str(work), ".")
        )
    shutil.move(work / "_build" / "html", target)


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
        cells.append(cell)
        if cell.cell_type == "code":
            blocks = [_as_myst(details, data, work) for details, data in marked_outputs(cell)]
            cells += [new_markdown_cell(block) for block in blocks if block]
            cell.outputs = [output for output in cell.outputs if "shrimp" not in output.get("metadata", {})]
            prompts = {"code_prompt_show": "Show the solution", "code_prompt_hide": "Hide the solution"}
            solution = {"tags": ["hide-cell"], "mystnb": prompts}
            ordinary = {"tags": ["hide-input"] if fold_code else []}
            cell.metadata = nbformat.from_dict(
                solution if "solution" in cell.metadata.get("tags", []) else ordinary
            )
    notebook.cells = cells
    notebook.metadata.pop("papermill", None)
    nbformat.write(notebook, work / executed.name)


def _as_myst(details: dict[str, str], data: dict[str, str], work: Path) -> str:
    if details["kind"] == "text":
        return data["text/markdown"]
    if details["kind"] in ("export", "caption"):
        return ""
    name, caption = details["name"], details["caption"]
    if details["kind"] == "table":
        return f":::{{table}} {caption}\n:name: tab-{name}\n\n{details['body']}\n:::"
    (work / "figures" / f"{name}.svg").write_text(data["image/svg+xml"], "utf-8")
    alt_text = json.dumps(re.sub(r"\\(.)|[*`$]", r"\1", caption), ensure_ascii=False)
    if details["kind"] == "picture":
        return f":::{{image}} figures/{name}.svg\n:alt: {alt_text}\n:::"
    return f":::{{figure}} figures/{name}.svg\n:name: fig-{name}\n:alt: {alt_text}\n\n{caption}\n:::"
