"""Which files, settings and years differ from an earlier build's.

Only what both builds publish is compared, so nothing here can disclose a withheld value.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from shrimp.advice.previous import read_provenance, read_result
from shrimp.page import record
from shrimp.page.formats import capitalised, listed, literal, number, signed_percent, year_ranges
from shrimp.stock.record import Stock

_NOISE = 0.001  # as a share of the value: smoothers repeat only so closely on another computer
_LARGEST = 3
_PRIVATE_SETTINGS = "advice.catch_to_year_end_t"  # a few licences may have landed it


@dataclass(frozen=True)
class Published:
    """One yearly input, as today's tables give it for the earlier year, and where a build publishes it."""

    label: str
    result: str  # the result table's name
    column: str
    table: pd.DataFrame  # with ``withheld``, if values can be
    group: str | None = None  # a column that, with the year, identifies a row
    only: str | None = None  # the one group to compare
    unit: str = " t"


def revisions(stock: Stock, previous: str | Path, inputs: list[Published]) -> list[str]:
    """A sentence or two of Markdown for each kind of difference."""
    then, now = read_provenance(previous), record.provenance(stock)
    notes, unchanged, absent = [], [], []
    for one in inputs:
        keys = ["year", *filter(None, [one.group])]
        flags = ["withheld"] if "withheld" in one.table else []
        old = read_result(previous, one.result, [*keys, one.column, *flags])
        if old is None:
            absent.append(one.label)
        elif note := _revised_years(one, _indexed(one, old, keys), _indexed(one, one.table, keys)):
            notes.append(f"**{capitalised(one.label)}.** {note}")
        else:
            unchanged.append(one.label)
    if unchanged:
        notes.append(f"**Not revised** in any year by more than {_NOISE:.1%}: {listed(unchanged)}.")
    if absent:
        notes.append(f"**Not compared**, because the earlier results lack them: {listed(absent)}.")
    notes.append(f"**Files.** {_files(then.get('inputs'), now['inputs'])}")
    notes.append(f"**Settings.** {_settings(then.get('settings'), stock)}")
    old_version, version = (one.get("versions", {}).get("shrimp-assessment") for one in (then, now))
    if old_version not in (None, version):
        notes.append(f"**Software.** It went from version {literal(old_version)} to {literal(version)}.")
    return notes


def _indexed(one: Published, table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    table = table.assign(
        year=pd.to_numeric(table["year"], errors="coerce"),
        value=pd.to_numeric(table[one.column], errors="coerce"),
        withheld=table["withheld"].astype(str).str.lower() == "true" if "withheld" in table else False,
    )
    if one.group:
        table = table.astype({one.group: str})
        table = table[table[one.group] == one.only] if one.only else table
    return table.dropna(subset="year").astype({"year": int})[[*keys, "value", "withheld"]]


def _revised_years(one: Published, old: pd.DataFrame, new: pd.DataFrame) -> str:
    keys = list(old.columns.drop(["value", "withheld"]))
    both = old.merge(new, how="outer", on=keys, suffixes=("_old", "_new"))
    is_hidden = both["withheld_old"].eq(True) | both["withheld_new"].eq(True)
    hidden, both = both[is_hidden], both[~is_hidden]
    before, after = both["value_old"], both["value_new"]
    revised = both.assign(change=after / before - 1)[(after - before).abs() > _NOISE * before.abs()]
    sentences = []
    if len(revised):
        order = revised["change"].abs().sort_values(ascending=False, kind="stable").index
        sizes = listed(_size(one, row) for _, row in revised.loc[order[:_LARGEST]].iterrows())
        most = f"{year_ranges(revised['year'])}, most in " if len(revised) > _LARGEST else ""
        sentences.append(f"Revised for {most}{sizes}.")
    for verb, rows in (("Added", before.isna() & after.notna()), ("Removed", before.notna() & after.isna())):
        if rows.any():
            sentences.append(f"{verb} for {year_ranges(both.loc[rows, 'year'])}.")
    if len(hidden):
        sentences.append(f"Withheld, and so not compared, for {year_ranges(hidden['year'])}.")
        if len(sentences) == 1 and len(both):
            sentences.append("No other year was revised.")
    return " ".join(sentences)


def _size(one: Published, row: pd.Series) -> str:
    place = f"{one.group} {literal(row[one.group])}, " if one.group and not one.only else ""
    share = f", {signed_percent(row['change'], int(abs(row['change']) < 0.1))}" if row["value_old"] else ""
    return f"{row['year']:.0f} ({place}from {number(row['value_old'])} to {number(row['value_new'])}{one.unit}{share})"


def _files(old: dict[str, str] | None, new: dict[str, str]) -> str:
    if old is None:
        return "The earlier results do not record their input files."
    old = {name: digest for name, digest in old.items() if not name.startswith("previous/")}
    kinds = {
        "Changed, whether by new rows or by revisions": [
            name for name in new if old.get(name, new[name]) != new[name]
        ],
        "New": [name for name in new if name not in old],
        "No longer present": [name for name in old if name not in new],
    }
    return (
        " ".join(f"{kind}: {listed(map(literal, names))}." for kind, names in kinds.items() if names)
        or "None changed."
    )


def _settings(recorded: dict[str, Any] | None, stock: Stock) -> str:
    if recorded is None:
        return "The earlier results came without their provenance record, so settings cannot be compared."
    old, new, chosen = (
        dict(record.settings(values).to_numpy())
        for values in (
            recorded,
            stock.settings.model_dump(mode="json"),
            stock.settings.model_dump(mode="json", exclude_unset=True),
        )
    )
    # A default that the earlier version did not have is not a change that anyone made.
    names = [name for name in old | chosen if old.get(name) != new.get(name)]
    changes = [
        literal(
            f"{name} changed"
            if name.startswith(_PRIVATE_SETTINGS)
            else f"{name} went from {old.get(name, 'unset')} to {new.get(name, 'unset')}"
        )
        for name in names
    ]
    return f"{'; '.join(changes)}." if changes else "None changed."
