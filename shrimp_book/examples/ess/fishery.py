"""Fish the true population: logbooks, port samples, observers and VMS."""

import numpy as np
import pandas as pd
from scipy.special import expit

from shrimp_book.examples.ess.biology import LENGTHS_MM, Sizes, draw_shrimp, sample_table
from shrimp_book.examples.ess.grounds import Grounds, logged_degrees, random_points
from shrimp_book.examples.ess.population import Population
from shrimp_book.examples.ess.settings import Simulation

_BYCATCH_SHARES = {
    "Atlantic herring": 0.003,
    "Silver hake": 0.002,
    "American plaice": 0.001,
    "Redfish": 0.0007,
}


def make_logbooks(
    simulation: Simulation,
    grounds: Grounds,
    population: Population,
    fleets: pd.DataFrame,
    crs: str,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Records whose totals are the true catch. ``fleets`` has year, fleet, active_vessels and catch_t."""
    options, names = simulation.fishery, list(simulation.strata)
    spots = [random_points(polygon, 60_000, rng) for polygon in grounds.polygons]
    spot_site = np.concatenate([grounds.site_of(points, number) for number, points in enumerate(spots)])
    all_spots = np.vstack(spots)
    by_site = [all_spots[spot_site == site] for site in range(len(grounds.sites_km))]
    # The fleets return to a few hundred known tows, as real ones do.
    places = np.array([points[: options.places_per_site] for points in by_site])
    skill = rng.lognormal(0, 0.15, 400)
    frames = []
    fished = fleets["year"].isin(simulation.years) & (fleets["active_vessels"] > 0) & (fleets["catch_t"] > 0)
    for row in fleets[fished].itertuples():
        t, is_trap = row.year - simulation.first_year, row.fleet == "trap"
        first_vessel = {"scotia": 100, "gulf": 200, "trap": 300}[row.fleet]
        for after, share in (
            (False, 1 - simulation.catch_share_after_survey),
            (True, simulation.catch_share_after_survey),
        ):
            state = t if after else max(t - 1, 0)
            total_kg = 1000 * row.catch_t * share
            record_kg = options.trap_record_kg if is_trap else options.trawl_record_kg
            count = max(int(total_kg / record_kg), row.active_vessels)
            removed = population.catch[state] * grounds.site_areas_km2
            site = rng.choice(len(removed), count, p=removed / removed.sum())
            vessel = first_vessel + np.arange(count) % row.active_vessels
            weights = rng.lognormal(0, 0.3, count)
            catch_kg = np.rint(total_kg * weights / weights.sum())
            days = rng.integers(0, 183 if is_trap else 120, count) if after else -rng.integers(1, 75, count)
            usual = places[site, rng.integers(0, options.places_per_site, count)]
            points = usual + rng.normal(0, 0.4, (count, 2))
            longitude, latitude = np.where(
                rng.random((count, 1)) < options.unplaced_share, np.nan, logged_degrees(points, crs)
            ).T
            abundance = grounds.totals(population.biomass[t]).sum() / 40_000
            # Catch rates fall more slowly than the stock.
            rate = abundance**0.7 * skill[vessel] * rng.lognormal(0, 0.3, count)
            kg_per_hour = options.kg_per_hour * rate * (1.4 if row.fleet == "gulf" else 1)
            stratum = np.array(names)[grounds.site_stratum[site]]
            columns = {
                "date": pd.Timestamp(row.year, 6, 1) + pd.to_timedelta(days, "D"),
                "vessel": 900_000 + vessel,
                "licence": 990_000 + vessel,
                "fleet": row.fleet,
                "latitude": latitude,
                "longitude": longitude,
                "area": [simulation.strata[name].area for name in stratum],
                "catch_kg": catch_kg.astype(int),
                "hours": np.nan if is_trap else (np.ceil(catch_kg / kg_per_hour * 12) / 12).round(4),
                "count_per_lb": np.nan if is_trap else rng.normal(56, 4, count).round(),
                "traps": np.ceil(catch_kg / (options.kg_per_trap * rate)) if is_trap else np.nan,
                "true_stratum": grounds.site_stratum[site],
            }
            frames.append(pd.DataFrame(columns))
    return pd.concat(frames).sort_values("date", kind="stable", ignore_index=True)


def make_port_samples(
    simulation: Simulation, sizes: Sizes, logbooks: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    samples = []
    selectivity = expit((LENGTHS_MM - 19) / 1.5)
    for year, records in logbooks.groupby(logbooks["date"].dt.year):
        sampled = records.sample(simulation.fishery.port_samples_per_year, random_state=rng)
        for number, record in enumerate(sampled.itertuples(), start=1):
            plumpness = np.ones(simulation.shrimp_per_sample)
            t = year - simulation.first_year
            shrimp = draw_shrimp(
                simulation.biology, sizes, t, record.true_stratum, plumpness, rng, selectivity
            )
            stratum = list(simulation.strata)[record.true_stratum]
            gear = "trap" if record.fleet == "trap" else "trawl"
            samples.append({"year": year, "sample": number, "gear": gear, "stratum": stratum} | shrimp)
    return sample_table(samples)


def make_observer(simulation: Simulation, logbooks: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    rows = []
    trawls = logbooks[
        (logbooks["fleet"] != "trap") & (logbooks["date"].dt.year >= simulation.fishery.first_observer_year)
    ]
    for year, records in trawls.groupby(trawls["date"].dt.year):
        for number, catch_kg in enumerate(records["catch_kg"].sample(20, random_state=rng)):
            place = (year, f"T{year}-{number // 3 + 1}", number % 3 + 1)
            rows.append((*place, "Northern shrimp", "target", catch_kg))
            weights = {
                name: rng.poisson(catch_kg * share * rng.exponential())
                for name, share in _BYCATCH_SHARES.items()
            }
            rows += [(*place, name, "bycatch", kg) for name, kg in weights.items() if kg]
    return pd.DataFrame(rows, columns=["year", "trip", "set", "species", "role", "weight_kg"])


def make_vms(simulation: Simulation, logbooks: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Hourly reports along each vessel's first tow of the day, and two more as it steams away."""
    recent = logbooks["date"].dt.year >= simulation.fishery.first_vms_year
    tows = logbooks[recent].dropna(subset=["hours", "latitude"]).drop_duplicates(["vessel", "date"])
    towing_hours = tows["hours"].clip(1, 12).round().astype(int)
    reports = tows.loc[tows.index.repeat(towing_hours + 2)]
    hour = reports.groupby(level=0).cumcount()
    towing = hour < towing_hours.loc[reports.index]
    columns = {
        "date": reports["date"] + pd.to_timedelta(6 + hour, "h"),
        "vessel": reports["vessel"],
        "latitude": (reports["latitude"] + rng.normal(0, 0.008, len(reports))).round(4),
        "longitude": (reports["longitude"] + rng.normal(0, 0.025, len(reports))).round(4),
        "speed_knots": rng.normal(np.where(towing, 2.35, 8), np.where(towing, 0.08, 1)).round(1),
    }
    return pd.DataFrame(columns).reset_index(drop=True)
