"""What the benchmarks share. They need a POSIX system, for the memory of a child process."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

REFERENCE = Path(os.environ.get("SHRIMP_REFERENCE", Path(__file__).parents[2] / "shared" / "reference"))


def use_empty_cache() -> tempfile.TemporaryDirectory:
    cache = tempfile.TemporaryDirectory()
    os.environ["SHRIMP_CACHE"] = cache.name
    return cache


class Run(NamedTuple):
    seconds: float
    peak_gb: float  # of the largest process
    cpu_seconds: float
    status: int


def run_python(*arguments: object, check: bool = True) -> Run:
    """Run a new interpreter."""
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status and check:
        raise SystemExit(f"failed: {arguments}")
    seconds, cpu_seconds = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    return Run(seconds, usage.ru_maxrss / 1e6, cpu_seconds, os.waitstatus_to_exitcode(status))


def report(what: str, value: float, unit: str, target: str = "") -> None:
    print(f"{what:<62}{value:>8.2f} {unit:<4}{target and f'  target: {target}'}", flush=True)
