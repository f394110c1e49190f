"""Turn a cell's outputs into MyST, so that all three formats get them, in order."""

import hashlib
import json
import re
from base64 import b64decode
from collections.abc import Iterator
from importlib.metadata import version
from itertools import groupby
from pathlib import Path

from nbformat import NotebookNode

from shrimp.language import current, say
from shrimp_book.cache import recall
from shrimp_book.report.downloads import with_decimal_commas
from shrimp_book.report.page import MYST

_PREFIXES = {"figure": "fig", "table": "tab"}
_SUFFIXES = {"image/svg+xml": "svg", "image/png": "png", "image/jpeg": "jpg"}
_EMBEDDED_IMAGE = re.compile(r"!\[\]\(data:(image/(?:svg\+xml|png|jpeg));base64,([\w+/=]+)\)")
_NEEDS_A_BROWSER = re.compile(r"<(script|iframe|link)\b|\bsrc=", re.IGNORECASE)
# What a plotting call returns when it ends a cell.
_PLOT_HANDLE = re.compile(r"(array\()?[\[(]*<(matplotlib\.|Axes|Figure size|\w+Container )|Text\(")


def marked_outputs(cell: NotebookNode) -> Iterator[NotebookNode]:
    """The details of each output that a Page displayed."""
    for output in cell.get("outputs", []):
        if details := output.get("metadata", {}).get("shrimp"):
            yield details


def label(details: NotebookNode) -> str | None:
    """What Markdown cites a figure or table by. Other outputs have none."""
    return f"{_PREFIXES[details.kind]}-{details.name}" if details.kind in _PREFIXES else None


def write_chart_runtime(work: Path) -> None:
    """Vega, which every interactive figure needs, as ``work/_static/vega.js``."""
    # It declares short names at its top level, which other scripts have too.
    _write_static(work, "vega.js", f'(() => {{"use strict";\n{chart_runtime()}\n}})();\n')


def chart_runtime() -> str:
    return recall(_vega_bundle, (), (version("vl-convert-python"),))


def _vega_bundle() -> str:
    import vl_convert

    return vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;")


def _write_static(work: Path, name: str, text: str) -> None:
    path = work / "_static" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")


def whole_tables(notebook: NotebookNode) -> list[str]:
    """For the appendix: each table of which the chapter shows only the last rows, or none."""
    return [
        _whole_table(details)
        for cell in notebook.cells
        if "remove-cell" not in cell.metadata.get("tags", [])
        for details in marked_outputs(cell)
        if "whole" in details
    ]


def _whole_table(details: NotebookNode) -> str:
    if not details.body:
        return _table(f"{label(details)}", details.caption, details.whole)
    caption = say("{{numref}}`{label}` in full. {caption}", label=label(details), caption=details.caption)
    return _table(f"{label(details)}-full", caption, details.whole)


def _table(name: str, caption: str, body: str) -> str:
    return f":::{{table}} {caption}\n:name: {name}\n\n{body}\n:::"


def as_myst(cell: NotebookNode, work: Path, has_appendix: bool = False) -> list[str]:
    """A block for each output. Warnings are left out.

    Images are written to ``work/figures``, and the web book's scripts and CSV files to ``work/_static``.
    """
    outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    blocks: list[str] = []
    for is_printed, run in groupby(outputs, lambda output: output.output_type == "stream"):
        if is_printed:
            blocks.append(_verbatim("".join(output.text for output in run)))
            continue
        for output in run:
            is_from_page = "shrimp" in output.metadata
            block = _from_page(output, work, has_appendix) if is_from_page else _from_analyst(output, work)
            # matplotlib shows a figure twice if the cell ends with its name.
            if not ("image/png" in output.data and block in blocks[-1:]):
                blocks.append(block)
    return [block for block in blocks if block]


def _from_page(output: NotebookNode, work: Path, has_appendix: bool) -> str:
    details = output.metadata.shrimp
    if details.kind == "text":
        return output.data[MYST]
    if details.kind in ("export", "caption"):
        return ""
    if details.kind == "web":
        return _fenced("{raw} html", f'<div class="web-only">{details.html}</div>')
    name, caption = details.name, details.caption
    _write_for_the_web(details, work)
    if details.kind == "table":
        if not details.body:
            return "" if has_appendix else _whole_table(details)
        if "whole" in details:
            caption += f" {details.excerpt}"
            if has_appendix:
                caption += " " + say("{{numref}}`{label}` has them all.", label=f"{label(details)}-full")
        return _table(f"{label(details)}", caption, details.body)
    (work / "figures" / f"{name}.svg").write_text(output.data["image/svg+xml"], "utf-8")
    alt_text = json.dumps(details.get("alt") or re.sub(r"\\(.)|[*`$]", r"\1", caption), ensure_ascii=False)
    if details.kind == "picture":
        return f":::{{image}} figures/{name}.svg\n:alt: {alt_text}\n:::"
    return f":::{{figure}} figures/{name}.svg\n:name: {label(details)}\n:alt: {alt_text}\n\n{caption}\n:::"


def _write_for_the_web(details: NotebookNode, work: Path) -> None:
    """A table's file has every row, and so serves its full form in the appendix too."""
    if "script" in details:
        call = f"shrimpChart({json.dumps(details.name)}, {details.script});\n"
        _write_static(work, f"charts/{details.name}.js", call.replace("<", r"\u003c"))
    if "download" in details:
        # Without the byte order mark, Excel garbles the accents.
        _write_static(work, f"data/{label(details)}.csv", f"\ufeff{details.download}")
        if not current().is_english:  # no one file suits both a program and a French Excel
            _write_static(
                work, f"data/{label(details)}.excel.csv", f"\ufeff{with_decimal_commas(details.download)}"
            )


def _from_analyst(output: NotebookNode, work: Path) -> str:
    """The best of the output's forms that can be printed."""
    data = output.data
    for kind in _SUFFIXES:
        if kind in data:
            content = data[kind].encode() if kind == "image/svg+xml" else b64decode(data[kind])
            return _image(kind, content, work, output.metadata.get(kind, {}).get("width"))
    if markdown := data.get("text/markdown") or data.get("text/latex"):
        return _EMBEDDED_IMAGE.sub(lambda found: _image(found[1], b64decode(found[2]), work), markdown)
    if "text/html" in data:
        if _NEEDS_A_BROWSER.search(data["text/html"]):
            return say("*An interactive output is left out here, because it cannot be printed.*")
        return _fenced("{raw} html", f'<div class="own-html">{data["text/html"]}</div>')
    text = data.get("text/plain", "")
    return "" if _PLOT_HANDLE.match(text) else _verbatim(text)


def _image(kind: str, content: bytes, work: Path, width_px: int | None = None) -> str:
    name = f"figures/{hashlib.sha256(content).hexdigest()[:16]}.{_SUFFIXES[kind]}"
    (work / name).write_bytes(content)
    width = f":width: {width_px}px\n" if width_px else ""
    return f":::{{image}} {name}\n:alt: {say('A figure without a caption')}\n{width}:::"


def _verbatim(text: str) -> str:
    text = _without_colours(text).strip("\n")
    return _fenced("text", text) if text.strip() else ""


def _fenced(kind: str, text: str) -> str:
    """The fence is longer than any that the text holds."""
    fence = "```" + max(re.findall("`+", text), default="")
    return f"{fence}{kind}\n{text}\n{fence}"


def _without_colours(text: str) -> str:
    return re.sub(r"\x1b\[[0-9;]*m", "", text)
