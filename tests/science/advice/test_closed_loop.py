"""The closed loop against closed forms and a plain loop."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from shrimp import advice
from shrimp.advice import closed_loop
from shrimp.advice.outlook import Dynamics
from shrimp.advice.rules import History
from shrimp.advice.settings import OutlookAdvice, Rule
from shrimp.inference.result import interval_series

LRP, USR, HIGHEST = 400.0, 800.0, 1500.0


def future_of(grown, sd=0.0, count=4000, start_t=1000.0, early=1.0, known_t=0.0):
    """The stock of 2020 is known exactly. Each year it grows, meets a lognormal error, and gives its catch."""

    def advance(biomass_t, catch_t, step):
        return np.maximum(grown(biomass_t) * np.random.default_rng(step).lognormal(0, sd, count) - catch_t, 0)

    dynamics = Dynamics(2020, np.full(count, start_t), advance, lambda state: state, known_t, early)
    past = interval_series(np.array([2019, 2020]), "biomass_t", np.array([HIGHEST, start_t]), np.zeros(2))
    history, draws = History(past.set_index("year")["estimate"]), np.tile(past["estimate"], (count, 1))
    rules = Rule(rule="fixed", tonnes=LRP), Rule(rule="fixed", tonnes=USR)
    return advice.Future.of(lambda _: dynamics, past, history, draws, rules, OutlookAdvice(), seed=1)


def logistic(biomass_t):
    return biomass_t + 0.4 * biomass_t * (1 - biomass_t / HIGHEST)


def stick(future, rate, last_t=None, **more):
    return advice.tac(
        future, {"points": [{"at": "lrp", "rate": 0}, {"at": "usr", "rate": rate}], **more}, last_t
    )


def run(future, tac, years, **errors):
    policy = closed_loop.following(tac, future.yardstick, 1, **errors)
    dynamics = closed_loop.bounded(future.dynamics["average"], future.yardstick)
    return closed_loop.simulate(dynamics, future.yardstick, policy, years)


def test_without_noise_a_constant_rate_is_a_geometric_series():
    future = future_of(lambda biomass_t: 1.05 * biomass_t, count=10)
    runs = run(future, stick(future, 0.15).flat, 12, sd=0)
    assert runs.catch_t[:, 0] == pytest.approx(150 * 0.9 ** np.arange(12))
    measures = runs.measures()  # 1,000 t times 0.9 ** 9 is the first under 400
    assert (measures["worst_year"], measures["mean_p_below_lrp"]) == (2029, pytest.approx(4 / 12))
    assert measures["catch_t"] == pytest.approx(150 * (1 - 0.9**12) / 0.1 / 12)
    assert measures["catch_variability"] == pytest.approx(150 * (1 - 0.9**11) / 11 / measures["catch_t"])


@pytest.mark.parametrize(
    ("rate", "bias", "settled_t"), [(0.1, 0, 1125), (0.1, 0.2, 1050), (0.4, 0, 12000 / 19)]
)
def test_without_noise_the_stock_settles_where_the_rules_rate_is_its_growth(rate, bias, settled_t):
    """0.4 (1 - B / 1500) is the rate. On the slope that is 0.4 (B - 400) / 400."""
    future = future_of(logistic, count=10)
    last_t = run(future, stick(future, rate), 150, sd=0, bias=bias).catch_t[-1, 0]
    assert last_t == pytest.approx(logistic(settled_t) - settled_t)


def plain_loop(rng, early, known_t, rate, cap, last_t, years):
    """One run, a year at a time. The manager errs with an SD of 0.2 and a correlation of 0.7, from a true start."""
    biomass_t, error, late_t, tacs_t, found_t = 1000.0, 0.0, known_t, [], []
    for _ in range(years + 1):
        seen_t = biomass_t * np.exp(error)
        tac_t = rate * min(max((seen_t - LRP) / (USR - LRP), 0), 1) * seen_t
        if seen_t > LRP and last_t > 0:
            tac_t = min(max(tac_t, (1 - cap) * last_t), (1 + cap) * last_t)
        biomass_t = min(max(logistic(biomass_t) * rng.lognormal(0, 0.2) - late_t - early * tac_t, 0), HIGHEST)
        error, late_t, last_t = 0.7 * error + rng.normal(0, 0.2 * np.sqrt(0.51)), (1 - early) * tac_t, tac_t
        tacs_t.append(tac_t)
        found_t.append(biomass_t)
    judged_t = np.array(found_t[:-1] if early == 1 else found_t[1:])
    return np.where(judged_t > 0, tacs_t[:-1], 0), judged_t


@pytest.mark.parametrize(("early", "known_t"), [(1.0, 0.0), (0.4, 120.0)])
def test_with_noise_and_a_cap_it_matches_brute_force(early, known_t):
    future, rng = future_of(logistic, 0.2, 20_000, early=early, known_t=known_t), np.random.default_rng(0)
    runs = run(future, stick(future, 0.2, 300, max_change=0.15), 10)
    plain = [plain_loop(rng, early, known_t, 0.2, 0.15, 300, 10) for _ in range(6000)]
    catch_t, judged_t = np.array(plain).swapaxes(0, 1)
    assert runs.risks.max() > 0.08  # so that there is something to match
    assert runs.risks == pytest.approx((judged_t < LRP).mean(axis=0), abs=0.025)  # 3.5 standard errors
    measures = runs.measures()
    assert measures["catch_t"] == pytest.approx(catch_t.mean(), rel=0.02)
    assert measures["years_closed"] == pytest.approx((catch_t == 0).sum(axis=1).mean(), abs=0.1)
    assert measures["last_p_above_usr"] == pytest.approx((judged_t[:, -1] > USR).mean(), abs=0.025)


@settings(max_examples=15)
@given(st.floats(0.05, 0.3), st.floats(500, 1400), st.sampled_from([None, 0.15, 0.4]))
def test_a_higher_rate_is_never_safer(sd, start_t, cap):
    future = future_of(logistic, sd, 2000, start_t)
    tacs = [stick(future, rate, 100, max_change=cap) for rate in (0.02, 0.05, 0.1, 0.2, 0.35)]
    risks = [run(future, tac, 15).risks.max() for tac in tacs]
    assert all(lower <= higher for lower, higher in pairwise(risks))


def test_no_stock_grows_past_its_highest_estimate_to_earn_a_higher_rate():
    future = future_of(lambda biomass_t: 1.5 * biomass_t, count=10)
    assert run(future, stick(future, 0.1), 40, sd=0).catch_t.max() == pytest.approx(0.1 * HIGHEST)


def test_the_rate_is_the_last_one_within_the_risk():
    future = future_of(logistic, 0.1)
    removal = advice.removal_reference(future, risk=0.1)
    within, beyond = (
        advice.try_rule(future, stick(future, removal.rate + step)).worst_risk("blended")
        for step in (0, 0.005)
    )
    assert within <= 0.1 < beyond
    rates = removal.sensitivity.set_index("assumption")["rate"].fillna(0)
    assert (rates[["fall", "larger errors", "overestimates", "constant rate"]] < removal.rate).all()
    assert advice.removal_reference(future, risk=0.02).rate < removal.rate


def test_a_stock_that_falls_unfished_has_no_rate():
    removal = advice.removal_reference(future_of(lambda biomass_t: 0.85 * biomass_t))
    assert removal.rate is None and removal.added_rate is None and "Even no catch" in repr(removal)


def test_a_lasting_fall_takes_a_quarter_a_year_and_a_rule_is_set_beside_its_alternatives():
    future = future_of(lambda biomass_t: biomass_t, 0.2, 20_000)
    vars(future)["dynamics"] = dict.fromkeys(future.dynamics, future.dynamics["average"])  # with no drift
    trial = advice.try_rule(future, stick(future, 0.1, 90, max_change=0.1), present_t=90, years=5)
    assert list(pd.unique(trial.table["option"])) == [
        "no catch",
        "rule without its cap",
        "rule",
        "present catch",
    ]
    ahead = np.arange(1, 6)
    walk = stats.lognorm(0.2 * np.sqrt(ahead), scale=1000 * 0.75**ahead)
    assert trial.by_year("fall", "no catch") == pytest.approx(walk.cdf(LRP), abs=0.01)
