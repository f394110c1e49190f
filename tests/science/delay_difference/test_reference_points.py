from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import detrend, lfilter
from statsmodels.tsa.stattools import acovf, levinson_durbin, pacf

from shrimp import InputError
from shrimp.advice import rules
from shrimp.advice.settings import Rule
from shrimp.delay_difference.reference_points import (
    candidates,
    exploitation,
    fit_recruitment,
    memory,
    msy,
    productivity,
    replacement,
    stock_recruit,
)
from shrimp.delay_difference.reference_points.productivity import Noise, Productivity
from shrimp.delay_difference.settings import Scenario, Simulations
from shrimp.errors import Unavailable

SERIES = pd.Series([10.0, 40, 20, 50, 80, 90, 100, 30], range(2001, 2009))  # geometric mean 41.4
HISTORY = rules.History(SERIES, pd.Series([1.0, 5, 6, 2, 7], range(2001, 2006)))


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({"rule": "highest", "fraction": 0.2}, 20),
        ({"rule": "lowest", "years": [2002, 2030]}, 20),
        ({"rule": "mean", "fraction": 0.3, "years": [2001, 2004]}, 9),
        ({"rule": "geometric_mean", "years": [2001, 2003]}, 20),
        ({"rule": "large_recruitment"}, 20),
        ({"rule": "recovery"}, 10),
        ({"rule": "fixed", "tonnes": 7}, 7),
        ({"rule": "average", "of": [{"rule": "lowest"}, {"rule": "highest"}], "years": [2002, 2005]}, 50),
        ({"rule": "average", "of": [{"rule": "lowest"}, {"rule": "recovery"}], "years": [2004, 2008]}, 30),
    ],
)
def test_rules_by_hand(rule, expected):
    assert rules.level(Rule(**rule), HISTORY) == pytest.approx(expected)


@given(st.sampled_from(["highest", "lowest", "mean", "geometric_mean", "recovery"]), st.floats(0.01, 100))
def test_a_rule_on_draws_scales_with_each_draw(kind, factor):
    levels = rules.level(Rule(rule=kind), HISTORY, np.outer([1, factor], SERIES))
    assert levels == pytest.approx(rules.level(Rule(rule=kind), HISTORY) * np.array([1, factor]))


def test_a_recovery_must_last_three_years():
    with pytest.raises(Unavailable, match="no lasting recovery"):
        rules.level(Rule(rule="recovery"), rules.History(pd.Series([10.0, 20, 20, 90, 90, 10, 90])))


def test_an_unsurveyed_year_is_no_failed_recovery():
    assert rules.level(Rule(rule="recovery"), rules.History(SERIES.drop(2005))) == 10
    with pytest.raises(Unavailable, match="no lasting recovery"):
        rules.level(Rule(rule="recovery"), rules.History(SERIES.mask(SERIES.index == 2005, 11)))


def test_ricker_matches_least_squares_and_shows_the_year_it_hinges_on():
    stock = np.append(np.linspace(20_000, 30_000, 11), 5000)
    ratio = np.append(0.01 * np.exp(0.1 * (-1) ** np.arange(11)), 0.05)
    pairs = pd.DataFrame({"year": range(2001, 2013), "stock_t": stock, "recruits_t": stock * ratio})
    table, expected = stock_recruit.influence(pairs), sm.OLS(np.log(ratio), sm.add_constant(stock)).fit()
    assert table.loc[0, ["beta", "r_squared", "p_value"]].tolist() == pytest.approx(
        [-expected.params[1], expected.rsquared, expected.pvalues[1]]
    )
    assert stock_recruit.deciding_years(table).tolist() == [2012]
    assert stock_recruit.hockey_stick(pairs)(np.array([2500, 9e4])) == pytest.approx(
        pairs["recruits_t"].mean() * np.array([0.5, 1])
    )


def steady(g=1.2, **options):
    """No noise. The history lies on the Ricker curve R = 0.5 S exp(-S / 2000), and half the biomass is SSB."""
    stock = np.linspace(500, 3000, 12)
    recruits = np.append(300, 0.5 * stock[:-1] * np.exp(-stock[:-1] / 2000))
    columns = {"biomass_t": 2 * stock, "stock_t": stock, "recruits_t": recruits, "fraction": 0.5}
    columns |= {"g": g, "g_recruits": 3.0, "mortality": 0.5, "process_error": 1.0}
    past = pd.DataFrame(columns, pd.Index(range(2001, 2013), name="year"))
    options = Simulations(runs=100, **options)
    return {"one": Productivity(past, Scenario(years=(2001, 2012)), 0.0, options)}, options


def test_simulated_equilibria_are_those_of_the_closed_form():
    table = msy.simulate_yields(*steady(max_rate=0.25, years=1000), 1).by_rate
    for setting in (1, 3, 5):
        rows = table[table["setting"] == setting]
        # B = s (g (1 - u) B + gR R) gives R / S, and the Ricker curve then gives S.
        needed = (np.exp(0.5) - 1.2 * (1 - rows["rate"])) / 3 / 0.5
        stock = (2000 * np.log(0.5 / needed)).clip(lower=0)
        assert rows["stock_t"].tolist()[:-1] == pytest.approx(stock.tolist()[:-1], rel=1e-3)
        found = msy.reference_points(rows).iloc[0]
        assert found["fmsy"] == rows["rate"][(rows["rate"] * stock).idxmax()]
        assert found["msy_t"] == pytest.approx((2 * rows["rate"] * stock).max(), rel=1e-4)
        assert (found["b0_fault"], found["bmsy_fault"], found["collapsed"]) == ("", "", 0)


@pytest.mark.parametrize(
    ("g", "column", "fault"),
    [
        (1.2, "bmsy_fault", "edge of grid"),
        (1.7, "b0_fault", "never levels off"),
        (0.4, "b0_fault", "collapses"),
    ],
)
def test_unsound_simulations_are_flagged(g, column, fault):
    points = msy.reference_points(msy.simulate_yields(*steady(g), 1).by_rate)
    assert set(points.loc[points["setting"] % 2 == 1, column]) == {fault}


def test_autoregressive_noise_has_unit_variance_and_the_memory_asked_for():
    series = Noise(60, 4000, 1).autoregressive("recruits", np.array([0, 0, 0, 0.6]))
    assert series.std(axis=1) == pytest.approx(1, abs=0.05)
    assert [(series[lag:] * series[:-lag]).mean() for lag in (1, 4)] == pytest.approx([0, 0.6], abs=0.02)
    values = pd.Series(np.random.default_rng(1).normal(size=40).cumsum())
    expected = levinson_durbin(acovf(values), 2, isacov=True)[1]
    assert productivity.yule_walker(values, 2) == pytest.approx(expected)


def test_a_scenario_draws_only_on_its_own_years():
    (one,) = steady()[0].values()
    past = one.past.assign(g_recruits=np.arange(12.0) + 1, fraction=(np.arange(12.0) + 1) / 20)
    past["mortality"] = past["g_recruits"] / 10
    scenario = Scenario(years=(2003, 2005), mortality_years=(2010, 2012))
    future = replace(one, past=past, scenario=scenario).future(3, Noise(20, 100, 1))[1]
    assert set(future.g_recruits.ravel()) == {3, 4, 5} and future.fraction == pytest.approx(
        future.g_recruits / 20
    )
    assert np.unique(-np.log(future.survival)) == pytest.approx([1.0, 1.1, 1.2])


@pytest.mark.parametrize("setting", [1, 3, 5])
def test_only_measured_fractions_are_simulated(setting):
    (one,) = steady()[0].values()

    def drawn(measured):
        past = one.past.assign(fraction=pd.Series(measured))
        return replace(one, past=past).future(setting, Noise(50, 400, 1))[1].fraction

    fractions = drawn({2002: 0.3, 2005: 0.4, 2006: 0.6, 2009: 0.7})
    assert fractions.mean() == pytest.approx(0.5, abs=0.01)
    # Filling the other eight years with the mean would give an SD of 0.09.
    assert fractions.std() == pytest.approx(0 if setting == 5 else 0.165, abs=0.015)
    assert drawn({2002: 0.5}) == pytest.approx(0.5)


@pytest.mark.parametrize(("power", "reference"), [(-0.5, 0.1), (0.5, None)])
def test_aim_finds_the_replacement_rate_or_declines(power, reference):
    stock = pd.Series(np.random.default_rng(1).lognormal(9, 0.3, 25), range(2000, 2025))
    ratio = stock / stock.rolling(3).mean().shift(4)
    catch = 0.1 * ratio ** (1 / power) * stock.rolling(3).mean()
    result = replacement(pd.DataFrame({"stock_t": stock, "catch_t": catch}).rename_axis("year"))
    assert len(result.points) == 19 and result.line.slope == pytest.approx(power)
    assert result.reference == pytest.approx(reference)


def test_partial_autocorrelations_match_statsmodels_and_tell_memory_from_trend():
    noise, years = np.random.default_rng(1).normal(size=200), np.arange(1801, 2001)
    series = {
        "Cycle": pd.Series(lfilter([1], [1, 0, 0, 0, -0.7], noise), years),
        "Trend": pd.Series(noise + 0.05 * years, years),
        "Constant": pd.Series(0.3, years),
        "Short": pd.Series(noise[:9], years[:9]),
    }
    table = memory.partial_autocorrelations(series)
    found = table.groupby(["series", "form"])["correlation"].agg(list)
    assert set(table["series"]) == {"Cycle", "Trend"}
    for name in ("Cycle", "Trend"):
        for form, values in (("raw", series[name]), ("detrended", detrend(series[name]))):
            assert found[name, form] == pytest.approx(pacf(values, 6, method="ywm")[1:])
    assert found["Cycle", "detrended"][3] > 0.5 and found["Trend", "raw"][0] > 0.8
    assert abs(found["Trend", "detrended"][0]) < 0.2


@pytest.fixture
def history():
    return steady()[0]["one"].past.reset_index().assign(catch_t=np.arange(12.0) + 100)


def test_recruits_are_paired_by_year_and_not_by_row(history):
    fit = fit_recruitment(history[history["year"] != 2005].iloc[::-1])
    assert fit.pairs["year"].tolist() == [2002, 2003, 2004, *range(2007, 2013)]
    assert fit.influence.loc[0, ["alpha", "beta"]].tolist() == pytest.approx([0.5, 1 / 2000])
    assert "skill of 1.00" in repr(fit)


def test_aim_leaves_out_a_year_with_no_known_catch(history):
    history.loc[[8, 9], "catch_t"] = [np.nan, 0]
    result = replacement(history, 1, [1])
    assert result.points["year"].tolist() == [*range(2002, 2009), 2011, 2012]
    assert "on 9 years" in repr(result)


@pytest.mark.parametrize("verb", [fit_recruitment, replacement])
@pytest.mark.parametrize(
    ("spoil", "error", "cause"),
    [
        (lambda table: table.drop(columns="stock_t"), InputError, "stock_t: the column is missing"),
        (lambda table: table.assign(stock_t=0), InputError, "is below"),
        (lambda table: table.assign(year=2001), InputError, "duplicates row"),
        (lambda table: table.to_numpy(), InputError, "not a DataFrame"),
        (lambda table: table.head(5), Unavailable, "5"),
    ],
)
def test_a_bad_history_is_refused(history, verb, spoil, error, cause):
    with pytest.raises(error, match=cause):
        verb(spoil(history))


def test_what_cannot_be_estimated_is_refused(history):
    with pytest.raises(Unavailable, match="varies"):
        fit_recruitment(history.assign(stock_t=1000))
    with pytest.raises(Unavailable, match="varies"):
        replacement(history.assign(stock_t=1000, catch_t=100))
    with pytest.raises(InputError, match=r"'parent_lags\.0' is 0"):
        replacement(history, parent_lags=[0])


def test_candidates_by_hand():
    draws = np.tile(SERIES, (4, 1))
    draws[:, -1] = [15, 25, 35, 45]
    chosen = {"A fifth": Rule(rule="highest", fraction=0.2), "B0": Rule(rule="b0")}
    chosen["Too early"] = Rule(rule="mean", years=(1980, 1990))

    def compared(fault):
        levels = np.array([10, 40, 90])
        return candidates.compare(chosen, chosen["B0"], HISTORY, draws, lambda rule: (levels, fault))

    table = compared("")
    numbers = table.loc[:1, ["level_t", "lower_t", "upper_t", "p_above"]].to_numpy().tolist()
    assert numbers == [[20, 20, 20, 0.75], [40, 10, 90, 0.25]]
    assert table["adopted"].tolist() == [False, True, False] and "no estimate" in table["note"][2]
    assert compared("collapses")["p_above"].isna().tolist() == [False, True, True]


def test_a_rate_is_set_against_the_change_that_followed_it():
    rates = pd.DataFrame({"year": range(2001, 2008), "estimate": [0.1, 0.3, 0.2, 0.05, 0.4, 0.1, 0.2]})
    stock = rates.assign(estimate=np.exp((0.2 - 2 * rates["estimate"]).cumsum().shift(fill_value=0)))
    pairs = exploitation.what_followed(stock, rates)
    assert exploitation.response(pairs).slope == pytest.approx(-2)
    assert exploitation.response(pairs.head(4)) is None
