"""Numbers and names as the document prints them."""

import math
import re
from collections.abc import Callable
from datetime import date

import pandas as pd

from shrimp.language import (  # noqa: F401
    current,
    english,
    joined,
    listed,
    numeral,
    own_words,
    retellable,
    say,
    say_for,
    translated,
)
from shrimp.language.numbers import MISSING, decimals_for, fixed, number, percent, year_ranges  # noqa: F401

Format = Callable[..., str]
UNITS = english("million"), english("millions"), english("kg a tow")  # those that are words


@retellable
def literal(text: object) -> str:
    """Markdown that prints ``text`` exactly, whatever it holds. Use it on every name from a stock folder."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", on_one_line(str(text)))


def without_roles(myst: str) -> str:
    """Markdown for JupyterLab, which numbers nothing: a figure or table goes by its name, and a work by its key."""

    def plain(role: re.Match[str]) -> str:
        kind, _, name = role[2].partition("-")
        if role[1] == "numref" and kind in ("fig", "tab"):
            words = re.sub("[-_]", " ", name)
            return say("Figure “{name}”", name=words) if kind == "fig" else say("Table “{name}”", name=words)
        return f"({role[2]})" if role[1] in ("cite", "cite:p", "eq") else role[2]

    return re.sub(r"\{(numref|eq|ref|doc|cite(?::\w+)?)\}`([^`]*)`", plain, myst)


def on_one_line(text: str) -> str:
    """With single spaces. Those that do not break are kept."""
    return re.sub(r"[^\S\u00a0]+", " ", text.strip())


def estimate(value: float) -> str:
    """For a value known to a tenth at best: two significant digits, or three if the first is a one."""
    if not math.isfinite(value) or value == 0:
        return number(value)
    digits = 3 if f"{abs(value):e}".startswith("1") else 2
    return number(float(f"{value:.{digits}g}"), digits)


def with_unit(amount: str, unit: str) -> str:
    """'12 million'. A unit that is a word must be marked as a message, as ``UNITS`` are."""
    if not unit.startswith(" "):
        return joined([amount, unit], "")
    return say("{amount} {unit}", amount=amount, unit=translated(unit.strip()))


def decimals(count: int) -> Format:
    return lambda value: fixed(value, count)


def signed_percent(fraction: float, places: int = 0) -> str:
    return joined(["+" * int(round(100 * fraction, places) > 0), percent(fraction, places)], "")


def probability(value: float) -> str:
    """Whole percentages. No model can show certainty, so the ends are bounds."""
    if value > 0.99:
        return numeral(">99%")
    return numeral("<1%") if value < 0.01 else percent(value)


def span(least: str, most: str) -> str:
    """Of two numbers as they are printed: '2 to 3', or one alone if they are the same."""
    return least if least == most else say_for("two numbers", "{least} to {most}", least=least, most=most)


def probability_range(values: pd.Series) -> str:
    lowest, highest = probability(values.min()), probability(values.max())
    if lowest == highest:
        return say("always {chance}", chance=lowest)
    return say("from {lowest} to {highest}", lowest=lowest, highest=highest)


def p_value(value: float) -> str:
    if value > 0.999:
        return numeral(">0.999")
    return numeral("<0.001") if value < 0.001 else fixed(value, 3)


def p_is(value: float) -> str:
    return say("$p$ < 0.001") if value < 0.001 else say("$p$ = {value:.3f}", value=value)


def short(value: float) -> str:
    """Three significant digits, for a simulated level, which may have run away."""
    if 1 <= value < 1e7:
        return number(float(f"{value:.3g}"))
    return numeral("<1" if 0 < value < 1 else f"{value:.2g}")


@retellable
def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


@retellable
def uncapitalised(label: str) -> str:
    """A label, away from the start of a sentence. An abbreviation keeps its capitals, as does a place's catch rate."""
    return label if re.match(r"\w[A-Z]|(Gulf|Scotia) ", label) else label[:1].lower() + label[1:]


@retellable
def as_heading(noun: str, unit: str = "") -> str:
    """A noun phrase for an axis or a heading, where French drops its article: 'Total biomass (t)'."""
    heading = capitalised(re.sub("^(les? |la |l’)", "", noun))
    return f"{heading} ({translated(unit.strip())})" if unit else heading


@retellable
def in_sentence(label: str) -> str:
    """A model's label, away from the start of a sentence."""
    return re.sub("^(The|Le) ", lambda article: article[0].lower(), label)


def stock_in_sentence(name: str) -> str:
    """The stock's name as Markdown, away from the start of a sentence, where French gives a species no capital."""
    return literal(name if current().is_english else re.sub("^Crevette", "crevette", own_words(name)))


def long_date(day: date) -> str:
    """'1 December 2024'."""
    from babel.dates import format_date

    text = format_date(day, "d MMMM y", current().language)
    return text if current().is_english else re.sub("^1 ", "1er ", text)


def counted(count: int, singular: str, plural: str = "") -> str:
    """In English only, for the command line. A sentence in the documents takes ``say_count``."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def to_csv(table: pd.DataFrame) -> str:
    """CSV in which a spreadsheet will not take any text for a formula."""

    def defuse(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@")) else cell

    text = {
        name: column.astype(object).map(defuse) for name, column in table.items() if column.dtype.kind == "O"
    }
    return table.assign(**text).rename(columns=defuse).to_csv(index=False, lineterminator="\n")
