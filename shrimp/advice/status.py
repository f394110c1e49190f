"""Stock status against a limit reference point that is itself estimated."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Status:
    """``quantity`` is ``ssb_t``, or ``biomass_t`` where the last year has no SSB fraction."""

    quantity: str
    value: float
    lower: float
    upper: float
    highest_year: int
    lrp: float
    lrp_lower: float
    lrp_upper: float
    p_above_lrp: float
    usr: float | None
    p_above_usr: float | None


def spawning_biomass(biomass: pd.DataFrame, fraction: pd.Series) -> pd.DataFrame:
    """SSB for the years that have a fraction, which is taken as known."""
    rows = biomass[biomass["year"].isin(fraction.index)]
    share = fraction.loc[rows["year"]].to_numpy()
    return rows.assign(
        quantity="ssb_t", **{name: rows[name] * share for name in ("estimate", "lower", "upper")}
    )


def exploitation(biomass: pd.DataFrame, catch_t: pd.Series) -> pd.DataFrame:
    """A year's catch over the same year's biomass, as a fraction."""
    rows = biomass[biomass["year"].isin(catch_t.index)]
    catch = catch_t.loc[rows["year"]].to_numpy()
    return rows.assign(
        quantity="exploitation",
        estimate=catch / rows["estimate"],
        lower=catch / rows["upper"],
        upper=catch / rows["lower"],
    )


def stock_status(series: pd.DataFrame, draws: np.ndarray, lrp_fraction: float, usr: float | None) -> Status:
    """Status in the series' last year. ``draws`` is draws by years, and each draw has its own LRP."""
    last = series.iloc[-1]
    lrp_draws = lrp_fraction * draws.max(axis=1)
    lower, upper = np.quantile(lrp_draws, [0.025, 0.975])
    return Status(
        quantity=last["quantity"],
        value=float(last["estimate"]),
        lower=float(last["lower"]),
        upper=float(last["upper"]),
        highest_year=int(series["year"].iloc[series["estimate"].argmax()]),
        lrp=float(lrp_fraction * series["estimate"].max()),
        lrp_lower=float(lower),
        lrp_upper=float(upper),
        p_above_lrp=float((draws[:, -1] > lrp_draws).mean()),
        usr=usr,
        p_above_usr=None if usr is None else float((draws[:, -1] > usr).mean()),
    )
