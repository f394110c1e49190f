"""Reference points from recovery times, which the meeting did not accept, and a harvest rule (DFO 2023).

The rule is in a slide of the proposal, and was neither presented nor discussed.
"""

from contextlib import suppress

import numpy as np
import pandas as pd

from shrimp.advice.rules import moves_with_series
from shrimp.advice.status import zone
from shrimp.errors import Unavailable
from shrimp.language import english, say
from shrimp.spatial_production.fitting import PatchFit
from shrimp.spatial_production.forecast import region_forecast
from shrimp.spatial_production.model import SHRIMP

STATUS_QUANTILE = 0.25
_NAFO_SHARE = 0.15
_MAX_UNFORECAST_DECLINES = 2


def frameworks(fit: PatchFit, recovery_years: tuple[float, float]) -> pd.DataFrame:
    """Each region under the reference points in use, NAFO's limit, and the two recovery-time proposals."""
    rows: list[tuple] = []
    for region in fit.data.regions:
        now, advice, on = fit.status(region), fit.data.advice.for_area(region), english("estimate")
        is_set = "lrp" in advice.model_fields_set and not moves_with_series(advice.rules()[0])
        in_use = english("Adopted") if is_set else english("Provisional")
        nafo_t = _NAFO_SHARE * fit.biomass_t(region).max()
        for name, lrp, usr in ((in_use, now.lrp, now.usr), (english("NAFO"), nafo_t, None)):
            rows.append((region, name, lrp, usr, now.value, on, zone(now.value, lrp, usr), np.nan))
        with suppress(Unavailable):
            k_max, r_max, stock_t, on = basis(fit, region)
            for name, logistic in (("Exponential", False), ("Logistic", True)):
                usr, lrp = (level_to_recover_from(k_max, r_max, n, logistic) for n in sorted(recovery_years))
                rate = harvest_rate(stock_t, lrp, usr, advice.max_exploitation)  # the rule belongs to these
                rows.append((region, name, lrp, usr, stock_t, on, zone(stock_t, lrp, usr), rate))
    columns = ["region", "basis", "lrp_t", "usr_t", "stock_t", "judged_on", "zone", "harvest_rate"]
    return pd.DataFrame(rows, columns=columns).astype({"usr_t": float})


def basis(fit: PatchFit, region: str) -> tuple[float, float, float, str]:
    """K_max, r_max, the stock size to judge, and whether that is of the forecast or the last estimate."""
    data, panel = fit.data, fit.panel
    biomass_t, catch_t, grown_t = (
        data.totals_t(density, panel.years)[region].iloc[:-1]
        for density in (panel.values[SHRIMP], panel.catch, panel.grown(fit.production.predict(panel)[0]))
    )
    production = np.log((biomass_t + catch_t) / biomass_t.shift())
    r_max = data.advice.r_max or float(production.rolling(5).mean().max())
    k_max = float(fit.capacity_t()[region].max())
    if not k_max > 0:
        raise Unavailable(say("the model gives no carrying capacity"))
    if not r_max > 0:
        raise Unavailable(say("the stock never grew over five years, and advice.r_max is not set"))
    draws_t, judged_on = fit.judged(region)[1][:, -1], english("estimate, 25th percentile")
    if not forecast_is_discredited(biomass_t, grown_t - catch_t):
        with suppress(Unavailable):
            ahead = region_forecast(fit, region)
            draws_t, judged_on = ahead.tonnes(ahead.next_density), english("forecast, 25th percentile")
    return k_max, r_max, float(np.quantile(draws_t, STATUS_QUANTILE)), judged_on


def level_to_recover_from(k_max: float, r_max: float, years: float, logistic: bool) -> float:
    """The stock that takes ``years`` to reach K by exponential growth, or half of K by logistic growth."""
    growth = float(np.exp(r_max * years))
    return k_max / (1 + growth) if logistic else k_max / growth


def forecast_is_discredited(biomass: pd.Series, expected: pd.Series) -> bool:
    """Whether the stock fell in each of the last three years, in none of which the model expected it to."""
    unforecast = (biomass < biomass.shift()) & (expected >= biomass.shift())
    return bool(unforecast.tail(_MAX_UNFORECAST_DECLINES + 1).all())


def harvest_rate(stock: float, lrp: float, usr: float, cap: float) -> float:
    return float(cap * np.clip((stock - lrp) / (usr - lrp), 0, 1))
