"""The page that lists every year built in an output folder, and the links between their front pages."""

import contextlib
import json
import re
from dataclasses import dataclass
from html import escape
from pathlib import Path

from shrimp.errors import InputError, Problem
from shrimp.language import Edition, say, writing
from shrimp_book.formats import MISSING, number, probability
from shrimp_book.paths import file_digest
from shrimp_book.publish.results import write_json, write_whole
from shrimp_book.publish.scope import MANIFEST, chosen_chapters
from shrimp_book.publish.staging import reserved

_MARK = '<meta name="generator" content="shrimp-assessment">'
_LINKS = "<div><!-- editions -->{}<!-- /editions --></div>"
NO_EDITIONS = _LINKS.format("")
_FRONT_PAGE = "html/index.html"
_LANGUAGE_NAMES = {"en": "English", "fr": "français"}
_FORMS = {"Web": _FRONT_PAGE, "PDF": "report.pdf", "Word": "report.docx"}
_STYLE = (
    "body{font-family:sans-serif;margin:2em auto;max-width:50em;padding:0 1em}h1{color:#143d59}strong{color:#a33200}"
    "table{border-collapse:collapse;width:100%}td,th{border-bottom:1px solid #ccc;padding:.5em;text-align:right}"
)


@dataclass(frozen=True)
class _Build:
    folder: Path
    year: str
    language: str
    summary: dict


def _builds(out: Path) -> list[_Build]:
    """The latest year first, and English before French. Previews are left out."""
    found = []
    for folder in out.glob("[12][0-9][0-9][0-9]*"):
        with contextlib.suppress(OSError, ValueError):  # not every folder is a build
            if name := re.fullmatch(r"(\d{4})(?:-(fr))?", folder.name):
                summary = json.loads((folder / "results" / "summary.json").read_text("utf-8"))
                if isinstance(summary, dict) and "stock" in summary:
                    found.append(_Build(folder, name[1], name[2] or "en", summary))
    return sorted(found, key=lambda build: (-int(build.year), build.language))


def link_editions(out: Path) -> None:
    """Have each front page under ``out`` link to the other years and languages of its stock that are there."""
    builds = [build for build in _builds(out) if (build.folder / _FRONT_PAGE).is_file()]
    for build in builds:
        others = [
            one for one in builds if one is not build and one.summary["stock"] == build.summary["stock"]
        ]
        with writing(Edition(build.language)):
            links = _LINKS.format(_links(build, others))
        # A year may be read-only.
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            if links not in (build.folder / _FRONT_PAGE).read_text("utf-8"):
                with reserved(build.folder.resolve()):
                    _replace_links(build.folder, links)


def _links(build: _Build, others: list[_Build]) -> str:
    links = []
    for other in others:
        words = other.year
        if other.language != build.language:
            words += f' (<span lang="{other.language}">{_LANGUAGE_NAMES[other.language]}</span>)'
        link = f'<a href="../../{other.folder.name}/{_FRONT_PAGE}" hreflang="{other.language}">{words}</a>'
        links.append(
            say("{edition} (some chapters only)", edition=link) if chosen_chapters(other.folder) else link
        )
    return (
        f'<p class="editions">{say("Other editions: {links}", links=" · ".join(links))}</p>' if links else ""
    )


def _replace_links(folder: Path, links: str) -> None:
    """The next build knows its own files by their hashes. A page that the user has edited is left alone."""
    page, manifest = folder / _FRONT_PAGE, json.loads((folder / MANIFEST).read_text("utf-8"))
    text, count = re.subn(_LINKS.format(".*?"), lambda _: links, page.read_text("utf-8"), count=1)
    if count and manifest["outputs"][_FRONT_PAGE] == file_digest(page):
        write_whole(page, text)
        manifest["outputs"][_FRONT_PAGE] = file_digest(page)
        write_json(folder / MANIFEST, manifest)


def is_ours(folder: Path) -> bool:
    path = folder / "index.html"
    return path.is_file() and _MARK.encode() in path.read_bytes()


def require_replaceable(folder: Path) -> None:
    if (folder / "index.html").exists() and not is_ours(folder):
        cause = "it exists and no build wrote it"
        raise InputError(Problem(str(folder / "index.html"), cause, "move it, or choose another --out"))


def write_index(folder: Path, stock_name: str) -> None:
    rows, simulated = [], False
    for build in _builds(folder):
        with contextlib.suppress(ValueError, KeyError, TypeError):
            if build.summary["stock"] == stock_name:
                rows.append(_row(build))
                simulated |= build.summary["simulated"]
    headings = ("Assessment", "Stock size", "LRP", "Chance above the LRP", "Document")
    name, notice = escape(stock_name), "<p><strong>Contains SIMULATED data: not for management.</strong></p>"
    page = (
        f'<!doctype html>\n<html lang="en"><meta charset="utf-8">{_MARK}<link rel="icon" href="data:,">'
        f'<meta name="viewport" content="width=device-width"><title>{name}</title><style>{_STYLE}</style>\n'
        f"<h1>{name}</h1>{notice * simulated}<p>Each assessment uses only the data up to its year.</p>\n"
        f"<table><tr>{''.join(f'<th>{text}</th>' for text in headings)}</tr>\n{''.join(rows)}</table></html>\n"
    )
    write_whole(folder / "index.html", page)


def _row(build: _Build) -> str:
    year, summary = build.folder, build.summary
    label = build.year if build.language == "en" else f"{build.year} in French"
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
    return f"<tr>{''.join(f'<td>{cell}</td>' for cell in (label, *map(escape, cells), links))}</tr>\n"
