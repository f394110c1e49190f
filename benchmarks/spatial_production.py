"""Stage 1 beside mgcv (Debian's r-cran-mgcv and libopenblas0), and a whole document at the paper's size."""

import os
import shutil
import subprocess
import time
from pathlib import Path

import yaml
from measure import REFERENCE, report, run_python, use_empty_cache

from shrimp import Assessment
from shrimp_book.paths import BUNDLED

CASE = REFERENCE / "nl-shrimp-spatial-production"

with use_empty_cache() as cache:
    assessment, started = Assessment(CASE), time.process_time()
    power = assessment.data.smooth("biomass_kg_km2").natural["tweedie_p"]
    ours = time.process_time() - started
    command = ["Rscript", Path(__file__).with_name("mgcv.R"), CASE]
    printed = subprocess.check_output(command, text=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    theirs, their_power = map(float, printed.split())
    report(f"ours, with 1,000 draws (p = {power:.5f}), CPU", ours, "s")
    report(f"mgcv (p = {their_power:.5f}), CPU", theirs, "s")
    report("times faster", theirs / ours, "", "10")

    folder = shutil.copytree(BUNDLED / "data" / "newfoundland", Path(cache, "large"))
    for name, changes in (
        ("simulation.yml", {"tows_per_year": 625}),
        (
            "stock.yml",
            {
                "patches": {
                    "seeds": {"SFA 5": 24, "SFA 6": 34, "SFA 7": 14},
                    "min_area_km2": 1200,
                    "last_year": 1997,
                }
            },
        ),
    ):
        (folder / name).write_text(yaml.safe_dump(yaml.safe_load((folder / name).read_text()) | changes))
    data = Assessment(folder).data
    run = run_python("-m", "shrimp", "fit", folder, "--out", Path(cache, "fit"))
    report(
        f"{len(data.patches.table)} patches, {len(data.years)} years, {len(data.tows):,} tows: the fit",
        run.seconds,
        "s",
        "about 120",
    )
    report("peak memory", run.peak_gb, "GB", "3")
    report(
        "the rest of the document",
        run_python("-m", "shrimp", "build", folder, "--out", Path(cache, "out")).seconds,
        "s",
    )
