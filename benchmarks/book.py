"""The ESS book, side by side with an earlier release (default: the first), each from an empty cache.

The first release also needs: pip install sphinx-mathjax-offline
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from measure import Run, report, run_python

CLONE = Path(__file__).resolve().parents[1]
RELEASE = sys.argv[1] if len(sys.argv) > 1 else "3b4ce12"


def shrimp(*arguments: object) -> Run:
    """That of the current folder."""
    return run_python("-m", "shrimp", *arguments)


def build(what: str, *options: object, target: str = "", out: str = "out") -> float:
    run = shrimp("build", stock, "--out", home / out, *options)
    report(f"{what} ({run.cpu_seconds:.0f} CPU s, {run.peak_gb:.1f} GB)", run.seconds, "s", target)
    return run.seconds


def edit_prose() -> None:
    with (stock / "text" / "fishery.md").open("a", encoding="utf-8") as prose:
        prose.write("\nOne more sentence.\n")


def megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


with tempfile.TemporaryDirectory() as scratch:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=CLONE, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(Path(scratch, "release"), filter="data")
    first_builds = []
    for name, source in ((RELEASE, Path(scratch, "release")), ("this clone", CLONE)):
        print(name)
        home, is_ours = Path(scratch, name), source == CLONE
        os.chdir(source)
        os.environ["SHRIMP_CACHE"], stock = str(home / "cache"), home / "ess"
        report("shrimp --help", shrimp("--help").seconds, "s")
        report("simulating the example's tables", shrimp("init", stock).seconds, "s")
        first_builds.append(build("the first build"))
        report("  its PDF", (home / "out/2024/report.pdf").stat().st_size / 1e6, "MB", "under 6" * is_ours)
        report("  its web book", megabytes(home / "out/2024/html"), "MB", "under 15" * is_ours)
        report("  the cache", megabytes(home / "cache"), "MB")
        build("nothing changed", target="about 3" * is_ours)
        edit_prose()
        build("an edit to prose, all formats", target="about 12" * is_ours)
    build("the French edition too", "--language=en,fr", target="under 60")
    shrimp("build", stock, "--out", home / "html", "--format=html")
    edit_prose()
    build("an edit to prose, HTML", "--format=html", target="about 5", out="html")
    report("another year, over the first", build("another year", "--year=2023") / first_builds[1], "", "0.5")
    report("the first build, over the release's", first_builds[1] / first_builds[0], "", "0.67")
    os.chdir(CLONE)
