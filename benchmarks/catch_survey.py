"""Collie-Sissenwine bootstraps on the Gulf of Maine series: their speed, and how often their limits hold the truth."""

import numpy as np
from measure import REFERENCE, report, use_empty_cache

from shrimp import Assessment
from shrimp.catch_survey.model import fit_csa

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

    # The truth is the fit to the real series, and the surveys are given errors of known size.
    table, options = assessment.data.catch_survey, assessment.settings.model
    truth, names = fit_csa(table, options, 0, 0), ["recruit_index", "postrecruit_index"]
    true_q = truth.parameters().set_index("name")["estimate"]["q"]
    indices = np.column_stack([truth.series(name)["estimate"] for name in names])
    for log_sd in (0.2, 0.45):
        rng, rows = np.random.default_rng(1), []
        for seed in range(100):
            table[names] = indices * rng.lognormal(0, log_sd, indices.shape)
            if (fit := fit_csa(table, options, 100, seed)).converged:
                rows.append(
                    fit.parameters().set_index("name").loc["q", ["lower", "estimate", "upper"]] / true_q
                )
        lower, estimate, upper = np.array(rows, float).T
        held = 100 * np.mean((lower < 1) & (upper > 1))
        report(f"Log SD {log_sd}: of {len(rows)} limits on q, those that hold it", held, "%", "80")
        report("  those wholly above it", 100 * np.mean(lower > 1), "%", "10")
        report("  median estimate over the truth", np.median(estimate), "")
