"""``simulation.yml``. The bundled example's file explains each value."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from shrimp.settings import Section


class Stratum(Section):
    longitude: float
    latitude: float
    elongation: float
    bearing: float
    area: str  # the management area that its logbooks name
    depth_m: float
    biomass_share: float
    recruit_share: float
    fishing: float  # exploitation relative to the other strata
    youth: float  # how much the age composition leans to the young


class Biology(Section):
    asymptotic_mm: float
    growth_k: float
    growth_t0: float
    length_sd_mm: float
    numbers_at_age: dict[int, float]
    weight_a: float
    weight_b: float
    weight_sd: float
    weight_depth_slope: float
    weight_field_sd: float
    weight_range_km: float
    condition_sd: float


class Fishery(Section):
    trawl_record_kg: float
    trap_record_kg: float
    kg_per_hour: float
    kg_per_trap: float
    gulf_share: float
    unplaced_share: float
    places_per_site: int
    port_samples_per_year: int
    first_observer_year: int
    first_vms_year: int


class Ecosystem(Section):
    groundfish_areas_km2: dict[str, float]
    groundfish_per_tow: dict[str, float]
    incomplete_years: list[int]
    first_crab_year: int


class Simulation(Section):
    seed: int
    first_year: int
    first_recruit_year: int
    first_weighed_recruit_year: int
    tows_per_stratum: int
    shrimp_per_sample: int
    sites: int
    catch_share_after_survey: float
    strata: dict[str, Stratum]
    parameters: dict[str, float]
    biomass_t: dict[int, float]
    recruits_t: dict[int, float]
    natural_mortality: dict[int, float]
    ssb_fraction: dict[int, float]
    bottom_temp_c: dict[int, float]
    biology: Biology
    fishery: Fishery
    ecosystem: Ecosystem

    @property
    def years(self) -> np.ndarray:
        return np.arange(self.first_year, max(self.biomass_t) + 1)

    def path(self, name: str) -> np.ndarray:
        return along(getattr(self, name), self.years)

    def by_stratum(self, name: str) -> np.ndarray:
        return np.array([getattr(stratum, name) for stratum in self.strata.values()])


def every_combination(**levels: Iterable) -> pd.DataFrame:
    """A column for each, and the last varies fastest."""
    return pd.MultiIndex.from_product(list(levels.values()), names=list(levels)).to_frame(index=False)


def along(path: dict[int, float], years: np.ndarray | int) -> np.ndarray:
    """A path's value in each year, by linear interpolation."""
    return np.asarray(np.interp(years, list(path), list(path.values())))
