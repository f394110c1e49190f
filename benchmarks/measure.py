"""What the benchmarks share. They need a POSIX system, for the memory of a child process."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

REFERENCE = Path(os.environ.get("SHRIMP_REFERENCE", Path(__file__).parents[2] / "shared" / "reference"))


def use_empty_cache() -> tempfile.TemporaryDirectory:
    cache = tempfile.TemporaryDirectory()
    os.environ["SHRIMP_CACHE"] = cache.name
    return cache


def run_python(*arguments: object) -> tuple[float, float]:
    """Run a new interpreter. Returns its wall seconds and peak memory in GB."""
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {arguments}")
    return time.perf_counter() - started, usage.ru_maxrss / 1e6


def report(what: str, value: float, unit: str, target: str = "") -> None:
    print(f"{what:<62}{value:>8.2f} {unit:<4}{target and f'  target: {target}'}", flush=True)
