"""How often each model's 95% interval holds the true biomass, over fresh seeds of the ESS example's simulator.

The models get the true growth rates, catches and recruit densities, so this measures the fits alone.
"""

import argparse
from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from shrimp.delay_difference.model import assemble
from shrimp.delay_difference.model.arrays import ModelInputs
from shrimp.delay_difference.model.fitting import fit_model
from shrimp.delay_difference.settings import Model
from shrimp.delay_difference.validation.residuals import spread_by_year, tow_residuals
from shrimp.survey.geometry import KM, to_km
from shrimp.survey.knots import Knots, areas_by_stratum, kmeans_positions, knot_cells
from shrimp.survey.precision import with_precision
from shrimp.survey.swept_area import swept_area_index
from shrimp_book.examples.ess.biology import make_sizes
from shrimp_book.examples.ess.grounds import make_grounds
from shrimp_book.examples.ess.population import make_population
from shrimp_book.examples.ess.settings import Simulation
from shrimp_book.examples.ess.survey import make_tows
from shrimp_book.examples.folders import locate
from shrimp_book.stock.yaml_file import read_yaml

FOLDER, CRS = locate("ess"), "EPSG:32620"
SIMULATION = read_yaml(FOLDER / "simulation.yml", Simulation)
AREAS_KM2 = (
    pd.read_csv(FOLDER / "strata.csv", dtype={"stratum": str}).set_index("stratum")["area_km2"].to_dict()
)
VARIANTS = {
    "sdd": {"default": Model()},
    "tlm": {
        "default": Model(),
        "yearly": Model(spread="yearly"),
        "gamma": Model(observation="gamma"),
        "gamma, yearly": Model(observation="gamma", spread="yearly"),
    },
    "seam": {"default": Model(), "yearly": Model(spread="yearly")},
}


def simulate(seed: int) -> tuple[dict[str, ModelInputs], np.ndarray]:
    """Each model's inputs, and the true biomass in tonnes."""
    rng, years, strata = np.random.default_rng(seed), SIMULATION.years, list(SIMULATION.strata)
    official_t = pd.read_csv(FOLDER / "catch_history.csv").set_index("year")["catch_t"]
    after = SIMULATION.catch_share_after_survey
    catch_t = (after * official_t + (1 - after) * official_t.shift(-1, fill_value=0)).loc[years]
    grounds, rates = make_grounds(SIMULATION, AREAS_KM2, CRS, rng), make_sizes(SIMULATION, rng).growth
    population = make_population(SIMULATION, grounds, rates, catch_t.to_numpy(), rng)

    tows = make_tows(SIMULATION, grounds, population, CRS, rng)
    tows["biomass_kg_km2"] = tows["true_biomass_kg_km2"]
    tows["recruits_kg_km2"] = tows["true_recruits_kg_km2"].where(
        tows["year"] >= SIMULATION.first_recruit_year
    )
    tows[KM] = to_km(tows[["longitude", "latitude"]].to_numpy(), CRS)
    index = pd.DataFrame(index=pd.Index(years, name="year"))
    for group in ("biomass", "recruits"):
        series = with_precision(swept_area_index(tows, f"{group}_kg_km2", AREAS_KM2, 0.5, 100, seed))
        index[[f"{group}_t", f"{group}_log_se"]] = series.set_index("year")[["estimate", "log_se"]]

    positions = kmeans_positions(tows[KM].to_numpy(), Model().knots, seed)
    overlap = shapely.area(knot_cells(positions, grounds.polygons))
    areas = areas_by_stratum(overlap, np.array([AREAS_KM2[name] for name in strata]), None)
    knots = Knots(tuple(map(str, range(len(positions)))), positions, tuple(strata), areas)
    catch_by_knot_t = pd.DataFrame(0.0, years, knots.names)
    for number, polygon in enumerate(grounds.polygons):
        own = grounds.site_stratum == number
        shared = shapely.area(knot_cells(positions, list(knot_cells(grounds.sites_km[own], [polygon])[:, 0])))
        site_catch_t = population.catch[:, own] * grounds.site_areas_km2[own] / 1000
        catch_by_knot_t += site_catch_t @ (shared / shared.sum(axis=0)).T

    by_stratum = {name: pd.DataFrame(rates[:, s], years, assemble.GROWTH) for s, name in enumerate(strata)}
    shares = np.column_stack([SIMULATION.by_stratum(f"{group}_share") for group in ("biomass", "recruit")])
    growth = pd.DataFrame((rates * shares).sum(axis=1), years, assemble.GROWTH)
    inputs = {
        "sdd": assemble.sdd_inputs(index.reset_index(), catch_t, growth),
        "tlm": assemble.tlm_inputs(tows, sum(AREAS_KM2.values()), catch_t, growth),
        "seam": assemble.seam_inputs(tows, knots, catch_by_knot_t, by_stratum, None),
    }
    return inputs, grounds.totals(population.biomass).sum(axis=1)


def outcomes(seed: int, models: list[str]) -> Iterator[dict[str, object]]:
    """A row for each fit. "Early" and "late" are the first and last five years."""
    inputs, true_t = simulate(seed)
    for model in models:
        for variant, settings in VARIANTS[model].items():
            fit = fit_model(inputs[model], settings)
            row: dict[str, object] = {
                "seed": seed,
                "model": model,
                "variant": variant,
                "fitted": fit.converged,
            }
            if fit.converged:
                series = fit.series("biomass_t")
                covered = ((series["lower"] < true_t) & (true_t < series["upper"])).to_numpy(float)
                error = np.log(series["estimate"] / true_t).to_numpy()
                row |= {
                    "coverage": covered.mean(),
                    "last_covered": covered[-1],
                    "log_se": series["log_se"].mean(),
                }
                row |= {"early_bias": error[:5].mean(), "late_bias": error[-5:].mean()}
            if fit.converged and model != "sdd":
                sds, p = spread_by_year(tow_residuals(inputs[model], settings, fit))
                row |= {
                    "late_over_early_sd": sds["sd"].tail(5).mean() / sds["sd"].head(5).mean(),
                    "change_found": float(p < 0.01),
                }
            yield row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs="?", default=40)
    parser.add_argument("--models", nargs="+", choices=VARIANTS, default=list(VARIANTS))
    arguments = parser.parse_args()
    rows = [row for seed in range(arguments.seeds) for row in outcomes(seed, arguments.models)]
    fits = pd.DataFrame(rows).drop(columns="seed").groupby(["model", "variant"], sort=False)
    print(f"Means over {arguments.seeds} seeds")
    print(fits.mean().assign(coverage_se=fits["coverage"].sem()).round(3).to_string())
