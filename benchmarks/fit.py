"""SEAM on the 3,035 scallop tows: the whole command, and a refit once compiled."""

import shutil
import statistics
import time
from pathlib import Path

from measure import REFERENCE, Run, report, run_python, use_empty_cache

from shrimp import Assessment
from shrimp.methods.delay_difference.model.fitting import fit_model

STOCK = REFERENCE / "scallop-spa3"

with use_empty_cache() as cache:

    def command() -> Run:
        shutil.rmtree(Path(cache, "results"), ignore_errors=True)  # keep compiled code, but not the fit
        return run_python("-m", "shrimp", "fit", STOCK, "--model", "seam", "--out", Path(cache, "out"))

    cold, warm = command(), [command() for _ in range(5)]
    report("shrimp fit, nothing cached", cold[0], "s")
    report(
        "shrimp fit, compiled code cached (median of 5)",
        statistics.median(s for s, *_ in warm),
        "s",
        "about 5",
    )
    report("peak memory", max(gb for _, gb, _ in [cold, *warm]), "GB", "under 1.5")

    assessment, seconds = Assessment(STOCK), []
    for _ in range(6):
        started = time.perf_counter()
        fit_model(assessment.model_inputs("seam"), assessment.settings.model)
        seconds.append(time.perf_counter() - started)
    report("refit with standard errors (median of 5)", statistics.median(seconds[1:]), "s", "about 1")
