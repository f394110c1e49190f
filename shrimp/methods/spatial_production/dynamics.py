"""What the outlook needs of a spatial-production stock: its dynamics in words, and its past projections."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.advice import outlook
from shrimp.advice.outlook import Dynamics, Productivity
from shrimp.errors import Unavailable
from shrimp.methods.spatial_production import sentences
from shrimp.methods.spatial_production.forecast import forecast
from shrimp.page.formats import listed, literal, signed_percent, year_ranges

if TYPE_CHECKING:
    from shrimp.methods.spatial_production.assessment import SpatialProduction


def dynamics(assessment: SpatialProduction, productivity: Productivity) -> Dynamics[np.ndarray]:
    ahead, names = assessment.forecast(), assessment.settings.model.predictors
    recent_years = assessment.settings.advice.recent_years if productivity == "recent" else None
    errors = (
        f"over the last {min(recent_years, len(ahead.errors))} years" if recent_years else "over all years"
    )
    basis = (
        f"At {productivity} productivity, the change that the model does not explain varies about its mean {errors}, "
        f"which is {signed_percent(np.expm1(ahead.mean_error(recent_years)), 1)} a year."
    )
    if names:
        years = year_ranges(ahead.panel.years[ahead.condition_rows(recent_years)])
        if recent_years:
            basis += f" The predictors of later years are then drawn from {years} alone."
        else:
            basis += (
                f" Production in {assessment.year + 1} follows the observed values of "
                f"{listed(literal(sentences.noun(name)) for name in names)}. Each later year repeats the values that "
                f"acted in a year drawn at random from {years}, so no trend in them continues."
            )
    return ahead.dynamics(*assessment.reference_draws(), recent_years, basis)


def hindcasts(assessment: SpatialProduction, horizon: int) -> pd.DataFrame:
    """From each peel, with the catches that were then taken and no knowledge of later predictors."""
    areas_km2, panel, parts = assessment.areas[0], assessment.production[0], []
    catch_t = pd.Series(panel.catch @ areas_km2 / 1000, panel.years)
    for peel in filter(lambda peel: peel.converged, assessment.peels()):
        with suppress(Unavailable):
            ahead = forecast(
                peel.panel, peel.production, peel.density_draws, areas_km2, assessment.settings.seed
            )
            one, later_t = ahead.dynamics(np.zeros(1), None), catch_t.loc[peel.year + 1 : peel.year + horizon]
            steps = outlook.run(one, later_t[later_t.notna().cummin()].tolist())
            if left_t := [step.left_t for step in steps]:
                parts.append(outlook.hindcast_rows(peel.year, one.current_t, one.year, left_t))
    if not parts:
        raise Unavailable("no earlier year could be fitted and projected")
    return pd.concat(parts, ignore_index=True)
