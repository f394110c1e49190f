"""Past projections, set against what followed."""

from collections.abc import Sequence
from math import comb

import numpy as np
import pandas as pd


def skill_by_horizon(hindcasts: pd.DataFrame, estimates: pd.Series) -> pd.DataFrame:
    """Past forecasts against the full fit's ``estimates``, and beside carrying each origin's estimate forward.

    ``hindcasts`` has a row for each ``origin`` and later ``year``: the ``forecast`` with its ``lower`` and ``upper``
    limits, and the origin's own ``last_estimate``. Errors are mean absolute log errors.
    """
    rows = hindcasts.assign(outcome=hindcasts["year"].map(estimates)).dropna(subset="outcome")
    floor = 1e-3 * estimates.min()  # an exhausted forecast is very wrong, but not infinitely so
    log_error = np.log(rows["forecast"].astype(float).clip(lower=floor) / rows["outcome"])
    rows = rows.assign(
        horizon=rows["year"] - rows["origin"],
        log_error=log_error,
        error=log_error.abs(),
        naive_error=np.log(rows["last_estimate"].astype(float) / rows["outcome"]).abs(),
        covered=rows["outcome"].between(rows["lower"], rows["upper"]),
    )
    table = rows.groupby("horizon", as_index=False).agg(
        forecasts=("error", "size"),
        bias=("log_error", "mean"),
        error=("error", "mean"),
        naive_error=("naive_error", "mean"),
        coverage=("covered", "mean"),
    )
    return table.assign(bias=np.expm1(table["bias"]), relative_error=table["error"] / table["naive_error"])


def hindcast_rows(
    origin: int, last_estimate: float, first_year: int, draws: Sequence[np.ndarray]
) -> pd.DataFrame:
    """One origin's rows for ``skill_by_horizon``, from the draws of each year from ``first_year`` on."""
    rows = [
        (first_year + number, *np.quantile(values, [0.5, 0.025, 0.975]))
        for number, values in enumerate(draws)
    ]
    table = pd.DataFrame(rows, columns=["year", "forecast", "lower", "upper"])
    return table.assign(origin=origin, last_estimate=last_estimate)


def chance_of_so_few(held: int, count: int) -> float:
    """That true 95 % intervals hold the outcome no more than ``held`` times in ``count``."""
    return sum(comb(count, times) * 0.95**times * 0.05 ** (count - times) for times in range(held + 1))
