"""The survey's numbers at length, and the spawners and eggs among them."""

import numpy as np
import pandas as pd

from shrimp.survey.growth import GrowthCurve
from shrimp.survey.swept_area import stratified_mean

TOW_KEY = ["year", "stratum", "tow"]


def numbers_at_length(catches: pd.DataFrame, areas_km2: dict[str, float]) -> pd.DataFrame:
    """The mean number per tow at each length, over the strata that each year sampled."""
    tows = catches[TOW_KEY].drop_duplicates().groupby(["year", "stratum"]).size().reset_index(name="tows")
    area = tows["stratum"].map(areas_km2).astype(float)
    tows["weight"] = area / area.groupby(tows["year"]).transform("sum") / tows["tows"]
    rows = catches.dropna(subset="carapace_mm").merge(tows, on=["year", "stratum"])
    rows = rows.assign(number=rows["number"] * rows["weight"])
    return rows.groupby(["year", "carapace_mm"], as_index=False)["number"].sum()


def spawning_indices(
    catches: pd.DataFrame,
    schedule: pd.DataFrame,
    growth: GrowthCurve,
    areas_km2: dict[str, float],
    min_coverage: float,
) -> pd.DataFrame:
    """Stratified means per tow. The ``schedule`` by age is read at each length, between its ages' mean lengths."""
    length_mm, age_mm = catches["carapace_mm"].fillna(0), growth.length_mm(schedule["age"].to_numpy())
    females = catches["number"] * np.interp(length_mm, age_mm, schedule["female_share"], left=0)
    amounts = {
        "ssb_kg": females * np.interp(length_mm, age_mm, schedule["female_weight_g"]) / 1000,
        "eggs_millions": females * np.interp(length_mm, age_mm, schedule["fecundity"]) / 1e6,
    }
    tows = catches[TOW_KEY].assign(**amounts).groupby(TOW_KEY, as_index=False).sum()
    means = {name: stratified_mean(tows, tows[name], areas_km2, min_coverage) for name in amounts}
    return pd.DataFrame(means).reset_index()
