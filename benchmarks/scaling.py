"""How SEAM's fit grows with years, tows and knots."""

import resource
import time
from dataclasses import replace

import numpy as np
import pandas as pd
from measure import report, use_empty_cache

from shrimp import Assessment
from shrimp.delay_difference.model.fitting import fit_model
from shrimp.delay_difference.validation.self_test import simulate_replicates


def seconds_to_fit(inputs, settings, repeats=3):
    """The fastest of the repeats."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        fit = fit_model(inputs, settings)
        seconds.append(time.perf_counter() - started)
    if not fit.converged:
        raise SystemExit(fit.failures)
    return min(seconds)


def longer(inputs, times):
    """The series forwards, then backwards, and so on, so that it has no jumps."""
    count = len(inputs.years)
    order = np.concatenate([np.arange(count)[:: (-1) ** turn] for turn in range(times)])
    years, by_year = inputs.years[0] + np.arange(len(order)), inputs.observations.groupby("year")
    rows = pd.concat(
        by_year.get_group(inputs.years[t]).assign(year=y) for t, y in zip(order, years, strict=True)
    )
    return replace(
        inputs, years=years, catch=inputs.catch[order], growth=inputs.growth[order], observations=rows
    )


with use_empty_cache():
    assessment = Assessment("ess")
    inputs, settings = assessment.model_inputs("seam"), assessment.settings.model
    for times in (1, 2, 4):
        report(f"{times * len(inputs.years)} years", seconds_to_fit(longer(inputs, times), settings), "s")

    tenfold = replace(inputs, observations=pd.concat([inputs.observations] * 10, ignore_index=True))
    (tenfold,), _ = simulate_replicates(tenfold, settings, assessment.fit(), 1, 1)
    report("ten times the tows", seconds_to_fit(tenfold, settings), "s", "as for 30 years")

    many = seconds_to_fit(assessment.with_knots(100).model_inputs("seam"), settings, 1)
    report("100 knots", many, "s", "under 30")
    report("peak memory so far", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6, "GB", "under 2")
