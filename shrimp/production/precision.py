"""How well a fit knows its main estimates, and how far its bootstraps lie from them."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from shrimp.inference.result import TableFit
from shrimp.production.trials import parameter


def precision(fit: TableFit, names: Iterable[str]) -> pd.DataFrame:
    """Of those parameters and series that the fit has. A series is taken in its last ``year``."""
    rows = []
    for name in (name for name in names if name in fit.samples):
        if (draws := fit.samples[name]).ndim == 1:
            year, value, log_se = None, parameter(fit, name), np.log(draws).std()
        else:
            series = fit.series(name)
            year, value, log_se = series[["year", "estimate", "log_se"]].iloc[-1]
            draws = draws[:, len(series) - 1]
        if value > 0:
            rows.append((name, year, value, cv(log_se), np.nanmedian(draws) / value - 1))
    return pd.DataFrame(rows, columns=["quantity", "year", "estimate", "cv", "bias"])


def cv(log_se: float) -> float:
    return float(np.sqrt(np.expm1(log_se**2)))


def bootstrap_bias(fit: TableFit, name: str) -> float:
    return float(np.median(fit.samples[name]) / parameter(fit, name) - 1)
