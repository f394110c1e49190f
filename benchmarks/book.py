"""What an analyst waits for, side by side with an earlier release (default: the last), each from an empty cache.

The two take turns, since the machine's speed drifts. The short waits are medians of several turns.
"""

import compileall
import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from measure import REFERENCE, Run, report, run_python

CLONE = Path(__file__).resolve().parents[1]
RELEASE = sys.argv[1] if len(sys.argv) > 1 else "9b1b6dd"
SUMMARY = "import sys, shrimp; shrimp.Assessment(sys.argv[1]).{}"


@dataclass(frozen=True)
class Version:
    source: Path
    home: Path

    def python(self, *arguments: object, cache: Path | None = None) -> Run:
        os.chdir(self.source)
        os.environ |= {"PYTHONPATH": str(self.source), "SHRIMP_CACHE": str(cache or self.home / "cache")}
        return run_python(*arguments)

    def build(self, *options: str, out: str = "out") -> Run:
        return self.python("-m", "shrimp", "build", self.home / "ess", "--out", self.home / out, *options)

    def edit(self, *options: str, out: str = "out") -> Run:
        with (self.home / "ess" / "text" / "fishery.md").open("a", encoding="utf-8") as prose:
            prose.write("\nOne more sentence.\n")
        return self.build(*options, out=out)

    def first(self, stock: str, call: str) -> Run:
        with tempfile.TemporaryDirectory() as cache:
            return self.python("-c", SUMMARY.format(call), REFERENCE / stock, cache=Path(cache))


def compare(what: str, work: Callable[[Version], Run], turns: int = 1, target: str = "") -> None:
    runs = zip(*([work(version) for version in (release, clone)] for _ in range(turns)), strict=True)
    seconds = []
    for name, own in zip((RELEASE, "this clone"), runs, strict=True):
        seconds.append(statistics.median(run.seconds for run in own))
        report(f"{what}: {name} ({own[0].peak_gb:.1f} GB)", seconds[-1], "s")
    report("  the ratio", seconds[1] / seconds[0], "", target)


def megabytes(path: Path) -> float:
    return sum(one.stat().st_size for one in (path, *path.rglob("*")) if one.is_file()) / 1e6


with tempfile.TemporaryDirectory() as scratch:
    release, clone = (
        Version(Path(scratch, "source"), Path(scratch, "old")),
        Version(CLONE, Path(scratch, "new")),
    )
    archive = subprocess.run(["git", "archive", RELEASE], cwd=CLONE, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(release.source, filter="data")
    for version in (release, clone):
        for package in version.source.glob("shrimp*/"):
            compileall.compile_dir(package, quiet=1)  # as installing does
        version.python("-m", "shrimp", "init", version.home / "ess")

    compare("the first build", Version.build, target="0.67")
    for version in (release, clone):
        for part in ("out/2024/report.pdf", "out/2024/html", "cache"):
            report(f"  {version.home.name}: {part}", megabytes(version.home / part), "MB")
    compare("nothing changed", Version.build, 3)
    compare("an edit to prose, all formats", Version.edit, 5, "0.67")
    compare("the French edition too", lambda version: version.build("--language=en,fr"))
    for version in (release, clone):
        version.build("--format=html", out="html")
    compare("an edit to prose, HTML", lambda version: version.edit("--format=html", out="html"), 5, "0.67")
    compare("another year", lambda version: version.build("--year=2023"))
    for stock in ("ess-1995-2018", "sept-iles", "pandalus/sfa-6"):
        compare(
            f"{stock}, summary()", lambda version, stock=stock: version.first(stock, "summary()"), 3, "0.33"
        )
        report("  of which the imports and the fit", clone.first(stock, "fit()").seconds, "s")
    os.chdir(CLONE)
