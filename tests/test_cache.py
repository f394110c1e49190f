import numpy as np
import pandas as pd

from shrimp.cache import cached
from shrimp.inference.result import Check

CALLS = []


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
