import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does, since two workers share the cores
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    # Set before the workers start, so that they share compiled code but not the user's cache.
    if "SHRIMP_CACHE" not in os.environ:
        cache = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        config.add_cleanup(cache.cleanup)
        os.environ["SHRIMP_CACHE"] = cache.name
    os.environ["JAX_COMPILATION_CACHE_DIR"] = str(Path(os.environ["SHRIMP_CACHE"], "jax"))
    os.environ["JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS"] = "0.05"


def pytest_collection_modifyitems(items):
    # Whole builds go first, so that neither worker is left alone with one at the end.
    first = (
        "test_released.py",
        "test_other_reports.py",
        "test_build.py",
        "test_survey_index.py",
        "test_nothing_lost.py",
    )
    items.sort(key=lambda item: first.index(item.path.name) if item.path.name in first else len(first))


@pytest.fixture(scope="session")
def reference():
    folder = Path(os.environ.get("SHRIMP_REFERENCE", Path(__file__).parents[2] / "shared" / "reference"))
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("SHRIMP_NO_SKIPS") else pytest.skip
        stop("the reference data are absent: set SHRIMP_REFERENCE to their folder")
    return folder


@pytest.fixture
def double():
    """For a test that calls JAX itself. The others run without it, and so show that the models need no such setting."""
    import jax

    with jax.enable_x64(True):
        yield
