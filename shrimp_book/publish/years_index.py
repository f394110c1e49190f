"""The page that lists every year built in an output folder, and the links between their web books."""

import contextlib
import json
import re
from dataclasses import dataclass
from html import escape
from pathlib import Path

from shrimp.errors import InputError, Problem
from shrimp.language import Edition, say, writing
from shrimp_book.formats import MISSING, estimate, probability
from shrimp_book.paths import file_digest
from shrimp_book.publish import downloads
from shrimp_book.publish.results import write_json, write_whole
from shrimp_book.publish.scope import MANIFEST, chosen_chapters
from shrimp_book.publish.staging import reserved

_MARK = '<meta name="generator" content="shrimp-assessment">'
_LINKS = "<div><!-- editions -->{}<!-- /editions --></div>"
_FRONT_PAGE = "html/index.html"
_SCRIPT = "html/_static/editions.js"
_LANGUAGE_NAMES = {"en": "English", "fr": "Français"}
_STATUS = ("Stock size", "LRP", "Chance above the LRP")
_DOCUMENTS = {
    "Advisory report": {"PDF": "advisory.pdf", "Word": "advisory.docx"},
    "Research document": {"Web": _FRONT_PAGE, "PDF": "report.pdf", "Word": "report.docx"},
}
_STYLE = (
    "body{font-family:sans-serif;margin:2em auto;max-width:60em;padding:0 1em;overflow-wrap:break-word}"
    "h1{color:#143d59}strong{color:#a33200}table{border-collapse:collapse;width:100%}"
    "td,th{border-bottom:1px solid #ccc;padding:.5em;text-align:right}tr>:first-child{text-align:left}"
    # On a phone, each assessment is a list.
    "@media screen and (max-width:45em){thead{display:none}tr,tbody th{display:block}td{display:flex;gap:.6em;border:0}"
    "tbody th{margin-top:1em}td::before{content:attr(data-heading);margin-right:auto;text-align:left;color:#555}}"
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
    """Have each web book under ``out`` link to the other years and languages of its stock that are there."""
    builds = [build for build in _builds(out) if (build.folder / _FRONT_PAGE).is_file()]
    for build in builds:
        others = [
            one for one in builds if one is not build and one.summary["stock"] == build.summary["stock"]
        ]
        with writing(Edition(build.language)):
            links = _links(build, others)
        # A year may be read-only.
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            if _outdated(build.folder, links):
                with reserved(build.folder.resolve()):
                    _rewrite(build.folder, _outdated(build.folder, links))


def _links(build: _Build, others: list[_Build]) -> str:
    """To its year in the other language, and to each other year, in its own language if there is that edition."""
    translations, years = [], dict[str, str]()
    for other in others:
        language = f'<span lang="{other.language}">{_LANGUAGE_NAMES[other.language]}</span>'
        if other.year == build.year:
            translations.append(_link(other, language))
        elif other.language == build.language:
            years[other.year] = _link(other, other.year)
        else:
            years.setdefault(other.year, _link(other, f"{other.year} ({language})"))
    lines = [*translations, *([say("Other years: {links}", links=" ".join(years.values()))] if years else [])]
    return "".join(f"<p>{line}</p>" for line in lines)


def _link(build: _Build, words: str) -> str:
    """To its front page. ``site.js`` turns that to the reader's chapter, if it is among the pages."""
    if chosen_chapters(build.folder):
        words = say("{edition} (some chapters only)", edition=words)
    pages = escape("/".join(sorted(path.name for path in build.folder.glob("html/*.html"))))
    address = f"../../{build.folder.name}/{_FRONT_PAGE}"
    return f'<a href="{address}" hreflang="{build.language}" data-pages="{pages}">{words}</a>'


def _outdated(folder: Path, links: str) -> dict[str, str]:
    """The new text of each file that lacks these links. The book of an earlier release has no such script."""
    page = (folder / _FRONT_PAGE).read_text("utf-8")
    texts = {_FRONT_PAGE: re.sub(_LINKS.format(".*?"), lambda _: _LINKS.format(links), page, count=1)}
    if (script := folder / _SCRIPT).is_file() and (links or "<a " in script.read_text("utf-8")):
        texts[_SCRIPT] = f'document.currentScript.insertAdjacentHTML("afterend", {json.dumps(links)});\n'
    return {name: text for name, text in texts.items() if text != (folder / name).read_text("utf-8")}


def _rewrite(folder: Path, texts: dict[str, str]) -> None:
    """The next build knows its own files by their hashes. A file that the user has edited is left alone."""
    manifest = json.loads((folder / MANIFEST).read_text("utf-8"))
    for name, text in texts.items():
        if manifest["outputs"][name] == file_digest(folder / name):
            write_whole(folder / name, text)
            manifest["outputs"][name] = file_digest(folder / name)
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
    headings = "".join(f"<th>{text}</th>" for text in ("Assessment", *_STATUS, *_DOCUMENTS))
    name, notice = escape(stock_name), "<p><strong>Contains SIMULATED data: not for management.</strong></p>"
    page = (
        f'<!doctype html>\n<html lang="en"><meta charset="utf-8">{_MARK}<link rel="icon" href="data:,">'
        f'<meta name="viewport" content="width=device-width"><title>{name}</title><style>{_STYLE}</style>\n'
        f"<h1>{name}</h1>{notice * simulated}<p>Each assessment uses only the data up to its year.</p>\n"
        f"<table><thead><tr>{headings}</tr></thead>\n{''.join(rows)}</table></html>\n"
    )
    write_whole(folder / "index.html", page)


def _row(build: _Build) -> str:
    summary = build.summary
    label = build.year if build.language == "en" else f"{build.year} in French"
    if chosen_chapters(build.folder):
        label += " <strong>(some chapters only)</strong>"
    cells = ["No advice: the fit failed", MISSING, MISSING]
    if summary["converged"]:
        unit = {"ssb_t": " t SSB", "abundance": " million"}.get(summary["status_quantity"], " t")
        cells = [estimate(summary[key]) + unit for key in ("status_value", "lrp")]
        cells.append(escape(probability(summary["p_above_lrp"])))
    for forms in _DOCUMENTS.values():
        links = [_offer(build, file, form) for form, file in forms.items() if (build.folder / file).is_file()]
        cells.append(" ".join(links) or MISSING)
    named = zip((*_STATUS, *_DOCUMENTS), cells, strict=True)
    row = "".join(f'<td data-heading="{heading}">{cell}</td>' for heading, cell in named)
    return f'<tr><th scope="row">{label}</th>{row}</tr>\n'


def _offer(build: _Build, file: str, form: str) -> str:
    """A build with no web book, or from an earlier release, has no named copies."""
    if file == _FRONT_PAGE:
        return f'<a href="{build.folder.name}/{file}">{form}</a>'
    if copy := next(build.folder.glob(downloads.address(f"*-{build.year}-*", file)), None):
        file, name = f"{downloads.FOLDER}/{copy.name}", copy.name
    else:
        name = downloads.prefix_of(build.summary["stock"], build.year, build.language) + file
    return f'<a href="{build.folder.name}/{escape(file)}" download="{escape(name)}">{form}</a>'
