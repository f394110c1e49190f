"""The science stands alone, and leaves the analyst's process as it found it."""

import subprocess
import sys

PROGRAM = """
import os, pkgutil, sys

import scipy.linalg, threadpoolctl

threadpoolctl.threadpool_limits(2)

import shrimp
from shrimp import advice, catch_survey, delay_difference, production, spatial_production, survey_index

print("jax" in sys.modules)

import jax, numpy, numpyro, pandas


def threads(_=None):
    return {pool["num_threads"] for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"}


def settings():
    return dict(os.environ), dict(jax.config.values), numpy.geterr(), threads()


before = settings()
for module in pkgutil.walk_packages(shrimp.__path__, "shrimp."):
    if module.name != "shrimp.__main__":
        __import__(module.name)

from shrimp.inference.parallel import in_parallel
from shrimp.inference.runtime import jit

print(in_parallel(threads, [0]), threads())
print(jit(lambda x: x / 3)(1.0).dtype, jax.numpy.ones(1).dtype, settings() == before)
print({"shrimp_book", "altair"} & set(sys.modules))
"""


def test_the_science_loads_no_book_and_changes_no_setting(tmp_path):
    run = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, cwd=tmp_path)
    assert run.stdout.splitlines() == ["False", "[{1}] {2}", "float64 float32 True", "set()"], run.stderr
