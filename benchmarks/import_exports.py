"""Import the example's exports, with their measurements repeated, and reduce them to SEAM's inputs."""

import shutil
from pathlib import Path

from measure import report, run_python, use_empty_cache

REDUCE = "import sys, shrimp; shrimp.Assessment(sys.argv[1]).model_inputs('seam')"


def with_repeated_shrimp(source: Path, target: Path, copies: int) -> int:
    """Returns the number of measurement rows."""
    shutil.copytree(source, target)
    for stem in ("Details", "MILLIM"):
        (path,) = target.glob(f"{stem}*")
        header, rows = path.read_bytes().split(b"\n", 1)
        with path.open("wb") as file:
            file.writelines([header, b"\n", *[rows] * copies])
    return rows.count(b"\n") * copies


with use_empty_cache() as cache:
    run_python("-m", "shrimp", "init", Path(cache, "example"), "--dfo-exports")
    for copies, seconds, memory in (
        (2, "about 60", "under 2"),
        (20, "ten times the above", "ten times the above"),
    ):
        exports, stock = Path(cache, f"exports{copies}"), Path(cache, f"stock{copies}")
        millions = with_repeated_shrimp(Path(cache, "example"), exports, copies) / 1e6
        steps = [run_python("-m", "shrimp", "import", "dfo", exports, stock), run_python("-c", REDUCE, stock)]
        report(f"{millions:.1f} million rows: import", steps[0][0], "s")
        report(f"{millions:.1f} million rows: import and reduce", steps[0][0] + steps[1][0], "s", seconds)
        report(f"{millions:.1f} million rows: peak memory", max(run.peak_gb for run in steps), "GB", memory)
