"""The assessment repeated with fewer years, or with one thing changed. The smoother keeps its fitted penalties."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.advice import rules
from shrimp.errors import Unavailable
from shrimp.language import english
from shrimp.spatial_production.model import SHRIMP, Panel, Production, fit_production
from shrimp.spatial_production.patch_smoother import PatchTows, smooth_at
from shrimp_book.cache import cached
from shrimp_book.studies.spatial_production.inputs import MIN_YEARS, SHRIMP_COLUMN

if TYPE_CHECKING:
    from shrimp_book.assessment.spatial_production import SpatialProduction

PEELS = 8
PENALTY_FACTOR = 4.0  # halves and doubles the SD of a patch's departures


@dataclass(frozen=True)
class Peel:
    """Both stages, fitted to the shrimp tows up to ``year``. The predictors are as smoothed over all years."""

    year: int
    panel: Panel
    production: Production
    density_draws: np.ndarray  # of its last year
    biomass_t: pd.Series

    @property
    def converged(self) -> bool:
        return self.production.regression.check.status != "fail"


def peels(assessment: SpatialProduction, count: int) -> Iterator[Peel]:
    """For each of the last ``count`` earlier surveys that leaves enough years to fit."""
    (panel, production), settings = assessment.production, assessment.settings
    tows, theta = assessment.patch_tows(SHRIMP_COLUMN), assessment.smooth(SHRIMP_COLUMN).theta
    usable = panel.years[np.isfinite(panel.values[SHRIMP]).all(axis=1)]
    for year in usable[usable < assessment.year][MIN_YEARS - 1 :][-count:].tolist():
        rows = panel.years <= year + 1
        try:
            years, eta, draws = cached(
                smooth_at, tows.only(tows.year <= year), theta, settings.advice.draws, settings.seed
            )
            density = pd.DataFrame(np.exp(eta), years).reindex(panel.years[rows])
            density = density.where(np.isfinite(panel.values[SHRIMP][rows]))
            values = {name: one[rows] for name, one in panel.values.items()} | {SHRIMP: density.to_numpy()}
            shorter = Panel(panel.years[rows], values, panel.catch[rows], panel.laplacian)
            fit = cached(
                fit_production, english("a peel"), shorter, production.effects, "smooth", np.zeros(0)
            )
        except Unavailable:
            continue
        yield Peel(year, shorter, fit, np.exp(draws), (density @ assessment.areas[0] / 1000).dropna())


def peel_errors(assessment: SpatialProduction, count: int = PEELS) -> pd.Series:
    """Each peel's last biomass relative to the full fit's, and blank if it failed."""
    full_t = assessment.judged()[0].estimate
    errors = {
        peel.year: peel.biomass_t[peel.year] / full_t[peel.year] - 1 if peel.converged else np.nan
        for peel in assessment.peels(count)
    }
    return pd.Series(errors, dtype=float)


def sensitivities(assessment: SpatialProduction) -> pd.DataFrame:
    """The last biomass and its ratio to the LRP, under other smoothing and without the last survey's largest tow."""
    tows, theta = assessment.patch_tows(SHRIMP_COLUMN), assessment.smooth(SHRIMP_COLUMN).theta
    history, largest = (
        assessment.judged()[0],
        np.argmax(np.where(tows.year == assessment.year, tows.value, -1)),
    )

    def penalised(factor: float) -> dict[str, float]:
        return theta | {name: theta[name] + np.log(factor) for name in ("log_lambda_ridge", "log_lambda_mrf")}

    trials: list[tuple[str, str, PatchTows, dict[str, float]]] = [
        ("smoothing", english("Less smoothing"), tows, penalised(1 / PENALTY_FACTOR)),
        ("smoothing", english("More smoothing"), tows, penalised(PENALTY_FACTOR)),
        ("tow", english("Without the largest tow"), tows.only(np.arange(len(tows.year)) != largest), theta),
    ]
    rows = []
    for kind, label, own_tows, own_theta in trials:
        try:
            years, eta, _ = cached(smooth_at, own_tows, own_theta, 0, 0)
            biomass_t = pd.Series(np.exp(eta) @ assessment.areas[0] / 1000, years).reindex(
                history.estimate.index
            )
            lrp = float(rules.level(assessment.adopted()[0], replace(history, estimate=biomass_t)))
            rows.append((kind, label, biomass_t.iloc[-1], biomass_t.iloc[-1] / lrp))
        except Unavailable:
            rows.append((kind, label, np.nan, np.nan))
    table = pd.DataFrame(rows, columns=["kind", "trial", "biomass_t", "times_lrp"])
    return table.assign(converged=table["times_lrp"].notna())
