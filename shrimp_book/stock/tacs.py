"""Rows of ``catch_history`` that give a TAC whose catch is still to come."""

from pathlib import Path

import pandas as pd

from shrimp.errors import InputError
from shrimp.frames import ADD_CATCH, row_problems
from shrimp_book.stock.reader import read_table
from shrimp_book.stock.schemas import SHARED_TABLES
from shrimp_book.stock.settings import Files


def rows_with_catch(history: pd.DataFrame, file: str) -> pd.DataFrame:
    """Raises InputError for a blank catch, unless it has a TAC and is in the last two years, after every catch."""
    caught, years = history.dropna(subset="catch_t"), history["year"]
    has_tac = history.reindex(columns=["tac_t"])["tac_t"].notna()
    is_to_come = has_tac & (years >= years.max() - 1) & ~(years < caught["year"].max())
    blank = history["year"][history["catch_t"].isna() & ~is_to_come]
    remedy = f"{ADD_CATCH}; only a TAC that is still to be fished may have none"
    if problems := row_problems(file, blank, "catch_t", "the catch of {} is blank".format, remedy):
        raise InputError(*problems)
    return caught


def tacs_to_come_t(path: Path, files: Files, year: int) -> dict[int, float]:
    """Those of the assessment year and the next. A zero for next year's catch also means that none is taken yet.

    A later row with a catch is hindsight, and an earlier year's assessment must not depend on it, nor on its faults.
    """
    try:
        history = read_table(path, SHARED_TABLES["catch_history"], files, year + 1)
    except InputError:
        history = read_table(path, SHARED_TABLES["catch_history"], files, year)
    rows = history.reindex(columns=["year", "catch_t", "tac_t"]).dropna(subset="tac_t")
    is_next = rows["year"] == year + 1
    rows = rows[(rows["catch_t"].isna() & (rows["year"] >= year)) | (is_next & (rows["catch_t"] == 0))]
    return dict(sorted(zip(rows["year"].tolist(), rows["tac_t"].tolist(), strict=True)))
