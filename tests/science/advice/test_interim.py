"""The forecast of a survey, and the thresholds of a trigger."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shrimp import InputError, advice
from shrimp.advice.interim import Threshold, carried_forward, survey_forecast
from shrimp.advice.outlook import DRIFT_SD, Dynamics
from shrimp.advice.rules import History
from shrimp.advice.settings import OutlookAdvice, Rule
from shrimp.inference.result import interval_series
from shrimp.settings import validated


def test_the_forecast_is_in_the_surveys_unit_with_its_error_and_no_error_of_scale():
    """A stock of 1,000 t that doubles after a known catch of 100 t, seen by a survey with a catchability of 0.01."""
    years, scale = np.arange(2011, 2013), np.random.default_rng(0).lognormal(0, 0.5, 40_000)
    biomass_t = pd.Series(1000.0, years)

    def dynamics_of(_):
        return Dynamics(
            2012, 1000 * scale, lambda now_t, catch_t, _: 2 * (now_t - catch_t * scale), lambda x: x, 100.0
        )

    past, rules = (
        interval_series(years, "biomass_t", biomass_t.to_numpy(), np.zeros(2)),
        (Rule(rule="lowest"), None),
    )
    draws = np.outer(scale, biomass_t)
    future = advice.Future.of(dynamics_of, past, History(biomass_t), draws, rules, OutlookAdvice(), 1)
    survey = pd.DataFrame({"year": years, "estimate": 10.0, "log_se": 0.2})
    first, second = survey_forecast(future, 800, biomass_t, survey, 0.9).head(2).to_numpy()
    limits = stats.lognorm(np.hypot(0.2, DRIFT_SD), scale=18).ppf([0.5, 0.05, 0.95])
    assert first == pytest.approx([2013, *limits], rel=0.01)
    assert second[1] == pytest.approx(2 * (18 - 8), rel=0.02)


def test_without_dynamics_the_interval_is_that_of_a_random_walk_seen_with_error():
    """Each change is 0.5 on the log scale. Two surveys' errors explain 0.08 of its square, and the stock the rest."""
    survey = pd.DataFrame({"year": range(2001, 2011), "estimate": np.exp([0, 0.5] * 5), "log_se": 0.2})
    limits = carried_forward(survey, 0.9, seed=1).set_index("year")
    for year, variance in {2011: 0.25, 2012: 0.42}.items():
        expected = stats.norm(0.5, np.sqrt(variance)).ppf([0.5, 0.05, 0.95])
        assert np.log(limits.loc[year].to_numpy()) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("threshold", "value", "before", "is_tripped"),
    [
        ({"below": 5}, 4, np.nan, True),
        ({"below": 5, "above": 9}, 5, np.nan, False),
        ({"above": 9}, 10, 1, True),
        ({"fall": 0.3}, 6.9, 10, True),
        ({"fall": 0.3}, 7.1, 10, False),
        ({"fall": 0.3}, 7, np.nan, None),
        ({"fall": 0.3, "below": 8}, 7, np.nan, True),
        ({"below": 5}, np.nan, 10, None),
    ],
)
def test_a_threshold(threshold, value, before, is_tripped):
    assert Threshold(**threshold).is_tripped(value, before) is is_tripped


@pytest.mark.parametrize("threshold", [{}, {"below": 9, "above": 5}, {"fall": 30}])
def test_a_threshold_that_means_nothing_is_refused(threshold):
    with pytest.raises(InputError):
        validated(Threshold, threshold)
