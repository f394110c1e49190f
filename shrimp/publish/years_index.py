"""The page that lists every year built in an output folder."""

import contextlib
import json
from html import escape
from pathlib import Path

from shrimp.errors import InputError, Problem
from shrimp.page.formats import MISSING, number, probability
from shrimp.publish.results import write_whole
from shrimp.publish.scope import chosen_chapters

_MARK = '<meta name="generator" content="shrimp-assessment">'
_FORMS = {"Web": "html/index.html", "PDF": "report.pdf", "Word": "report.docx"}
_STYLE = (
    "body{font-family:sans-serif;margin:2em auto;max-width:50em;padding:0 1em}h1{color:#143d59}strong{color:#a33200}"
    "table{border-collapse:collapse;width:100%}td,th{border-bottom:1px solid #ccc;padding:.5em;text-align:right}"
)


def is_ours(folder: Path) -> bool:
    path = folder / "index.html"
    return path.is_file() and _MARK.encode() in path.read_bytes()


def require_replaceable(folder: Path) -> None:
    if (folder / "index.html").exists() and not is_ours(folder):
        cause = "it exists and no build wrote it"
        raise InputError(Problem(str(folder / "index.html"), cause, "move it, or choose another --out"))


def write_index(folder: Path, stock_name: str) -> None:
    rows, simulated = [], False
    for year in sorted(folder.glob("[12][0-9][0-9][0-9]"), reverse=True):
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):  # not every folder is a build
            summary = json.loads((year / "results" / "summary.json").read_text("utf-8"))
            if summary["stock"] == stock_name:
                rows.append(_row(year, summary))
                simulated |= summary["simulated"]
    headings = ("Assessment", "Stock size", "LRP", "Chance above the LRP", "Document")
    name, notice = escape(stock_name), "<p><strong>Contains SIMULATED data: not for management.</strong></p>"
    page = (
        f'<!doctype html>\n<html lang="en"><meta charset="utf-8">{_MARK}<link rel="icon" href="data:,">'
        f'<meta name="viewport" content="width=device-width"><title>{name}</title><style>{_STYLE}</style>\n'
        f"<h1>{name}</h1>{notice * simulated}<p>Each assessment uses only the data up to its year.</p>\n"
        f"<table><tr>{''.join(f'<th>{text}</th>' for text in headings)}</tr>\n{''.join(rows)}</table></html>\n"
    )
    write_whole(folder / "index.html", page)


def _row(year: Path, summary: dict) -> str:
    cells = ["No advice: the fit failed", MISSING, MISSING]
    if summary["converged"]:
        unit = {"ssb_t": " t SSB", "abundance": " million"}.get(summary["status_quantity"], " t")
        cells = [number(summary[key]) + unit for key in ("status_value", "lrp")]
        cells.append(probability(summary["p_above_lrp"]))
    links = ", ".join(
        f'<a href="{year.name}/{path}">{form}</a>' for form, path in _FORMS.items() if (year / path).is_file()
    )
    if chosen_chapters(year):
        links += " <strong>(some chapters only)</strong>"
    return f"<tr>{''.join(f'<td>{cell}</td>' for cell in (year.name, *map(escape, cells), links))}</tr>\n"
