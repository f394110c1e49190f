"""``shrimp build`` for a region: each stock's own documents, and then the report that they share."""

from collections.abc import Collection
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from shrimp.language import Edition, current
from shrimp_book.assessment.region import Region
from shrimp_book.publish import scope, staging
from shrimp_book.publish.build import Request
from shrimp_book.publish.execute import Step
from shrimp_book.publish.exports import write_tables
from shrimp_book.publish.own_prose import OwnProse
from shrimp_book.publish.short import Short, write_editions
from shrimp_book.publish.title import Title, region_title
from shrimp_book.publish.years import Built, build_years, naming, read_years
from shrimp_book.report.shared import record
from shrimp_book.stock.french import french_edition
from shrimp_book.stock.region import within
from shrimp_book.stock.snapshot import reading_once

_KIND = "region"
_DOCUMENTS = ("advisory.pdf", "advisory.docx", "report.pdf", "report.docx", "html/index.html")


@reading_once()
def build_regions(
    folder: Path, years: Collection[int], request: Request, out: Path, step: Step
) -> tuple[list[Region], list[Path]]:
    """Returns the region as of each year, by default the last, and the folder of each edition."""
    with step("Reading the stock folders"):
        regions = read_years(partial(Region, str(folder)), years)
    written = []
    for region in regions:
        with naming(region.year if len(regions) > 1 else None):
            written += _build_region(region, request, out, step)
    return regions, written


def _build_region(region: Region, request: Request, out: Path, step: Step) -> list[Path]:
    """Returns the folder of each edition. A stock's own go in ``out/stocks/NAME``."""
    request = replace(request, languages=request.languages or region.folder.settings.language.split(","))
    targets = {language: scope.edition_folder(out, region.year, language) for language in request.languages}
    for target in targets.values():  # now, and not after the stocks have been built
        staging.require_replaceable(target, _KIND)
    french, parameters = _french(region), dict[str, dict[str, Any]]()
    with step("Fitting the models"):
        for name, assessment in region.assessments.items():
            with within(name):
                assessment.estimates()  # a rule that cannot be computed stops the build here
    for name, assessment in region.assessments.items():
        own_step = partial(_step_of, step, name)
        (built,) = build_years(assessment.source, [assessment.year], request, out / "stocks" / name, own_step)
        for language, paths in _documents(built, request, out).items():
            parameters.setdefault(language, {"documents": {}})["documents"][name] = paths
    short = Short(
        kind=_KIND,
        file="advisory",
        read=lambda: region if current().is_english else Region(region.source, region.year),
        prose=lambda one, parts: OwnProse(one.folder, parts),
        title=_title,
        write_results=lambda one, executed, output: write_tables(executed, output / "results", _title(one)),
        french=french,
        provenance=_provenance(region),
        parameters=parameters,
    )
    write_editions(short, targets, request.formats, step)
    return list(targets.values())


def _step_of(step: Step, name: str, description: str) -> AbstractContextManager[object]:
    return step(f"{name}: {description}")


def _documents(built: Built, request: Request, out: Path) -> dict[str, list[str]]:
    """By language, the paths from the region's report to those that were just written."""
    return {
        language: [
            f"../{(folder / name).relative_to(out).as_posix()}"
            for name in _DOCUMENTS
            if (folder / name).is_file()
        ]
        for language, folder in zip(request.languages, built.folders.values(), strict=True)
    }


def _french(region: Region) -> Edition:
    """The region's own words win over a stock's."""
    snapshots = [*(one.stock.snapshot for one in region.assessments.values()), region.folder.snapshot]
    editions = [french_edition(one.copy) for one in snapshots]
    translations = {english: french for one in editions for english, french in one.translations.items()}
    return Edition("fr", translations, {term: own for one in editions for term, own in one.terms.items()})


def _title(region: Region) -> Title:
    settings, report = region.folder.settings, region.advisory
    return region_title(
        settings.name, settings.species, region.year, report.simulation_notice(), report.title()
    )


def _provenance(region: Region) -> dict[str, Any]:
    stocks = {
        name: record.provenance(one.stock, one.public_catch_years) for name, one in region.assessments.items()
    }
    own = region.folder
    inputs = own.snapshot.digests | {
        f"{name}/{file}": sha for name, one in stocks.items() for file, sha in one.pop("inputs").items()
    }
    settings = own.settings.model_dump(mode="json") | {"stocks": list(stocks)}  # a path may name its computer
    return {"year": region.year, "inputs": inputs, "settings": settings, "stocks": stocks}
