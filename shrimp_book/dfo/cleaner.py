"""The steps that every export's cleaning shares, each of which is counted."""

from collections.abc import Mapping as Lookup
from pathlib import Path

import numpy as np
import pandas as pd

from shrimp.errors import InputError
from shrimp.frames import row_problems
from shrimp.language import english
from shrimp_book.dfo.dumps import read_dump
from shrimp_book.dfo.mapping import MAPPING_FILE, Export, Mapping
from shrimp_book.stock.cleaning_rules import TOO_EARLY, UNUSED_CODE

_SOURCES = {
    "survey": english("Survey"),
    "logbooks": english("Logbooks"),
    "details": english("Measurements"),
    "millim": english("Stage flags"),
    "belly_bag": english("Belly bag"),
    "observer": english("Observer"),
}


class Cleaner:
    """One export's ``rows``, indexed by their row in the file, and the ``log`` of what was done to them."""

    def __init__(self, path: Path, export: Export, mapping: Mapping) -> None:
        self.file, self.mapping, self.rules = path.name, mapping, mapping.cleaning
        self.source = _SOURCES[export]
        self.rows = read_dump(path, export, mapping)
        self.log: list[pd.DataFrame] = []

    def count(self, affected: pd.Series, rule: str, action: str) -> None:
        years = self.rows.loc[affected, "year"].astype("Int64")
        years = years.mask(years == self.rules.unknown_date_year)
        counts = years.value_counts(dropna=False).reset_index(name="rows")
        self.log.append(counts.assign(source=self.source, rule=rule, action=action))

    def drop(self, affected: pd.Series, rule: str) -> None:
        self.count(affected, rule, english("dropped"))
        if affected.any():
            self.rows = self.rows[~affected]

    def fill(self, column: str, values: pd.Series | float, rule: str) -> None:
        filled = self.rows[column].fillna(values)
        self.count(self.rows[column].isna() & filled.notna(), rule, english("filled"))
        self.rows[column] = filled

    def zero_is_missing(self, *columns: str) -> None:
        for column in columns:
            self.rows[column] = self.rows[column].mask(self.rows[column] == 0)

    def refuse(self, faulty: pd.Series, column: str, cause: str, remedy: str) -> None:
        """Stop at rows that no rule can mend. ``cause`` may hold {} for the value."""
        if faulty.any():
            values = self.rows.loc[faulty, column].astype(object).fillna("NA")
            raise InputError(*row_problems(self.file, values, column.upper(), cause.format, remedy))

    def drop_by_date(self) -> None:
        self.drop(self.rows["year"] == self.rules.unknown_date_year, english("Unknown date"))
        self.drop(self.rows["year"] < self.rules.first_year, TOO_EARLY.format(year=self.rules.first_year))

    def drop_by_area(self, column: str) -> None:
        self.drop(self.rows[column].isin(self.rules.dropped_areas), english("Outside the stock's areas"))

    def decode(self, column: str, codes: Lookup[str, str], setting: str) -> None:
        """Replace codes by their meanings. An unknown one is an error, never a guess."""
        meanings = self.rows[column].map(codes)
        remedy = f"correct it, or give its meaning (or 'drop') under codes.{setting} in {MAPPING_FILE}"
        first_unknown = meanings.isna() & ~self.rows[column].duplicated()
        self.refuse(first_unknown, column, "the code {} is not known", remedy)
        self.rows[column] = meanings
        self.drop(meanings == "drop", UNUSED_CODE.format(setting=setting))

    def positions(self) -> pd.DataFrame:
        """Decimal degrees from DDMMmm, blank where zero, malformed or outside the region."""
        degrees = {}
        for name, column, sign, limits in (
            ("latitude", "blat", 1, self.rules.latitudes),
            ("longitude", "blong", -1, self.rules.longitudes),
        ):
            whole, hundredths = np.divmod(self.rows[column], 10_000)
            value = (sign * (whole + hundredths / 6000)).round(6)
            degrees[name] = value.where((hundredths < 6000) & value.between(*limits))
        table = pd.DataFrame(degrees)
        return table.mask(table.isna().any(axis=1), axis=0)
