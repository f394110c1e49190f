"""Projecting a stock whose answers are known, and peeling fits whose errors are."""

import numpy as np
import pandas as pd
import pytest

from shrimp import InputError, advice
from shrimp.advice.outlook import Dynamics
from shrimp.advice.rules import History
from shrimp.advice.settings import OutlookAdvice, Rule
from shrimp.inference.result import Check, TableFit, interval_series


def series(values):
    return interval_series(
        2011 + np.arange(len(values)), "biomass_t", np.array(values), np.zeros(len(values))
    )


@pytest.fixture
def future():
    """1,000 t in 2012, with an LRP of 600 t. It grows by a tenth on average, and has lately lost a tenth."""

    def dynamics_of(recent_years):
        def advance(biomass_t, catch_t, step):
            return np.maximum((0.9 if recent_years else 1.1) * biomass_t - catch_t, 0)

        return Dynamics(2012, np.full(4000, 1000.0), advance, lambda state: state, 0.0, 1.0)

    past = series([1200.0, 1000.0])
    history, draws = History(past.set_index("year")["estimate"]), np.tile(past["estimate"], (4000, 1))
    rules = Rule(rule="fixed", tonnes=600), None
    return advice.Future.of(dynamics_of, past, history, draws, rules, OutlookAdvice(), seed=1)


def test_each_option_is_projected_at_each_productivity(future):
    paths = advice.project(future, [100, [200, 0]], 2, ["average", "recent"], rates=[0.5])
    found = [(name, rows["policy"].iloc[0], *rows["status_value"].round(1)) for name, rows in paths.each()]
    assert found == [
        ("average", "catch", 1000, 1000),
        ("average", "schedule", 900, 990),
        ("average", "rate", 550, 302.5),
        ("recent", "catch", 800, 620),
        ("recent", "schedule", 700, 630),
        ("recent", "rate", 450, 202.5),
    ]
    assert paths.under([100]).table["status_value"].round().tolist() == [1000, 1000, 800, 620]


def test_the_decision_table_finds_the_worst_year_within_its_horizon(future):
    # At recent productivity 100 t leaves 800, 620 and 458 t.
    short, long = (advice.decision_table(future, [100, 0], years) for years in (2, 3))
    assert short.table["catch_t"].tolist() == [0, 100] and (short.last_year, long.last_year) == (2014, 2015)
    assert short.table["recent_worst_p_below_lrp"].tolist() == [0, 0]
    assert long.table["recent_worst_p_below_lrp"].tolist() == [0, 1]
    blended = advice.project(future, [100], 3).table["p_below_lrp"]
    assert 0.3 < blended.max() == long.table["worst_p_below_lrp"][1] < 0.6


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"catches_t": [-1]}, "from zero up"),
        ({"catches_t": []}, "nothing to project"),
        ({"catches_t": [1], "years": 0}, "horizon_years"),
        ({"catches_t": [1], "rates": [15]}, "less than 1"),
        ({"catches_t": [1], "productivity": "recnt"}, "did you mean 'recent'"),
    ],
)
def test_a_bad_option_is_refused(future, arguments, message):
    with pytest.raises(InputError, match=message):
        advice.project(future, **arguments)


def test_mohns_rho_is_the_mean_error_of_the_peels_that_passed():
    def fit(values, status="pass"):
        return TableFit(0, 0, (Check("a", status, ""),), {}, "model", pd.DataFrame(), series(values), {})

    peels = {2010 + count: fit([100.0] * (count - 1) + [100.0 + 10 * count]) for count in range(7, 0, -1)}
    result = advice.Retrospective(fit([100.0] * 8), peels | {2017: fit([900.0] * 7, "fail"), 2016: None})
    assert result.errors["biomass_t"].dropna().tolist() == pytest.approx([0.5, 0.4, 0.3, 0.2, 0.1])
    # The latest five end in 2013 to 2017, and no older peel replaces the two that failed.
    assert result.mohns_rho.loc[0, ["overall", "five_year"]].tolist() == pytest.approx([0.3, 0.4])
    assert "Of 7 peels, 5 passed" in repr(result)
