"""The carrying capacity before the survey, from predators caught with the old gear (Pedersen and others 2022)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.errors import Unavailable
from shrimp.language import english, say
from shrimp.spatial_production.model import SHRIMP, Panel, weighted_sums
from shrimp.spatial_production.patch_smoother import PatchTows, smooth
from shrimp_book.cache import cached
from shrimp_book.report.spatial_production.sentences import noun
from shrimp_book.studies.spatial_production.review import ProductionReview

if TYPE_CHECKING:
    from shrimp_book.assessment.spatial_production import SpatialProduction


def early_capacity_t(assessment: SpatialProduction, convert_gear: bool) -> pd.DataFrame:
    """Years by regions, up to the first survey. Zero means that a decline is expected at any density."""
    (panel, production), model = assessment.production, assessment.settings.model
    if model.catch == "none":
        raise Unavailable(say("without catches the model cannot describe an unfished stock"))
    if not any(map(assessment.is_predator, model.predictors)):
        raise Unavailable(say("the forecasting model has no predators"))
    tows = assessment.stock.tables["early_tows"].query(f"year < {panel.years[0]}")
    if tows.empty:
        raise Unavailable(say("none of the early tows is from before the survey"))
    years = np.arange(tows["year"].min(), panel.years[0] + 1)
    nothing = np.zeros((len(years), panel.catch.shape[1]))
    values = {SHRIMP: nothing}
    for name in model.predictors:
        if assessment.is_predator(name):
            parts = [_density(assessment, tows, one, convert_gear) for one in model.groups.get(name, [name])]
            values[name] = np.sum([part.reindex(years).to_numpy() for part in parts], axis=0)
        elif name in ("temperature", "recruitment"):
            raise Unavailable(say("{predictor} is not known before the survey", predictor=noun(name)))
        else:
            values[name] = nothing + assessment.yearly_predictor(name).reindex(years).to_numpy()[:, None]
    densities = production.carrying_capacity(Panel(years, values, nothing, panel.laplacian))
    table = pd.DataFrame(weighted_sums(densities, assessment.areas / 1000), years, assessment.regions)
    if table.isna().all(axis=None):
        raise Unavailable(
            say("no area has both a carrying capacity and all of its predictors in those years")
        )
    return table.dropna(how="all")


def _density(
    assessment: SpatialProduction, tows: pd.DataFrame, species: str, convert_gear: bool
) -> pd.DataFrame:
    """Years by patches, blank where the patch's stratum had no tow."""
    column, patches, factor = f"{species}_kg_km2", assessment.data.patches, 1.0
    if column not in tows or not (tows[column] > 0).any():
        raise Unavailable(say("the early tows record no {species}", species=noun(species)))
    if convert_gear:
        if not assessment.stock.has("gear_tows", column):
            cause = english(
                "there is no gear factor for {species} (add it to gear_tows.csv, or set 'model.convert_gear: false')"
            )
            raise Unavailable(say(cause, species=noun(species)))
        factor = ProductionReview(assessment).gear_factors.set_index("species")["factor"][species]
    rows = tows.assign(site=patches.of(tows)).dropna(subset=column).sort_values(["year", "site", column])
    year, site, value = (rows[name].to_numpy() for name in ("year", "site", column))
    name = say("early {species}", species=species)
    fit = cached(smooth, name, PatchTows(year, site, value, patches.laplacian), assessment.areas, 0, 0)
    if fit.check.status == "fail":
        raise Unavailable(say("{fit} did not converge", fit=fit.check.name))
    strata = patches.table["stratum"].to_numpy()
    towed = pd.crosstab(year, strata[site]).reindex(columns=strata, fill_value=0).to_numpy() > 0
    return pd.DataFrame(factor * np.exp(fit.eta), fit.years).where(towed)
