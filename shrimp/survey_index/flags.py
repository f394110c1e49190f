"""Red flags: series that are watched beside the LRP, and raise concern when they are in their worst third."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.advice import colours
from shrimp.errors import Unavailable
from shrimp.language import say


@dataclass(frozen=True)
class Flag:
    """``limit`` bounds the reference period's worst third. It and ``raised`` are None if the period is too short."""

    label: str
    unit: str
    series: pd.DataFrame
    limit: float | None
    raised: bool | None
    high_is_good: bool = True


def running_mean(parts: list[pd.DataFrame], years: int) -> pd.DataFrame:
    """Of the sum of ``parts``, whose rows are years and whose columns are the estimate and then its draws.

    A mean needs every one of its years, from every part.
    """
    span = pd.RangeIndex(min(part.index.min() for part in parts), max(part.index.max() for part in parts) + 1)
    total = pd.DataFrame(sum(part.reindex(span).to_numpy() for part in parts), span)
    means = total.rolling(years).mean().dropna()
    if means.empty:
        raise Unavailable(say("no {years} years in a row were surveyed", years=years))
    lower, upper = np.quantile(means.iloc[:, 1:], [0.025, 0.975], axis=1)
    return pd.DataFrame(
        {"year": means.index, "estimate": means[0].to_numpy(), "lower": lower, "upper": upper}
    )


def flag(
    label: str,
    unit: str,
    series: pd.DataFrame,
    period: tuple[int, int] | None,
    high_is_good: bool,
    excluded: tuple[int, ...] = (),
) -> Flag:
    """The ``excluded`` years do not help to set the limit."""
    values = series.set_index("year")["estimate"]
    bounds = colours.limits(values.drop(list(excluded), errors="ignore"), period)
    colour = colours.colours(values, bounds, high_is_good).iloc[-1]
    if pd.isna(colour):
        return Flag(label, unit, series, None, None, high_is_good)
    limit = bounds[0] if high_is_good else bounds[1]
    return Flag(label, unit, series, limit, colour == "red", high_is_good)
