"""``shrimp update``: an interim-year update."""

from collections.abc import Collection
from pathlib import Path

from shrimp.language import say
from shrimp_book.assessment.base import Assessment
from shrimp_book.publish import scope
from shrimp_book.publish.execute import Step
from shrimp_book.publish.exports import write_tables
from shrimp_book.publish.own_prose import OwnProse
from shrimp_book.publish.results import write_fit, write_json
from shrimp_book.publish.short import Short, write_editions
from shrimp_book.publish.title import Title, advisory_title_of, title_of
from shrimp_book.report.shared import record
from shrimp_book.report.shared.update import Update
from shrimp_book.stock.french import french_edition
from shrimp_book.studies.previous import add_to_provenance, summary_path


def write_update(
    assessment: Assessment,
    previous: Path,
    out: Path,
    formats: Collection[str],
    languages: Collection[str],
    step: Step,
) -> tuple[Update, list[Path]]:
    """Returns it with the folder of each edition."""
    scope.require_assessment(summary_path(previous).parent.parent)
    provenance = record.provenance(assessment.stock)
    add_to_provenance(previous, provenance)
    with step("Fitting the model and gathering the cautions"):
        update = assessment.update(previous)
        summary = update.summary()

    def write_results(_: Assessment, executed: Path, output: Path) -> None:
        write_fit(update.study, None, output / "results")
        write_json(output / "results" / "summary.json", summary)
        write_tables(executed, output / "results", title_of(assessment.stock))

    def title(one: Assessment) -> Title:
        heading = say("Stock update, {year}", year=one.year)
        return advisory_title_of(one.stock, one.update(previous).title(), heading)

    held = update.study.settings.model_dump(mode="json")
    provenance["settings"] = record.for_showing(held, assessment.stock, assessment.public_catch_years)
    short = Short(
        kind="update",
        file="update",
        read=assessment.in_this_language,
        prose=lambda one, parts: OwnProse(one.stock, parts),
        title=title,
        write_results=write_results,
        french=french_edition(assessment.stock.snapshot.copy),
        provenance=provenance,
        previous=previous,
    )
    targets = {
        language: scope.edition_folder(out, f"{assessment.year}-update", language) for language in languages
    }
    write_editions(short, targets, formats, step)
    return update, list(targets.values())
