"""Build the document for one assessment."""

from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from pathlib import Path

import nbformat

from shrimp.advice.previous import summary_path
from shrimp.cache import file_digest
from shrimp.methods.base import Assessment
from shrimp.page import record
from shrimp.publish import html, results
from shrimp.publish.chapters import is_notebook, table_of_contents
from shrimp.publish.execute import own_kernel, run_chapter
from shrimp.publish.pdf import write_pdf
from shrimp.publish.printable import join_pages
from shrimp.publish.staging import staged
from shrimp.publish.title import title_of
from shrimp.publish.word import write_word

Step = Callable[[str], AbstractContextManager[object]]
_KERNELS_AT_ONCE = 2


def build_report(
    assessment: Assessment,
    previous: Path | None,
    target: Path,
    formats: Collection[str],
    chapters: Collection[str],
    step: Step,
) -> None:
    """Write everything under ``target``. ``previous`` is an earlier build, and ``step`` shows progress."""
    with step("Fitting the models"):
        parts = table_of_contents(assessment, chapters)
        assessment.fits()
        summary = assessment.summary()
    pages = [page for part in parts for page in part.pages]
    printed = [page.stem for part in parts if not part.is_course for page in part.pages]
    provenance = record.provenance(assessment.stock)
    if previous:
        provenance["inputs"]["previous/summary.json"] = file_digest(summary_path(previous))
    title = title_of(assessment.stock)
    parameters = {
        "stock": str(assessment.source),
        "year": assessment.year,
        "previous": previous and str(previous),
    }
    with staged(target, provenance) as (output, work):
        for description, run_step in assessment.shared_steps({page.stem for page in pages}).items():
            with step(description):
                run_step()
        results.write_fit(assessment, None, output / "results")
        results.write_json(output / "results" / "summary.json", summary)

        executed = output / "notebooks"
        executed.mkdir()

        def run(source: Path) -> None:
            with step(f"Running chapter {source.stem}"):
                run_chapter(source, assessment, parameters, provenance, executed / f"{source.stem}.ipynb")

        with own_kernel(work / "jupyter"), ThreadPoolExecutor(_KERNELS_AT_ONCE) as pool:
            list(pool.map(run, filter(is_notebook, pages)))
        _export_tables(executed, output / "results")

        site = (output if "html" in formats else work) / "html"
        with step("Building the HTML book"):
            html.build_html(parts, title, executed, work / "book", site)
        for suffix, label, write in (("pdf", "PDF", write_pdf), ("docx", "Word file", write_word)):
            if suffix in formats:
                with step(f"Writing the {label}"):
                    document = join_pages(site, printed)
                    write(document, title, site, work / suffix, output / f"report.{suffix}")


def _export_tables(executed: Path, folder: Path) -> None:
    for path in executed.glob("*.ipynb"):
        for cell in nbformat.read(path, as_version=4).cells:
            for details, _ in html.marked_outputs(cell):
                if "csv" in details:
                    (folder / f"{details['name']}.csv").write_text(details["csv"], "utf-8")
