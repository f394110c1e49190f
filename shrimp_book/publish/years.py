"""Build each year that is asked for, after checking that none of them will be refused."""

import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from shrimp.errors import BuildError, InputError, refuse
from shrimp_book.assessment.base import Assessment
from shrimp_book.cache_upkeep import prune
from shrimp_book.publish import scope, years_index
from shrimp_book.publish.build import Request, build_report
from shrimp_book.publish.execute import Step
from shrimp_book.publish.staging import require_closed
from shrimp_book.stock.changes import Source
from shrimp_book.stock.snapshot import reading_once
from shrimp_book.studies.periods import period_problems
from shrimp_book.studies.previous import read_summary, summary_path

Subject = TypeVar("Subject")


@dataclass(frozen=True)
class Built:
    assessment: Assessment
    folders: dict[Path, Path]  # each edition's own, and the one that was written: the same, or a preview


@reading_once()
def build_years(
    source: Source, years: Collection[int], request: Request, out: Path, step: Step
) -> list[Built]:
    """With no ``years``, the last that was surveyed. With no languages, those of ``stock.yml``."""
    is_one = len(set(years)) < 2
    with step("Reading the stock folder"):
        assessments = read_years(partial(Assessment, source), years)
    refuse(problem for one in assessments for problem in period_problems(one))
    first = assessments[0]
    languages = request.languages or first.settings.language.split(",")[: 1 if request.is_preview else None]
    request = replace(request, languages=languages, previous=request.previous and request.previous.resolve())
    for text in dict.fromkeys(notice.text for one in assessments for notice in one.stock.notices):
        print(f"Notice: {text}", file=sys.stderr)
    if request.previous:
        read_summary(request.previous, first.settings.name, first.year)
        scope.require_assessment(summary_path(request.previous).parent.parent)
    if not is_one:
        years_index.require_replaceable(out)
    targets = [scope.edition_folder(out, one.year, language) for one in assessments for language in languages]
    for target in targets:
        require_closed(scope.destination(target, request.formats, request.chapters))
    built = []
    for one in assessments:
        its_request = request if one is first else replace(request, previous=None)
        with naming(None if is_one else one.year):
            built.append(Built(one, build_report(one, its_request, out.resolve(), step)))
        years_index.link_editions(out)
        if not is_one or years_index.is_ours(out):  # now, since a later year may fail
            years_index.write_index(out, first.settings.name)
    prune()
    return built


def read_years(read: Callable[[int | None], Subject], years: Collection[int]) -> list[Subject]:
    """In order. With no ``years``, the default one."""
    subjects = []
    for year in sorted(set(years)):
        with naming(year if len(set(years)) > 1 else None):
            subjects.append(read(year))
    return subjects or [read(None)]


@contextmanager
def naming(year: int | None) -> Iterator[None]:
    """Say which of several years an error is of."""
    try:
        yield
    except (InputError, BuildError) as error:
        if year is None:
            raise
        if isinstance(error, BuildError):
            raise BuildError(f"As of {year}: {error}") from None
        raise InputError(
            *(replace(one, cause=f"as of {year}, {one.cause}") for one in error.problems)
        ) from None
