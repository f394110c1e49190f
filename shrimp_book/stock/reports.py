"""The reports, by the name that ``report`` has in ``stock.yml``, and what each asks of a folder."""

from importlib import import_module
from pathlib import Path

from shrimp.errors import InputError, Problem
from shrimp_book.stock.record import FolderRules
from shrimp_book.stock.schemas import SHARED_TABLES
from shrimp_book.stock.settings import DEFAULT_REPORT
from shrimp_book.stock.yaml_file import peek

# Each report's name in Python, which its modules have in every package. A command imports only the one that it needs.
REPORTS = {
    report: report.replace("-", "_")
    for report in ("delay-difference", "survey-index", "spatial-production", "catch-survey")
}
# One folder can hold the tables of several methods, so every method reads and checks them all.
SCHEMAS = SHARED_TABLES | {
    name: schema
    for package in REPORTS.values()
    for name, schema in import_module(f"shrimp_book.stock.{package}.tables").TABLES.items()
}


def report_of(folder: Path) -> str:
    """The one that the folder names. Any other fault in its settings is left for the reader to describe."""
    report = str(peek(folder / "stock.yml", "report") or DEFAULT_REPORT)
    if report not in REPORTS:
        cause = f"'report' is '{report}', which is not a method"
        raise InputError(Problem("stock.yml", cause, f"use one of {', '.join(REPORTS)}"))
    return report


def rules_of(report: str) -> FolderRules:
    return import_module(f"shrimp_book.stock.{REPORTS[report]}.folder").RULES
