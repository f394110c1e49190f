import os
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd

from shrimp.inference.result import Check
from shrimp_book.cache import cached
from shrimp_book.cache_upkeep import prune
from shrimp_book.paths import PACKAGE, SCIENCE

CALLS, MADE = [], []


def expensive(table, factor):
    CALLS.append(factor)
    return {
        "table": table.assign(x=table["x"] * factor),
        "rest": (np.eye(2), [Check("a", "pass", "é")], None),
    }


def test_results_come_back_whole_and_a_damaged_entry_is_recomputed(tmp_path, monkeypatch):
    monkeypatch.setenv("SHRIMP_CACHE", str(tmp_path))
    table = pd.DataFrame(
        {"x": [1.0, np.nan], "name": ["a", None], "day": pd.to_datetime(["2020-01-02", None])}
    )
    first, second = cached(expensive, table, 2), cached(expensive, table, 2)
    assert CALLS == [2]
    pd.testing.assert_frame_equal(second["table"], first["table"])
    assert second["rest"][1:] == first["rest"][1:]

    (entry,) = tmp_path.glob("results/*")
    entry.write_bytes(entry.read_bytes()[:200])
    pd.testing.assert_frame_equal(cached(expensive, table, 2)["table"], first["table"])
    cached(expensive, table, 3)
    cached(expensive, table.assign(name="b"), 3)
    assert CALLS == [2, 2, 3, 3]


def test_a_series_is_known_by_its_years_too(tmp_path, monkeypatch):
    monkeypatch.setenv("SHRIMP_CACHE", str(tmp_path))
    for first in (2001, 2002, 2001):
        catch_t = pd.Series([5.0, 7.0], pd.Index([first, first + 1], name="year"), name="catch_t")
        pd.testing.assert_series_equal(cached(pd.Series.cumsum, catch_t), catch_t.cumsum())


def test_the_cache_is_shown_bounded_and_cleared_and_other_files_are_left(tmp_path, monkeypatch, shrimp):
    monkeypatch.setenv("SHRIMP_CACHE", str(tmp_path))
    for number in range(4):
        before = set(tmp_path.glob("results/*"))
        cached(megabyte, number)
        os.utime((set(tmp_path.glob("results/*")) - before).pop(), (number, number))
    (tmp_path / "results" / "mine.npz").write_text("not the cache's")
    assert "4.0 MB  In all" in shrimp("cache")[1]

    cached(megabyte, 0)  # the oldest, until now
    monkeypatch.setenv("SHRIMP_CACHE_LIMIT_MB", "2.5")
    prune()
    MADE.clear()
    for number in (0, 3, 1):
        cached(megabyte, number)
    assert MADE == [1]

    assert shrimp("cache", "empty")[0] == 2 and "Removed 3.0 MB" in shrimp("cache", "clear")[1]
    assert [path.name for path in tmp_path.rglob("*.npz")] == ["mine.npz"]


def megabyte(number):
    MADE.append(number)
    return np.full(125_000, float(number))


def test_a_reworded_sentence_keeps_the_fit_and_a_changed_equation_does_not(reference, tmp_path):
    for package in (PACKAGE, SCIENCE):
        shutil.copytree(package, tmp_path / package.name)

    def fits_after(path=None):
        """How many are in the cache, once a copy of the code with this file changed has made its own."""
        if path:
            with (tmp_path / path).open("a", encoding="utf-8") as file:
                file.write("CHANGED = 1\n")
        command = [sys.executable, "-m", "shrimp", "fit", reference / "gulf-of-maine", "--out", "out"]
        subprocess.run(command, cwd=tmp_path, env=os.environ | {"SHRIMP_CACHE": "cache"}, check=True)
        return len(list(tmp_path.glob("cache/results/fit*")))

    first = fits_after()
    assert first and fits_after("shrimp_book/report/shared/headline.py") == first
    assert fits_after("shrimp/catch_survey/model.py") == 2 * first


def test_help_imports_no_numerical_library():
    code = "import sys, shrimp_book.cli; print({'numpy', 'pandas', 'jax', 'altair'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
