"""Collie-Sissenwine bootstraps on the Gulf of Maine series, and the production models on real shrimp stocks."""

import time

import numpy as np
import pandas as pd
from measure import REFERENCE, report, use_empty_cache

from shrimp import Assessment
from shrimp.methods.catch_survey.model import fit_csa
from shrimp.methods.catch_survey.production.state_space import fit_state_space

with use_empty_cache():
    assessment = Assessment(REFERENCE / "gulf-of-maine")
    for process_error in (False, True):
        options = assessment.settings.model.model_copy(update={"process_error": process_error})
        fit = fit_csa(assessment.data.catch_survey, options, 2000, 1)
        report(
            f"{len(fit.samples['q']):,} refits, {'with' if process_error else 'without'} process error",
            fit.seconds["fit"],
            "s",
            "about 10",
        )

    # Every as-of year with ten or more surveys. The forecast is of the next survey, given the year's catch.
    advised, seconds, errors, carried = [], [], [], []
    for folder in sorted((REFERENCE / "pandalus").glob("*/")):
        survey = pd.read_csv(folder / "indices.csv").set_index("year")["value"]
        for year in survey.index[9:]:
            assessment = Assessment(folder, year)
            advised.append(assessment.fit("state-space").converged or assessment.gives_advice)
            inputs, started = assessment.data.production, time.perf_counter()
            state_space = fit_state_space(inputs, assessment.settings.production)
            seconds.append(time.perf_counter() - started)
            if state_space.converged and year + 1 in survey:
                draws, rng = state_space.draws(1000, 1), np.random.default_rng(1)
                later_t = state_space.step(draws, draws["biomass_t"][:, -1], inputs.catch[-1], rng)
                errors.append(np.log(np.median(draws["q[Survey]"] * later_t) / survey[year + 1]))
                carried.append(np.log(survey[year] / survey[year + 1]))
    report(f"Of {len(advised)} Pandalus assessments, those with advice", 100 * np.mean(advised), "%", "95")
    report("A state-space fit, once compiled", np.median(seconds), "s", "about 1")
    ratio = np.sqrt(np.mean(np.square(errors)) / np.mean(np.square(carried)))
    report("Its forecast error over that of the last survey", ratio, "times", "under 1")
