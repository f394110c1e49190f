"""Tables as the document prints them."""

import re

import pandas as pd

from shrimp.inference.result import Checked
from shrimp.language import Text, english, numeral, say, translated
from shrimp_book import formats
from shrimp_book.formats import MISSING, Format, capitalised, decimals, estimate, literal, number, probability

_ENGLISH_NUMBER = re.compile(r"[<>+−-]?\d+(,\d{3})*(\.\d+)?(e[+-]\d+)?%?")
Heading = str | tuple[str, Format]
DECISION_COLUMNS: dict[str, Heading] = {
    "catch_t": english("Catch (t)"),
    "exploitation_pct": (english("Exploitation (%)"), decimals(1)),
    "biomass_t": (english("Biomass (t)"), estimate),
    "lower_t": (english("Lower (t)"), estimate),
    "upper_t": (english("Upper (t)"), estimate),
    "change_pct": (english("Change (%)"), decimals(0)),
    "p_decline": (english("Chance of decline"), probability),
    "p_below_lrp": (english("Chance below LRP"), probability),
}
# Apart, because released chapters print every one of the columns above.
USR_COLUMN: dict[str, Heading] = {"p_above_usr": (english("Chance above USR"), probability)}


def decline_column(noun: str) -> dict[str, Heading]:
    """A decline is always of the quantity that status is judged on, and names it."""
    return {"p_decline": (say("Chance that {noun} declines", noun=noun), probability)}


def lower_limit_note(lower: pd.Series, p_below_lrp: pd.Series, lrp: float | pd.Series) -> str:
    """For a table in which a lower 95% limit and a chance seem to disagree."""
    if not ((lower < lrp) & (p_below_lrp < 0.025)).any():
        return ""
    return say(
        "A lower limit can be under the LRP beside a smaller chance of being below it, because the LRP is estimated "
        "too, and is low in the draws in which the stock is low."
    )


def headed(table: pd.DataFrame, **columns: Heading) -> pd.DataFrame:
    """The same table, carrying the ``columns`` to print: each a heading, or a heading and a format."""
    table = table.copy(deep=False)
    table.attrs["headings"] = columns
    return table


def as_typed(value: object) -> str:
    """The format of a column that no edition translates."""
    return str(value)


def headings_of(table: pd.DataFrame) -> dict[str, Heading]:
    """Those that it carries, for the columns that it still has, or else its columns' names."""
    carried = {name: heading for name, heading in table.attrs.get("headings", {}).items() if name in table}
    return carried or {name: capitalised(str(name)) for name in table if name != "withheld"}


def findings(fit: Checked) -> pd.DataFrame:
    rows = [(capitalised(translated(check.name)), check.status, check.message) for check in fit.checks]
    table = pd.DataFrame(rows, columns=["check", "result", "finding"])
    return headed(table, check=say("Check"), result=say("Result"), finding=say("Finding"))


def wide(table: pd.DataFrame, rows: str, columns: str, values: str) -> pd.DataFrame:
    """One column for each value of ``columns``, in the order in which they first appear."""
    pivoted = table.pivot(index=rows, columns=columns, values=values)
    order = sorted(table[rows].unique()) if rows == "year" else table[rows].unique()
    ordered = pivoted.loc[order, table[columns].unique()]
    return ordered.rename(columns=str).rename_axis(columns=None).reset_index()


def is_withheld(table: pd.DataFrame, column: str) -> pd.Series:
    """The rows in which a blank is a withheld value: those so marked, and the column's ``withheld_years``."""
    marked = table.get("withheld", pd.Series(False, table.index)).astype(bool)
    years = table.attrs.get("withheld_years", {}).get(column)
    return marked | table["year"].isin(years) if years and "year" in table else marked


def markdown_table(table: pd.DataFrame, columns: dict[str, Heading] | None = None) -> str:
    """A blank in a row marked ``withheld`` says so."""
    headings, rules, cells = [], [], []
    for name, heading in (columns or headings_of(table)).items():
        column = table[name]
        numeric = column.dtype.kind in "iuf" and name != "year"
        title, formatter = heading if isinstance(heading, tuple) else (heading, _default_format(column))
        headings.append(literal(translated(title)))
        rules.append("---:" if numeric else ":---")
        blanks = [say("withheld") if hidden else MISSING for hidden in is_withheld(table, name)]
        pairs = zip(column, blanks, strict=True)
        cells.append(
            [blank if pd.isna(value) else literal(_cell(value, formatter, numeric)) for value, blank in pairs]
        )
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, rules, *zip(*cells, strict=True)))


def _cell(value: object, formatter: Format, is_numeric: bool) -> str:
    """A number that was formatted in English takes the edition's signs, and a label is translated."""
    text = str(formatter(value))
    if formatter is as_typed:
        return text
    if is_numeric and not isinstance(text, Text) and _ENGLISH_NUMBER.fullmatch(text):
        return numeral(text)
    return translated(text)


def _default_format(column: pd.Series) -> Format:
    """One number of decimals for the column: enough for three digits of its typical value."""
    if column.name == "year" or column.dtype.kind not in "iuf":
        return str
    known = column.dropna()
    if (known % 1 == 0).all():
        return formats.fixed
    # An estimate, since counts are whole.
    if known.abs().median() >= 1000 and "catch" not in str(column.name):
        return lambda value: number(float(f"{value:.3g}"))
    return decimals(formats.decimals_for(known[known != 0].abs().median()))
