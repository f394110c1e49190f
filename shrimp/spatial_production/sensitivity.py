"""How much the status owes to the strength of the smoothing, and to one tow."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shrimp.advice.rules import level
from shrimp.errors import Unavailable
from shrimp.language import english
from shrimp.spatial_production.data import SHRIMP_COLUMN
from shrimp.spatial_production.fitting import PatchFit
from shrimp.spatial_production.patch_smoother import smooth_at

PENALTY_FACTOR = 4.0  # halves and doubles the SD of a patch's departures


def sensitivities(fit: PatchFit) -> pd.DataFrame:
    """The last biomass and its ratio to the LRP, under other smoothing and without the last survey's largest tow."""
    data, history, rows = fit.data, fit.judged()[0], []
    tows, theta = data.patch_tows(SHRIMP_COLUMN), data.smooth(SHRIMP_COLUMN).theta
    largest = np.argmax(np.where(tows.year == data.year, tows.value, -1))

    def penalised(factor: float) -> dict[str, float]:
        return theta | {name: theta[name] + np.log(factor) for name in ("log_lambda_ridge", "log_lambda_mrf")}

    for kind, label, own_tows, own_theta in (
        ("smoothing", english("Less smoothing"), tows, penalised(1 / PENALTY_FACTOR)),
        ("smoothing", english("More smoothing"), tows, penalised(PENALTY_FACTOR)),
        ("tow", english("Without the largest tow"), tows.only(np.arange(len(tows.year)) != largest), theta),
    ):
        try:
            years, eta, _ = data.run(smooth_at, own_tows, own_theta, 0, 0)
            biomass_t = pd.Series(np.exp(eta) @ data.areas_km2[0] / 1000, years).reindex(
                history.estimate.index
            )
            lrp = float(level(data.advice.rules()[0], replace(history, estimate=biomass_t)))
            rows.append((kind, label, biomass_t.iloc[-1], biomass_t.iloc[-1] / lrp))
        except Unavailable:
            rows.append((kind, label, np.nan, np.nan))
    table = pd.DataFrame(rows, columns=["kind", "trial", "biomass_t", "times_lrp"])
    return table.assign(converged=table["times_lrp"].notna())
