"""The spatiotemporal fit and its bias-corrected index, against the CPU seconds recorded for sdmTMB."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
from measure import REFERENCE, report, run_python, use_empty_cache

with use_empty_cache() as cache:
    for case in ("nl-shrimp-tweedie", "nl-shrimp-delta-lognormal"):
        timing = json.loads((REFERENCE / case / "expected.json").read_text())["timing"]
        theirs = sum(timing[step]["cpu_s"] for step in ("fit", "predict", "index_bias_corrected"))
        run = run_python("-m", "shrimp", "fit", REFERENCE / case, "--out", Path(cache, "out"))
        report(f"{case}: the whole command, CPU", run.cpu_seconds, "s")
        report(f"  times faster than sdmTMB's {theirs:.0f} s", theirs / run.cpu_seconds, "", "3")
        report("  peak memory", run.peak_gb, "GB", "under 3")

        finer = shutil.copytree(REFERENCE / case, Path(cache, case), copy_function=shutil.copyfile)
        grid = pd.concat([pd.read_csv(finer / "grid.csv")] * 10, ignore_index=True)
        grid[["x_km", "y_km"]] += np.random.default_rng(1).uniform(-4, 4, (len(grid), 2))
        grid.assign(area_km2=grid["area_km2"] / 10).to_csv(finer / "grid.csv", index=False)
        run = run_python("-m", "shrimp", "fit", finer, "--out", Path(cache, "out"))
        report("  with ten times the cells, CPU", run.cpu_seconds, "s")
        report("  peak memory", run.peak_gb, "GB")
