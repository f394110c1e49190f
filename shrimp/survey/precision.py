"""A survey's own precision, however it was given."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

_Z_95 = ndtri(0.975)


def with_precision(index: pd.DataFrame) -> pd.DataFrame:
    """``year``, ``estimate``, ``log_se``, ``lower`` and ``upper``, from any of ``cv``, ``se`` and 95% limits.

    A year with none of them has blanks.
    """
    table = index.reindex(columns=["year", "estimate", "cv", "se", "lower", "upper"])
    table = table.dropna(subset="estimate")
    estimate = table["estimate"].where(table["estimate"] > 0)
    cv = table["cv"].fillna(table["se"] / estimate).astype(float)
    # A lower limit at or near zero comes from limits that are symmetric in tonnes, whose half-width is then used.
    lower, upper = table["lower"].astype(float), table["upper"].astype(float)
    is_symmetric = (lower <= 0) | ((upper + lower - 2 * estimate).abs() < 0.02 * (upper - lower))
    cv = cv.fillna(((upper - estimate) / _Z_95 / estimate).where(is_symmetric))
    log_se = np.sqrt(np.log1p(cv**2)).fillna(np.log(upper / lower.where(lower > 0)) / (2 * _Z_95))
    log_se = log_se.where(estimate.notna())
    table = table.assign(
        log_se=log_se,
        lower=lower.fillna(estimate * np.exp(-_Z_95 * log_se)),
        upper=upper.fillna(estimate * np.exp(_Z_95 * log_se)),
    )
    return table[["year", "estimate", "log_se", "lower", "upper"]].sort_values("year", ignore_index=True)
