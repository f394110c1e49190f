import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import detrend, lfilter
from statsmodels.tsa.stattools import acovf, levinson_durbin, pacf
from stocks import configure, edit_table

from shrimp import Assessment, InputError
from shrimp.advice import rules
from shrimp.advice.settings import Rule
from shrimp.delay_difference.reference_points import (
    aim,
    closed_loop,
    memory,
    msy,
    productivity,
    stock_recruit,
)
from shrimp.delay_difference.reference_points.productivity import Noise, Productivity
from shrimp.delay_difference.settings import Aim, Scenario, Simulations
from shrimp.errors import Unavailable
from shrimp_book.report.delay_difference.bridge import Bridge
from shrimp_book.report.delay_difference.reference_points import sentences as reference_text
from shrimp_book.studies.delay_difference.reference_points.simulated import Simulated
from shrimp_book.studies.delay_difference.reference_points.steps import ReferenceSteps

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
    assert "changes if the recruits of 2012 are left out" in reference_text.stock_and_recruits(table)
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


def test_the_closed_loop_matches_a_plain_loop():
    scenarios, options = steady(harvest_years=10)
    start = {
        name: np.array([v])
        for name, v in {"biomass_t": 900.0, "recruits_t": 150, "stock_t": 450, "lrp": 520}.items()
    }
    error = closed_loop.AssessmentError(np.log(1.2), 0, 0, 0)
    table = closed_loop.try_rules(scenarios, start, (400, 900), error, options, 1).set_index(["rule", "rate"])
    outcomes = []
    for setting in (1, 2):
        curve = scenarios["one"].future(setting, Noise(1, 1, 1))[0]
        biomass, recruits, seen, catches, below = 900.0, 150.0, 900.0, [], 0
        for _ in range(10):
            catches.append(0.2 * np.clip((1.2 * seen / 2 - 400) / 500, 0, 1) * 1.2 * seen)
            seen = biomass
            biomass, recruits = (
                np.exp(-0.5) * (1.2 * (biomass - catches[-1]) + 3 * recruits),
                curve(biomass / 2),
            )
            below += biomass / 2 < 520
        outcomes.append((below / 10, np.mean(catches)))
    # The hockey stick's residuals are not zero, so its runs are noisy.
    assert table.loc[("Hockey stick", 0.2), "catch_t"] == pytest.approx(
        np.mean(outcomes, axis=0)[1], rel=0.02
    )
    assert table.loc[("Hockey stick", 0.2), "p_below_lrp"] == pytest.approx(
        np.mean(outcomes, axis=0)[0], abs=0.03
    )
    assert table.loc["Constant", "p_below_lrp"].is_monotonic_increasing


def test_assessment_error_comes_from_the_peels_but_is_never_under_the_standard_error():
    revisions = pd.Series([0.1, 0.2, 0.3, 0.4, 0.5], range(2001, 2006))
    assert vars(closed_loop.assessment_error(0.1, revisions)) == pytest.approx(
        {"bias": 0.3, "sd": 0.025**0.5, "autocorrelation": 0.4, "peels": 5}
    )
    assert closed_loop.assessment_error(0.3, revisions).sd == 0.3


@pytest.mark.parametrize(("power", "reference"), [(-0.5, 0.1), (0.5, None)])
def test_aim_finds_the_replacement_rate_or_declines(power, reference):
    stock = pd.Series(np.random.default_rng(1).lognormal(9, 0.3, 25), range(2000, 2025))
    ratio = stock / stock.rolling(3).mean().shift(4)
    catch = 0.1 * ratio ** (1 / power) * stock.rolling(3).mean()
    result = aim.replacement(stock, catch, Aim(), 1)
    assert len(result.points) == 19 and result.line.slope == pytest.approx(power)
    assert result.reference == pytest.approx(reference)
    assert ("gives no reference" in reference_text.aim(result)) == (reference is None)


@pytest.fixture
def quick(small):
    configure(small, advice={"model": "tlm"})
    return small


def test_zone_probabilities_follow_from_the_adopted_rules(quick):
    mean = {"rule": "mean", "years": [2001, 2005]}
    configure(quick, advice={"lrp": mean | {"fraction": 0.9}, "usr": mean | {"fraction": 1.2}})
    assessment = Assessment(quick)
    status, draws = assessment.status(), assessment.draws()["biomass_t"]
    ratio = draws[:, -1] / draws[:, :5].mean(axis=1)
    assert status.lrp == pytest.approx(0.9 * assessment.fit().estimate("biomass_t")[:5].mean())
    assert list(status.zones.values()) == pytest.approx(
        np.histogram(ratio, [0, 0.9, 1.2, 99])[0] / len(ratio)
    )


@pytest.mark.parametrize(
    ("advice", "cause"),
    [
        ({"lrp": {"rule": "mean", "years": [1980, 1990]}}, "no estimate from 1980 to 1990"),
        ({"usr": {"rule": "fixed", "tonnes": 1}}, "is not above the LRP"),
        ({"lrp": {"rule": "bmsy", "scenario": "Warm"}}, "no scenario 'Warm'"),
        ({"lrp": {"rule": "bmsy", "fraction": 0.4}}, "unsound"),
        ({"lrp": {"rule": "fixed"}}, "'tonnes' and 'rule: fixed' go together"),
        ({"candidates": {"Mine": {"rule": "mean", "yeers": [2001, 2002]}}}, "did you mean 'years'"),
    ],
)
def test_a_rule_that_cannot_be_computed_is_an_error(quick, advice, cause):
    configure(quick, advice=advice)
    with pytest.raises(InputError, match=cause):
        Assessment(quick).summary()


@pytest.mark.parametrize(
    ("scatter", "lowest_t", "doubt"),
    [(0.02, 100, ""), (0.02, 900, "below any stock"), (3, 100, "show little")],
)
def test_a_simulated_rule_is_adoptable_only_if_the_chapter_calls_it_sound(scatter, lowest_t, doubt):
    stock = np.linspace(lowest_t, 3000, 12)
    recruits = 0.5 * stock * np.exp(-stock / 2000 + scatter * np.resize([1, -1, -1, 1], 12))
    past = pd.DataFrame({"stock_t": stock, "recruits_t": np.roll(recruits, 1)}).rename_axis("year")
    by_rate = pd.DataFrame(
        {
            "rate": [0, 0.1, 0.2],
            "catch_t": [0, 9, 5],
            "stock_t": [9000, 4000, 900],
            "median_stock_t": [4000, 1500, 400],
        }
    ).assign(scenario="All years", setting=1, catch_sd_t=0, collapsed=0, drift=0, relative_se=0)
    simulated = Simulated(past, [], 0.1, Simulations(), 1)
    vars(simulated).update(scenarios=({"All years": None}, {}), yields=msy.Yields(by_rate, pd.DataFrame()))
    points, influence = (
        msy.reference_points(by_rate),
        stock_recruit.influence(productivity.recruit_pairs(past)),
    )
    verdict = reference_text.msy_verdict(points, influence, past["stock_t"])
    assert doubt in verdict and ("not a sound basis" in verdict) == bool(doubt)
    for kind, median_t in (("b0", 4000), ("bmsy", 1500)):
        rule = Rule(rule=kind, fraction=0.4)
        assert bool(simulated.levels(rule)[1]) == bool(doubt)
        if doubt:
            with pytest.raises(Unavailable, match=doubt):
                simulated.sound_level(rule)
        else:
            assert simulated.sound_level(rule) == pytest.approx(median_t)


def test_findings_own_up_to_assumed_fractions_and_unsound_simulations(quick):
    (quick / "ssb_fraction.csv").write_text("year,ssb_fraction\n2012,0.5\n")
    points = Assessment(quick).reference_points
    for analysis in (points.stock_recruit, points.aim, points.candidates, points.fishing_and_change):
        assert "assumed in 2001–2011" in analysis().finding
    assert points.fishing_and_change().finding.count("$r^2$") == 1  # SSB would repeat the biomass's test
    assert "holds it at its mean" in points.msy().finding
    assert "found unsound" in points.harvest_rules().finding
    table = points.candidates().table
    assert table["p_above"].isna().tolist() == table["rule"].isin(["b0", "bmsy"]).tolist()


@pytest.mark.parametrize(
    ("value_t", "words"), [(30, "above all of them"), (15, "at or below “High”."), (10, "itself the lowest")]
)
def test_the_estimate_is_placed_among_the_candidates(value_t, words):
    table = pd.DataFrame(
        {"candidate": ["Low", "High"], "rule": ["lowest", "mean"], "level_t": [10, 20], "note": ""}
    )
    assert words in reference_text.candidates(table, value_t, 2012)


def test_a_temperature_effect_is_recovered_and_carried_into_the_projection(quick):
    rng, years = np.random.default_rng(1), np.arange(2001, 2013)
    warmth = pd.Series(rng.permutation(np.linspace(-1.5, 1.5, 12)), years)
    level = pd.Series(3000.0, years)
    for year in years[1:]:
        level[year] = np.exp(-0.3 * np.exp(0.5 * warmth[year])) * (1.2 * level[year - 1] + 2 * 300)

    def truth(tows):
        density = tows["year"].map(level) * rng.lognormal(0, 0.1, len(tows))
        recruits = 300 * rng.lognormal(0, 0.1, len(tows))
        return tows.assign(
            biomass_kg_km2=density, recruits_kg_km2=recruits, bottom_temp_c=3 + tows["year"].map(warmth)
        )

    edit_table(quick, "tows", truth)
    edit_table(quick, "growth", lambda growth: growth.assign(g=1.2, g_recruits=2))
    edit_table(quick, "landings", lambda landings: landings.assign(catch_t=0))
    # This truth has no process error, which the weak priors would put back.
    model = {"recruit_catchability": 1, "mortality_covariate": "bottom_temperature", "priors": "never"}
    configure(quick, model=model)
    assessment = Assessment(quick)
    row, fit = ReferenceSteps(assessment).temperature_test.iloc[1], assessment.fit()
    assert abs(row["effect"] - 0.5) < 3 * row["effect_se"] < 0.15 and row["p_value"] < 0.001
    assert fit.next_mortality(fit.theta) == pytest.approx(0.3 * np.exp(0.5 * warmth[2012]), rel=0.1)


def test_the_bridge_separates_revisions_from_new_data(quick, tmp_path):
    before = Assessment(quick, 2011).summary()
    (tmp_path / "summary.json").write_text(json.dumps(before))
    unrevised = Bridge(Assessment(quick), tmp_path).steps()
    assert unrevised["biomass_t"][0] == unrevised["biomass_t"][1] == before["biomass_t"]

    edit_table(quick, "tows", lambda tows: tows.assign(**tows.filter(like="kg_km2") * 2))
    edit_table(quick, "landings", lambda landings: landings.assign(catch_t=2 * landings["catch_t"]))
    assessment = Assessment(quick)
    steps = Bridge(assessment, tmp_path).steps()
    assert steps["year"].tolist() == [2011, 2011, 2011, 2012]
    assert steps.loc[1, ["biomass_t", "lrp"]].tolist() == pytest.approx(
        [2 * before["biomass_t"], 2 * before["lrp"]], rel=1e-3
    )
    assert steps["biomass_t"].tolist()[2:] == pytest.approx(assessment.fit().estimate("biomass_t")[-2:])
    for wrong, cause in (
        ({"stock": "Another"}, "it is for 'Another'"),
        ({"year": 2012}, "a year before 2012"),
    ):
        (tmp_path / "summary.json").write_text(json.dumps(before | wrong))
        with pytest.raises(InputError, match=cause):
            Bridge(assessment, tmp_path)


def test_arguments_reach_the_simulations_and_aim(small):
    points = Assessment(small).reference_points
    result = points.msy(runs=100, years=20, max_rate=0.3)
    assert result.by_rate["rate"].max() == 0.3 and "100 runs of 20 years" in result.finding
    trial = points.harvest_rules(runs=100, years=5, max_rate=0.1).by_rate
    run_years = trial["p_below_lrp"] * 6 * 100 * 5
    assert trial["rate"].max() == 0.4 and run_years.to_numpy() == pytest.approx(run_years.round())
    assert [points.aim(1, [lag]).table["year"].min() for lag in (1, 2)] == [2002, 2003]
    with pytest.raises(InputError, match="'max_rate' is 2, but"):
        points.msy(max_rate=2)


def test_the_worst_year_is_that_of_a_plain_loop():
    """A stock with no recruits on the way dips below the limit, and then recovers."""
    scenarios, options = steady(harvest_years=10)
    curve = scenarios["one"].future(1, Noise(1, 1, 1))[0]
    biomass, recruits, stocks = 1500.0, 0.0, []
    for _ in range(10):
        biomass, recruits = np.exp(-0.5) * (1.2 * biomass + 3 * recruits), curve(biomass / 2)
        stocks.append(biomass / 2)
    assert np.flatnonzero(np.array(stocks) < 550).tolist() == [0]

    def unfished(lrp):
        values = {"biomass_t": 1500.0, "recruits_t": 0.0, "stock_t": 750.0, "lrp": lrp}
        start = {name: np.array([value]) for name, value in values.items()}
        error = closed_loop.AssessmentError(0, 0, 0, 0)
        return closed_loop.try_rules(scenarios, start, (400, 900), error, options, 1, 2013)

    table = unfished(550)
    assert table.loc[0, ["worst_year", "p_below_lrp_worst_year"]].tolist() == [2013, 1]
    assert table.loc[0, "p_below_lrp"] == pytest.approx(0.1, abs=0.01)
    assert "in the worst year, 2013" in reference_text.trade_offs(table)
    assert "worst year" not in reference_text.trade_offs(unfished(1))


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


def test_exploitation_is_set_against_the_same_years_biomass(quick):
    assessment = Assessment(quick)
    result = assessment.reference_points.exploitation_and_biomass()
    path = result.table[result.table["model"] == assessment.fit().label]
    rates = (1000 + 50 * np.arange(12)) / assessment.fit().estimate("biomass_t")
    assert path["exploitation"].tolist() == pytest.approx(rates)
    assert f"highest in {2001 + rates.argmax()}, at {rates.max():.1%}" in result.finding


def test_a_production_model_offers_its_own_candidates_and_no_simulations(small):
    configure(small, advice={"model": "state-space"})
    assessment = Assessment(small)
    points, fitted = assessment.reference_points, assessment.fit().parameters().set_index("name")["estimate"]
    levels = points.candidates().table.set_index("candidate")["level_t"]
    assert levels[["0.2 K", "0.4 B MSY"]].tolist() == pytest.approx(
        [0.2 * fitted["k_t"], 0.4 * fitted["bmsy_t"]]
    )
    assert "B lim" not in levels
    for analysis in (points.stock_recruit, points.autocorrelations, points.msy, points.harvest_rules):
        with pytest.raises(Unavailable, match="production model"):
            analysis()
