"""``shrimp compare``: a stock's runs side by side."""

from collections.abc import Collection
from pathlib import Path

from shrimp.errors import InputError, Problem
from shrimp.language import say
from shrimp_book.assessment.base import Assessment
from shrimp_book.formats import stock_in_sentence
from shrimp_book.publish.execute import Step
from shrimp_book.publish.exports import write_tables
from shrimp_book.publish.own_prose import OwnProse
from shrimp_book.publish.short import Short, write_editions
from shrimp_book.publish.title import Title, advisory_title_of, title_of
from shrimp_book.report.shared import record
from shrimp_book.stock.changes import Changes, changed
from shrimp_book.stock.french import french_edition

COMMAND_LINE_RUN = "Command line"


def with_run(assessment: Assessment, changes: Changes) -> Assessment:
    """With one more run, if there are any ``changes``. Raises InputError if there is then nothing to compare."""
    if changes:
        runs = assessment.settings.runs | {COMMAND_LINE_RUN: changes}
        return Assessment(changed(assessment.source, {"runs": runs}), assessment.year)
    if not (assessment.settings.runs or assessment.driver):
        remedy = "describe some under 'runs', or give one here, as in --set model.natural_mortality=0.5"
        raise InputError(Problem("stock.yml", "there are no other runs to compare", remedy))
    return assessment


def write_comparison(
    assessment: Assessment, out: Path, formats: Collection[str], languages: Collection[str], step: Step
) -> None:
    with step("Fitting the runs"):
        assessment.runs.comparison()
    short = Short(
        kind="runs",
        file="runs",
        read=assessment.in_this_language,
        prose=lambda one, parts: OwnProse(one.stock, parts),
        title=_title,
        write_results=lambda one, executed, output: write_tables(executed, output, title_of(one.stock)),
        french=french_edition(assessment.stock.snapshot.copy),
        provenance=record.provenance(assessment.stock, assessment.public_catch_years),
    )
    write_editions(short, dict.fromkeys(languages, out), formats, step)


def _title(assessment: Assessment) -> Title:
    name = stock_in_sentence(assessment.settings.name)
    words = say("{stock}: Runs Side by Side, {year}", stock=name, year=assessment.year)
    return advisory_title_of(assessment.stock, words)
