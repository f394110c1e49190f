"""SEAM on the 3,035 scallop tows: the whole command, and the fit alone. SEAM needs no compilation."""

import compileall
import shutil
import statistics
import time
from pathlib import Path

from measure import REFERENCE, Run, report, run_python, use_empty_cache

from shrimp import Assessment
from shrimp.delay_difference.model.fitting import fit_model
from shrimp_book.paths import PACKAGE, SCIENCE

STOCK = REFERENCE / "scallop-spa3"
AUTHORS_S = 55  # their fit and standard errors once compiled, as the folder's README gives it; not timed here

for package in (SCIENCE, PACKAGE):
    compileall.compile_dir(package, quiet=1)  # as installing does

with use_empty_cache() as cache:

    def command(keep_tables: bool) -> Run:
        for path in Path(cache, "results").glob("fit_model-*"):
            path.unlink()
        if not keep_tables:
            shutil.rmtree(cache)
        return run_python("-m", "shrimp", "fit", STOCK, "--model", "seam", "--out", Path(cache, "out"))

    cold, warm = ([command(keep_tables) for _ in range(5)] for keep_tables in (False, True))
    for what, runs, target in (("nothing cached", cold, "15"), ("all but the fit cached", warm, "40")):
        median_s = statistics.median(run.seconds for run in runs)
        report(f"shrimp fit, {what} (median of 5)", median_s, "s")
        report("  times faster than the authors' code", AUTHORS_S / median_s, "", target)
    report("peak memory", max(run.peak_gb for run in [*cold, *warm]), "GB", "under 1.5")

    assessment, seconds = Assessment(STOCK), []
    for _ in range(6):
        started = time.perf_counter()
        fit_model(assessment.model_inputs("seam"), assessment.settings.model)
        seconds.append(time.perf_counter() - started)
    report("refit with standard errors (median of 5)", statistics.median(seconds[1:]), "s", "under 1")
