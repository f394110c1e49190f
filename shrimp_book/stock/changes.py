"""Settings that take the place of those in ``stock.yml``: a named run's, the command line's, or a program's."""

import hashlib
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from typing import Any

from shrimp.errors import InputError, Problem, refuse
from shrimp_book.stock.reports import REPORTS, SCHEMAS, rules_of
from shrimp_book.stock.settings import DEFAULT_REPORT, Settings
from shrimp_book.stock.yaml_file import checked_settings, parse_value, peek, read_content

Changes = dict[str, Any]  # nested as in stock.yml
PRIVATE_SETTING = "catch_to_year_end_t"  # a few licences may have landed it


@dataclass(frozen=True)
class Changed:
    """A stock with changes, each made in turn. It goes wherever a stock's folder or name can, as into a chapter."""

    stock: str
    changes: tuple[Changes, ...] = field(hash=False)

    def __str__(self) -> str:
        return self.stock

    __fspath__ = __str__


Source = str | Path | Changed


def changed(source: Source, *changes: Changes) -> Source:
    return Changed(os.fspath(source), (*changes_of(source), *changes)) if changes else source


def changes_of(source: Source) -> tuple[Changes, ...]:
    return source.changes if isinstance(source, Changed) else ()


def merged(settings: Mapping[str, Any], changes: Mapping[str, Any], is_top: bool = True) -> Changes:
    """The keys that are not named keep their values. An empty mapping within a section empties that setting."""
    result = dict(settings)
    for key, new in changes.items():
        old = result.get(key)
        # One rule's fraction must not pass to another, nor one driver's path, nor a fleet's share.
        is_whole = isinstance(new, dict) and (key == "shares" or "rule" in new or "series" in new)
        is_merged = isinstance(old, dict) and isinstance(new, dict) and (new or is_top) and not is_whole
        result[key] = merged(old, new, is_top=False) if is_merged and key != "runs" else new  # type: ignore[arg-type]
    return result


def report_of(folder: Path, changes: Iterable[Changes] = ()) -> str:
    """The one that the settings name. Any other fault in them is left for the reader to describe."""
    named = reduce(merged, changes, {"report": peek(folder / "stock.yml", "report")})["report"]
    report = str(named or DEFAULT_REPORT).lower()
    if report not in REPORTS:
        cause = f"'report' is '{report}', which is not a method"
        raise InputError(Problem("stock.yml", cause, f"use one of {', '.join(REPORTS)}"))
    return report


def read_settings(folder: Path, kind: type[Settings], changes: tuple[Changes, ...] = ()) -> Settings:
    """Each named run is checked too, so that a slip is found now and not after hours of fitting."""
    content, lines, problems = read_content(folder / "stock.yml")
    content, context = reduce(merged, changes, content), {"tables": SCHEMAS}
    file, own_lines = ("stock.yml, as changed", {}) if is_trial(changes) else ("stock.yml", lines)
    settings = checked_settings(file, kind, content, own_lines, problems, context)
    for name, run in settings.runs.items():
        run_lines = {key[2:]: line for key, line in lines.items() if key[:2] == ("runs", name)}
        try:
            its_kind = rules_of(report_of(folder, (*changes, run))).settings
            checked_settings(
                f"stock.yml, run '{name}'", its_kind, merged(content, run), run_lines, [], context
            )
        except InputError as error:
            problems += error.problems
    refuse(problems)
    return settings


def is_trial(changes: Iterable[Changes]) -> bool:
    """Whether they make it something other than the stock's own assessment. A list of runs does not."""
    return any(key != "runs" for one in changes for key in one)


def as_trial(source: str, folder: Path, run: str | None, assignments: Sequence[str]) -> Source:
    """With the changes of the named ``run``, and then the command line's. A trial has no runs of its own."""
    changes = [from_command_line(assignments)] if assignments else []
    if run:
        runs = read_settings(folder, rules_of(report_of(folder)).settings).runs
        if run not in runs:
            remedy = f"use one of {', '.join(runs)}" if runs else "describe it under 'runs'"
            raise InputError(Problem("--run", f"stock.yml has no run '{run}'", remedy))
        changes.insert(0, runs[run])
    return changed(source, {"runs": None}, *changes) if changes else source


def run_folder_name(words: Sequence[str]) -> str:
    """Short, and safe on any system. Its hash tells apart those that would otherwise be the same."""
    public = "".join(" ".join(words).lower().partition(PRIVATE_SETTING)[:2])
    plain = re.sub(r"[^a-z0-9]+", "-", public)[:40].strip("-")
    return f"{plain or 'run'}-{hashlib.sha256(repr(list(words)).encode()).hexdigest()[:6]}"


def from_command_line(assignments: Iterable[str]) -> Changes:
    """Each is like ``model.natural_mortality=0.5``, with its value written as in ``stock.yml``."""
    changes: Changes = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        names = [name.strip() for name in key.split(".")]
        if not (equals and all(names) and text.strip()):
            remedy = "write it as SETTING=VALUE, such as model.natural_mortality=0.5, with null to unset one"
            raise InputError(Problem("--set", f"'{assignment}' gives no setting and value", remedy))
        value = parse_value(text, "--set")
        for name in reversed(names[1:]):
            value = {int(name) if name.isdecimal() else name: value}
        changes = _with(changes, {names[0]: value})
    return changes


def _with(first: Changes, second: Changes) -> Changes:
    """Unlike ``merged``, it lets several assignments spell out one rule."""
    both = {
        key for key in first.keys() & second.keys() if all(type(one[key]) is dict for one in (first, second))
    }
    return first | second | {key: _with(first[key], second[key]) for key in both}
