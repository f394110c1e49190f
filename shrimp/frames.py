"""The checks on a table, which are the same whether it came from a file or is a DataFrame."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from difflib import get_close_matches
from itertools import groupby

import numpy as np
import pandas as pd

from shrimp.errors import InputError, Problem, refuse
from shrimp.language import say
from shrimp.schemas import CATCH_HISTORY, Column, Schema

_EXAMPLES_SHOWN, _SPANS_SHOWN = 10, 8
TIMES_USUAL_YEAR = 100  # kilograms for tonnes are 1,000 times, and no stock's years differ so much
_TIMES_SURVEY = 5  # a survey sees only part of the stock, so a catch can be larger than it
_NEARBY_YEARS = 3
_MOST_BIOMASS_T = 1e7  # ten times the largest shrimp stock
_LEAST_EXPLOITATION = 1e-3
_YEARLY_AMOUNTS = ("catch_t", "tac_t", "biomass_t", "recruits_t")
_TIMES_STEP = 200  # a step of 1,000 in the unit, against a real change of five times
_CSA_SERIES = ("recruit_index", "postrecruit_index", "catch_millions")
_SERIES = ("catch_t", "biomass_t", "ssb_t", "biomass_kg_km2", "catch_kg", *_CSA_SERIES)
_LIMITS = (
    ("biomass_t", "biomass_lower_t", "biomass_upper_t"),
    ("recruits_t", "recruits_lower_t", "recruits_upper_t"),
    ("value", "lower", "upper"),
)
_CORRECT_UNITS = "correct the units"
ADD_CATCH = "give the catch or its best estimate, with 0 only if nothing was caught"
STRAY_GAP_YEARS = 10
_STRAY_YEARS = 2  # more than these, side by side, are an early or late series

Fault = tuple[pd.Series, str, str]  # where it is, its cause (with {} for the value) and its remedy


def checked(frame: pd.DataFrame, schema: Schema, name: str, is_observed: bool = True) -> pd.DataFrame:
    """The schema's columns of an analyst's DataFrame. Raises InputError with every problem, under its ``name``.

    Rows are numbered as they would be in a spreadsheet, from 2. A named index counts as a column. Observed
    values, unlike a model's estimates, are also searched for slips of unit.
    """
    frame = with_index_as_columns(frame, name)
    frame = frame.set_axis(range(2, len(frame) + 2)).dropna(how="all")  # spreadsheets leave empty rows
    if len(frame.columns) == 1 and {";", "\t"} & set(str(frame.columns[0])):
        raise InputError(Problem(name, "its columns were read as one", "give read_csv its sep and decimal"))
    own = {column.name for column in schema.columns}
    header = [one if one in own else str(one).strip().lower() for one in frame.columns]
    positions, problems = locate_columns(name, header, schema)
    if not 0 < len(frame) <= schema.max_rows:
        remedy = f"give from 1 to {schema.max_rows:,}"
        raise InputError(Problem(name, f"it has {len(frame):,} rows", remedy))
    table = pd.DataFrame(index=frame.index)
    for column, position in positions.items():
        given = frame.iloc[:, position]
        text = given.astype(object).where(given.notna(), "").astype(str).str.strip()
        table[column.name], faults = _values(text, column)
        for is_faulty, cause, remedy in [blank_fault(text == "", column), *faults]:
            problems += row_problems(name, text[is_faulty], column.name, cause.format, remedy)
    problems += repeated_keys(name, table, schema, problems)
    refuse(problems or outside_limits(name, table))
    if is_observed:
        refuse(unusual_years(name, table, _CORRECT_UNITS))
        strays = stray_years(table["year"]) if "year" in table else pd.Series()
        for text in (*steps_in_unit(name, table), *stray_warnings(name, strays)):
            warnings.warn(text, stacklevel=2)
    return table.astype({column.name: "int64" for column in positions if column.kind == "integer"})


def checked_catch(frame: pd.DataFrame, survey_t: pd.Series | None = None, name: str = "catch") -> pd.Series:
    """``catch_t`` by year, with no gap. Only the last may be blank. ``survey_t`` is the biomass, if that is known."""
    table = checked(frame, CATCH_HISTORY, name)
    catch_t = table.set_index("year")["catch_t"].reindex(range(table["year"].min(), table["year"].max() + 1))
    if gaps := catch_t.index[:-1][catch_t.iloc[:-1].isna()].tolist():
        refuse(stray_problems(name, stray_years(table["year"])))
        raise InputError(Problem(name, f"it has no catch for {spans(gaps)}", ADD_CATCH, None, "catch_t"))
    if survey_t is not None:
        check_units(table, survey_t)
    return catch_t


def with_index_as_columns(frame: pd.DataFrame | pd.Series, name: str) -> pd.DataFrame:
    if not isinstance(frame, pd.DataFrame | pd.Series):
        cause = f"it is a {type(frame).__name__}, and not a DataFrame"
        raise InputError(Problem(name, cause, "make one, with pandas.read_csv or pandas.DataFrame"))
    table = pd.DataFrame(frame)
    levels = [level for level in table.index.names if level and level not in table]
    return table.reset_index(levels) if levels else table


def _values(text: pd.Series, column: Column) -> tuple[pd.Series, list[Fault]]:
    if column.kind == "label":
        labels, unknown = read_labels(text, column)
        return labels, [unknown]
    if column.kind == "date":
        dates = pd.to_datetime(text, errors="coerce", format="ISO8601")
        return dates, [((text != "") & dates.isna(), "'{}' is not a date", "write it as YYYY-MM-DD")]
    is_number = np.isfinite(pd.to_numeric(text, errors="coerce"))
    numbers = text.where(is_number).astype(float)  # to_numeric can lose the last digit
    unreadable = ((text != "") & ~is_number, "'{}' is not a number", "give one finite number")
    return numbers, [unreadable, *range_faults(numbers, column)]


def blank_fault(is_blank: pd.Series, column: Column) -> Fault:
    # Deleting the rows in which nothing was caught would raise every mean.
    is_amount = column.kind == "number" and column.minimum == 0
    zeros = ", with 0 where nothing was caught or counted, but never for a value that is unknown"
    fill = "fill it in" + zeros * is_amount
    return is_blank & (not column.blank_allowed), "the value is blank", fill


def range_faults(values: pd.Series, column: Column) -> list[Fault]:
    check_units = f"correct it, and check the units ({column.meaning})"
    if_missing = "; if it is a code for no data, leave the cell blank" * column.blank_allowed
    too_low = "{} is negative" if column.minimum == 0 else f"{{}} is below {column.minimum:g}"
    return [
        ((values % 1 > 0) & (column.kind == "integer"), "{} is not a whole number", "correct it"),
        (values < column.minimum, too_low, check_units + if_missing),
        (values > column.maximum, f"{{}} is above {column.maximum:g}", check_units),
    ]


def read_labels(text: pd.Series, column: Column) -> tuple[pd.Series, Fault]:
    """With those that are not among the column's choices. An empty text is a blank."""
    # Spreadsheets write stratum 13 as 13.0, and R writes vessel 600000 as 6e+05.
    numeric = text.str.fullmatch(r"\d+\.0|\d(\.\d+)?e\+\d\d")
    labels = text.mask(numeric, text[numeric].map(lambda code: f"{float(code):.0f}")).mask(text == "")
    labels = labels.str.lower() if column.choices else labels
    remedy = f"use one of {', '.join(column.choices)}"
    is_known = labels.isin(column.choices) | (text == "") | (not column.choices)
    if column.or_fraction:  # either mark is decimal, since a fraction has no thousands
        fractions = pd.to_numeric(text.str.replace(",", "."), errors="coerce")
        is_fraction = fractions.between(0, 1)
        labels = labels.mask(is_fraction, fractions.abs().map("{:g}".format))
        is_known |= is_fraction
        remedy += ", or the fraction of the year gone, from 0 to 1, such as 0.54 for mid-July"
    return labels, (~is_known, "'{}' is not known", remedy)


def repeated_keys(file: str, table: pd.DataFrame, schema: Schema, found: list[Problem]) -> list[Problem]:
    """None are sought if the key's own columns have faults among those ``found``."""
    key = [name for name in table if name in schema.key]
    # Without its optional name, a tow is not identified by its year.
    lacks_tow = "tow" in schema.key and "tow" not in key
    if not key or lacks_tow or any(one.column in schema.key for one in found):
        return []
    return duplicate_problems(file, table, key)


def outside_limits(file: str, table: pd.DataFrame) -> list[Problem]:
    problems = []
    for value, lower, upper in (columns for columns in _LIMITS if columns[0] in table):
        rows = table.reindex(columns=[value, lower, upper]).dropna(subset=value)
        given = rows[rows[[lower, upper]].notna().any(axis=1) & (rows[value] > 0)]
        wrong = given[value][~((given[lower] < given[value]) & (given[value] < given[upper]))]
        cause, remedy = "{:g} is not between two limits".format, "check the value, and give both in its unit"
        problems += row_problems(file, wrong, lower, cause, remedy)
    return problems


def unusual_years(file: str, table: pd.DataFrame, remedy: str) -> list[Problem]:
    problems = []
    for column in (name for name in _YEARLY_AMOUNTS if name in table and table[name].notna().any()):
        totals = table.groupby("year")[column].sum()
        times = totals / totals[totals > 0].quantile(0.75, interpolation="lower")
        cause = "the year's value is {:,.0f} times that of a good year, so it looks like a smaller unit"
        problems += _year_problems(file, table, column, times[times > TIMES_USUAL_YEAR], cause, remedy)
    return problems


def steps_in_unit(file: str, table: pd.DataFrame) -> Iterator[str]:
    """A warning for each series whose unit seems to change partway. It has no value, which may be one vessel's."""
    series = [(column, table.groupby("year")[column].sum()) for column in _SERIES if column in table]
    if "index" in table:
        series += [(label, rows.groupby("year")["value"].sum()) for label, rows in table.groupby("index")]
    for label, totals in series:
        if years := _low_years(totals):
            yield say(
                "In {file}, {label} for {years} is hundreds of times smaller "
                "than in the adjoining years. It was used as given: a closure or a collapse can look "
                "like this, but so does a slip of units, which would make the results wrong.",
                file=file,
                label=str(label),
                years=spans(years),
            )


def _low_years(totals: pd.Series) -> list[int]:
    """Stretches that are cut off by a steep step at each end, and that would fit in if multiplied by 1,000."""
    closed, totals = totals.index[totals == 0], totals[totals > 0]
    steps = np.log(totals).diff()
    stretches = [stretch for _, stretch in totals.groupby((steps.abs() > np.log(_TIMES_STEP)).cumsum())]
    years = []
    for at, stretch in enumerate(stretches):
        before = [one.iloc[-1] for one in stretches[:at][-1:]]
        beside = before + [one.iloc[0] for one in stretches[at + 1 : at + 2]]
        if not beside or stretch.median() * _TIMES_STEP > min(beside):
            continue
        # A new fishery's first years are few or fitful, and its catches leap about while they are small.
        is_start = at == 0 and (len(stretch) < _NEARBY_YEARS or (closed < stretches[1].index[0]).any())
        is_exploratory = len(beside) == 2 and min(beside) < totals.quantile(0.75) / 10
        if not (is_start or is_exploratory):
            years += list(stretch.index)
    return years


def stray_years(years: pd.Series, gap: int = STRAY_GAP_YEARS) -> pd.Series:
    """Those of a column that lie alone, over ``gap`` years before or after the rest."""
    distinct = np.unique(years.dropna())
    runs = np.split(distinct, np.flatnonzero(np.diff(distinct) > gap) + 1)
    series = [run for run in runs if len(run) > _STRAY_YEARS]
    return years[(years < series[0][0]) | (years > series[-1][-1])] if series else years[:0]


def stray_warnings(file: str, strays: pd.Series) -> Iterator[str]:
    for year, rows in strays.groupby(strays):
        yield say(
            "In {file}, the year {year} at row {rows} stands apart from the others. If it is mistyped, the results "
            "may be wrong.",
            file=file,
            year=str(int(year)),
            rows=spans(set(rows.index)),
        )


def stray_problems(file: str, strays: pd.Series) -> list[Problem]:
    """For a table that can have no gap, where filling the gap would be the wrong remedy."""
    remedy = (
        "correct it if it is mistyped; if it is right, add the years between, or begin the table after them"
    )
    return row_problems(file, strays, "year", "{:.0f} is far from the table's other years".format, remedy)


def spans(numbers: Iterable[int]) -> str:
    """Years or rows for a message: '3, 7–9'."""
    ordered = enumerate(sorted(map(int, numbers)))
    runs = [[number for _, number in run] for _, run in groupby(ordered, lambda pair: pair[1] - pair[0])]
    shown = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:_SPANS_SHOWN]]
    return say("{some} and others", some=", ".join(shown)) if len(runs) > _SPANS_SHOWN else ", ".join(shown)


def catch_above_survey(file: str, table: pd.DataFrame, survey_t: pd.Series, remedy: str) -> list[Problem]:
    catch_t = table.groupby("year")["catch_t"].sum()
    nearby_t = [survey_t[abs(survey_t.index - year) <= _NEARBY_YEARS].max() for year in catch_t.index]
    times = catch_t / np.where(np.greater(nearby_t, 0), nearby_t, np.nan)
    cause = "the year's catch is {:,.0f} times the survey's biomass, so it looks like kg and not tonnes"
    return _year_problems(file, table, "catch_t", times[times > _TIMES_SURVEY], cause, remedy)


def survey_far_above_catch(file: str, usual_t: float, most_caught_t: float) -> tuple[str, str]:
    """A cause to refuse the survey's unit, and a warning for where it is not refused. Each may be empty."""
    is_unfished = 0 < most_caught_t < _LEAST_EXPLOITATION * usual_t
    is_too_large = usual_t > _MOST_BIOMASS_T / (10 if is_unfished else 1)
    cause = f"the biomass is about {usual_t / 1e6:,.1f} million tonnes, so it looks like a smaller unit"
    warning = say(
        "No year's catch reaches a thousandth of the biomass from {file}. Unless the stock is barely "
        "fished, one of them is in the wrong unit, and so is the advice.",
        file=file,
    )
    return cause if is_too_large else "", warning if is_unfished else ""


def check_units(catch: pd.DataFrame, survey_t: pd.Series) -> None:
    """An analyst's catch against the biomass by year, in both directions."""
    refuse(catch_above_survey("catch", catch, survey_t, "correct its units, or the survey's"))
    most_caught_t = catch.groupby("year")["catch_t"].sum().max()
    cause, warning = survey_far_above_catch("the survey", survey_t.median(), most_caught_t)
    if cause:
        raise InputError(Problem("survey", cause, "give biomass in tonnes, and densities in kg per km²"))
    if warning:
        warnings.warn(warning, stacklevel=2)


def _year_problems(
    file: str, table: pd.DataFrame, column: str, times: pd.Series, cause: str, remedy: str
) -> list[Problem]:
    """Each year's fault is shown at the row of its largest value."""
    rows = table.dropna(subset=column).groupby("year")[column].idxmax()[times.index]
    return row_problems(file, times.set_axis(rows), column, cause.format, remedy)


def row_problems(
    file: str, bad: pd.Series, column: str, cause: Callable[..., str], remedy: str
) -> list[Problem]:
    """A problem for each of the first few ``bad`` values, which are indexed by row, and a count of the rest."""
    shown = bad.head(_EXAMPLES_SHOWN)
    problems = [Problem(file, cause(value), remedy, row, column) for row, value in shown.items()]
    if len(bad) > len(shown):
        others = f"{len(bad) - len(shown):,} more rows have this fault"
        problems.append(Problem(file, others, remedy, None, column))
    return problems


def _named_columns(schema: Schema, unknown: list[str]) -> Iterator[Column]:
    for column in schema.columns:
        if column.name.startswith("*"):
            names = [name for name in dict.fromkeys(unknown) if name.endswith(column.name[1:])]
            yield from (replace(column, name=name) for name in names)
        else:
            yield column


def duplicate_problems(file: str, table: pd.DataFrame, key: list[str]) -> list[Problem]:
    if not (repeated := table.duplicated(key)).any():
        return []
    alike = table.index.to_series().groupby([table[name] for name in key], dropna=False)
    first_rows = alike.transform("first")
    remedy = "correct the one that is mistyped, merge two that are parts of a whole, or delete an exact copy"
    return row_problems(file, first_rows[repeated], " and ".join(key), "it duplicates row {}".format, remedy)


def locate_columns(
    file: str, header: list[str], schema: Schema, row: int = 1
) -> tuple[dict[Column, int], list[Problem]]:
    """The position of each column that the ``header`` has. ``row`` is the header's."""
    known = {name for column in schema.columns for name in (column.name, *column.aliases)}
    unknown = [name for name in header if name not in known]
    positions, problems = {}, []
    for column in _named_columns(schema, unknown):
        found = [at for at, name in enumerate(header) if name in (column.name, *column.aliases)]
        # Other columns are ignored, so a misspelt optional one would silently drop its data.
        stand_ins = schema.stand_ins.get(column.name)
        required = column.required and not (stand_ins and set(stand_ins) <= set(header))
        cutoff = 0.7 if required else 0.85 if schema.catch_misspellings else 1
        misspelt = get_close_matches(column.name, unknown, n=1, cutoff=cutoff)
        if len(found) == 1:
            positions[column] = found[0]
        elif found:
            problems.append(Problem(file, "it appears twice", "keep one", row, column.name))
        elif required or misspelt:
            remedy = (
                f"rename '{misspelt[0]}' if it holds this, in this unit"
                if misspelt
                else "add it to the header"
            )
            remedy += f" ({column.meaning})" + (f", or give {', '.join(stand_ins)}" if stand_ins else "")
            problems.append(Problem(file, "the column is missing", remedy, row, column.name))
    return positions, problems
