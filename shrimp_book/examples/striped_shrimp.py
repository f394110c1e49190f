"""A survey of a shelf that deepens eastward, for the survey-index examples."""

import numpy as np
import pandas as pd
import shapely
from scipy.special import expit

from shrimp.survey.geometry import to_degrees
from shrimp_book.examples.ess.grounds import random_points
from shrimp_book.examples.small import SmallSimulation, clumpy, random_field

_MEASURED, _NIGHT_MALE_SHARE = 40, 1 / 1.5
_LENGTHS_MM = np.arange(10.25, 30, 0.5)
_PREDATOR_DEPTHS_M = {"greenland_halibut": 420, "redfish": 330}


def make_tables(
    simulation: SmallSimulation, strata: dict[str, shapely.Geometry], crs: str
) -> dict[str, pd.DataFrame]:
    rng, years = np.random.default_rng(simulation.seed), simulation.years
    shelf = shapely.union_all(list(strata.values()))
    west, south, east, north = shelf.bounds
    relief = random_field(120, 0.15, rng)

    def depth_m(points: np.ndarray) -> np.ndarray:
        return 130 * np.exp(1.3 * (points[:, 0] - west) / (east - west) + relief(points))

    soundings = np.mgrid[west - 10 : east + 10 : 8, south - 10 : north + 10 : 8].reshape(2, -1).T
    ground = random_points(shelf, 4000, rng)
    habitats = {name: random_field(140, 0.7, rng) for name in ("shrimp", *_PREDATOR_DEPTHS_M)}

    def density(name: str, best_depth_m: float, total_t: float, points: np.ndarray) -> np.ndarray:
        both = np.vstack([points, ground])
        shape = np.exp(
            habitats[name](both)
            + random_field(110, 0.5, rng)(both)
            - (np.log(depth_m(both) / best_depth_m) / 0.45) ** 2
        )
        return shape[: len(points)] / shape[len(points) :].mean() * total_t * 1000 / shelf.area

    def catches(mean: np.ndarray, t: int) -> np.ndarray:
        if "log_sd_of_catches" not in simulation.paths:
            return clumpy(mean, 0.25 * mean**0.45, rng)
        log_sd, chance = simulation.path("log_sd_of_catches")[t], expit(0.8 * np.log(mean / 150))
        return (rng.random(len(mean)) < chance) * rng.lognormal(np.log(mean / chance) - log_sd**2 / 2, log_sd)

    numbers = np.exp(-(((_LENGTHS_MM - 19.5) / 3.2) ** 2) / 2)[:, None] * expit(
        np.outer(_LENGTHS_MM - 20, [-1, 1])
    )
    grams = 0.0008 * _LENGTHS_MM[:, None] ** 2.9
    fishable_share = (numbers * grams)[_LENGTHS_MM > 17].sum() / (numbers * grams).sum()
    tows, samples = [], []
    for t, year in enumerate(years):
        points = random_points(shelf, simulation.tows_per_year, rng)
        for name, outline in strata.items():
            if f"{name}_is_surveyed" in simulation.paths and not simulation.path(f"{name}_is_surveyed")[t]:
                points = points[~shapely.contains_xy(outline, *points.T)]
        at_night = rng.random(len(points)) < 0.4
        mean = density("shrimp", 240, simulation.path("fishable_t")[t] / fishable_share, points)
        present = np.where(at_night[:, None, None], numbers * [_NIGHT_MALE_SHARE, 1], numbers)
        caught = catches(mean, t) * (present * grams).sum(axis=(1, 2)) / (numbers * grams).sum()
        longitude, latitude = to_degrees(points, crs).T
        columns = {
            "year": year,
            "tow": np.arange(len(points)) + 1,
            "latitude": latitude,
            "longitude": longitude,
            "depth_m": depth_m(points).round(),
            "light": np.where(at_night, "night", "day"),
            "biomass_kg_km2": caught.round(2),
        }
        if "redfish_t" in simulation.paths:
            for name, best_depth_m in _PREDATOR_DEPTHS_M.items():
                mean = density(name, best_depth_m, simulation.path(f"{name}_t")[t], points)
                columns[f"{name}_kg_km2"] = clumpy(mean, 0.3 * mean**0.45, rng).round(2)
            fish_kg = rng.lognormal(np.log(simulation.path("redfish_kg")[t]), 0.6, len(points))
            columns["redfish_n_km2"] = (columns["redfish_kg_km2"] / fish_kg).round(1)
        tows.append(pd.DataFrame(columns))
        for tow in np.flatnonzero(caught):
            shares = present[tow].ravel() / present[tow].sum()
            length, sex = np.divmod(rng.choice(numbers.size, _MEASURED, p=shares), 2)
            measured = {"carapace_mm": _LENGTHS_MM[length], "stage": np.array(["male", "female"])[sex]}
            samples.append(pd.DataFrame({"year": year, "tow": tow + 1} | measured))
    longitude, latitude = to_degrees(soundings, crs).T
    return {
        "tows": pd.concat(tows),
        "survey_samples": pd.concat(samples),
        "depths": pd.DataFrame(
            {"latitude": latitude, "longitude": longitude, "depth_m": depth_m(soundings).round()}
        ),
        "catch_history": pd.DataFrame({"year": years, "catch_t": simulation.path("catch_t").round()}),
        "truth/series": pd.DataFrame({"year": years, "index": simulation.path("fishable_t")}),
    }
