"""Build the document for one assessment."""

from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from pathlib import Path

import nbformat

from shrimp.assessment import Assessment
from shrimp.assessment.delay_difference import DelayDifference
from shrimp.assessment.survey_index import SurveyIndex
from shrimp.report import html, results
from shrimp.report.chapters import is_notebook, table_of_contents
from shrimp.report.execute import own_kernel, run_chapter
from shrimp.report.pdf import write_pdf
from shrimp.report.printable import join_pages
from shrimp.report.staging import staged
from shrimp.report.title import title_of
from shrimp.report.verdicts import verdicts
from shrimp.report.word import write_word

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
    provenance = results.provenance(assessment.stock, previous)
    title = title_of(assessment.stock)
    parameters = {
        "stock": str(assessment.source),
        "year": assessment.year,
        "previous": previous and str(previous),
    }
    with staged(target, provenance) as (output, work):
        _fill_cache(assessment, {page.stem for page in pages}, step)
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


def _fill_cache(assessment: Assessment, chapters: set[str], step: Step) -> None:
    """Run the slow steps that several chapters share, so that two kernels do not both run them."""
    if (
        isinstance(assessment, SurveyIndex)
        and assessment.gives_advice
        and {"red_flags", "summary"} & chapters
    ):
        with step("Fitting the red flags"):
            _ = assessment.flags
    if isinstance(assessment, DelayDifference):
        assessment.stratum_fits()
        if assessment.settings.validation.run and {"validation", "summary"} & chapters:
            with step("Validating the models"):
                verdicts(assessment)


def _export_tables(executed: Path, folder: Path) -> None:
    for path in executed.glob("*.ipynb"):
        for cell in nbformat.read(path, as_version=4).cells:
            for details, _ in html.marked_outputs(cell):
                if "csv" in details:
                    (folder / f"{details['name']}.csv").write_text(details["csv"], "utf-8")
