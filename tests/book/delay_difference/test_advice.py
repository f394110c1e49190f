from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from stocks import add_logbooks, configure

from shrimp import Assessment
from shrimp.advice import decisions, status
from shrimp.advice.rules import History
from shrimp.advice.settings import Rule
from shrimp.delay_difference import projection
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


def test_the_frameworks_tables_give_the_chance_of_being_below_the_lrp_after_the_years_known_catch(small):
    lrp = {"rule": "mean", "fraction": 0.8}
    add_logbooks(small)  # the framework's tables are only for dated landings
    configure(
        small, biology={"ssb_fraction": 0.5}, advice={"model": "tlm", "lrp": lrp, "catches_t": [1550, 3000]}
    )
    configure(small, advice={"catch_to_year_end_t": {2012: 123}})
    assessment = Assessment(small)
    projected, limits = assessment.projection(), 0.8 * assessment.draws()["biomass_t"].mean(axis=1)
    expected = [(projected.next_draws_t - catch < limits).mean() for catch in (0, 1550, 3000)]
    assert projected.known_catch_t == 123 and 0 < expected[0] < expected[2] < 1
    for table in (assessment.decision_table(), assessment.ssb_decision_table()):
        assert table["p_below_lrp"].tolist() == pytest.approx(expected)


@given(known=st.floats(0, 3000), catch=st.floats(0, 1e5))
def test_exhausted_draws_are_counted_and_never_negative(known, catch):
    now = np.random.default_rng(1).lognormal(7, 0.5, 200)
    later = projection.step_forward(now, 0.1 * now, np.array(0.3), known, (1.2, 2.0))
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


def test_projection_follows_the_delay_difference_equation(small):
    configure(
        small,
        model={"natural_mortality": 0.3},
        advice={"model": "tlm", "growth": "mean", "process_error": False},
    )
    assessment, growth = Assessment(small), pd.read_csv(small / "growth.csv").mean()
    fit = assessment.fit()
    biomass, recruits = fit.estimate("biomass_t")[-1], fit.estimate("recruits_t")[-1]
    expected = np.exp(-0.3) * (growth["g"] * (biomass - 1550) + growth["g_recruits"] * recruits)
    assert np.median(assessment.projection().next_draws_t) == pytest.approx(expected, rel=0.01)


def test_projection_spread_is_the_process_error(small):
    configure(small, model={"natural_mortality": 0.3, "fixed": {"log_sigma_tau": float(np.log(0.25))}})
    fit = Assessment(small).fit("tlm")
    certain = replace(fit, covariance=0 * fit.covariance)
    projected = projection.project(certain, certain.draws(20_000, 1), 0, (1.2, 2), True, 1)
    assert np.log(projected.next_draws_t).std() == pytest.approx(0.25, rel=0.02)


def test_status_is_on_ssb_if_any_year_has_a_fraction(small):
    configure(small, advice={"model": "tlm"})
    fractions = pd.DataFrame({"year": range(2001, 2013), "ssb_fraction": np.linspace(0.4, 0.62, 12)})
    assert Assessment(small).status_quantity == "biomass_t"
    fractions.iloc[:-1].to_csv(small / "ssb_fraction.csv", index=False)
    assert Assessment(small).survey.ssb_fraction()[2012] == pytest.approx(0.5)
    fractions.to_csv(small / "ssb_fraction.csv", index=False)
    assessment = Assessment(small)
    summary, ssb = assessment.summary(), assessment.fit().estimate("biomass_t") * fractions["ssb_fraction"]
    assert summary["status_quantity"] == "ssb_t"
    assert (summary["status_value"], summary["lrp"]) == pytest.approx((ssb.iloc[-1], 0.2 * ssb.max()))


def test_exploitation_uses_calendar_year_catches(small):
    pd.DataFrame({"year": range(2001, 2013), "catch_t": 700}).to_csv(small / "catch_history.csv", index=False)
    assessment = Assessment(small)
    rates = assessment.series("exploitation", "tlm")["estimate"].to_numpy()
    assert rates == pytest.approx(700 / assessment.fit("tlm").estimate("biomass_t"))
