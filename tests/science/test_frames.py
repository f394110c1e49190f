"""The checks on an analyst's DataFrames."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shrimp import InputError
from shrimp.frames import checked, checked_catch
from shrimp.schemas import INDEX

GOOD = pd.DataFrame({"year": range(2001, 2007), "biomass_t": [900.0, 800, np.nan, 700, 750, 600]})
CATCH = pd.DataFrame({"year": range(2001, 2005), "catch_t": [90.0, 0, 70, np.nan]})


@given(st.lists(st.floats(100, 1000), min_size=1, max_size=9))
def test_numbers_come_through_to_the_last_digit(values):
    frame = pd.DataFrame({"year": 2000 + np.arange(len(values)), "biomass_t": values})
    assert checked(frame, INDEX, "index")["biomass_t"].tolist() == values


@pytest.mark.parametrize(
    "frame",
    [
        GOOD.set_index("year"),
        GOOD.set_index("year")["biomass_t"],
        GOOD.rename(columns={"year": " Year", "biomass_t": "BIOMASS_T"}).assign(notes="x"),
        GOOD.convert_dtypes(),
        GOOD.reindex(range(8)),
        GOOD.astype(float).set_axis([7] * 6),
    ],
)
def test_the_usual_forms_of_a_table_are_the_same_table_and_are_left_as_they_were(frame):
    before = frame.copy()
    pd.testing.assert_frame_equal(checked(frame, INDEX, "index").reset_index(drop=True), GOOD)
    assert frame.equals(before)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (GOOD.to_dict(), "it is a dict, and not a DataFrame"),
        (pd.DataFrame({"year;biomass_t": ["2001;900"]}), "read as one"),
        (GOOD[:0], "it has 0 rows"),
        (GOOD.rename(columns={"biomass_t": "biomass"}), "missing.*[Rr]ename 'biomass'"),
        (GOOD.replace({800: -800}), "row 3.*-800.0 is negative"),
        (GOOD.replace({800: np.inf}), "row 3.*'inf' is not a number"),
        (GOOD.replace({800: 800_000}), "row 3.*looks like a smaller unit"),
        (GOOD.replace({2002: 2001}), "row 3.*duplicates row 2"),
        (GOOD.replace({2002: 2001.5}), "row 3.*not a whole number"),
        (GOOD.replace({2002: np.nan}), "row 3.*blank"),
        (GOOD.assign(lower=650, upper=1000), "row 7.*600 is not between two limits"),
        (GOOD.assign(cv=20), "20 is above 3.*0.2 for 20%"),
    ],
)
def test_a_fault_is_named_with_its_row(frame, message):
    with pytest.raises(InputError, match=f"(?s)index.*{message}"):
        checked(frame, INDEX, "index")


def test_a_change_of_unit_draws_the_folders_warning_but_estimates_do_not():
    slipped = GOOD.replace({800: 0.8})
    with pytest.warns(UserWarning, match="biomass_t for 2002 is hundreds of times smaller"):
        assert checked(slipped, INDEX, "index")["biomass_t"].min() == 0.8
    assert len(checked(slipped.replace({700: 7e5}), INDEX, "index", is_observed=False)) == 6


def test_only_the_last_catch_may_be_unknown_and_none_may_dwarf_the_survey():
    survey_t = GOOD.set_index("year")["biomass_t"]
    assert checked_catch(CATCH[::-1], survey_t).tolist() == pytest.approx([90, 0, 70, np.nan], nan_ok=True)
    with pytest.raises(InputError, match="no catch for 2002"):
        checked_catch(CATCH.drop(1))
    with pytest.raises(InputError, match="looks like kg"):
        checked_catch(CATCH.assign(catch_t=1000 * CATCH["catch_t"]), survey_t)
