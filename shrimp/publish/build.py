"""Build the document for one assessment."""

from collections.abc import Collection
from pathlib import Path

import nbformat

from shrimp.advice.previous import summary_path
from shrimp.cache import file_digest
from shrimp.methods.base import Assessment
from shrimp.page import record
from shrimp.publish import html, results
from shrimp.publish.chapters import table_of_contents
from shrimp.publish.execute import Step, run_chapters
from shrimp.publish.outputs import marked_outputs
from shrimp.publish.pdf import write_pdf
from shrimp.publish.printable import join_pages
from shrimp.publish.scope import destination
from shrimp.publish.staging import reserved, staged
from shrimp.publish.title import Title, title_of
from shrimp.publish.word import write_word
from shrimp.publish.workbook import write_workbook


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
    with step("Fitting the models"):
        parts = table_of_contents(assessment, chapters)
        assessment.fits()
        assessment.estimates()  # a rule that cannot be computed stops the build here
    printed = [page.stem for part in parts if part.is_printed for page in part.pages]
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
            _write_results(assessment, title, executed, output / "results")

            site = (output if "html" in formats else work) / "html"
            with step("Building the HTML book"):
                html.build_html(parts, title, executed, work / "book", site)
            for suffix, label, write in (("pdf", "PDF", write_pdf), ("docx", "Word file", write_word)):
                if suffix in formats:
                    with step(f"Writing the {label}"):
                        document = join_pages(site, printed)
                        write(document, title, site, work / suffix, output / f"report.{suffix}")
    return folder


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
