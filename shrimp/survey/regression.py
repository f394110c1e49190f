"""Straight-line fits between the belly bag and the main trawl."""

import numpy as np
import pandas as pd


def gear_regressions(comparison: pd.DataFrame) -> pd.DataFrame:
    """The main trawl's density on the belly bag's, on the natural and the log scale."""
    from scipy.stats import linregress

    pair = comparison[["belly_bag_kg_km2", "main_trawl_kg_km2"]].to_numpy().T
    fits = {"Natural": linregress(*pair), "Log": linregress(*np.log(pair))}
    rows = [(scale, fit.intercept, fit.slope, fit.stderr, fit.rvalue**2) for scale, fit in fits.items()]
    return pd.DataFrame(rows, columns=["scale", "intercept", "slope", "slope_se", "r_squared"])
