"""Survey the true population and write the stock folder's tables."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from scipy.special import expit

from shrimp.stock.polygons import to_degrees
from shrimp.stock.reader import read_table
from shrimp.stock.schemas import SCHEMAS
from shrimp.stock.settings import Settings
from shrimp.stock.simulate.biology import make_sizes
from shrimp.stock.simulate.grounds import Grounds, make_grounds, random_points
from shrimp.stock.simulate.population import Population, make_population
from shrimp.stock.simulate.settings import Simulation, along
from shrimp.stock.yaml_file import read_yaml


def write_simulated_tables(folder: Path) -> None:
    """Add the simulated tables, and the truth behind them, to a folder that holds the published ones."""
    simulation = read_yaml(folder / "simulation.yml", Simulation)
    crs = str(read_yaml(folder / "stock.yml", Settings).crs)
    strata = read_table(folder / "strata.csv", SCHEMAS["strata"])
    official_t = read_table(folder / "catch_history.csv", SCHEMAS["catch_history"]).set_index("year")[
        "catch_t"
    ]
    years, names = simulation.years, list(simulation.strata)
    rng = np.random.default_rng(simulation.seed)

    after = simulation.catch_share_after_survey
    catch_t = (
        after * official_t.loc[years].to_numpy()
        + (1 - after) * official_t.reindex(years + 1, fill_value=0).to_numpy()
    )
    grounds = make_grounds(
        simulation, dict(zip(strata["stratum"], strata["area_km2"], strict=True)), crs, rng
    )
    sizes = make_sizes(simulation, rng)
    population = make_population(simulation, grounds, sizes.growth, catch_t, rng)

    cells = pd.MultiIndex.from_product([years, names], names=["year", "stratum"]).to_frame(index=False)
    biomass_t = grounds.totals(population.biomass).sum(axis=1)
    fraction = along(simulation.ssb_fraction, years)
    tables = {
        "tows": _tows(simulation, grounds, population, crs, rng),
        "growth": cells.assign(g=sizes.growth[..., 0].ravel(), g_recruits=sizes.growth[..., 1].ravel()),
        "landings": cells.assign(catch_t=grounds.totals(population.catch).ravel()),
        "ssb_fraction": pd.DataFrame({"year": years, "ssb_fraction": fraction}),
        "truth/series": pd.DataFrame(
            {
                "year": years,
                "biomass_t": biomass_t,
                "recruits_t": grounds.totals(population.recruits).sum(axis=1),
                "ssb_t": biomass_t * fraction,
                "natural_mortality": along(simulation.natural_mortality, years),
            }
        ),
    }
    (folder / "truth").mkdir(exist_ok=True)
    for name, table in tables.items():
        table.round(5).to_csv(folder / f"{name}.csv", index=False)
    (folder / "strata.geojson").write_text(_geojson(names, grounds, crs), "utf-8")


def _tows(
    simulation: Simulation, grounds: Grounds, population: Population, crs: str, rng: np.random.Generator
) -> pd.DataFrame:
    theta, count = simulation.parameters, simulation.tows_per_stratum

    def observe(density: np.ndarray, logit_p: float, log_sd: float) -> np.ndarray:
        p, sd = expit(logit_p), np.exp(log_sd)
        return (rng.random(len(density)) < p) * density / p * rng.lognormal(-(sd**2) / 2, sd, len(density))

    frames = []
    t = np.repeat(np.arange(len(simulation.years)), count)
    for number, name in enumerate(simulation.strata):
        points = random_points(grounds.polygons[number], len(t), rng)
        site = grounds.site_of(points, number)
        longitude, latitude = to_degrees(points, crs).T
        available = population.recruits[t, site] * np.exp(theta["log_q_R"])
        recruits = observe(available, theta["logit_p_R"], theta["log_sigma_upsilon"])
        columns = {
            "year": simulation.years[t],
            "stratum": name,
            "latitude": latitude,
            "longitude": longitude,
            "biomass_kg_km2": observe(
                population.biomass[t, site], theta["logit_p_I"], theta["log_sigma_epsilon"]
            ),
            "recruits_kg_km2": np.where(
                simulation.years[t] >= simulation.first_recruit_year, recruits, np.nan
            ),
        }
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames).sort_values("year", kind="stable")


def _geojson(names: list[str], grounds: Grounds, crs: str) -> str:
    features = [
        {
            "type": "Feature",
            "properties": {"stratum": name, "note": "simulated outline"},
            "geometry": shapely.transform(polygon, lambda km: to_degrees(km, crs).round(5)).__geo_interface__,
        }
        for name, polygon in zip(names, grounds.polygons, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})
