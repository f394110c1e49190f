"""A delay-difference model's data as arrays.

A *site* is a place with its own biomass: each knot in SEAM (in kg/km2), the whole area in TLM and SDD (in
tonnes). The last axis of length 2 is the size group: main-trawl biomass, then recruits.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import gammaln

from shrimp.advice.driver import Driver
from shrimp.inference.mesh import MeshSpectrum

MIN_YEARS = 4
_YEARS_COMPILED = 40


@dataclass(frozen=True)
class ModelInputs:
    model: str
    years: np.ndarray
    sites: tuple[str, ...]
    catch: np.ndarray  # years, sites; in the states' unit
    growth: np.ndarray  # years, sites, 2; the last year's is not used
    observations: pd.DataFrame  # year, site (its position in sites), group (0 or 1), value
    tonnes: dict[str, np.ndarray]  # for the stock ("") and each stratum: tonnes per unit of each site's state
    positions_km: np.ndarray | None = None
    mesh: tuple[np.ndarray, np.ndarray] | None = None
    covariate: np.ndarray | None = None  # of natural mortality, by year and centred
    next_covariate: np.ndarray | None = None  # what a projection from each year assumes of the next
    last_year: int | None = None  # of a peel; later years stay, so that the arrays' shapes do not change
    survey_log_se: np.ndarray | None = None  # years, 2; SDD's known error, to which it adds its own

    def known_variance(self) -> np.ndarray:
        """Of the log observations (years, sites, 2), apart from what the model estimates."""
        return np.zeros(self.growth.shape) if self.survey_log_se is None else self.survey_log_se[:, None] ** 2

    def peeled(self, last_year: int) -> "ModelInputs":
        """Without later observations or catches. Trailing unobserved years integrate to one."""
        observations = self.observations[self.observations["year"] <= last_year]
        catch = self.catch * (self.years <= last_year - 1)[:, None]
        return replace(self, observations=observations, catch=catch, last_year=last_year)

    def padded(self) -> "ModelInputs":
        """With unobserved years added, so that series of different lengths share one compilation.

        SEAM is left as it is, since it is not compiled.
        """
        extra = 0 if self.spatial else -len(self.years) % _YEARS_COMPILED
        if not extra:
            return self

        def longer(values: np.ndarray, filler: float = 0.0) -> np.ndarray:
            return np.concatenate([values, np.full((extra, *values.shape[1:]), filler)])

        return replace(
            self,
            years=self.years[0] + np.arange(len(self.years) + extra),
            catch=longer(self.catch * (self.years < self.years[-1])[:, None]),
            growth=longer(np.nan_to_num(self.growth, nan=1.0), 1.0),
            covariate=None if self.covariate is None else longer(self.covariate),
            survey_log_se=None if self.survey_log_se is None else longer(self.survey_log_se),
        )

    def with_covariate(self, anomaly: pd.Series) -> "ModelInputs":
        """In a year that ``anomaly`` lacks, mortality varies about its mean as it would without a covariate."""
        covariate = anomaly.reindex(self.years, fill_value=0.0).to_numpy()
        return replace(self, covariate=covariate, next_covariate=covariate)

    def with_driver(self, driver: Driver) -> "ModelInputs":
        """Its path plays no part in a fit."""
        driver = driver.without_path
        foreseen = np.array([driver.as_of(year).ahead(0) for year in self.years])
        return replace(self, covariate=driver.anomaly(self.years), next_covariate=foreseen)

    def surveyed_years(self, group: int = 0) -> np.ndarray:
        """Those with an observation of biomass, or of recruits if the ``group`` is 1."""
        return np.unique(self.observations.loc[self.observations["group"] == group, "year"])

    @property
    def catch_t(self) -> pd.Series:
        """Of the whole stock, from each year's survey to the next."""
        return pd.Series(self.catch @ self.tonnes[""], self.years)

    def cells(self, rows: pd.DataFrame) -> tuple[pd.Series, ...]:
        """Where these observations lie in an array of years, sites and size groups."""
        return rows["year"] - self.years[0], rows["site"], rows["group"]

    def unobserved_groups(self) -> list[str]:
        seen = set(self.observations.loc[self.observations["value"] > 0, "group"])
        return [name for group, name in enumerate(("biomass", "recruits")) if group not in seen]

    @property
    def spatial(self) -> bool:
        return self.positions_km is not None

    @property
    def quantities(self) -> list[str]:
        """The series that a fit reports."""
        suffixes = [f"[{stratum}]" if stratum else "" for stratum in self.tonnes]
        groups = (name + suffix for suffix in suffixes for name in ("biomass_t", "recruits_t"))
        return [*groups, "natural_mortality"]

    def distances_km(self) -> np.ndarray:
        positions = np.zeros((1, 2)) if self.positions_km is None else self.positions_km
        return np.linalg.norm(positions[:, None] - positions, axis=2)

    def field_geometry(self) -> np.ndarray | MeshSpectrum:
        return self.distances_km() if self.mesh is None else MeshSpectrum(*self.mesh)


def long_observations(
    table: pd.DataFrame, columns: tuple[str, str], site: np.ndarray | int = 0
) -> pd.DataFrame:
    """One row an observation, from a table with a column for each size group. Blanks are unobserved."""
    values = table.reindex(columns=list(columns))
    groups = [
        pd.DataFrame({"year": table["year"], "site": site, "group": group, "value": values[column]})
        for group, column in enumerate(columns)
    ]
    return pd.concat(groups).dropna().reset_index(drop=True)


def sufficient_statistics(inputs: ModelInputs) -> dict[str, np.ndarray]:
    """All that the likelihood needs of the observations, so its cost does not grow with their number."""
    observations = inputs.observations
    shape = inputs.growth.shape
    cell = np.ravel_multi_index(inputs.cells(observations), shape)
    value = observations["value"].to_numpy()
    positive = value > 0
    log_value = np.log(np.where(positive, value, 1))

    def total(weights: np.ndarray) -> np.ndarray:
        return np.bincount(cell, weights, np.prod(shape)).reshape(shape).astype(float)

    positives, empties = total(positive), total(~positive)
    mean_log = total(log_value) / np.maximum(positives, 1)
    hits, misses = positives.sum(axis=1), empties.sum(axis=1)
    return {
        "positives": positives,
        "empties": empties,
        "mean_log": mean_log,
        "scatter": total(positive * (log_value - mean_log.ravel()[cell]) ** 2),
        "total": total(value),
        "log_binomial": (gammaln(hits + misses + 1) - gammaln(hits + 1) - gammaln(misses + 1)).sum(axis=1),
    }
