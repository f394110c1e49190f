"""Years that look mistyped, in any table: 1905 for 2005, or 2109 for 2019."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from shrimp.errors import Problem
from shrimp.frames import STRAY_GAP_YEARS, row_problems, stray_warnings, stray_years
from shrimp_book.stock.record import CATCH_TABLES, OVERRULE, Notice
from shrimp_book.stock.settings import Settings

# These hold a few scattered years by their nature.
_SCATTERED = ("historic_tows", "early_tows", "gear_tows", "diets", "modal_ages", "cleaning")
SCATTERED_GAP_YEARS = 50
_BEHIND_STATUS = (*CATCH_TABLES, "reported_catch", "monthly_landings", "growth")
_LONE_TOWS, _USUAL_TOWS = 2, 20


def mistyped_years(
    tables: dict[str, pd.DataFrame],
    later: dict[str, pd.Series],
    files: dict[str, str],
    surveys: tuple[str, ...],
    settings: Settings,
    year: int | None,
) -> Iterator[Problem | Notice]:
    """``later`` has the years that the reader dropped. ``year`` is None if the last survey is to set it.

    A row after the assessment year is hindsight, and is passed over, unless its year has not come yet.
    """
    this_year = date.today().year
    last = year or max((tables[name]["year"].max() for name in surveys if name in tables), default=0)
    for name, table in tables.items():
        if "year" not in table:
            continue
        years = pd.concat([table["year"], later[name]])
        years = years[(years <= last) | (years > this_year + 1)]
        gap = SCATTERED_GAP_YEARS if name in _SCATTERED else STRAY_GAP_YEARS
        found = [stray_years(years, gap), *_within(name, table[table["year"] <= last])]
        strays = pd.concat(found).loc[lambda one: ~one.index.duplicated() & ~one.isin(settings.exclude_years)]
        to_come = strays[strays > this_year + 1]
        if year is None and name in surveys and len(to_come) and settings.files.check_plausibility:
            cause = "{:.0f} has not come yet, and is far from the table's other years".format
            yield from row_problems(files[name], to_come, "year", cause, f"correct it; {OVERRULE}")
            continue
        for text in stray_warnings(files[name], strays):
            yield Notice("stray-year", text, name in (*surveys, *_BEHIND_STATUS))


def _within(name: str, table: pd.DataFrame) -> list[pd.Series]:
    """Those that the table's span hides: a year far from the rest of its own index, or a survey of a tow or two."""
    if name == "indices":
        return [stray_years(years) for _, years in table.groupby("index")["year"]]
    counts = table["year"].value_counts()
    if name == "tows" and counts.median() >= _USUAL_TOWS:
        return [table["year"][table["year"].isin(counts.index[counts <= _LONE_TOWS])]]
    return []
