"""Effort, landings and confidentiality, on cases small enough to work by hand."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shrimp.survey import landings, privacy, vms
from shrimp.survey.settings import Fishery


def test_vms_counts_time_at_towing_speed_on_logged_days():
    times = pd.to_datetime(
        [
            "2020-05-01 06:00",
            "2020-05-01 06:30",
            "2020-05-01 07:30",
            "2020-05-01 08:30",
            "2020-05-02 06:00",
            "2020-05-02 07:00",
        ]
    )
    columns = {"speed_knots": [2.3, np.nan, 8, 2.3, 2.3, 2.3], "longitude": [-60, -60, -59.944, *[-59.9] * 3]}
    reports = pd.DataFrame({"date": times, "vessel": "v", "year": 2020, "latitude": 45.01} | columns)
    towing = vms.towing_hours(reports, pd.DataFrame({"vessel": ["v"], "date": times[:1]}), Fishery())
    assert towing["hours"].tolist() == [0.5, 1.0]  # the second moved 2.38 nm in its hour
    assert towing.iloc[0][["latitude", "longitude"]].tolist() == pytest.approx(
        [45 + 0.5 / 60, -60 + 0.5 / 60]
    )


def test_unplaced_catch_follows_its_area():
    rows = [
        (2001, "x", 0, 30.0),
        (2001, "x", 1, 10),
        (2001, "y", 2, 60),
        (2001, "x", -1, 4),
        (2001, None, -1, 10),
        (2002, "x", -1, 8),
    ]
    records = pd.DataFrame(rows, columns=["survey_year", "area", "site", "catch_t"])
    shared = landings.share_out(records, np.array([2001, 2002]), np.array([[1.0, 1, 2]] * 2))
    assert shared == pytest.approx(np.array([[36, 12, 66], [2, 2, 4]]))


@given(
    st.lists(
        st.tuples(
            st.integers(2001, 2003), st.sampled_from(["x", "y", None]), st.integers(-1, 3), st.floats(0, 1e4)
        ),
        min_size=1,
    )
)
def test_sharing_out_keeps_every_years_total(rows):
    records = pd.DataFrame(rows, columns=["survey_year", "area", "site", "catch_t"])
    shared = landings.share_out(records, np.arange(2001, 2004), np.ones((3, 4)))
    assert shared.sum(axis=1) == pytest.approx(
        records.groupby("survey_year")["catch_t"].sum().reindex(range(2001, 2004), fill_value=0)
    )


@given(st.lists(st.sets(st.integers(0, 9)), min_size=1, max_size=8))
def test_no_thin_part_can_be_found_by_subtraction(parts):
    hidden = privacy.hidden_parts(dict(enumerate(parts)), 5)
    assert all(number in hidden or len(part) == 0 or len(part) >= 5 for number, part in enumerate(parts))
    if hidden and len(set().union(*parts)) >= 5:
        assert len(set().union(*(parts[number] for number in hidden))) >= 5
