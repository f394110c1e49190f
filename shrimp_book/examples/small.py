"""What the small examples' simulators share."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from shrimp.settings import Section
from shrimp.survey.geometry import to_km
from shrimp_book.examples.ess.settings import along
from shrimp_book.stock.polygons import read_polygons


class SmallSimulation(Section):
    """``paths`` are true yearly values, joined by straight lines."""

    seed: int
    tows_per_year: int
    paths: dict[str, dict[int, float]]

    @property
    def years(self) -> np.ndarray:
        known = [year for path in self.paths.values() for year in path]
        return np.arange(min(known), max(known) + 1)

    def path(self, name: str) -> np.ndarray:
        return along(self.paths[name], self.years)


def strata_km(folder: Path, crs: str) -> dict[str, shapely.Geometry]:
    polygons = read_polygons(folder / "strata.geojson", by_stratum=True)
    return {
        name: shapely.transform(shape, lambda degrees: to_km(degrees, crs))
        for name, shape in polygons.items()
    }


def random_field(range_km: float, sd: float, rng: np.random.Generator) -> Callable[[np.ndarray], np.ndarray]:
    """A Matern field as a sum of waves, which can be read anywhere and owes nothing to a mesh."""
    waves = rng.standard_normal((2, 200)) / np.sqrt(rng.chisquare(2, 200)) * np.sqrt(8) / range_km
    phases = rng.uniform(0, 2 * np.pi, 200)
    return lambda points_km: sd * np.cos(points_km @ waves + phases).sum(axis=1) / 10


def clumpy(mean: np.ndarray, clumps: np.ndarray | float, rng: np.random.Generator) -> np.ndarray:
    """A Poisson number of gamma-sized clumps, which is Tweedie if ``clumps`` is a power of the mean."""
    return rng.gamma(rng.poisson(clumps, mean.shape), mean / clumps)


def write_tables(folder: Path, tables: dict[str, pd.DataFrame]) -> None:
    (folder / "truth").mkdir(exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.7g")
