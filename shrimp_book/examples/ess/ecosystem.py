"""Two other surveys of the same shelf: groundfish in summer, and snow crab in autumn."""

import numpy as np
import pandas as pd
import shapely

from shrimp_book.examples.ess.grounds import Grounds, logged_degrees, random_points
from shrimp_book.examples.ess.settings import Simulation, along, every_combination

_CRAB_STATIONS, _CRAB_REACH_KM = 150, 60


def make_groundfish(simulation: Simulation, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    options, years = simulation.ecosystem, simulation.years
    tows = every_combination(year=years, stratum=options.groundfish_areas_km2, tow=range(6))
    tows["distance_nm"] = rng.normal(1.75, 0.08, len(tows)).round(2)
    # Predators thrive in the years before shrimp die fastest.
    pressure = np.roll(simulation.path("natural_mortality"), -1) / 0.35
    for column, mean in options.groundfish_per_tow.items():
        yearly = mean * pressure * rng.lognormal(0, 0.25, len(years))
        catch = rng.gamma(1, yearly[tows["year"] - years[0]]) * tows["distance_nm"] / 1.75
        tows[column] = rng.poisson(catch) if column.endswith("_n") else catch.round(1)
    missed = tows["year"].isin(options.incomplete_years) & (tows["stratum"] != tows["stratum"].iloc[0])
    strata = pd.DataFrame(options.groundfish_areas_km2.items(), columns=["stratum", "area_km2"])
    return {"groundfish_tows": tows[~missed].drop(columns="tow"), "groundfish_strata": strata}


def make_crab_tows(
    simulation: Simulation, grounds: Grounds, crs: str, rng: np.random.Generator
) -> pd.DataFrame:
    """Fixed stations. Shrimp thin out with distance from the holes, and follow the next June's biomass."""
    holes, years = shapely.union_all(grounds.polygons), simulation.years
    stations = random_points(holes.buffer(_CRAB_REACH_KM), _CRAB_STATIONS, rng)
    habitat = np.exp(-shapely.distance(holes, shapely.points(stations)) / 10)
    longitude, latitude = logged_degrees(stations, crs).T
    frames = []
    for year in years[years >= simulation.ecosystem.first_crab_year]:
        expected = 40 * habitat * along(simulation.biomass_t, year + 1) / 40_000
        crab = 8 * rng.lognormal(0, 0.3) * np.ones(len(stations))
        counts = {
            name: rng.poisson(rng.gamma(1, mean))
            for name, mean in (("shrimp_n", expected), ("crab_recruits_n", crab))
        }
        frames.append(pd.DataFrame({"year": year, "latitude": latitude, "longitude": longitude} | counts))
    return pd.concat(frames, ignore_index=True)
