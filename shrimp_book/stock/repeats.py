"""Rows that were entered twice, in tables where no key would show it."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from shrimp.errors import InputError, Problem
from shrimp.frames import row_problems, spans
from shrimp.language import say
from shrimp.schemas import Schema
from shrimp_book.cache import recall
from shrimp_book.stock.record import OVERRULE, Notice, Stock

# Two shrimp or two logbook records can be alike, but not this many different ones in the same order.
_PASTED_ROWS = 12
_DISTINCT_ROWS = 8  # nor can a year have this many different rows, and each of them twice
_FEW_TOWS, _FEW_SHARE = 2, 0.1  # of a year's tows; published surveys hold a few repeats
_HARMLESS = ("grid", "depths", "adjacency", "cleaning")  # one_grid deals with the first
_BEHIND_STATUS = ("tows", "logbooks", "survey_catches", "survey_samples", "belly_bag", "catch_records")
_PLACE = ("x_km", "y_km", "longitude", "latitude")


def repeated_rows(stock: Stock, schemas: dict[str, Schema]) -> Iterator[Problem | Notice]:
    keyless = {"tows", *(name for name, schema in schemas.items() if not schema.key)} - set(_HARMLESS)
    for name, table in stock.tables.items():
        if name == "tows" and "x_km" in table:
            yield from _repeated_tows(stock)
        elif name in keyless and (rows := recall(_pasted_rows, (table,), (stock.fingerprint, name))):
            yield _notice(stock, name, rows, name in _BEHIND_STATUS)


def _notice(stock: Stock, name: str, rows: Iterable[int], matters: bool) -> Notice:
    text = say(
        "In {file}, earlier rows are repeated exactly at row {rows}. They were "
        "counted, so if they were entered twice, the results give them too much weight.",
        file=stock.file_names[name],
        rows=spans(rows),
    )
    return Notice("repeated-rows", text, bool(matters))


def _repeated_tows(stock: Stock) -> Iterator[Problem | Notice]:
    """A station can be empty twice, but it does not give the same catch again and again."""
    tows = stock.tables["tows"]
    hashes = pd.util.hash_pandas_object(tows.drop(columns="tow", errors="ignore"), index=False)
    caught = tows["biomass_kg_km2" if "biomass_kg_km2" in tows else "catch_kg"] > 0
    repeated = hashes.duplicated()
    by_year, pasted = (repeated & caught).groupby(tows["year"]), _pasted(tows)
    is_many = (by_year.sum() > _FEW_TOWS) & (by_year.mean() > _FEW_SHARE)
    if (is_many.any() or caught[pasted].any()) and stock.settings.files.check_plausibility:
        first_rows = tows.index.to_series().groupby(hashes).transform("first")[repeated]
        remedy = f"delete the repeats, which are rows {spans(first_rows.index)}; {OVERRULE}"
        cause = "the tow has the same year, position and catch as row {}".format
        yield from row_problems(stock.file_names["tows"], first_rows, "", cause, remedy)
    elif len(rows := tows.index[repeated & caught].union(pasted)):
        yield _notice(stock, "tows", rows, is_many.any() or len(pasted) > 0)


def _pasted_rows(table: pd.DataFrame) -> list[int]:
    return _pasted(table).tolist()


def _pasted(table: pd.DataFrame) -> pd.Index:
    """The rows of a block that occurs earlier too, and the repeats in a year that is all there twice."""
    hashes = pd.util.hash_pandas_object(table, index=False)
    if not hashes.duplicated().any():
        return table.index[:0]
    starts = np.r_[True, np.diff(hashes.to_numpy()) != 0]  # a run of like rows counts as one
    runs = hashes.to_numpy()[starts]
    in_block = np.zeros(len(runs), bool)
    if len(runs) > _PASTED_ROWS:
        weights = np.random.default_rng(0).integers(2**62, size=_PASTED_ROWS, dtype="uint64") | np.uint64(1)
        blocks = np.lib.stride_tricks.sliding_window_view(runs, _PASTED_ROWS)
        again = pd.Series(blocks @ weights).duplicated().to_numpy(copy=True)
        is_varied = (np.diff(np.sort(blocks[again])) != 0).sum(axis=1) >= _PASTED_ROWS // 2
        stretch = (~again).cumsum()[again]
        again[again] = np.isin(stretch, stretch[is_varied])  # two or three lengths can alternate by chance
        in_block = np.convolve(again, np.ones(_PASTED_ROWS)) > 0
    pasted = pd.Series(in_block[starts.cumsum() - 1], table.index)
    for _, year in hashes.groupby(table["year"]) if "year" in table else ():
        if year.nunique() >= _DISTINCT_ROWS and not pasted[year.index].any():
            pasted[year.index] = _copies(year)
    return table.index[pasted]


def _copies(hashes: pd.Series) -> pd.Series:
    """Where every row occurs a multiple of n times, the rows that make up all but the first of the n copies."""
    counts = hashes.map(hashes.value_counts())
    return hashes.groupby(hashes).cumcount() >= counts // np.gcd.reduce(counts.to_numpy())


def one_grid(grid: pd.DataFrame, file: str, has_years: bool) -> tuple[pd.DataFrame, list[Notice]]:
    """A grid with each cell once. sdmTMB's users keep a copy of it for every year."""
    place = [name for name in _PLACE if name in grid]
    if not place or grid.empty:
        return grid, []
    cells = grid[~_copies(pd.util.hash_pandas_object(grid, index=False))]
    notices = []
    if len(cells) < len(grid):
        text = say(
            "{file} holds {count} copies of the same cells. Each cell was counted once.",
            file=file,
            count=len(grid) // len(cells),
        )
        notices.append(Notice("repeated-grid", text))
    cell_key = [*place, *cells.columns.intersection(["stratum"])]
    if has_years and not notices and cells.duplicated(cell_key).any():
        cause = "it lists cells by year, and they differ between years"
        raise InputError(Problem(file, cause, "keep one year's cells, and delete the column", None, "year"))
    if len(rows := cells.index[cells.duplicated()]):
        text = say(
            "In {file}, earlier cells are repeated exactly at row {rows}. Their area was counted "
            "again, so if they were entered twice, the index is too high.",
            file=file,
            rows=spans(rows),
        )
        notices.append(Notice("repeated-rows", text, qualifies_status=True))
    return cells, notices
