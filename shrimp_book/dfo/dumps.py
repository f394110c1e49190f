"""Find and read the newest dump of each table. Dumps hold whole tables, so other columns are ignored."""

import re
from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd

from shrimp.errors import InputError, Problem, choose_from
from shrimp.schemas import Column, Schema, amount
from shrimp_book.dfo.mapping import MAPPING_FILE, Export, Mapping
from shrimp_book.stock.cells import normal_name
from shrimp_book.stock.reader import read_table

# Each export's file stems. Stems in one tuple are read together, and the newest alternative wins.
STEMS: dict[Export, list[tuple[str, ...]]] = {
    "survey": [("Survey.Data",)],
    "logbooks": [("Comlog.Data",)],
    "details": [("SurvDetails.Data", "ComDetails.Data"), ("Details.Data",)],
    "millim": [("MILLIM.VIEW",), ("MAT_SIZE_FREQ",)],
    "belly_bag": [("shrimp.recruit.data",), ("shrimp.Juv.data",)],
    "observer": [("Observer.Data",)],
}


def _label(name: str, meaning: str, *aliases: str) -> Column:
    return Column(name, "label", meaning, aliases=aliases)


def _blank(column: Column) -> Column:
    return replace(column, blank_allowed=True)


_DATES = (Column("fdate", "date", "date fished"), Column("date", "date", "date fished, as text").sparse())
_SET = Column("xset", "integer", "set number", 0)
_PLACE = (_label("sfa", "fishing area").sparse(), _label("stratum", "stratum").sparse())
_POSITION = tuple(_blank(Column(name, "integer", "DDMMmm, west positive", 0)) for name in ("blat", "blong"))
_SHRIMP = (
    _label("bcode", "cruise or vessel"),
    *_DATES,
    _blank(_SET),
    _blank(Column("carlen", "integer", "carapace length in tenths of a mm", 0, 600)),
)
_WEIGHT = amount("wtind", "weight in hundredths of a gram", 20_000)

COLUMNS: dict[Export, tuple[Column, ...]] = {
    "survey": (
        _label("cruise", "cruise"),
        _SET,
        *_PLACE,
        Column("setcode", "integer", "kind of set"),
        *_DATES,
        *_POSITION,
        _blank(amount("dist", "distance in nautical miles", 20)),
        _blank(amount("wing", "wing spread in metres", 200)),
        _blank(amount("weight", "catch in kg", 1e6)),
        *(amount(name, "depth in fathoms", 6000).sparse() for name in ("adepth", "bdepth", "edepth")),
        Column("temp", "number", "bottom temperature in degrees Celsius", -3, 35).sparse(),
    ),
    "logbooks": (
        _label("bcode", "vessel"),
        _label("btype", "fleet code"),
        _label("licence", "licence").sparse(),
        *_DATES,
        Column("ldate", "date", "date landed").sparse(),
        *_POSITION,
        _blank(_label("sfa", "fishing area")),
        _blank(Column("fhours", "integer", "time fished as HHMM", 0, 99_959)),
        _blank(amount("weight", "catch in kg", 1e6)),
        amount("xcount", "shrimp per pound", 2000).sparse(),
        amount("ntraps", "traps hauled", 1e4).sparse(),
    ),
    "details": (
        *_SHRIMP,
        _label("gear", "gear code"),
        *_PLACE,
        _blank(_WEIGHT),
        _label("sex", "stage code").sparse(),
    ),
    "millim": (*_SHRIMP, *(Column(name, "integer", "0 or 1", 0, 1) for name in ("tran", "primnet", "mult"))),
    "belly_bag": (
        _label("cruise", "cruise", "bcode"),
        _SET,
        _blank(amount("carlen", "carapace length in mm", 60)),
        _blank(amount("xcount", "number measured")),
        _blank(amount("ratio", "raising factor")),
        _WEIGHT.sparse(),
    ),
    "observer": (
        Column("year", "integer", "year", 1800, 2200),
        _label("trip", "trip"),
        _label("set_no", "set number"),
        _label("speccd_id", "species code"),
        _label("species", "species name"),
        *(amount(f"est_{part}_wt", "weight in kg", 1e6).sparse() for part in ("combined", "kept", "discard")),
    ),
}


def newest_files(folder: Path, export: Export) -> list[Path]:
    """The files that hold ``export``; none if it was not exported."""
    options = [[found for stem in stems if (found := _newest(folder, stem))] for stems in STEMS[export]]
    newest = max(options, key=lambda files: (max((day for day, _ in files), default=date.min), len(files)))
    return [path for _, path in newest]


def _newest(folder: Path, stem: str) -> tuple[date, Path] | None:
    dumps = []
    for path in folder.iterdir():
        if match := re.fullmatch(rf"{re.escape(stem)}[._ ]?(.*)\.(csv|xlsx)", path.name, re.IGNORECASE):
            try:
                dumps.append((date.fromisoformat(match[1]) if match[1] else date.min, path))
            except ValueError:
                cause = "its name does not end in a date, so it cannot be told which dump is the newest"
                remedy = f"name it {stem}.YYYY-MM-DD.csv, or move it"
                raise InputError(Problem(path.name, cause, remedy)) from None
    return max(dumps, default=None)


def read_dump(path: Path, export: Export, mapping: Mapping) -> pd.DataFrame:
    """Typed columns under their usual names, with ``date`` and ``year`` where the export has dates."""
    renamed = {
        normal_name(usual): normal_name(actual) for usual, actual in mapping.columns.get(export, {}).items()
    }
    known = [column.name for column in COLUMNS[export]]
    if unknown := [name for name in renamed if name not in known]:
        cause = f"'columns.{export}.{unknown[0]}' is not a column that is read"
        raise InputError(Problem(MAPPING_FILE, cause, choose_from(unknown[0], known)))
    columns = tuple(
        replace(column, aliases=(renamed[column.name],), required=True) if column.name in renamed else column
        for column in COLUMNS[export]
    )
    try:
        table = read_table(path, Schema("", columns, catch_misspellings=False), mapping.files)
    except InputError as error:
        problems = []
        for problem in error.problems:
            name = problem.column and renamed.get(problem.column, problem.column).upper()
            remedy = problem.remedy.replace("stock.yml", MAPPING_FILE)
            if "is missing" in problem.cause:
                remedy = f"export it, or give its name under columns.{export} in {MAPPING_FILE}"
            problems.append(replace(problem, column=name, remedy=remedy))
        raise InputError(*problems) from None
    for column in columns:
        if column.name not in table:
            dtype = {"label": "str", "date": "datetime64[s]"}.get(column.kind, float)
            table[column.name] = pd.Series(index=table.index, dtype=dtype)
    if "fdate" in table:  # FDATE can be a day out, through time zones
        table["date"] = table["date"].fillna(table.pop("fdate")).dt.normalize()
        table["year"] = table["date"].dt.year
    return table
