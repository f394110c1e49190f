"""``simulation.yml``. The bundled example's file explains each value."""

import numpy as np

from shrimp.stock.yaml_file import Section


class Stratum(Section):
    longitude: float
    latitude: float
    elongation: float
    bearing: float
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
    condition_sd: float


class Simulation(Section):
    seed: int
    first_year: int
    first_recruit_year: int
    tows_per_stratum: int
    sites: int
    catch_share_after_survey: float
    strata: dict[str, Stratum]
    parameters: dict[str, float]
    biomass_t: dict[int, float]
    recruits_t: dict[int, float]
    natural_mortality: dict[int, float]
    ssb_fraction: dict[int, float]
    biology: Biology

    @property
    def years(self) -> np.ndarray:
        return np.arange(self.first_year, max(self.biomass_t) + 1)

    def by_stratum(self, name: str) -> np.ndarray:
        return np.array([getattr(stratum, name) for stratum in self.strata.values()])


def along(path: dict[int, float], years: np.ndarray) -> np.ndarray:
    """A path's value in each year, by linear interpolation."""
    return np.interp(years, list(path), list(path.values()))
