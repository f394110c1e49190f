import os
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from stocks import configure, copy_stock, write_small_stock

from shrimp import cli

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    # Set before the workers start, so that they share compiled code but not the user's cache.
    if "SHRIMP_CACHE" not in os.environ:
        cache = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        config.add_cleanup(cache.cleanup)
        os.environ["SHRIMP_CACHE"] = cache.name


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
def ess(reference, tmp_path):
    folder = copy_stock(reference / "ess-1995-2018", tmp_path / "ess")
    configure(folder, validation={"run": False})
    return folder


@pytest.fixture
def small(tmp_path):
    return write_small_stock(tmp_path / "small")


@pytest.fixture
def shrimp(monkeypatch, capsys):
    """Run the command line in this process. Returns the exit status and everything printed."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["shrimp", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return stop.value.code, "".join(capsys.readouterr())

    return run
