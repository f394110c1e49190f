"""What may be shown of the logbooks. Values are blanked here, at their source, so nothing made from them can leak them.

Records name their ``holder``: a licence. A value from none is a zero, and is public.
"""

from collections.abc import Hashable, Mapping

import pandas as pd


def too_few(records: pd.DataFrame, by: str | list[str], minimum: int) -> pd.Index:
    """The groups that fewer than ``minimum`` holders are behind."""
    counts = records.groupby(by)["holder"].nunique()
    return counts.index[counts < minimum]


def hidden_parts(holders: Mapping[Hashable, set], minimum: int) -> set:
    """The parts of a published total to withhold.

    Subtracting the others from the total gives the sum of those withheld, so more are added, the thinnest first,
    until enough holders are behind that sum too.
    """
    hidden: set = set()
    behind: set = set()
    for part in sorted((part for part in holders if holders[part]), key=lambda part: len(holders[part])):
        if len(holders[part]) >= minimum and not 0 < len(behind) < minimum:
            break
        hidden.add(part)
        behind |= holders[part]
    return hidden


def hidden_survey_years(records: pd.DataFrame, minimum: int) -> set[int]:
    """Calendar and survey years overlap, so their totals together give the catch on each side of every survey.

    If either side of a year's survey has too few holders, both survey years that touch that year are withheld.
    """
    thin = too_few(records, ["year", "survey_year"], minimum).get_level_values("year")
    return {*thin, *(thin - 1)}


def hidden_cells(
    records: pd.DataFrame, levels: list[str], minimum: int, hidden_years: set[int]
) -> list[set[tuple]]:
    """For each of the nested ``levels`` of place, the withheld (survey year, place, ...) keys.

    Whatever lies within a withheld key is withheld too, and is not listed.
    """
    hidden, above = [], {(year,) for year in hidden_years}
    for depth, level in enumerate(levels):
        cells: set[tuple] = set()
        for parent, rows in records.groupby(["survey_year", *levels[:depth]]):
            if not any(parent[:length] in above for length in range(1, depth + 2)):
                holders = rows.groupby(level)["holder"].agg(set).to_dict()
                cells |= {(*parent, part) for part in hidden_parts(holders, minimum)}
        hidden.append(cells)
        above |= cells
    return hidden


def withhold(values: pd.Series, years: pd.Index | set) -> pd.DataFrame:
    """``year``, ``estimate`` and ``withheld``, with the estimate blank in ``years``."""
    table = values.reindex(values.dropna().index.union(pd.Index(sorted(years), dtype=int))).astype(float)
    table = table.rename_axis("year").reset_index(name="estimate")
    withheld = table["year"].isin(years)
    return table.assign(estimate=table["estimate"].mask(withheld), withheld=withheld)
