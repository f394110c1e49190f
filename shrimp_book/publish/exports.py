"""A build's ``results`` folder."""

from pathlib import Path

from shrimp_book.assessment.base import Assessment
from shrimp_book.cache import recall
from shrimp_book.publish.notebook_files import read_notebook
from shrimp_book.publish.outputs import marked_outputs
from shrimp_book.publish.results import write_fit, write_json
from shrimp_book.publish.title import Title, title_of

WORKBOOK = "tables.xlsx"


def write_results(assessment: Assessment, executed: Path, folder: Path) -> None:
    """The fit, the summary and the tables."""
    stock = assessment.stock
    write_fit(assessment, None, folder)
    summary = recall(Assessment.summary, (assessment,), (stock.fingerprint, stock.notices))
    write_json(folder / "summary.json", summary)
    write_tables(executed, folder, title_of(stock))


def write_tables(executed: Path, folder: Path, title: Title) -> None:
    """Those that the ``executed`` chapters export, and a workbook of every table in the folder."""
    folder.mkdir(exist_ok=True)
    for notebook in map(read_notebook, sorted(executed.glob("*.ipynb"))):
        for details in (one for cell in notebook.cells for one in marked_outputs(cell) if "csv" in one):
            (folder / f"{details['name']}.csv").write_text(details["csv"], "utf-8")
    heading = (title.name, title.heading, title.notice)
    tables = {path.name: path for path in sorted(folder.glob("*.csv"))}
    (folder / WORKBOOK).write_bytes(recall(_workbook, (folder, heading), (tables, heading)))


def _workbook(folder: Path, heading: tuple[str, ...]) -> bytes:
    from shrimp_book.publish.workbook import write_workbook

    write_workbook(folder, heading, folder / WORKBOOK)
    return (folder / WORKBOOK).read_bytes()
