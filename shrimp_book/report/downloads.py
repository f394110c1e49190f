"""The CSV files of the web book. Each holds what its figure or table shows, under the same headings."""

import pandas as pd

from shrimp.language import translated
from shrimp_book.charts.interactive import rounded
from shrimp_book.formats import to_csv
from shrimp_book.report.tables import Heading, headings_of


def figure_csv(values: pd.DataFrame) -> str:
    return to_csv(pd.DataFrame({name: _short(column) for name, column in values.items()}))


def table_csv(table: pd.DataFrame, columns: dict[str, Heading] | None) -> str:
    """The printed columns. Words are as printed, and numbers are plain, for a spreadsheet."""
    shown: dict[str, pd.Series] = {}
    for name, heading in (columns or headings_of(table)).items():
        title, formatter = heading if isinstance(heading, tuple) else (heading, str)
        column = table[name].reset_index(drop=True)
        if column.dtype.kind not in "iuf":
            words = [None if pd.isna(value) else translated(str(formatter(value))) for value in column]
            column = pd.Series(words, dtype=object)
        title = translated(title)
        shown[f"{title} ({name})" if title in shown else title] = column
    return figure_csv(pd.DataFrame(shown))


def _short(column: pd.Series) -> pd.Series:
    """A column of whole numbers, such as years, has no decimal points even if it has blanks."""
    if column.dtype.kind != "f":
        return column
    short = rounded(column)
    return short.astype("Int64" if all(isinstance(value, int) for value in short.dropna()) else float)
