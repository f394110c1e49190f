"""The reports, by the name that ``report`` has in ``stock.yml``, and what each asks of a folder."""

from importlib import import_module

from shrimp_book.stock.record import FolderRules
from shrimp_book.stock.schemas import SHARED_TABLES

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


def rules_of(report: str) -> FolderRules:
    return import_module(f"shrimp_book.stock.{REPORTS[report]}.folder").RULES
