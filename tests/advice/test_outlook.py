"""Projections of a stock whose answers are known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shrimp.advice import outlook
from shrimp.advice.outlook import Dynamics

COUNT = 40_000


def geometric(growth, sd, lrp=600.0):
    """1,000 t grows by a lognormal factor each year, and then gives its catch."""

    def advance(biomass_t, catch_t, step):
        errors = np.random.default_rng(step).normal(0, sd, COUNT)
        left_t = np.maximum(growth * np.exp(errors) * biomass_t - catch_t, 0)
        return left_t, left_t

    start = np.full(COUNT, 1000.0)
    return Dynamics(2021, 1000.0, start, start, lambda state: state, advance, np.full(COUNT, lrp), None, "")


def test_a_constant_catch_follows_the_annuity_formula_and_a_constant_rate_a_power():
    years = np.arange(1, 9)
    by_catch = outlook.project(geometric(1.1, 0), 8, catch_t=150)
    assert by_catch["year"].tolist() == list(range(2021, 2029))
    assert by_catch["status_value"].to_numpy() == pytest.approx(
        1000 * 1.1**years - 150 * (1.1**years - 1) / 0.1
    )
    assert outlook.project(geometric(1.1, 0), 8, rate=0.3)["status_value"].to_numpy() == pytest.approx(
        1000 * 0.8**years
    )


def test_an_unfished_stock_is_a_random_walk_on_the_log_scale():
    table, years = outlook.project(geometric(0.95, 0.2), 6), np.arange(1, 7)
    walk = stats.lognorm(0.2 * np.sqrt(years), scale=1000 * 0.95**years)
    assert table["p_below_lrp"].to_numpy() == pytest.approx(walk.cdf(600), abs=0.01)
    assert table["upper"].to_numpy() == pytest.approx(walk.ppf(0.975), rel=0.03)


def test_the_catch_within_a_risk_is_a_quantile_of_next_years_stock():
    table, later = (
        outlook.catches_within_risk(geometric(1.1, 0.2), [0.05, 0.5]),
        stats.lognorm(0.2, scale=1100),
    )
    assert table["below_lrp_t"].tolist() == pytest.approx(later.ppf([0.05, 0.5]) - 600, rel=0.03)
    assert np.isnan(table["decline_t"][0]) and table["decline_t"][1] == pytest.approx(100, abs=4)


def test_the_rebuilding_target_is_above_the_lrp_with_the_stated_probability():
    draws = 200 * np.random.default_rng(0).lognormal(0, 0.3, COUNT)
    target = outlook.rebuilding_target(200, draws, np.full(COUNT, 600), 0.75)
    assert target == pytest.approx(600 * np.exp(0.3 * stats.norm.ppf(0.75)), rel=0.01)


def test_skill_is_error_against_that_of_no_change():
    truth = pd.Series(1000 * 0.8 ** np.arange(8), range(2001, 2009))
    parts = [
        outlook.hindcast_rows(
            year, truth[year], year + 1, [np.full(3, truth[year] * 0.9**ahead) for ahead in (1, 2)]
        )
        for year in range(2001, 2007)
    ]
    table = outlook.skill_by_horizon(pd.concat(parts), truth)
    assert table["relative_error"].tolist() == pytest.approx([np.log(0.9 / 0.8) / -np.log(0.8)] * 2)
    assert table["bias"].tolist() == pytest.approx([1 / 8, 17 / 64]) and not table["coverage"].any()
