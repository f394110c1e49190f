"""SEAM on the ESS example, here and in TMB. Needs Debian's r-cran-tmb, r-cran-jsonlite and libopenblas0.

An argument limits how many of the eleven fits TMB makes, and the peels' ratio is then a lower bound.
"""

import json
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from measure import report, use_empty_cache
from scipy.spatial import Delaunay

from shrimp import Assessment
from shrimp.delay_difference.model.batch import refit_all
from shrimp.delay_difference.model.fitting import fit_model
from shrimp.delay_difference.model.parameters import starting_point
from shrimp.inference import mesh

FITS = 11


def mesh_around(knots_km: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The knots, then a 35 km grid that reaches well beyond them."""
    low, high = knots_km.min(axis=0) - 70, knots_km.max(axis=0) + 70
    grid = np.mgrid[low[0] : high[0] : 35, low[1] : high[1] : 35].reshape(2, -1).T
    vertices = np.vstack([knots_km, grid[np.linalg.norm(grid[:, None] - knots_km, axis=2).min(axis=1) > 18]])
    return vertices, Delaunay(vertices).simplices


def problem_for_tmb(inputs, settings, vertices, triangles) -> dict:
    """The same data and the same starting point, in terms of process errors."""
    parameters, states = starting_point(inputs, settings)
    theta = {parameter.name: parameter.start for parameter in parameters if not parameter.fixed}
    biomass, recruits = np.split(np.exp(states[:, :-1]), 2, axis=1)
    g, g_recruits = np.moveaxis(inputs.growth, 2, 0)
    carried = np.exp(-np.exp(theta["log_m0"])) * (g * (biomass - inputs.catch) + g_recruits * recruits)
    fields = {}
    for group, now, expected in (("B", biomass, carried), ("R", recruits, recruits)):
        expected = np.vstack([np.full(len(inputs.sites), np.exp(theta[f"log_{group}0"])), expected[:-1]])
        fields[f"omega_{group}"] = np.pad(
            np.log(now / expected).T, ((0, len(vertices) - len(inputs.sites)), (0, 0))
        )
    elements = mesh.Mesh(vertices, triangles)
    mass, stiffness = elements.mass, elements.stiffness().toarray()
    rows = inputs.observations
    data = {
        "year": rows["year"] - inputs.years[0],
        "knot": rows["site"],
        "group": rows["group"],
        "value": rows["value"],
    }
    data |= {"removed": inputs.catch, "g": g, "g_recruits": g_recruits, "tonnes": inputs.tonnes[""]}
    data |= {"M0": np.diag(mass), "M1": stiffness, "M2": stiffness / mass @ stiffness}
    return {
        "data": data | {"bound": settings.recruit_catchability_bound},
        "parameters": theta | fields | {"log_m": np.full(len(inputs.years), theta["log_m0"])},
    }


with use_empty_cache() as cache:
    assessment = Assessment("ess")
    inputs, settings = assessment.model_inputs("seam"), assessment.settings.model
    vertices, triangles = mesh_around(inputs.positions_km)
    inputs = replace(
        inputs, mesh=tuple(mesh.Mesh(vertices, triangles).spectrum(np.arange(len(inputs.sites))))
    )

    started = time.perf_counter()
    fit = fit_model(inputs, settings)
    peels = refit_all([(inputs.peeled(assessment.year - back), settings) for back in range(1, FITS)], fit)
    peel_seconds, started = time.perf_counter() - started, time.perf_counter()
    fit_model(inputs, settings)
    fit_seconds = time.perf_counter() - started
    report(f"ours, {len(vertices)} vertices: one fit with standard errors", fit_seconds, "s")
    report(
        f"ours: {sum(one.converged for one in [fit, *peels])} converged fits",
        peel_seconds,
        "s",
    )

    problem = problem_for_tmb(inputs, settings, vertices, triangles)
    Path(cache, "problem.json").write_text(json.dumps(problem, default=lambda array: array.tolist()))
    source = Path(__file__).parent / "tmb"
    shutil.copy(source / "seam.cpp", cache)
    count = sys.argv[1] if len(sys.argv) > 1 else str(FITS)
    subprocess.run(["Rscript", source / "seam.R", cache, count], check=True, stdout=subprocess.DEVNULL)
    tmb = pd.read_csv(Path(cache, "results.csv"), index_col="peel")

    report("TMB: compilation", tmb["seconds"][-1], "s")
    report("TMB: one fit with standard errors", tmb["seconds"][0], "s")
    report(f"TMB: {count} fits, with compilation", tmb["seconds"].sum(), "s")
    report("one fit: times faster", tmb["seconds"][0] / fit_seconds, "", "50")
    report(
        f"our {FITS} fits against TMB's {count}: times faster", tmb["seconds"].sum() / peel_seconds, "", "30"
    )
    for back, ours in zip(tmb.index[1:], [fit, *peels], strict=False):
        last, theirs = ours.series("biomass_t").iloc[-1], tmb.loc[back]
        print(
            f"to {last['year']}: nll {ours.nll:.5f} and {theirs['nll']:.5f}; log biomass "
            f"{np.log(last['estimate']):.5f} "
            f"and {theirs['log_biomass_t']:.5f}; its SE {last['log_se']:.5f} and {theirs['log_se']:.5f}"
        )
