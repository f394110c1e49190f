"""Shrimp that cod eat and the NAO favours, in patches, for the spatial-production example."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from shrimp.survey.geometry import nearest_polygon, to_degrees, to_km
from shrimp_book.examples.ess.grounds import random_points
from shrimp_book.examples.ess.settings import every_combination
from shrimp_book.examples.small import SmallSimulation, clumpy, random_field, strata_km, write_tables
from shrimp_book.stock.spatial_production.folder import SpatialProductionSettings
from shrimp_book.stock.yaml_file import read_yaml

COD_SLOPE, NAO_SLOPE, GEAR_FACTOR = -0.0004, 0.15, 2.0
_GROWTH, _CAPACITY_KG_KM2, _SURVEY_AFTER_YEARS, _MEASURED = 0.6, 5000, 10, 12
_SITES = 300


def make_tables(
    simulation: SmallSimulation, strata: dict[str, shapely.Geometry], crs: str
) -> dict[str, pd.DataFrame]:
    """The truth lives on sites that owe nothing to the patches. The survey starts ten years into it."""
    rng, years = np.random.default_rng(simulation.seed), simulation.years
    shelf = shapely.union_all(list(strata.values()))
    sites = random_points(shelf, _SITES, rng)
    stratum, site_km2 = nearest_polygon(sites, strata)[0], shelf.area / _SITES
    southness = (sites[:, 1].max() - sites[:, 1]) / np.ptp(sites[:, 1])

    def fields(range_km: float, sd: float) -> np.ndarray:
        return np.array([random_field(range_km, sd, rng)(sites) for _ in years])

    nao = rng.normal(0, 0.7, len(years))[:, None] + rng.normal(0, 0.8, (len(years), 12))
    densities = {
        name: simulation.path(f"{name}_kg_km2")[:, None] * np.exp(lean * (southness - 0.5) + fields(400, 0.3))
        for name, lean in (("cod", 1.5), ("redfish", -1.0), ("turbot", 0.0))
    }
    capacity, noise = _CAPACITY_KG_KM2 * np.exp(random_field(400, 0.4, rng)(sites)), fields(300, 0.12)
    shrimp, caught = np.tile(0.15 * capacity, (len(years), 1)), np.zeros((len(years), _SITES))
    for t in range(1, len(years)):
        rate = (
            _GROWTH * (1 - shrimp[t - 1] / capacity)
            + COD_SLOPE * densities["cod"][t - 1]
            + NAO_SLOPE * nao[t - 1].mean()
        )
        grown = shrimp[t - 1] * np.exp(rate + noise[t])
        caught[t] = simulation.path("exploitation")[t] * grown
        shrimp[t] = grown - caught[t]

    def tows_in(
        chosen_years: np.ndarray, count: int, among: np.ndarray
    ) -> tuple[pd.DataFrame, tuple[np.ndarray, np.ndarray]]:
        t, site = np.repeat(chosen_years - years[0], count), rng.choice(among, count * len(chosen_years))
        longitude, latitude = to_degrees(sites[site] + rng.uniform(-3, 3, (len(site), 2)), crs).T
        return pd.DataFrame({"year": years[t], "latitude": latitude, "longitude": longitude}), (t, site)

    def observed(mean: np.ndarray) -> np.ndarray:
        return clumpy(mean, 0.12 * mean**0.45, rng).round(1)

    early, late, everywhere = years[:_SURVEY_AFTER_YEARS], years[_SURVEY_AFTER_YEARS:], np.arange(_SITES)
    tows, at = tows_in(late, simulation.tows_per_year, everywhere)
    tows = tows.assign(tow=tows.groupby("year").cumcount() + 1, biomass_kg_km2=observed(shrimp[at]))
    tows = tows.assign(**{f"{name}_kg_km2": observed(values[at]) for name, values in densities.items()})
    tows["bottom_temp_c"] = rng.normal(
        2.5 - southness[at[1]] - 0.4 * nao.mean(axis=1)[at[0]] + fields(600, 0.3)[at], 0.5
    ).round(1)
    sampled = tows.index[(tows["biomass_kg_km2"] > 0) & (tows["tow"] % 4 == 0)].repeat(_MEASURED)
    lengths_mm = rng.normal(21.5 - 2 * southness[at[1][sampled]], 3).clip(8, 32).round(1)
    samples = tows.loc[sampled, ["year", "tow"]].assign(
        carapace_mm=lengths_mm, stage=np.where(lengths_mm > 21, "female", "male")
    )

    records, at = tows_in(late, 60, everywhere)
    caught_t = pd.DataFrame(caught * site_km2 / 1000, pd.Index(years, name="year"))
    reported = caught_t.T.groupby(stratum).sum().rename_axis("stratum").T
    channels = {
        name: np.argsort(np.abs(southness - place))[:15]
        for name, place in (("North channel", 0.3), ("South channel", 0.6))
    }
    historic = [tows_in(early[::2], 20, among) for among in channels.values()]
    gear, gear_at = tows_in(years[_SURVEY_AFTER_YEARS - 2 : _SURVEY_AFTER_YEARS + 2], 150, everywhere)
    is_new, biomass_t = gear["year"] >= late[0], shrimp.sum(axis=1) * site_km2 / 1000
    plankton = every_combination(year=late, series=["zooplankton", "bloom_size"], line=["A", "B"])
    months = every_combination(year=years, month=range(1, 13))
    in_stomachs = 0.35 + 0.2 * np.log(biomass_t / biomass_t.mean()).clip(-1.7)
    tables = {
        "tows": tows,
        "survey_samples": samples,
        "catch_records": records.assign(
            catch_t=(caught[at] * site_km2 / 1000 * rng.lognormal(0, 0.3, len(records))).round(1)
        ),
        "reported_catch": reported.loc[late].round().stack().reset_index(name="catch_t"),
        "nao": months.assign(nao=nao.ravel().round(2)),
        "plankton": plankton.assign(value=rng.lognormal(3, 0.3, len(plankton)).round(1)),
        "diets": pd.DataFrame(
            {"year": years, "stomachs": 600, "with_shrimp": rng.binomial(600, in_stomachs)}
        ),
        "historic_tows": pd.concat(
            rows.assign(site=name, biomass_kg_km2=observed(shrimp[at]))
            for name, (rows, at) in zip(channels, historic, strict=True)
        ),
        "gear_tows": gear.assign(
            gear=np.where(is_new, "new", "old"),
            turbot_kg_km2=observed(densities["turbot"][gear_at] / np.where(is_new, 1, GEAR_FACTOR)),
        ),
        "truth/series": pd.DataFrame({"year": years, "biomass_t": biomass_t}),
    }
    # Drawn last, so that the tables above keep their random numbers.
    for name in ("cod", "redfish"):
        tables["gear_tows"][f"{name}_kg_km2"] = observed(
            densities[name][gear_at] / np.where(is_new, 1, GEAR_FACTOR)
        )
    old, at = tows_in(early, 150, everywhere)
    tables["early_tows"] = old.assign(
        **{f"{name}_kg_km2": observed(values[at] / GEAR_FACTOR) for name, values in densities.items()}
    )
    return tables


def write_connectivity(folder: Path) -> None:
    """Larvae drift 200 km south. The table names patches, so it needs those that the assessment will draw."""
    from shrimp.spatial_production.patches import draw_patches

    settings = read_yaml(folder / "stock.yml", SpatialProductionSettings)
    crs, tows = str(settings.crs), pd.read_csv(folder / "tows.csv")
    tows[["x_km", "y_km"]] = to_km(tows[["longitude", "latitude"]].to_numpy(), crs)
    table = draw_patches(tows, strata_km(folder, crs), settings.patches, settings.seed).table
    centres = table[["x_km", "y_km"]].to_numpy()
    settling = np.exp(-((np.linalg.norm(centres[:, None] - [0, 200] - centres, axis=2) / 150) ** 2))
    fractions = pd.DataFrame(
        settling / settling.sum(axis=1).max(),
        table["patch"].rename("from_patch"),
        table["patch"].rename("to_patch"),
    )
    pairs = fractions.round(4).stack().reset_index(name="fraction")
    write_tables(folder, {"connectivity": pairs.query("fraction > 0")})
