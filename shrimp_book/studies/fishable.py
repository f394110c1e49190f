"""What each tow's lengths say it held: fishable biomass and eggs."""

import numpy as np
import pandas as pd

from shrimp.survey.settings import SPAWNING_STAGES
from shrimp_book.studies.sample_data import SampleData


def fishable_density(samples: SampleData) -> pd.Series:
    """kg/km2 of shrimp over the fishable length, blank in years without samples. Males rise off the bottom at
    night, so their weight in night tows is raised."""
    biology, tows = samples.biology, samples.tows
    if biology.fishable_min_mm is None and biology.night_male_factor == 1:
        return tows["biomass_kg_km2"]
    shrimp = samples.shrimp
    kg = samples.shrimp_g / 1000 * (shrimp["carapace_mm"] > (biology.fishable_min_mm or 0))
    is_male = shrimp["stage"] == "male"
    at_night = tows.reindex(columns=["light"])["light"] == "night"
    return samples.density_of(kg * ~is_male) + samples.density_of(kg * is_male) * np.where(
        at_night, biology.night_male_factor, 1
    )


def egg_density(samples: SampleData, intercept: float, slope: float) -> pd.Series:
    """Eggs per km2, where log10 of a female's eggs is a line in log10 of her length. Transitionals carry none yet."""
    shrimp = samples.shrimp
    is_female = shrimp["stage"].isin(set(SPAWNING_STAGES) - {"transitional"})
    return samples.density_of(10**intercept * shrimp["carapace_mm"] ** slope * is_female)
