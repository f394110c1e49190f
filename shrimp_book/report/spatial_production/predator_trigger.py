"""Pedersen and others (2022) ask that the model be evaluated again if its predators rise by more than half."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from shrimp_book.assessment.spatial_production import SpatialProduction

TRIGGER = 1.5


def predator_rises(assessment: SpatialProduction) -> pd.DataFrame:
    """Each predator's last mean density by region, against the year of the model's review or else its earlier peak."""
    model, rows = assessment.settings.model, []
    for name in filter(assessment.is_predator, dict.fromkeys(model.predictors)):
        means = assessment.area_means(name)
        for region in assessment.regions:
            known = means[region].dropna()
            earlier = known.loc[: model.reviewed_year or assessment.year - 1]
            if len(earlier):
                year = earlier.index[-1] if model.reviewed_year else earlier.idxmax()
                rows.append((name, region, year, known[year], known.index[-1], known.iloc[-1]))
    table = pd.DataFrame(rows, columns=["predator", "region", "base_year", "base_kg_km2", "year", "kg_km2"])
    ratio = (table["kg_km2"] / table["base_kg_km2"]).astype(float)
    return table.assign(change=ratio - 1, triggered=ratio > TRIGGER)
