"""Parts of a table that are missing or counted twice: an area that stops, blanks for zeros, a row of totals."""

from collections.abc import Iterator

from shrimp.errors import Problem
from shrimp.frames import ADD_CATCH, row_problems, spans
from shrimp.language import say
from shrimp_book.stock.reader import DELETE_TOTAL, TOTAL
from shrimp_book.stock.record import OVERRULE, Notice, Stock

# Tables that are added up over their parts: the columns that can name a part, and the amount.
_SUMMED = {
    "landings": (("stratum", "knot"), "catch_t"),
    "reported_catch": (("stratum",), "catch_t"),
    "monthly_landings": (("state",), "catch_t"),
    "predators": (("species",), "mean_kg_per_tow"),
    "logbooks": (("fleet",), "catch_kg"),
    "survey_catches": (("stratum",), "number"),
    "strata": (("stratum",), "area_km2"),
    "groundfish_strata": (("stratum",), "area_km2"),
    "patches": (("patch",), "area_km2"),
    "knots": (("knot",), "area_km2"),
}
_RECENT_YEARS = 3
_SHARE_NOTICED, _SHARE_REFUSED = 0.1, 0.25
_BLANKS_NOTICED = 10
_IDENTIFIERS = ("tow", "sample", "set", "trip")  # 'a' and 'A' may well be two


def missing_parts(stock: Stock) -> Iterator[Problem | Notice]:
    for name, (parts, amount) in _SUMMED.items():
        for part in (part for part in parts if stock.has(name, part)):
            yield from _totals(stock, name, part)
            if stock.has(name, "year"):
                yield from _stopped(stock, name, part, amount)
    yield from _blanks_for_zeros(stock)
    yield from _two_spellings(stock)


def _totals(stock: Stock, name: str, part: str) -> list[Problem]:
    table = stock.tables[name]
    is_total = table[part].isin([label for label in table[part].dropna().unique() if TOTAL.fullmatch(label)])
    # Early years may have a total and nothing else.
    beside_parts = table["year"].isin(table["year"][~is_total]) if "year" in table else not is_total.all()
    cause = "'{}' is a row of totals, which would count the others twice".format
    totals = table[part][is_total & beside_parts]
    return row_problems(stock.file_names[name], totals, part, cause, DELETE_TOTAL)


def _stopped(stock: Stock, name: str, part: str, amount: str) -> Iterator[Problem | Notice]:
    """A part that had rows year after year, and a fair share of the total, and then has none."""
    file = stock.file_names[name]
    amounts = stock.tables[name].groupby(["year", part])[amount].sum().unstack()
    for label, series in amounts.items():
        steady = series.notna().rolling(min(_RECENT_YEARS, max(len(series) - 1, 1))).min() == 1
        share = series.rolling(_RECENT_YEARS, 1).sum() / amounts.sum(axis=1).rolling(_RECENT_YEARS, 1).sum()
        share_before = share.where(steady, 0).where(series.notna()).ffill()
        missing = share_before[series.isna() & (share_before >= _SHARE_NOTICED)]
        if missing.empty or TOTAL.fullmatch(str(label)):
            continue
        has_ended = missing.get(series.index[-1], 0) >= _SHARE_REFUSED
        is_stratum_catch = part == "stratum" and amount == "catch_t"
        if has_ended and is_stratum_catch and stock.settings.files.check_plausibility:
            cause = f"{part} {label} has no rows for {spans(missing.index)}"
            cause += f", though it had {missing.iloc[-1]:.0%} of the catch before"
            remedy = f"{ADD_CATCH}; {OVERRULE}"
            yield Problem(file, cause, remedy, None, part)
        else:  # no share is given, since logbooks are confidential
            text = say(
                "In {file}, {column} {label} has no rows for {years}, though it was a large part of the total before. "
                "If rows are missing, the results for those years are wrong.",
                file=file,
                column=part,
                label=str(label),
                years=spans(missing.index),
            )
            is_recent = missing.index[-1] > stock.year - _RECENT_YEARS
            yield Notice("part-stops", text, bool(is_recent) and name != "predators")


def _blanks_for_zeros(stock: Stock) -> Iterator[Notice]:
    """A catch that is often blank and never zero, within years in which it was recorded."""
    for name in filter(stock.has, ("tows", "groundfish_tows", "crab_tows", "gear_tows")):
        table = stock.tables[name]
        for column, values in table.filter(regex=r"_(kg|n|km2)$").items():
            blanks = (values.isna() & values.notna().groupby(table["year"]).transform("any")).sum()
            if blanks >= _BLANKS_NOTICED and not (values == 0).any():
                text = say(
                    "In {file}, {column} is blank for {count:,} tows and never zero. Blanks "
                    "were taken as not sampled, so if they mean that none was caught, its mean is too high.",
                    file=stock.file_names[name],
                    column=column,
                    count=blanks,
                )
                yield Notice("blanks-for-zeros", text)


def _two_spellings(stock: Stock) -> Iterator[Notice]:
    """Only rows are named, since the names may be vessels'."""
    for name, table in stock.tables.items():
        for column, labels in table.select_dtypes("str").items():
            distinct = labels.dropna().drop_duplicates()
            rows = distinct.index[distinct.str.lower().duplicated()]
            if len(rows) and column not in _IDENTIFIERS:
                text = say(
                    "In {file}, the {column} at row {rows} differs from an earlier "
                    "one only in its capitals. They were counted as two.",
                    file=stock.file_names[name],
                    column=column,
                    rows=spans(rows),
                )
                yield Notice("two-spellings", text)
