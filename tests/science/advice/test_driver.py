"""A driver's anomalies, its future, and the test that decides whether it is believed."""

import numpy as np
import pandas as pd
import pytest

from shrimp.advice.driver import Driver, DriverSettings, DriverTest

YEARS = np.arange(2001, 2011)
VALUES = pd.Series([1.0, 2, 4, 8, 16, 32, 64, 128, 256, 512], YEARS)


def driver(values=VALUES, **options):
    return Driver.of(values, YEARS, DriverSettings(series="x", **options), recent_years=2)


@pytest.mark.parametrize("lag", [0, 1, 3])
def test_a_value_acts_on_the_step_that_ends_its_lag_later(lag):
    used = VALUES.loc[2002 - lag : 2010 - lag]
    expected = (used - used.mean()) / used.std()
    assert driver(lag=lag).anomaly(used.index.to_numpy() + lag) == pytest.approx(expected.to_numpy())


def test_on_the_log_scale_each_doubling_is_the_same():
    one = driver(scale="log")
    assert np.diff(one.anomaly(YEARS[1:])) == pytest.approx(np.log(2) / one.spread)


def test_the_future_is_what_is_known_and_then_the_recent_level_or_the_path():
    later = np.arange(2010, 2016)
    assert driver().assumed(later).tolist() == [512, *[384] * 5]
    assert driver(path={2014: 112}).assumed(later).tolist() == [512, 412, 312, 212, 112, 112]
    lagged = driver(lag=2)
    assert [lagged.centre + lagged.spread * lagged.ahead(step) for step in range(3)] == pytest.approx(
        [256, 512, 384]
    )


def test_an_earlier_year_knows_neither_later_values_nor_the_path():
    assert driver(path={2014: 112}).as_of(2004).assumed(np.array([2004, 2005, 2014])).tolist() == [8, 6, 6]


def test_a_gap_is_bridged_and_named():
    one = driver(VALUES.drop(2003))
    assert one.assumed(np.array([2003])) == 5 and one.missing(YEARS) == [2003]


@pytest.mark.parametrize(
    ("error", "effect_se", "years", "is_believed"),
    [(1.1, 0.1, 10, True), (1.2, 0.1, 10, False), (1.1, 0.3, 10, False), (1.1, 0.1, 4, False)],
)
def test_it_is_believed_only_with_better_hindcasts_enough_of_them_and_a_clear_effect(
    error, effect_se, years, is_believed
):
    test = DriverTest.of(
        0.5, effect_se, {"with": error * VALUES.tail(years), "without": 1.2 * VALUES}, VALUES
    )
    assert test.is_believed is is_believed
    assert years < 5 or test.relative_error == pytest.approx(np.log(error) / np.log(1.2))
