"""Which files, settings and years differ from an earlier build's.

Only what both builds publish is compared, so nothing here can disclose a withheld value.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from shrimp.language import english, joined, listed, say, translated
from shrimp_book.formats import as_heading, literal, number, percent, signed_percent, with_unit, year_ranges
from shrimp_book.report.shared import record
from shrimp_book.stock.changes import PRIVATE_SETTING
from shrimp_book.stock.record import Stock
from shrimp_book.studies.previous import read_provenance, read_result

_NOISE = 0.001  # as a share of the value: smoothers repeat only so closely on another computer
_LARGEST = 3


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
        label, keys = translated(one.label), ["year", *filter(None, [one.group])]
        flags = ["withheld"] if "withheld" in one.table else []
        old = read_result(previous, one.result, [*keys, one.column, *flags])
        if old is None:
            absent.append(label)
        elif note := _revised_years(one, _indexed(one, old, keys), _indexed(one, one.table, keys)):
            notes.append(f"**{as_heading(label)}.** {note}")
        else:
            unchanged.append(label)
    if unchanged:
        values = {"share": percent(_NOISE, 1), "inputs": listed(unchanged)}
        notes.append(say("**Not revised** in any year by more than {share}: {inputs}.", **values))
    if absent:
        notes.append(
            say("**Not compared**, because the earlier results lack them: {inputs}.", inputs=listed(absent))
        )
    notes.append(say("**Files.** {changes}", changes=_files(then.get("inputs"), now["inputs"])))
    notes.append(say("**Settings.** {changes}", changes=_settings(then.get("settings"), stock)))
    old_version, version = (one.get("versions", {}).get("shrimp-assessment") for one in (then, now))
    if old_version not in (None, version):
        versions = {"old": literal(old_version), "new": literal(version)}
        notes.append(say("**Software.** It went from version {old} to {new}.", **versions))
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
        if len(revised) > _LARGEST:
            years = year_ranges(revised["year"])
            sentences.append(say("Revised for {years}, most in {sizes}.", years=years, sizes=sizes))
        else:
            sentences.append(say("Revised for {sizes}.", sizes=sizes))
    if (added := before.isna() & after.notna()).any():
        sentences.append(say("Added for {years}.", years=year_ranges(both.loc[added, "year"])))
    if (removed := before.notna() & after.isna()).any():
        sentences.append(say("Removed for {years}.", years=year_ranges(both.loc[removed, "year"])))
    if len(hidden):
        sentences.append(
            say("Withheld, and so not compared, for {years}.", years=year_ranges(hidden["year"]))
        )
        if len(sentences) == 1 and len(both):
            sentences.append(say("No other year was revised."))
    return joined(sentences)


def _size(one: Published, row: pd.Series) -> str:
    place = say("stratum {name}", name=literal(row["stratum"])) if one.group == "stratum" else ""
    move = say(
        "from {old} to {new}", old=number(row["value_old"]), new=with_unit(number(row["value_new"]), one.unit)
    )
    share = signed_percent(row["change"], int(abs(row["change"]) < 0.1)) if row["value_old"] else ""
    return f"{row['year']:.0f} ({joined([place, move, share], ', ')})"


def _files(old: dict[str, str] | None, new: dict[str, str]) -> str:
    if old is None:
        return say("The earlier results do not record their input files.")
    old = {name: digest for name, digest in old.items() if not name.startswith("previous/")}
    kinds = {
        english("Changed, whether by new rows or by revisions: {files}."): [
            name for name in new if old.get(name, new[name]) != new[name]
        ],
        english("New: {files}."): [name for name in new if name not in old],
        english("No longer present: {files}."): [name for name in old if name not in new],
    }
    changes = [say(kind, files=listed(map(literal, names))) for kind, names in kinds.items() if names]
    return joined(changes) or say("None changed.")


def _settings(recorded: dict[str, Any] | None, stock: Stock) -> str:
    if recorded is None:
        return say(
            "The earlier results came without their provenance record, so settings cannot be compared."
        )
    changes = list(map(literal, changed_settings(recorded, stock)))
    return f"{'; '.join(changes)}." if changes else say("None changed.")


def changed_settings(
    recorded: dict[str, Any], stock: Stock, matters: Callable[[str], bool] = bool
) -> list[str]:
    """A clause of plain text for each setting that differs, if its name ``matters``."""
    old = dict(record.settings(recorded).to_numpy())
    new = dict(record.settings(stock.settings.model_dump(mode="json")).to_numpy())
    chosen = dict(record.Record(stock).settings().to_numpy())
    # A default that the earlier version did not have is not a change that anyone made.
    names = [name for name in old | chosen if old.get(name) != new.get(name)]
    names = [
        name for name in names if not (old.get(name) == record.WITHHELD and name in new)
    ]  # it cannot be compared
    changes = []
    for name in filter(matters, names):
        values = {"old": old.get(name, say("unset")), "new": new.get(name, say("unset"))}
        if PRIVATE_SETTING in name:
            changes.append(say("{setting} changed", setting=name))
        else:
            changes.append(say("{setting} went from {old} to {new}", setting=name, **values))
    return changes
