"""What the outlook needs of a spatial-production stock: its dynamics in words, and its past projections."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.advice import outlook
from shrimp.advice.hindcasts import hindcast_rows
from shrimp.advice.outlook import Dynamics
from shrimp.errors import Unavailable
from shrimp.language import joined, say
from shrimp.spatial_production.forecast import Forecast, forecast
from shrimp.spatial_production.model import SHRIMP
from shrimp_book.formats import listed, literal, signed_percent, year_ranges
from shrimp_book.report.spatial_production import sentences

if TYPE_CHECKING:
    from shrimp_book.assessment.spatial_production import SpatialProduction


def dynamics(assessment: SpatialProduction, recent_years: int | None) -> Dynamics:
    ahead = assessment.forecast()
    basis = joined(
        [_errors_assumed(ahead, recent_years), _predictors_assumed(assessment, ahead, recent_years)]
    )
    return ahead.dynamics(recent_years, basis)


def _errors_assumed(ahead: Forecast, recent_years: int | None) -> str:
    change = signed_percent(np.expm1(ahead.mean_error(recent_years)), 1)
    if recent_years:
        return say(
            "At recent productivity, the change that the model does not explain varies about its mean over the last "
            "{count} years, which is {change} a year.",
            count=min(recent_years, len(ahead.errors)),
            change=change,
        )
    return say(
        "At average productivity, the change that the model does not explain varies about its mean over all years, "
        "which is {change} a year.",
        change=change,
    )


def _predictors_assumed(assessment: SpatialProduction, ahead: Forecast, recent_years: int | None) -> str:
    names = assessment.settings.model.predictors
    if not names:
        return ""
    years = year_ranges(ahead.panel.years[ahead.condition_rows(recent_years)])
    if recent_years:
        return say("The predictors of later years are then drawn from {years} alone.", years=years)
    return say(
        "Production in {year} follows the observed values of {predictors}. Each later year repeats the values that "
        "acted in a year drawn at random from {years}, so no trend in them continues.",
        year=assessment.year + 1,
        predictors=listed(literal(sentences.noun(name)) for name in names),
        years=years,
    )


def hindcasts(assessment: SpatialProduction, horizon: int) -> pd.DataFrame:
    """From each peel, with the catches that were then taken and no knowledge of later predictors."""
    areas_km2, panel, parts = assessment.areas[0], assessment.production[0], []
    catch_t = pd.Series(panel.catch @ areas_km2 / 1000, panel.years)
    for peel in filter(lambda peel: peel.converged, assessment.peels()):
        with suppress(Unavailable):
            ahead = forecast(
                peel.panel, peel.production, peel.density_draws, areas_km2, assessment.settings.seed
            )
            later_t = catch_t.loc[peel.year + 1 : peel.year + horizon]
            if found_t := outlook.surveys(ahead.dynamics(), later_t[later_t.notna().cummin()].tolist()):
                last_t = float(ahead.tonnes(peel.panel.values[SHRIMP][-2]))
                parts.append(hindcast_rows(peel.year, last_t, peel.year + 1, found_t))
    if not parts:
        raise Unavailable(say("no earlier year could be fitted and projected"))
    return pd.concat(parts, ignore_index=True)
