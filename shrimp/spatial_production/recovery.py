"""Reference points from recovery times, which the meeting did not accept, and a harvest rule (DFO 2023).

The rule is in a slide of the proposal, and was neither presented nor discussed.
"""

import numpy as np
import pandas as pd

STATUS_QUANTILE = 0.25
_MAX_UNFORECAST_DECLINES = 2


def level_to_recover_from(k_max: float, r_max: float, years: float, logistic: bool) -> float:
    """The stock that takes ``years`` to reach K by exponential growth, or half of K by logistic growth."""
    growth = float(np.exp(r_max * years))
    return k_max / (1 + growth) if logistic else k_max / growth


def best_production(production: pd.Series, years: int = 5) -> float:
    return float(production.rolling(years).mean().max())


def forecast_is_discredited(biomass: pd.Series, expected: pd.Series) -> bool:
    """Whether the stock fell in each of the last three years, in none of which the model expected it to."""
    unforecast = (biomass < biomass.shift()) & (expected >= biomass.shift())
    return bool(unforecast.tail(_MAX_UNFORECAST_DECLINES + 1).all())


def harvest_rate(stock: float, lrp: float, usr: float, cap: float) -> float:
    return float(cap * np.clip((stock - lrp) / (usr - lrp), 0, 1))
