"""One stock's inputs as of one year, and what a method asks of them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from shrimp.errors import Problem
from shrimp.schemas import Schema
from shrimp_book.stock.settings import Settings
from shrimp_book.stock.snapshot import Snapshot

# In order of preference.
CATCH_TABLES = ("landings", "logbooks", "catch_history")
OVERRULE = "if it is right, set 'files.check_plausibility: false' in stock.yml"


@dataclass(frozen=True)
class Notice:
    """Something in the folder that was not read, or that may be wrong. It does not stop the assessment."""

    code: str
    text: str  # plain sentences that name the file
    qualifies_status: bool = False  # if so, it is also a caution


@dataclass(frozen=True)
class Stock:
    """Tables keep their file's row numbers as their index. Polygons and positions are in km."""

    folder: Path  # the analyst's own, which may have changed since: read from the snapshot
    year: int
    settings: Settings
    tables: dict[str, pd.DataFrame]
    file_names: dict[str, str]
    polygons: dict[str, shapely.Geometry]
    crs: str | None
    areas_km2: dict[str, float]
    texts: dict[str, str]  # in the language that was being written when the folder was read
    input_paths: tuple[Path, ...]
    fingerprint: str  # of all that can change a number
    notices: tuple[Notice, ...] = ()
    tacs_to_come_t: dict[int, float] = field(default_factory=dict)  # by year, where there is no catch yet
    changes: tuple[dict[str, Any], ...] = ()  # made to the settings of stock.yml
    snapshot: Snapshot = None  # type: ignore[assignment]

    def has(self, table: str, column: str | None = None) -> bool:
        """Whether the table is present, and if a column is named, whether it holds any value."""
        if table not in self.tables:
            return False
        return column is None or (
            column in self.tables[table] and bool(self.tables[table][column].notna().any())
        )


@dataclass(frozen=True)
class FolderRules:
    """What a method tells the reader. Each method's ``folder.py`` has one."""

    settings: type[Settings]
    tables: dict[str, Schema]  # its own, beyond the shared ones
    surveys: tuple[str, ...]  # the tables whose last year is the default assessment year
    # Years that are missing, from the tables, their files' names, the unread tables, the settings and the year.
    year_problems: Callable[..., Iterable[Problem]] = lambda *_: ()
    problems: Callable[[Stock], Iterable[Problem]] = lambda stock: ()  # once every table is read
    catchability: Callable[[Any], float | None] = lambda settings: 1.0  # None if the survey has no scale
