"""Build both documents for real folders as they stand, or for those named. Every build should exit with status 0."""

import subprocess
import sys
import tempfile
import time

from measure import REFERENCE, report

FOLDERS = [
    *sorted(f"pandalus/{path.parent.name}" for path in REFERENCE.glob("pandalus/*/stock.yml")),
    *("ess-1995-2018", "anticosti", "sept-iles", "maine-fall"),
    *("nl-shrimp-tweedie", "nl-shrimp-spatial-production", "gulf-of-maine"),
]

failures = 0
for name in sys.argv[1:] or FOLDERS:
    with tempfile.TemporaryDirectory() as out:
        command, started = (
            [sys.executable, "-m", "shrimp", "build", REFERENCE / name, "--out", out],
            time.perf_counter(),
        )
        run = subprocess.run(command, capture_output=True, text=True)
    report(f"{name}, exit status {run.returncode}", time.perf_counter() - started, "s")
    if run.returncode:
        failures += 1
        print(run.stderr, file=sys.stderr)
sys.exit(failures)
