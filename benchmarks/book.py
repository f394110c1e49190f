"""The whole ESS book in all three formats: from an empty cache, and after each kind of edit to its prose."""

import contextlib
import subprocess
import sys
import time
from pathlib import Path

import psutil
from measure import report, run_python, use_empty_cache


def build(what: str, target: str) -> None:
    """Memory is the sum over the build and its kernels."""
    started, peak_bytes = time.perf_counter(), 0
    command = [sys.executable, "-m", "shrimp", "build", stock, "--out", Path(cache, "out")]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak_bytes = max(peak_bytes, sum(member.memory_info().rss for member in family))
        time.sleep(0.2)
    if process.returncode:
        raise SystemExit("the build failed")
    report(what, time.perf_counter() - started, "s", target)
    report("  peak memory", peak_bytes / 1e9, "GB", "under 4")


with use_empty_cache() as cache:
    stock = Path(cache, "ess")
    report("simulating the example's tables", run_python("-m", "shrimp", "init", stock).seconds, "s")
    build("from an empty cache", "about 300")
    with (stock / "text" / "fishery.md").open("a", encoding="utf-8") as prose:
        prose.write("\nOne more sentence.\n")
    build("after an edit to text/fishery.md", "under 60")
    run_python("-m", "shrimp", "chapters", stock)
    build("after copying every chapter into the stock folder", "")
    survey = stock / "chapters" / "survey.ipynb"
    survey.write_text(survey.read_text("utf-8").replace("# The survey", "# Our survey"), "utf-8")
    build("after an edit to the prose of one of those", "under 60")
