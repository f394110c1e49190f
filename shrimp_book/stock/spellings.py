"""Numbers and dates, however a spreadsheet or a database spelt them. What is ambiguous is left unread."""

import re

import numpy as np
import pandas as pd

EITHER_MARK = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"  # 1,234 or 1.234: a thousands separator or a decimal mark

_ISO = r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?"
_CLOCK = (
    r"(?:[ ,t]+(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>[0-5]\d)(?:\.\d+)?)?"
    r" ?(?P<half>[ap])?(?:\.?m\.?)? ?(?:z|utc|gmt|[+-]\d\d:?\d\d)?)?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun|lun|mardi|mer|jeu|ven|sam|dim)[a-z]*\.?,? )?"
_PART = r"(\d{1,4}|[a-zéû]{3,9})(?:st|nd|rd|th|er)?"
_DATE = rf"^{_WEEKDAY}{_PART}[-/., ]+{_PART}[-/., ]+{_PART}{_CLOCK}$"
_MONTH_NAMES = (
    *("january janvier", "february février fevrier", "march mars", "april avril", "may mai", "june juin"),
    *("july juillet", "august août aout", "september septembre", "october octobre", "november novembre"),
    "december décembre decembre",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
}
_FIRST_SHORT_YEAR = 1950


def decimal_mark(columns: list[pd.Series], delimiter: str) -> str | None:
    """The mark that the file's unambiguous numbers use, if they agree on one."""
    text = pd.concat([pd.Series(dtype="str"), *columns])
    clear = text[~text.str.fullmatch(EITHER_MARK)]
    points, commas = (clear.str.fullmatch(rf"[^{mark}]*\d[{mark}]\d+([eE].*)?").sum() for mark in ".,")
    if points == commas == 0:
        return None
    if delimiter == "," and points:
        return "."
    return "." if points >= commas else ","


def numbers(text: pd.Series, decimal: str) -> pd.Series:
    separator = f"[{',' if decimal == '.' else '.'} \u00a0\u202f']"
    grouped = text.str.fullmatch(rf"[+-]?[1-9]\d{{0,2}}({separator}\d{{3}})+({re.escape(decimal)}\d*)?")
    plain = text.mask(grouped, text[grouped].str.replace(separator, "", regex=True)).str.replace("−", "-")
    valid = plain.str.fullmatch(rf"[+-]?([0-9]+[{decimal}]?[0-9]*|[{decimal}][0-9]+)([eE][+-]?[0-9]+)?")
    values = plain.where(valid).str.replace(",", ".").astype(float)
    return values.where(np.isfinite(values))


def dates(text: pd.Series, order: str | None) -> tuple[pd.Series, pd.Series]:
    """The dates, and which of the unread ones an ``order`` (dmy, mdy or ymd) would settle.

    With no ``order``, 03/04/2021 follows the column's other dates, if these allow one order only. A time of day
    is kept as written, whatever its zone.
    """
    iso = text.str.fullmatch(_ISO)
    values = pd.to_datetime(text.where(iso), format="ISO8601", errors="coerce").astype("datetime64[s]")
    ambiguous = pd.Series(False, text.index)
    other = ~iso & (text != "")
    if other.any():
        values[other], ambiguous[other] = _other_dates(text[other], order)
    return values, ambiguous


def _other_dates(text: pd.Series, order: str | None) -> tuple[pd.Series, pd.Series]:
    text = text.str.lower().str.replace(r"\s+", " ", regex=True)
    parts = text.str.replace(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", regex=True).str.extract(_DATE)
    read = {name: _in_order(parts, name) for name in ("dmy", "mdy", "ymd")}
    named = parts[0].isin(_MONTHS) | parts[1].isin(_MONTHS)
    year_first, year_last = parts[0].str.fullmatch(r"\d{4}"), parts[2].str.fullmatch(r"\d{4}")
    open_order = ~named & ~year_first
    if order is None and (year_last | parts[2].isna())[open_order].all():
        proven = [
            name
            for name, other in (("dmy", "mdy"), ("mdy", "dmy"))
            if (open_order & read[name].notna() & read[other].isna()).any()
        ]
        order = proven[0] if len(proven) == 1 else None
    by_name = read["dmy"].fillna(read["mdy"])  # 03-APR-21 is how Oracle and Excel write a date
    if order == "ymd":
        by_name = read["ymd"].fillna(by_name)
    values = read["ymd"].where(year_first).mask(named & ~year_first, by_name)
    if order:
        return values.mask(open_order, read[order]), pd.Series(False, text.index)
    return values, open_order & pd.DataFrame(read).notna().any(axis=1)


def _in_order(parts: pd.DataFrame, order: str) -> pd.Series:
    day, month, year = (parts[order.index(letter)] for letter in "dmy")
    years = pd.to_numeric(year.where(year.str.len().isin([2, 4])), errors="coerce")
    fields = {
        "year": years.mask(year.str.len() == 2, _FIRST_SHORT_YEAR + (years - _FIRST_SHORT_YEAR) % 100),
        "month": month.map(_MONTHS).fillna(pd.to_numeric(month, errors="coerce")),
        "day": pd.to_numeric(day, errors="coerce"),
    }
    iso = [values.fillna(0).astype(int).astype(str) for values in fields.values()]
    days = pd.to_datetime(iso[0].str.cat(iso[1:], sep="-"), format="%Y-%m-%d", errors="coerce")
    hour, minute, second = (pd.to_numeric(parts[name]).fillna(0) for name in ("hour", "minute", "second"))
    hour = hour.mask(parts["half"].notna() & (hour <= 12), hour % 12 + 12 * (parts["half"] == "p"))
    seconds = (3600 * hour + 60 * minute + second).where((hour < 24) & (minute < 60))
    return (days + pd.to_timedelta(seconds, unit="s")).astype("datetime64[s]")
