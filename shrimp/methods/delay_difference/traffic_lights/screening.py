"""Cross-correlations between short, trending series with gaps."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from shrimp.methods.delay_difference.reference_points.productivity import autocorrelations

MIN_PAIRS = 8


def detrended(values: pd.Series) -> pd.Series:
    return values - np.polynomial.Polynomial.fit(values.index, values, 1)(values.index.to_numpy())


def cross_correlations(indicator: pd.Series, stock: pd.Series, max_lead: int) -> pd.DataFrame:
    """The indicator against the stock ``lead`` years later, from every pair of years that both have.

    ``limit`` is the correlation that chance exceeds one time in twenty, given that autocorrelated years are not
    independent (Pyper and Peterman 1998).
    """
    lags = max(min(len(indicator), len(stock)) // 5, 1)
    shared_memory = autocorrelations(indicator, lags) @ autocorrelations(stock, lags)
    rows = []
    for lead in range(-max_lead, max_lead + 1):
        _, first, second = np.intersect1d(indicator.index + lead, stock.index, return_indices=True)
        x, y = indicator.to_numpy()[first], stock.to_numpy()[second]
        if len(x) >= MIN_PAIRS and min(np.ptp(x), np.ptp(y)) > 1e-9:
            freedom = max(len(x) / max(1 + 2 * shared_memory, 1) - 2, 1)
            t = stdtrit(freedom, 0.975)
            rows.append((lead, np.corrcoef(x, y)[0, 1], len(x), t / np.sqrt(t**2 + freedom)))
    return pd.DataFrame(rows, columns=["lead", "r", "pairs", "limit"], dtype=float)


def screen(indicators: dict[str, pd.Series], stock: dict[str, pd.Series], max_lead: int) -> pd.DataFrame:
    """Every indicator against every series of the stock, raw and with straight-line trends removed."""
    tables = [
        cross_correlations(prepare(x), prepare(y), max_lead).assign(
            indicator=name, against=against, form=form
        )
        for name, x in indicators.items()
        for against, y in stock.items()
        for form, prepare in (("raw", pd.Series.copy), ("detrended", detrended))
        if min(len(x), len(y)) >= MIN_PAIRS
    ]
    columns = ["indicator", "against", "form", "lead", "r", "pairs", "limit"]
    table = pd.concat(tables, ignore_index=True)[columns] if tables else pd.DataFrame(columns=columns)
    return table.assign(beyond_chance=table["r"].abs() > table["limit"])
