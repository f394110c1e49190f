"""Numbers as a message prints them. The documents have further forms."""

import math
from collections.abc import Iterable
from itertools import groupby

from shrimp.language.words import listed, numeral

MISSING = "–"


def number(value: float, digits: int = 3) -> str:
    """At least ``digits`` significant digits, with thousands separated and no exponent."""
    return fixed(value, decimals_for(value, digits))


def decimals_for(value: float, digits: int = 3) -> int:
    return max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value and math.isfinite(value) else 0


def fixed(value: float, decimals: int = 0) -> str:
    return numeral(_digits(value, decimals))


def _digits(value: float, decimals: int) -> str:
    return f"{value:z,.{min(decimals, 6)}f}".replace("-", "−") if math.isfinite(value) else MISSING


def percent(fraction: float, places: int = 0) -> str:
    return numeral(f"{_digits(100 * fraction, places)}%")


def year_ranges(years: Iterable[int]) -> str:
    """'2001–2003 and 2007'."""
    ordered = sorted({int(year) for year in years})
    runs = [
        [year for _, year in run] for _, run in groupby(enumerate(ordered), lambda pair: pair[1] - pair[0])
    ]
    return listed(f"{run[0]}–{run[-1]}" if len(run) > 1 else run[0] for run in runs)
