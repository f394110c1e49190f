"""One stock's inputs as of one year."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import shapely

from shrimp.stock.settings.common import Settings

SURVEY_TABLES = ("tows", "index")
YEAR_TABLES = {
    "delay-difference": SURVEY_TABLES,
    "survey-index": ("tows",),
    "spatial-production": ("tows",),
    "catch-survey": ("catch_survey", "survey_catches", "indices", "index"),
}  # each report's survey
# In order of preference.
CATCH_TABLES = ("landings", "logbooks", "catch_history")
GROWTH_TABLES = ("growth", "survey_samples", "survey_lengths")


@dataclass(frozen=True)
class Stock:
    """Tables keep their file's row numbers as their index. Polygons and positions are in km."""

    folder: Path
    year: int
    settings: Settings
    tables: dict[str, pd.DataFrame]
    file_names: dict[str, str]
    polygons: dict[str, shapely.Geometry]
    crs: str | None
    areas_km2: dict[str, float]
    texts: dict[str, str]
    input_paths: tuple[Path, ...]
    fingerprint: str  # of all that can change a number

    def has(self, table: str, column: str | None = None) -> bool:
        """Whether the table is present, and if a column is named, whether it holds any value."""
        if table not in self.tables:
            return False
        return column is None or (
            column in self.tables[table] and bool(self.tables[table][column].notna().any())
        )


def first_model_year(tables: dict[str, pd.DataFrame], first_year: int | None) -> int:
    surveyed = min(int(tables[name]["year"].min()) for name in SURVEY_TABLES if name in tables)
    return max(surveyed, first_year or surveyed)
