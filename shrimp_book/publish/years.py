"""Build each year that is asked for, after checking that none of them will be refused."""

import sys
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

from shrimp_book.assessment.base import Assessment
from shrimp_book.cache_upkeep import prune
from shrimp_book.publish import scope, years_index
from shrimp_book.publish.build import Request, build_report
from shrimp_book.publish.execute import Step
from shrimp_book.publish.staging import require_closed
from shrimp_book.stock.changes import Source
from shrimp_book.studies.previous import read_summary, summary_path


@dataclass(frozen=True)
class Built:
    assessment: Assessment
    folders: dict[Path, Path]  # each edition's own, and the one that was written: the same, or a preview


def build_years(
    source: Source, years: Collection[int], request: Request, out: Path, step: Step
) -> list[Built]:
    """With no ``years``, the last that was surveyed. With no languages, those of ``stock.yml``."""
    with step("Reading the stock folder"):
        assessments = [Assessment(source, year) for year in sorted(set(years))] or [Assessment(source)]
    first = assessments[0]
    languages = request.languages or first.settings.language.split(",")[: 1 if request.is_preview else None]
    request = replace(request, languages=languages, previous=request.previous and request.previous.resolve())
    for text in dict.fromkeys(notice.text for one in assessments for notice in one.stock.notices):
        print(f"Notice: {text}", file=sys.stderr)
    if request.previous:
        read_summary(request.previous, first.settings.name, first.year)
        scope.require_assessment(summary_path(request.previous).parent.parent)
    if len(assessments) > 1:
        years_index.require_replaceable(out)
    targets = [scope.edition_folder(out, one.year, language) for one in assessments for language in languages]
    for target in targets:
        require_closed(scope.destination(target, request.formats, request.chapters))
    built = []
    for one in assessments:
        its_request = request if one is first else replace(request, previous=None)
        built.append(Built(one, build_report(one, its_request, out.resolve(), step)))
        years_index.link_editions(out)
    prune()
    return built
