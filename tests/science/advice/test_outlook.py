"""Projections of a stock whose answers are known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shrimp.advice import hindcasts, outlook, rebuilding
from shrimp.advice.outlook import Dynamics, Yardstick

COUNT = 40_000
START = np.full(COUNT, 1000.0)
LIMIT = Yardstick(1000.0, 1000.0, START, np.full(COUNT, 600.0))


def geometric(growth, sd=0.0, known_catch_t=0.0, before_survey=1.0):
    """1,000 t at the survey of 2020 grows by a lognormal factor each year, and then gives its catch."""

    def advance(biomass_t, catch_t, step):
        return np.maximum(
            growth * np.random.default_rng(step).lognormal(0, sd, COUNT) * biomass_t - catch_t, 0
        )

    return Dynamics(2020, START, advance, lambda state: state, known_catch_t, before_survey)


def medians(dynamics, years, *arguments, **options):
    return outlook.path(dynamics, LIMIT, years, *arguments, **options).set_index("year")["status_value"]


def test_a_constant_catch_follows_the_annuity_formula_and_a_constant_rate_a_power():
    years, by_catch = np.arange(1, 9), medians(geometric(1.1), 8, [150])
    assert by_catch.index.tolist() == list(range(2021, 2029))
    assert by_catch.to_numpy() == pytest.approx(1000 * 1.1**years - 150 * (1.1**years - 1) / 0.1)
    assert medians(geometric(1.1), 8, rate=0.3).to_numpy() == pytest.approx(1000 * 0.77**years)


@pytest.mark.parametrize(
    ("known_t", "early", "expected"),
    [
        (None, 0, {2021: 900, 2022: 880, 2023: 860}),
        (50, 0, {2022: 850, 2023: 830, 2024: 810}),
        (50, 0.25, {2022: 845, 2023: 825, 2024: 805}),  # all of the catches so far, and a quarter of the next
        (0, 1, {2021: 900, 2022: 880, 2023: 860}),
    ],
)
def test_each_catch_of_a_schedule_is_taken_once_and_judged_after_all_of_it(known_t, early, expected):
    assert medians(geometric(1, 0, known_t, early), 3, [100, 20]).to_dict() == pytest.approx(expected)


def test_an_unfished_stock_is_a_random_walk_on_the_log_scale():
    table, years = outlook.path(geometric(0.95, 0.2), LIMIT, 6), np.arange(1, 7)
    walk = stats.lognorm(0.2 * np.sqrt(years), scale=1000 * 0.95**years)
    assert table["p_below_lrp"].to_numpy() == pytest.approx(walk.cdf(600), abs=0.01)
    assert table["upper"].to_numpy() == pytest.approx(walk.ppf(0.975), rel=0.03)


def test_the_blend_is_an_even_mixture_times_a_summed_autoregression():
    logs = np.log(outlook.surveys(outlook.blended(geometric(1.2), geometric(0.8), 1), [0] * 5)[-1] / 1000)
    lags = np.abs(np.subtract.outer(range(5), range(5)))
    drift_variance = (outlook.DRIFT_SD**2 * outlook.DRIFT_CORRELATION**lags).sum()
    assert logs.mean() == pytest.approx(2.5 * np.log(1.2 * 0.8), abs=0.01)
    assert logs.var() == pytest.approx((2.5 * np.log(1.5)) ** 2 + drift_variance, rel=0.01)


def test_the_catch_within_a_risk_is_a_quantile_for_one_year_and_an_annuity_for_five():
    for_one = outlook.catch_within_risk(geometric(1.1, 0.2), LIMIT, 1, "p_below_lrp", 0.05)
    assert for_one == 10 * (stats.lognorm.ppf(0.05, 0.2, scale=1100) // 10) - 600
    annuity_t = (1000 * 1.1**5 - 600) * 0.1 / (1.1**5 - 1)
    assert outlook.catch_within_risk(geometric(1.1), LIMIT, 5, "p_below_lrp", 0.05) == 10 * (annuity_t // 10)
    assert np.isnan(outlook.catch_within_risk(geometric(1.1, 0.2), LIMIT, 1, "p_decline", 0.05))


def test_the_rebuilding_target_is_above_the_lrp_with_the_stated_probability():
    low = Yardstick(200, 200, 200 * np.random.default_rng(0).lognormal(0, 0.3, COUNT), LIMIT.lrp)
    assert rebuilding.target(low, 0.75) == pytest.approx(600 * np.exp(0.3 * stats.norm.ppf(0.75)), rel=0.01)


def test_the_time_and_the_catch_that_rebuild_follow_compound_growth():
    doubled = Yardstick(1000, 1000, START, 2 * START)
    assert rebuilding.years_needed(geometric(1.1), doubled, [0], 0.75) == 8  # 1.1 ** 7 is 1.95
    assert rebuilding.years_needed(geometric(1.1), doubled, [100], 0.75) is None
    annuity_t = (1000 * 1.1**10 - 2000) * 0.1 / (1.1**10 - 1)
    assert rebuilding.catch_that_rebuilds(geometric(1.1), doubled, 0.75, 2030) == annuity_t // 1
    assert np.isnan(rebuilding.catch_that_rebuilds(geometric(1.1), doubled, 0.75, 2027))


def test_skill_is_error_against_that_of_no_change():
    truth = pd.Series(1000 * 0.8 ** np.arange(8), range(2001, 2009))
    parts = [
        hindcasts.hindcast_rows(
            year, truth[year], year + 1, [np.full(3, truth[year] * 0.9**ahead) for ahead in (1, 2)]
        )
        for year in range(2001, 2007)
    ]
    table = hindcasts.skill_by_horizon(pd.concat(parts), truth)
    assert table["relative_error"].tolist() == pytest.approx([np.log(0.9 / 0.8) / -np.log(0.8)] * 2)
    assert table["bias"].tolist() == pytest.approx([1 / 8, 17 / 64]) and not table["coverage"].any()
