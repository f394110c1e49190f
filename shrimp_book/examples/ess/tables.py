"""Write the simulated tables of a stock folder, and the truth behind them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from shrimp.survey.geometry import to_degrees
from shrimp_book.examples.ess import ecosystem, fishery, survey
from shrimp_book.examples.ess.biology import make_sizes, with_maturity
from shrimp_book.examples.ess.grounds import Grounds, make_grounds
from shrimp_book.examples.ess.population import make_population
from shrimp_book.examples.ess.settings import Simulation, every_combination
from shrimp_book.stock.reader import read_table
from shrimp_book.stock.reports import SCHEMAS
from shrimp_book.stock.yaml_file import read_yaml


def write_ess_tables(folder: Path, crs: str) -> None:
    """Add them to a folder that holds ``simulation.yml`` and the published tables."""
    simulation = read_yaml(folder / "simulation.yml", Simulation)
    published = {
        name: read_table(folder / f"{name}.csv", SCHEMAS[name])
        for name in ("strata", "catch_history", "sectors", "licences")
    }
    years, names = simulation.years, list(simulation.strata)
    # A stream for each part, so that a change to one leaves the others' draws alone.
    streams = iter(np.random.default_rng(simulation.seed).spawn(16))

    official_t = published["catch_history"].set_index("year")["catch_t"]
    after = simulation.catch_share_after_survey
    catch_t = (
        after * official_t.loc[years].to_numpy()
        + (1 - after) * official_t.reindex(years + 1, fill_value=0).to_numpy()
    )
    areas_km2 = published["strata"].set_index("stratum")["area_km2"].to_dict()
    grounds = make_grounds(simulation, areas_km2, crs, next(streams))
    sizes = make_sizes(simulation, next(streams))
    population = make_population(simulation, grounds, sizes.growth, catch_t, next(streams))
    biomass_t = grounds.totals(population.biomass)
    sizes = with_maturity(sizes, simulation, biomass_t)

    tows = survey.make_tows(simulation, grounds, population, crs, next(streams))
    fleets = _fleets(simulation, published)
    logbooks = fishery.make_logbooks(simulation, grounds, population, fleets, crs, next(streams))
    cells = every_combination(year=years, stratum=names)
    series = {
        "year": years,
        "biomass_t": biomass_t.sum(axis=1),
        "recruits_t": grounds.totals(population.recruits).sum(axis=1),
        "ssb_t": biomass_t.sum(axis=1) * simulation.path("ssb_fraction"),
        "natural_mortality": simulation.path("natural_mortality"),
    }
    tables = {
        "tows": tows,
        "survey_samples": survey.make_samples(simulation, sizes, tows, next(streams)),
        "belly_bag": survey.make_belly_bag(simulation, sizes, tows, next(streams)),
        "sst": survey.make_sst(simulation, next(streams)),
        "logbooks": logbooks,
        "port_samples": fishery.make_port_samples(simulation, sizes, logbooks, next(streams)),
        "observer": fishery.make_observer(simulation, logbooks, next(streams)),
        "vms": fishery.make_vms(simulation, logbooks, next(streams)),
        **ecosystem.make_groundfish(simulation, next(streams)),
        "crab_tows": ecosystem.make_crab_tows(simulation, grounds, crs, next(streams)),
        "truth/series": pd.DataFrame(series),
        "truth/tows": tows[["year", "tow"]].assign(recruits_kg_km2=tows["true_recruits_kg_km2"]),
        "truth/strata": cells.assign(
            g=sizes.growth[..., 0].ravel(),
            g_recruits=sizes.growth[..., 1].ravel(),
            catch_t=grounds.totals(population.catch).ravel(),
        ),
    }
    (folder / "truth").mkdir(exist_ok=True)
    for name, table in tables.items():
        table.loc[:, ~table.columns.str.startswith("true_")].to_csv(folder / f"{name}.csv", index=False)
    (folder / "strata.geojson").write_text(_geojson(names, grounds, crs), "utf-8")


def _fleets(simulation: Simulation, published: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Each fleet's vessels and its share of the official catch."""
    fleets, sectors = published["licences"], published["sectors"]
    fleets = fleets.assign(fleet=fleets["fleet"].str.split().str[0].str.lower())
    trap_t = fleets["year"].map(sectors[sectors["sector"] == "Trap"].set_index("year")["catch_t"]).fillna(0)
    trawl_t = fleets["year"].map(published["catch_history"].set_index("year")["catch_t"]) - trap_t
    gulf = simulation.fishery.gulf_share
    return fleets.assign(
        catch_t=(trawl_t * fleets["fleet"].map({"gulf": gulf, "scotia": 1 - gulf})).fillna(trap_t)
    )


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
