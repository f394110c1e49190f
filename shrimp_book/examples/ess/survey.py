"""Survey the true population: tows, the shrimp measured from them, and the belly bag."""

import numpy as np
import pandas as pd
from scipy.special import expit

from shrimp.survey.geometry import KM_PER_NM
from shrimp_book.examples.ess.biology import LENGTHS_MM, Sizes, draw_shrimp, sample_table, weight_g
from shrimp_book.examples.ess.grounds import Grounds, logged_degrees, random_points
from shrimp_book.examples.ess.population import Population, matern_covariance
from shrimp_book.examples.ess.settings import Simulation, every_combination

_METRES_PER_FATHOM = 1.8288
_BAG_MEASURED = 50


def make_tows(
    simulation: Simulation, grounds: Grounds, population: Population, crs: str, rng: np.random.Generator
) -> pd.DataFrame:
    """The tows table, with the true values that the other tables need in columns that start with ``true_``."""
    theta, biology, count = simulation.parameters, simulation.biology, simulation.tows_per_stratum

    def observe(density: np.ndarray, logit_p: float, log_sd: float) -> np.ndarray:
        p, sd = expit(logit_p), np.exp(log_sd)
        return (rng.random(count) < p) * density / p * rng.lognormal(-(sd**2) / 2, sd, count)

    frames = []
    for t, year in enumerate(simulation.years):
        for number, (name, stratum) in enumerate(simulation.strata.items()):
            points = random_points(grounds.polygons[number], count, rng)
            site = grounds.site_of(points, number)
            longitude, latitude = logged_degrees(points, crs).T
            fathoms = np.rint(stratum.depth_m * rng.lognormal(0, 0.12, count) / _METRES_PER_FATHOM)
            depth_m = fathoms * _METRES_PER_FATHOM
            distance_nm = rng.normal(1.25, 0.05, count).round(2)
            wing_m = rng.normal(17.2, 0.5, count).round(2)
            density = observe(population.biomass[t, site], theta["logit_p_I"], theta["log_sigma_epsilon"])
            catch_kg = density * distance_nm * KM_PER_NM * wing_m / 1000
            available = population.recruits[t, site] * np.exp(theta["log_q_R"])
            field = np.linalg.cholesky(
                matern_covariance(points, np.sqrt(8) / biology.weight_range_km, biology.weight_field_sd)
            )
            order = number * count + np.arange(count)
            columns = {
                "year": year,
                "tow": [f"SM{year % 100:02}01-{position + 1}" for position in order],
                "date": pd.Timestamp(year, 6, 1) + pd.to_timedelta(order // 6, "D"),
                "stratum": name,
                "latitude": latitude,
                "longitude": longitude,
                "catch_kg": np.where(catch_kg > 0, catch_kg.round(1).clip(min=0.1), 0),
                "distance_nm": distance_nm,
                "wing_m": wing_m,
                "depth_m": depth_m.round(2),
                "bottom_temp_c": rng.normal(simulation.path("bottom_temp_c")[t], 0.6, count).round(1),
                "true_t": t,
                "true_stratum": number,
                "true_biomass_kg_km2": density,
                "true_recruits_kg_km2": observe(available, theta["logit_p_R"], theta["log_sigma_upsilon"]),
                "true_plumpness": (depth_m / stratum.depth_m) ** biology.weight_depth_slope
                * np.exp(field @ rng.standard_normal(count)),
            }
            frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def make_samples(
    simulation: Simulation, sizes: Sizes, tows: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    samples, count = [], simulation.shrimp_per_sample
    for (t, stratum), rows in tows[tows["catch_kg"] > 0].groupby(["true_t", "true_stratum"]):
        labels = {name: rows[name].to_numpy().repeat(count) for name in ("year", "tow")}
        plumpness = rows["true_plumpness"].to_numpy().repeat(count)
        samples.append(labels | draw_shrimp(simulation.biology, sizes, t, stratum, plumpness, rng))
    return sample_table(samples)


def make_belly_bag(
    simulation: Simulation, sizes: Sizes, tows: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    """Up to 50 recruits and 50 larger shrimp are measured a tow. Only the last years' recruits are weighed."""
    biology, rows = simulation.biology, []
    retained = 0.15 * expit((19 - LENGTHS_MM) / 2) * (LENGTHS_MM > 10)  # large shrimp mostly escape the bag
    for tow in tows[tows["year"] >= simulation.first_recruit_year].itertuples():
        grams = (
            weight_g(LENGTHS_MM, biology) * sizes.condition[tow.true_t, tow.true_stratum] * tow.true_plumpness
        )
        main = sizes.length_shares[tow.true_t, tow.true_stratum]
        swept_km2 = tow.distance_nm * KM_PER_NM / 1000
        groups = (
            (tow.true_recruits_kg_km2, sizes.recruit_length_shares, 1.0),
            (tow.true_biomass_kg_km2 * rng.lognormal(0, 0.4), main, retained),
        )
        for density, shares, selectivity in groups:
            expected = 1000 * density * swept_km2 / (shares @ grams) * shares * selectivity
            if caught := int(expected.sum() + rng.random()):
                measured = rng.multinomial(min(caught, _BAG_MEASURED), expected / expected.sum())
                at = np.flatnonzero(measured)
                error = rng.lognormal(-(biology.weight_sd**2) / 2, biology.weight_sd, len(at))
                weighed = (grams[at] * error).round(2)
                weighed[(tow.year < simulation.first_weighed_recruit_year) | (LENGTHS_MM[at] > 10)] = np.nan
                factor = round(caught / measured.sum(), 3)
                rows += [
                    (tow.year, tow.tow, LENGTHS_MM[i], measured[i], factor, g)
                    for i, g in zip(at, weighed, strict=True)
                ]
    return pd.DataFrame(
        rows, columns=["year", "tow", "carapace_mm", "measured", "raising_factor", "weight_g"]
    )


def make_sst(simulation: Simulation, rng: np.random.Generator) -> pd.DataFrame:
    boxes = [f"box{number}" for number in range(1, 5)]
    table = every_combination(year=simulation.years, month=range(1, 13), half=(1, 2), box=boxes)
    season = 8.5 - 8.5 * np.cos(2 * np.pi * (table["month"] + table["half"] / 2 - 3.2) / 12)
    anomaly = (simulation.path("bottom_temp_c") - 2.5) / 2 + rng.normal(0, 0.4, len(simulation.years))
    sst_c = season + anomaly[table["year"] - simulation.first_year] + rng.normal(0, 0.3, len(table))
    # Cloud hides some days.
    return table.assign(sst_c=sst_c.clip(lower=-1.8).round(2))[rng.random(len(table)) > 0.03]
