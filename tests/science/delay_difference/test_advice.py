"""The decision tables and the SSB fraction."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from shrimp.advice import decisions, status
from shrimp.advice.rules import History
from shrimp.advice.settings import Rule
from shrimp.delay_difference import next_biomass, ssb_fraction
from shrimp.delay_difference.ssb_forecast import forecast_fraction
from shrimp.inference.result import interval_series


@pytest.mark.parametrize(
    ("now_t", "next_t", "catch_t", "row"),
    [  # Tables 14 to 18 of Research Document 2025/063: exploitation, biomass, and its change in % and t
        (15_949, 14_314, 1000, [7.5, 13_314, -16.5, -2635]),
        (12_028, 10_316, 500, [5.1, 9816, -18.4, -2212]),  # printed as 5.0; 500 / 9,816 is 5.09
        (39_995, 41_385, 3000, [7.8, 38_385, -4.0, -1610]),
        (33_294, 32_680, 3000, [10.1, 29_680, -10.9, -3614]),
        (21_822, 23_890, 900, [3.9, 22_990, 5.4, 1168]),
    ],
)
def test_decision_table_reproduces_the_frameworks_arithmetic(now_t, next_t, catch_t, row):
    projected = decisions.Projection(now_t, np.full(9, now_t), np.full(9, next_t), 0, (1, 1))
    table = decisions.decision_table(projected, np.array([catch_t], float)).round(1)
    assert table.loc[0, ["exploitation_pct", "biomass_t", "change_pct", "change_t"]].tolist() == row


def test_ssb_table_reproduces_the_frameworks_table_19():
    projected = decisions.Projection(21_822, np.full(9, 21_822), np.full(9, 23_890), 0, (1, 1))
    # The paper does not print the female share. 0.68 is what its last row implies.
    fractions = (12_417 / 21_822, np.full(9, 13_185 / 23_890))
    table = decisions.ssb_decision_table(
        projected,
        np.array([0, 300, 700, 1000.0]),
        fractions[0] * 21_822,
        np.full(9, fractions[0] * 21_822),
        fractions[1],
        0.68,
    )
    assert table["ssb_t"].round().tolist() == [13_185, 13_019, 12_799, 12_633]
    assert table["change_t"].round().tolist() == [768, 602, 382, 216]
    assert table["female_exploitation_pct"].round(1).tolist() == [0, 1.6, 3.7, 5.4]


def test_the_ssb_fraction_forecast_is_a_regressions_prediction_interval():
    rng = np.random.default_rng(1)
    males = pd.Series(rng.uniform(0.4, 1.2, 15), range(2001, 2016))
    change = 0.1 * (males - 0.8) + rng.normal(0, 0.01, 15)
    fraction = 0.5 + change.shift(fill_value=0).cumsum()
    forecast = forecast_fraction(fraction, males, 2015, 200_000, 1)
    line = sm.OLS(change.to_numpy()[:-1], sm.add_constant(males.to_numpy()[:-1])).fit()
    expected = line.get_prediction([1, males[2015]]).conf_int(obs=True)[0] + fraction[2015]
    assert np.quantile(forecast.draws, [0.025, 0.975]) == pytest.approx(expected, abs=3e-4)
    assert forecast_fraction(fraction, males.head(3), 2015, 10, 1).fraction == fraction[2015]


@given(known=st.floats(0, 3000), catch=st.floats(0, 1e5))
def test_exhausted_draws_are_counted_and_never_negative(known, catch):
    now = np.random.default_rng(1).lognormal(7, 0.5, 200)
    later = next_biomass(now, known, 0.1 * now, 1.2, 2.0, 0.3)
    table = decisions.decision_table(
        decisions.Projection(1100, now, later, known, (1.2, 2)), np.array([0, catch])
    )
    assert np.isfinite(table.to_numpy()).all() and (table["lower_t"] >= 0).all()
    assert table["p_exhausted"].iloc[1] == ((later <= catch) | (now <= known)).mean()
    assert table["p_decline"].is_monotonic_increasing


def test_probability_above_the_lrp_allows_for_the_lrps_own_error():
    series = interval_series(np.array([1, 2]), "ssb_t", np.array([1000.0, 240]), np.array([0.3, 0.1]))
    draws = np.random.default_rng(1).lognormal(np.log([1000, 240]), [0.3, 0.1], (100_000, 2))
    history = History(series.set_index("year")["estimate"])
    result = status.stock_status(
        series, history, draws, Rule(rule="highest", fraction=0.2), Rule(rule="fixed", tonnes=260)
    )
    assert result.lrp == 200
    assert result.p_above_lrp == pytest.approx(stats.norm.cdf(np.log(1.2) / np.hypot(0.3, 0.1)), abs=0.005)
    assert result.zones["healthy"] == (draws[:, 1] > np.maximum(260, 0.2 * draws[:, 0])).mean()


def test_a_fraction_needs_enough_tows_and_has_the_error_of_a_mean():
    rng = np.random.default_rng(0)
    fractions = rng.uniform(0.3, 0.7, 40)
    tows = pd.DataFrame(
        {
            "year": np.repeat([2001, 2002, 2003], 40),
            "stratum": np.tile(np.repeat(["a", "b"], 20), 3),
            "biomass_kg_km2": 100.0,
            "ssb_kg_km2": np.tile(100 * fractions, 3),
            "is_sampled": np.concatenate([np.full(40, True), np.arange(40) % 39 == 0, np.arange(40) < 20]),
        }
    )
    errors = ssb_fraction.sampled_precision(tows, {"a": 1.0, "b": 1.0}, 0.8)
    assert errors.to_dict() == pytest.approx({2001: fractions.std(ddof=1) / np.sqrt(40) / fractions.mean()})
