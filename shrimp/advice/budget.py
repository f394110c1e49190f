"""Split the change in a stock, from survey to survey, into its causes.

A budget has a row for each step, under the year in which it starts: the ``stock`` then, and what each cause added or
took. The causes add up to the change.
"""

import numpy as np
import pandas as pd

from shrimp.errors import Unavailable
from shrimp.language import say

RECENT_YEARS = 5
_FEWEST_EARLIER = 3


def of_delay_difference(
    biomass: pd.Series, catch: pd.Series, recruits: pd.Series, growth: pd.DataFrame, mortality: pd.Series
) -> pd.DataFrame:
    """In the order of the equation. All are by year, and ``mortality`` is that of the year up to each survey."""
    left, joining = biomass - catch, growth["g_recruits"] * recruits
    deaths = -np.expm1(-mortality.shift(-1)) * (growth["g"] * left + joining)
    causes = {
        "catch": -catch,
        "mortality": -deaths,
        "recruitment": joining,
        "growth": (growth["g"] - 1) * left,
    }
    return _balanced(biomass, causes, "unexplained")


def of_numbers(
    abundance: pd.Series, catch: pd.Series, recruits: pd.Series, mortality: float, timing: float
) -> pd.DataFrame:
    """For a catch-survey analysis. The catch is taken after the share ``timing`` of the year, and then cannot die."""
    deaths = -np.expm1(-mortality) * abundance + np.expm1(-mortality * (1 - timing)) * catch
    causes = {"catch": -catch, "mortality": -deaths, "recruitment": recruits.shift(-1)}
    return _balanced(abundance, causes, "unexplained")


def of_production(biomass: pd.Series, catch: pd.Series) -> pd.DataFrame:
    """For a model that has growth, recruitment and natural deaths as one."""
    return _balanced(biomass, {"catch": -catch}, "production")


def _balanced(stock: pd.Series, causes: dict[str, pd.Series], remainder: str) -> pd.DataFrame:
    steps = pd.DataFrame(causes).reindex(stock.index)
    steps[remainder] = stock.shift(-1) - stock - steps.sum(axis=1, skipna=False)
    return steps.assign(stock=stock).dropna()


def recent_and_earlier(budget: pd.DataFrame) -> pd.DataFrame:
    """By ``cause``: its ``total`` over the last five steps, and its yearly share of the stock then and ``earlier``."""
    recent, earlier = budget.tail(RECENT_YEARS), budget.iloc[:-RECENT_YEARS]
    if len(earlier) < _FEWEST_EARLIER or np.ptp(recent.index) >= RECENT_YEARS:
        raise Unavailable(say("there are too few years with both a catch and an estimate"))

    def shares(steps: pd.DataFrame) -> pd.Series:
        return steps.drop(columns="stock").sum() / steps["stock"].sum()

    columns = {
        "total": recent.drop(columns="stock").sum(),
        "recent": shares(recent),
        "earlier": shares(earlier),
    }
    return pd.DataFrame(columns).rename_axis("cause")
