"""Build the documents for one assessment."""

import sys
from collections.abc import Collection
from pathlib import Path

import nbformat

from shrimp.advice.previous import summary_path
from shrimp.cache import file_digest
from shrimp.errors import InputError, Problem
from shrimp.methods.base import Assessment
from shrimp.page import record
from shrimp.publish import html, results
from shrimp.publish.advisory import report_gaps
from shrimp.publish.chapters import ADVISORY, Part, is_notebook, table_of_contents
from shrimp.publish.execute import Step, run_chapters
from shrimp.publish.outputs import marked_outputs
from shrimp.publish.own_prose import OwnProse
from shrimp.publish.pdf import write_pdf
from shrimp.publish.printable import join_pages
from shrimp.publish.scope import destination
from shrimp.publish.sphinx_run import build_site
from shrimp.publish.staging import reserved, staged
from shrimp.publish.title import Title, advisory_title_of, title_of
from shrimp.publish.word import write_word
from shrimp.publish.workbook import write_workbook
from shrimp.stock.record import Stock

_WRITERS = {"pdf": ("PDF", write_pdf), "docx": ("Word file", write_word)}


def build_report(
    assessment: Assessment,
    previous: Path | None,
    target: Path,
    formats: Collection[str],
    chapters: Collection[str],
    step: Step,
) -> Path:
    """Write everything under ``target``, or beside it as a preview, and return the folder.

    ``previous`` is an earlier build, and ``step`` shows progress.
    """
    writers = {suffix: writer for suffix, writer in _WRITERS.items() if suffix in formats}
    with step("Fitting the models"):
        parts = _parts(assessment, chapters, is_printed=bool(writers))
        prose = OwnProse(assessment.stock, parts)
        assessment.fits()
        assessment.estimates()  # a rule that cannot be computed stops the build here
    advisory = next((part for part in parts if part.is_advisory), None)
    provenance = record.provenance(assessment.stock)
    if previous:
        provenance["inputs"]["previous/summary.json"] = file_digest(summary_path(previous))
    title = title_of(assessment.stock)
    with reserved(target):  # so that no build finishes between the choice of folder and the writing
        folder = destination(target, formats, chapters)
        scope = {"only_chapters": sorted(set(chapters)), "preview": folder != target}
        with staged(folder, provenance | scope) as (output, work):
            executed = output / "notebooks"
            run_chapters(assessment, parts, previous, provenance, executed, step)
            prose.add_to_chapters(parts, executed)
            _write_results(assessment, title, executed, output / "results")

            site = (output if "html" in formats else work) / "html"
            if any(is_notebook(page) for part in parts if part is not advisory for page in part.pages):
                with step("Building the HTML book"):
                    printed = html.lay_out(
                        parts, title, prose, executed, work / "book", is_whole=not chapters
                    )
                    build_site(title, work / "book", site)
                for suffix, (label, write) in writers.items():
                    with step(f"Writing the {label}"):
                        write(
                            join_pages(site, printed), title, site, work / suffix, output / f"report.{suffix}"
                        )
            if advisory:
                with step("Writing the advisory report"):
                    html.lay_out_advisory(advisory, prose, executed, work / ADVISORY, site, not chapters)
                    _write_advisory(assessment, writers, work / ADVISORY, output)
    if advisory:
        report_gaps(assessment.advisory, folder / f"{ADVISORY}.pdf")
    if advisory and not chapters:
        _report_unshown(assessment.stock, prose)
    return folder


def _parts(assessment: Assessment, chapters: Collection[str], is_printed: bool) -> list[Part]:
    """The advisory report has no web form."""
    parts = table_of_contents(assessment, chapters)
    kept = [part for part in parts if is_printed or not part.is_advisory]
    if set(chapters) == {ADVISORY} and not any(page.stem == ADVISORY for part in kept for page in part.pages):
        raise InputError(Problem("--format", "the advisory report has no web form", "use pdf or docx"))
    return kept


def _write_advisory(assessment: Assessment, suffixes: Collection[str], work: Path, output: Path) -> None:
    title, site = advisory_title_of(assessment.stock, assessment.advisory.title()), work / "site"
    # A link to a chapter of the research document stays as its words.
    build_site(title, work, site, suppress_warnings=["myst.xref_missing"])
    for suffix in suffixes:
        write = _WRITERS[suffix][1]
        write(join_pages(site, [ADVISORY]), title, site, work / suffix, output / f"{ADVISORY}.{suffix}")


def _report_unshown(stock: Stock, prose: OwnProse) -> None:
    for name, text in stock.texts.items():
        is_named = any(f"text/{name}.md" in notice.text for notice in stock.notices)
        if text.strip() and name not in prose.texts and not is_named:
            print(
                f"Notice: text/{name}.md is not shown, since this stock has no such chapter.", file=sys.stderr
            )


def _write_results(assessment: Assessment, title: Title, executed: Path, folder: Path) -> None:
    results.write_fit(assessment, None, folder)
    results.write_json(folder / "summary.json", assessment.summary())
    _export_tables(executed, folder)
    write_workbook(folder, (title.name, title.heading, title.notice), folder / "tables.xlsx")


def _export_tables(executed: Path, folder: Path) -> None:
    for path in executed.glob("*.ipynb"):
        for cell in nbformat.read(path, as_version=4).cells:
            for details in marked_outputs(cell):
                if "csv" in details:
                    (folder / f"{details['name']}.csv").write_text(details["csv"], "utf-8")
