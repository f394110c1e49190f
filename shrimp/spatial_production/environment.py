"""Yearly predictors that are the same in every patch, and the recruitment index."""

import numpy as np
import pandas as pd


def nao_index(monthly: pd.DataFrame, winter: bool) -> pd.Series:
    """The mean of a year's months, or of December before it to March. A year that lacks one has none."""
    if winter:
        monthly = monthly[monthly["month"].isin([12, 1, 2, 3])]
        monthly = monthly.assign(year=monthly["year"].mask(monthly["month"] == 12, monthly["year"] + 1))
    by_year = monthly.groupby("year")["nao"]
    return by_year.mean()[by_year.count() == (4 if winter else 12)]


def plankton_anomaly(rows: pd.DataFrame, period: tuple[int, int] | None) -> pd.Series:
    """Each line's values in standard deviations from its mean in the period, averaged over the lines."""
    line = rows.get("line", pd.Series("", rows.index))
    in_period = rows["value"].where(rows["year"].between(*period)) if period else rows["value"]
    reference = in_period.groupby(line)
    spread = reference.transform("std")
    anomalies = (rows["value"] - reference.transform("mean")) / spread.where(spread > 0)
    return anomalies.groupby(rows["year"]).mean().dropna()


def recruitment_index(density: pd.DataFrame, fractions: np.ndarray, areas_km2: np.ndarray) -> pd.DataFrame:
    """The density that arrives in each patch, where ``fractions[a, b]`` of patch a's larvae settle in b."""
    arriving = (density.fillna(0) * areas_km2) @ fractions / areas_km2
    return arriving.mask(density.isna() @ fractions > 0)
