"""What went into an assessment: its tables, settings and software."""

import platform
from collections.abc import Collection, Iterator
from importlib.metadata import version
from typing import Any

import pandas as pd

from shrimp.language import Edition, english, listed, own_words, retold, say, say_for, writing
from shrimp.version import __version__
from shrimp_book.formats import literal
from shrimp_book.report.tables import as_typed, headed
from shrimp_book.stock.changes import PRIVATE_SETTING, is_trial
from shrimp_book.stock.cleaning_rules import in_edition
from shrimp_book.stock.record import Stock

WITHHELD = english("withheld")
_LIBRARIES = ("jax", "numpyro", "numpy", "scipy", "pandas", "altair", "papermill", "jupyter-book")


class Record:
    """``assessment.record``: what is needed to repeat the assessment.

    >>> page.table("inputs", assessment.record.tables(), "The tables in the stock folder.")
    """

    def __init__(self, stock: Stock, public_catch_years: Collection[int] = ()) -> None:
        self._stock, self._public_catch_years = stock, public_catch_years

    def tables(self) -> pd.DataFrame:
        """Each table that was read, with its rows and years, and whether it is real or simulated."""
        return inputs(self._stock)

    def notices(self) -> str:
        """A Markdown list of what in the stock folder was not read, or may be wrong."""
        return "\n".join(f"- {literal(notice.text)}" for notice in self._stock.notices)

    def cleaning(self) -> pd.DataFrame:
        """The rows that each cleaning rule affected, for a folder that was imported from database exports."""
        return cleaning(self._stock.tables["cleaning"])

    def settings(self) -> pd.DataFrame:
        """The settings that the folder gives. The rest are defaults."""
        given = self._stock.settings.model_dump(mode="json", exclude_unset=True)
        return settings(for_showing(given, self._stock, self._public_catch_years, say(WITHHELD)))

    def hashes(self) -> pd.DataFrame:
        """Each input file's SHA-256 hash."""
        table = pd.DataFrame(provenance(self._stock)["inputs"].items(), columns=["file", "sha256"])
        return headed(
            table,
            file=(say("File"), as_typed),
            sha256=(say("Start of its SHA-256 hash"), lambda digest: digest[:24]),
        )

    def software(self) -> str:
        """A sentence that names the versions in use."""
        versions = listed(literal(f"{name} {number}") for name, number in _versions().items())
        return say("The software was {versions}.", versions=versions)


def for_showing(values: Any, stock: Stock, public_catch_years: Collection[int], mark: str = WITHHELD) -> Any:
    """The same settings, with the ``mark`` for a catch that too few licences may have taken, in any run too."""
    if not isinstance(values, dict) or "logbooks" not in stock.file_names:  # only they count licences
        return values
    shown = {key: for_showing(value, stock, public_catch_years, mark) for key, value in values.items()}
    if isinstance(catches_t := values.get(PRIVATE_SETTING), dict):
        public = set(map(str, public_catch_years))
        shown[PRIVATE_SETTING] = {year: t if str(year) in public else mark for year, t in catches_t.items()}
    return shown


def provenance(stock: Stock, public_catch_years: Collection[int] = ()) -> dict[str, Any]:
    """It is in English in every edition."""
    with writing(Edition()):
        notices = [{"code": notice.code, "text": retold(notice.text)} for notice in stock.notices]
    return {
        "year": stock.year,
        "inputs": dict(stock.snapshot.digests),
        # Chapters are run again when this record changes, and a file that was not read is among no inputs.
        "notices": notices,
        "settings": for_showing(stock.settings.model_dump(mode="json"), stock, public_catch_years),
        "versions": _versions(),
        "seeds": {"seed": stock.settings.seed},
    } | ({"trial": True} if is_trial(stock.changes) else {})


def _versions() -> dict[str, str]:
    own = {"shrimp-assessment": __version__, "python": platform.python_version()}
    return own | {name: version(name) for name in _LIBRARIES}


def inputs(stock: Stock) -> pd.DataFrame:
    rows = [
        (stock.file_names[name], len(table), _span(table), _kind(stock, name))
        for name, table in stock.tables.items()
        if name != "cleaning"
    ]
    table = pd.DataFrame(rows, columns=["file", "rows", "years", "kind"])
    return headed(
        table,
        file=(say("File"), as_typed),
        rows=say("Rows"),
        years=say("Years"),
        kind=say_for("of data", "Kind"),
    )


def _span(table: pd.DataFrame) -> str | None:
    if "year" not in table:
        return None
    return "–".join(f"{year:.0f}" for year in table["year"].agg(["min", "max"]).dropna().unique())


def _kind(stock: Stock, name: str) -> str:
    if name.partition("/")[0] not in stock.settings.simulated:
        return say_for("data", "Real")
    return say("Simulated outlines") if name == "strata" and stock.polygons else say_for("data", "Simulated")


def settings(values: dict[Any, Any]) -> pd.DataFrame:
    """Nested settings as rows of ``setting`` and ``value``, leaving out those that are unset."""
    table = pd.DataFrame(_flattened(values), columns=["setting", "value"], dtype="str")
    return headed(table, setting=(say("Setting"), as_typed), value=(say("Value"), as_typed))


def changes_in_words(changes: dict[str, Any]) -> str:
    """Markdown that completes 'It sets'."""
    parts = (
        literal(name)
        if PRIVATE_SETTING in name
        else say("{setting} to {value}", setting=literal(name), value=literal(value))
        for name, value in _flattened(changes, unset=say("nothing"))
    )
    return listed(parts)


def _flattened(values: dict[Any, Any], prefix: str = "", unset: str = "") -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            value = dict(enumerate(value, 1))
        if value in (None, [], {}):
            yield from [(f"{prefix}{key}", unset)] if unset else []
        elif isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.", unset)
        else:
            yield f"{prefix}{key}", _plain(value)


def _plain(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def cleaning(log: pd.DataFrame) -> pd.DataFrame:
    table = log.groupby(["source", "rule", "action"], sort=False, as_index=False)[["rows"]].sum()
    return headed(
        table,
        source=(say("Source"), own_words),
        rule=(say("Rule"), in_edition),
        action=(say("Action"), own_words),
        rows=say("Rows"),
    )
