"""Build both editions for the real folders, or for those named. Every build should exit with status 0."""

import sys
import tempfile

from measure import REFERENCE, report, run_python

FOLDERS = [
    *sorted(f"pandalus/{path.parent.name}" for path in REFERENCE.glob("pandalus/*/stock.yml")),
    *("ess-1995-2018", "anticosti", "sept-iles", "maine-fall"),
    *("nl-shrimp-tweedie", "nl-shrimp-spatial-production", "gulf-of-maine"),
]

failures = 0
for name in sys.argv[1:] or FOLDERS:
    with tempfile.TemporaryDirectory() as out:
        run = run_python(
            "-m", "shrimp", "build", REFERENCE / name, "--out", out, "--language=en,fr", check=False
        )
    report(f"{name}, exit status {run.status}", run.seconds, "s")
    failures += bool(run.status)
sys.exit(failures)
