"""Several stocks that share one advisory report."""

from collections.abc import Collection
from functools import cached_property
from pathlib import Path

from shrimp.errors import InputError, Problem, refuse
from shrimp_book.assessment.base import Assessment
from shrimp_book.assessment.lending import Lendable
from shrimp_book.report.region import Member, RegionReport
from shrimp_book.stock.folder import collecting
from shrimp_book.stock.region import REGION_FILE, is_region, load_region, within


class Region(metaclass=Lendable):
    """The stocks that the ``stocks.yml`` of the folder ``stock`` lists, each with its data up to ``year``.

    A stock whose data end sooner is assessed as of its last survey. Raises InputError with the problems of them all.

    >>> [assessment.status() for assessment in Region("gulf").assessments.values()]
    """

    assessments: dict[str, Assessment]
    """By the name of each one's folder."""
    year: int
    """The latest of their years."""

    def __init__(self, stock: str | Path, year: int | None = None) -> None:
        if not is_region(stock):
            cause = f"it is not a folder with {REGION_FILE} and no stock.yml"
            raise InputError(Problem(str(stock), cause, "give a region's folder"))
        self.source, self.folder = stock, load_region(Path(stock).resolve())
        self.assessments, problems = {}, list[Problem]()
        for name, path in self.folder.stocks.items():
            with collecting(problems), within(name):
                self.assessments[name] = _as_of(path, year)
        names = [one.settings.name for one in self.assessments.values()]
        for name in sorted({name for name in names if names.count(name) > 1}):
            problems.append(
                Problem(REGION_FILE, f"two of its stocks are named '{name}'", "rename or remove one")
            )
        refuse(problems)
        self.year = max(one.year for one in self.assessments.values())

    @cached_property
    def advisory(self) -> RegionReport:
        """The text of their advisory report."""
        members = [
            Member(
                name,
                one,
                one.findings,
                one.advisory,
                one.prospects if one.has_outlook else None,
                one.lrp_breached,
            )
            for name, one in self.assessments.items()
        ]
        return RegionReport(self.folder, members)

    def needs_are_met(self, tags: Collection[str]) -> bool:
        return True  # every region has every section


def _as_of(folder: Path, year: int | None) -> Assessment:
    try:
        return Assessment(str(folder), year)
    except InputError:
        if year is None or (latest := Assessment(str(folder))).year >= year:
            raise
        return latest
