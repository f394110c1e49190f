"""The CSV files of the web book. Each holds what its figure or table shows, under the same headings."""

import csv
import io
import re

import pandas as pd

from shrimp.language import say, translated
from shrimp_book.charts.interactive import rounded
from shrimp_book.formats import Format, to_csv
from shrimp_book.report.tables import Heading, as_typed, headings_of, is_withheld

_PRINTED = re.compile(r"(?P<bound>[<>]\s?)?[+−-]?(?P<number>\d+([.,]\d+)?)(?![\d.,]*e[+-])(?P<sign>\s?%)?")
_DECIMAL = re.compile(r"-?\d+\.\d+(e[+-]\d+)?")


def figure_csv(values: pd.DataFrame, is_simulated: bool) -> str:
    """The warning is on every row, since a line above the headings would trip a program."""
    table = pd.concat([_short(column) for _, column in values.items()], axis=1, keys=values.columns)
    if is_simulated:
        table.insert(table.shape[1], say("Data"), say("Simulated data.").rstrip("."), allow_duplicates=True)
    return to_csv(table)


def table_csv(table: pd.DataFrame, columns: dict[str, Heading] | None, is_simulated: bool) -> str:
    """The printed columns. Words are as printed, and numbers are plain, for a spreadsheet."""
    shown: dict[str, pd.Series] = {}
    table = table.reset_index(drop=True)
    for name, heading in (columns or headings_of(table)).items():
        title, formatter = heading if isinstance(heading, tuple) else (heading, str)
        title, column = translated(title), table[name]
        if column.dtype.kind in "iuf":
            column, has_sign = _as_printed(column, formatter)
            title = f"{title} (%)" if has_sign and "(%)" not in title else title
        else:
            as_word = str if formatter is as_typed else translated
            words = [None if pd.isna(value) else as_word(str(formatter(value))) for value in column]
            column = pd.Series(words, dtype=object)
        if (is_hidden := column.isna() & is_withheld(table, name)).any():
            column = column.astype(object).mask(is_hidden, say("withheld"))
        shown[f"{title} ({name})" if title in shown else title] = column
    return figure_csv(pd.DataFrame(shown), is_simulated)


def with_decimal_commas(text: str) -> str:
    """A CSV file as a French Excel reads it, with semicolons between the cells."""
    rows = csv.reader(io.StringIO(text, newline=""))
    converted = io.StringIO()
    csv.writer(converted, delimiter=";", lineterminator="\n").writerows(
        [cell.replace(".", ",") if _DECIMAL.fullmatch(cell) else cell for cell in row] for row in rows
    )
    return converted.getvalue()


def _as_printed(column: pd.Series, formatter: Format) -> tuple[pd.Series, bool]:
    """In percent if its format multiplies by a hundred, and whether it prints the sign."""
    is_scaled = has_sign = False
    # A half as well, since the column's own values may all print as zero or as bounds.
    for value in (0.5, *column.dropna().nlargest(3)):
        try:
            text = str(formatter(value))
        except Exception:  # an analyst's format may take only the values that it is given
            continue
        if printed := _PRINTED.match(text):
            has_sign |= bool(printed["sign"])
            ratio = float(printed["number"].replace(",", ".")) / abs(value) if value else 0
            is_scaled |= not printed["bound"] and 50 < ratio < 200
    return column * 100 if is_scaled else column, has_sign


def _short(column: pd.Series) -> pd.Series:
    """A column of whole numbers, such as years, has no decimal points even if it has blanks."""
    if column.dtype.kind == "O":  # numbers among words
        is_number = column.map(lambda value: isinstance(value, float))
        return column.astype(object).mask(is_number, rounded(column[is_number].astype(float)))
    if column.dtype.kind != "f":
        return column
    short = rounded(column)
    return short.astype("Int64" if all(isinstance(value, int) for value in short.dropna()) else float)
