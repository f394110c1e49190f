import json
import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from stocks import configure, edit_table

from shrimp import Assessment, InputError
from shrimp.advice.settings import Rule
from shrimp.delay_difference.reference_points import (
    Replacement,
    fit_recruitment,
    msy,
    replacement,
    stock_recruit,
)
from shrimp.delay_difference.settings import Simulations
from shrimp.errors import Unavailable
from shrimp.inference.regression import fit_line
from shrimp_book.report.delay_difference.bridge import Bridge
from shrimp_book.report.delay_difference.reference_points import aim, candidates, harvest_rules, recruitment
from shrimp_book.report.delay_difference.reference_points.msy import msy_verdict
from shrimp_book.report.tables import markdown_table
from shrimp_book.studies.delay_difference.reference_points.simulated import Simulated
from shrimp_book.studies.delay_difference.reference_points_steps import ReferenceSteps


def test_the_year_that_the_ricker_fit_hinges_on_is_named():
    stock = np.append(np.linspace(20_000, 30_000, 11), 5000)
    ratio = np.append(0.01 * np.exp(0.1 * (-1) ** np.arange(11)), 0.05)
    pairs = pd.DataFrame({"year": range(2001, 2013), "stock_t": stock, "recruits_t": stock * ratio})
    finding = recruitment.stock_and_recruits(stock_recruit.influence(pairs))
    assert "changes if the recruits of 2012 are left out" in finding


@pytest.mark.parametrize("reference", [0.1, None])
def test_aim_says_when_it_gives_no_reference(reference):
    points = pd.DataFrame({"relative_f": [0.05, 0.1, 0.2]})
    result = Replacement(points, fit_line([1, 2, 3], [3, 1, 0]), reference, 0.01)
    assert ("gives no reference" in aim.aim(result)) == (reference is None)


@pytest.mark.parametrize(
    ("reference", "p_shuffled", "words"),
    [
        (0.1, 0.01, "at a relative F of 10.0%"),
        (0.1, 0.3, "shuffled series do as well"),
        (0.4, 0.01, "outside those"),
        (None, 0.01, "no reference"),
    ],
)
def test_aim_is_sound_only_if_it_quotes_a_reference(reference, p_shuffled, words):
    points = pd.DataFrame({"year": [1, 2, 3], "relative_f": [0.05, 0.1, 0.2], "ratio": [1.2, 1, 0.9]})
    result = Replacement(points, fit_line([1, 2, 3], [3, 1, 0]), reference, p_shuffled)
    shown = aim.presented(result, SimpleNamespace(simulated=SimpleNamespace(assumed_years=[])))
    assert words in shown.finding and shown.is_sound == ("relative F of" in words) == ("%" in shown.finding)


def test_a_scenarios_rate_is_judged_by_its_worst_year_and_no_catch_is_quoted():
    table = pd.DataFrame({"scenario": "one", "rule": "Hockey stick", "rate": [0, 0.1, 0.2], "catch_t": 777})
    finding = harvest_rules.trade_offs(table.assign(p_below_lrp=0, p_below_lrp_worst_year=[0, 0.05, 0.06]))
    assert finding.endswith("under 5% is 10.0%.") and "777" not in finding
    assert "no rate tried" in harvest_rules.trade_offs(table.assign(p_below_lrp_worst_year=[0, 0.06, 0.1]))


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
    verdict = msy_verdict(simulated.points, simulated.influence, past["stock_t"])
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
    unsound = points.msy()
    assert (
        not unsound.is_sound and "numref" not in unsound.finding
    )  # the chapter then shows no figure to cite
    assert "no MSY is quoted" in unsound.finding and "MSY at" not in unsound.finding
    assert "msy_t" in unsound.table and "MSY (t)" not in markdown_table(unsound.table).replace(
        "\\", ""
    ).replace("at MSY (t)", "")
    table = points.candidates().table
    assert table["p_above"].isna().tolist() == table["rule"].isin(["b0", "bmsy"]).tolist()


@pytest.mark.parametrize(
    ("value_t", "words"), [(30, "above all of them"), (15, "at or below “High”."), (10, "itself the lowest")]
)
def test_the_estimate_is_placed_among_the_candidates(value_t, words):
    table = pd.DataFrame(
        {"candidate": ["Low", "High"], "rule": ["lowest", "mean"], "level_t": [10, 20], "note": ""}
    )
    assert words in candidates.candidates(table, value_t, 2012)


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

    def told(one):
        return one.overview.in_brief()["ecosystem"], one.overview.ecosystem(), one.overview.research_needs()

    first_page, body, needs = told(assessment)
    assert "temperature enters the model" in first_page and "temperature enters the advice" in body
    assert not re.search("leaves (it )?out|no term|trial fit", first_page + body + needs)
    configure(quick, model=model | {"mortality_covariate": None})
    first_page, body, needs = told(Assessment(quick))
    assert "advice leaves out" in first_page and "no term" in body and "leaves it out" in needs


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
    run_years = trial["p_below_lrp"] * 100 * 5
    assert trial["rate"].max() == 0.4 and run_years.to_numpy() == pytest.approx(run_years.round())
    assert [points.aim(1, [lag]).table["year"].min() for lag in (1, 2)] == [2002, 2003]
    with pytest.raises(InputError, match="'max_rate' is 2, but"):
        points.msy(max_rate=2)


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


def test_the_chapters_steps_change_what_is_shown(quick):
    assessment = Assessment(quick)
    points = assessment.reference_points
    later = points.history().query("year >= 2004")
    assert points.stock_recruit(of=fit_recruitment(later)).table["year"].min() == 2005
    assert "Over 8 years" in points.aim(of=replacement(later, 1, [1])).finding
    table = points.candidates({"Half": {"rule": "mean", "fraction": 0.5}}).table.set_index("candidate")
    assert table["level_t"]["Half"] == pytest.approx(0.5 * assessment.fit().estimate("biomass_t").mean())
    with pytest.raises(InputError, match="did you mean 'fraction'"):
        points.candidates({"Half": {"rule": "mean", "fractoin": 0.5}})


def test_the_functions_on_frames_give_the_assessments_numbers(ess):
    assessment = Assessment(ess)
    stock_t = assessment.series(assessment.status_quantity).set_index("year")["estimate"]
    history = pd.read_csv(ess / "catch_history.csv").set_index("year").reindex(stock_t.index)
    history = history.assign(stock_t=stock_t, recruits_t=assessment.past["recruits_t"])
    points = assessment.reference_points
    pd.testing.assert_frame_equal(fit_recruitment(history).influence, points.stock_recruit().influence)
    pd.testing.assert_frame_equal(replacement(history).points, points.aim().table)
