from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from stocks import configure

from shrimp import Assessment
from shrimp.advice import projection, status
from shrimp.inference.result import interval_series


def test_decision_table_reproduces_the_frameworks_arithmetic():
    # Table 14 of Research Document 2025/063: 15,949 t in 2023, projected to 14,314 t.
    projected = projection.Projection(15_949, np.full(9, 15_949.0), np.full(9, 14_314.0), 0, (1, 1))
    table = projection.decision_table(projected, np.array([0.0, 500, 1000])).round(1)
    assert table["biomass_t"].tolist() == [14_314, 13_814, 13_314]
    assert table["exploitation_pct"].tolist() == [0, 3.6, 7.5]
    assert table["change_pct"].tolist() == [-10.3, -13.4, -16.5]
    assert table["change_t"].tolist() == [-1635, -2135, -2635]


@given(known=st.floats(0, 3000), catch=st.floats(0, 1e5))
def test_exhausted_draws_are_counted_and_never_negative(known, catch):
    now = np.random.default_rng(1).lognormal(7, 0.5, 200)
    later = projection.step_forward(now, 0.1 * now, np.array(0.3), known, (1.2, 2.0))
    table = projection.decision_table(
        projection.Projection(1100, now, later, known, (1.2, 2)), np.array([0, catch])
    )
    assert np.isfinite(table.to_numpy()).all() and (table["lower_t"] >= 0).all()
    assert table["p_exhausted"].iloc[1] == ((later <= catch) | (now <= known)).mean()
    assert table["p_decline"].is_monotonic_increasing


def test_probability_above_the_lrp_allows_for_the_lrps_own_error():
    series = interval_series(np.array([1, 2]), "ssb_t", np.array([1000.0, 240]), np.array([0.3, 0.1]))
    draws = np.random.default_rng(1).lognormal(np.log([1000, 240]), [0.3, 0.1], (100_000, 2))
    result = status.stock_status(series, draws, 0.2, usr=260)
    assert result.lrp == 200 and result.highest_year == 1
    assert result.p_above_lrp == pytest.approx(stats.norm.cdf(np.log(1.2) / np.hypot(0.3, 0.1)), abs=0.005)
    assert result.p_above_usr == pytest.approx(stats.norm.sf(np.log(260 / 240) / 0.1), abs=0.005)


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
    assert assessment.decision_table()["biomass_t"].iloc[0] == pytest.approx(expected, rel=0.01)


def test_projection_spread_is_the_process_error(small):
    configure(small, model={"natural_mortality": 0.3, "fixed": {"log_sigma_tau": float(np.log(0.25))}})
    fit = Assessment(small).fit("tlm")
    certain = replace(fit, covariance=0 * fit.covariance)
    projected = projection.project(certain, certain.draws(20_000, 1), 0, (1.2, 2), True, 1)
    assert np.log(projected.next_draws_t).std() == pytest.approx(0.25, rel=0.02)


def test_status_is_on_ssb_only_where_the_last_year_has_a_fraction(small):
    configure(small, advice={"model": "tlm"})
    fractions = pd.DataFrame({"year": range(2001, 2013), "ssb_fraction": np.linspace(0.4, 0.62, 12)})
    fractions.iloc[:-1].to_csv(small / "ssb_fraction.csv", index=False)
    assert Assessment(small).summary()["status_quantity"] == "biomass_t"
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
