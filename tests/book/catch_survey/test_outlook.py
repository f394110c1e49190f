"""Projections and graded tests of the three models."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from stocks import configure, copy_stock, edit_table

from shrimp import Assessment
from shrimp.catch_survey import lengths
from shrimp.catch_survey.motion import csa_motion, production_motion
from shrimp.catch_survey.settings import Csa
from shrimp.production.residuals import residuals
from shrimp.survey.growth import GrowthCurve


@pytest.fixture
def maine(reference, tmp_path):
    folder = copy_stock(reference / "gulf-of-maine", tmp_path / "maine")
    configure(folder, model={"bootstraps": 100})
    return folder


@pytest.fixture
def sfa_6(reference):
    return Assessment(reference / "pandalus" / "sfa-6")


def grades(assessment):
    return {check.name: check for check in assessment.validation_checks()}


def test_csa_follows_a_geometric_series_and_cannot_give_too_large_a_catch():
    draws = {"abundance": np.array([[10.0, 900]]), "recruits": np.array([[300.0, 300]])}
    table = pd.DataFrame({"recruit_weight_g": [4, 4], "postrecruit_weight_g": 10})
    motion = csa_motion(None, draws, table, Csa(natural_mortality=0.3, catch_timing=0.25), 1)
    level = (300 - 100 * np.exp(-0.3 * 0.75)) / (1 - np.exp(-0.3))
    expected = level + (900 - level) * np.exp(-0.3 * 6)
    assert motion.path([100] * 6)[-1][:, 0] == pytest.approx([expected, 300 * 4 + (expected - 300) * 10])
    assert not np.any(motion.path([900, 0]))


def test_aspics_projection_matches_the_integrated_equation():
    draws = {"biomass_t": np.array([[4000.0], [100]]), "r": np.full(2, 0.6), "k_t": np.full(2, 1e4)}

    def year(biomass, f):
        def slopes(t, y):
            return [(0.6 - f) * y[0] - 0.6e-4 * y[0] ** 2, f * y[0]]

        return solve_ivp(slopes, (0, 1), [biomass, 0], rtol=1e-10).y[:, -1]

    biomass = 4000.0
    for state in production_motion(None, draws, 1).path([1700] * 3):
        biomass = year(biomass, brentq(lambda f, b=biomass: year(b, f)[1] - 1700, 0, 3))[0]
        assert state[0] == pytest.approx([biomass, 0], rel=1e-6)


def test_the_state_space_step_has_the_models_own_median_error(sfa_6):
    fit, count = sfa_6.trials("state-space").fit, 100_000
    values = {"r": 0.5, "k_t": 1e4, "process_sd": 0.3}
    draws = {name: np.full(count, value) for name, value in values.items()}
    later = production_motion(fit, draws | {"biomass_t": np.full((count, 1), 3e3)}, 1).path([0])[0]
    logistic = 1e4 / (1 + 7 / 3 * np.exp(-0.5))
    assert [later.mean(), np.median(later)] == pytest.approx([logistic, logistic * np.exp(-0.045)], rel=0.005)


def test_csas_process_error_has_a_median_of_zero_and_the_fits_own_spread():
    assessment, count = Assessment("gulf-of-maine"), 100_000
    fit, options = assessment.fit(), assessment.settings.model
    draws = {"abundance": np.ones((count, 19)), "recruits": np.zeros((count, 19))}
    errors = np.log(csa_motion(fit, draws, assessment.data.catch_survey, options, 1).path([0])[0][0]) + 0.25
    process = assessment.series("f_harvest")["estimate"] - assessment.series("f")["estimate"]
    squares = sum((one**2).sum() for one in (process, *assessment.trials("csa").residuals.values()))
    assert [np.median(errors), errors.std()] == pytest.approx([0, np.sqrt(squares / 17)], abs=0.002)


def assert_first_year_is_the_table(assessment, catch_t, year):
    table = assessment.decision_table().set_index("catch_t")
    first, shared = assessment.outlook.one(catch_t).iloc[0], ["biomass_t", "p_decline", "p_below_lrp"]
    assert first["year"] == year and first[shared].tolist() == table.loc[catch_t, shared].tolist()
    assert table.index[0] == 0 and table["biomass_t"].is_monotonic_decreasing


def test_the_options_follow_a_known_last_catch_and_include_the_tac(reference, tmp_path):
    folder = copy_stock(reference / "pandalus" / "sfa-6", tmp_path / "stock")
    edit_table(folder, "catch_history", lambda table: table.assign(tac_t=60_250))
    for catch_t in (51_000, 60_250):
        assert_first_year_is_the_table(Assessment(folder), catch_t, 2014)


@pytest.fixture
def aspic(tmp_path):
    """The example's indices and catches, of which the last year's is not yet known."""
    for name in ("indices", "catch_history"):
        shutil.copy(Assessment("gulf-of-maine").stock.folder / f"{name}.csv", tmp_path)
    (tmp_path / "stock.yml").write_text("format: 1\nname: Maine\nreport: catch-survey\n")
    configure(tmp_path, advice={"model": "production"}, production={"bootstraps": 100})
    return tmp_path


@pytest.mark.slow
def test_aspic_advises_on_the_catch_that_is_not_yet_known(aspic):
    last_t = pd.read_csv(aspic / "catch_history.csv")["catch_t"].iloc[-1]
    assert_first_year_is_the_table(Assessment(aspic), round(last_t, 1), 2003)


def test_aspic_gives_no_advice_by_leaving_out_an_empty_last_survey(aspic):
    edit_table(aspic, "indices", lambda t: t.assign(value=t["value"].mask(t["year"] == 2002, 0)))
    assert not Assessment(aspic).gives_advice


def test_csa_takes_tonnes_at_the_weight_of_recent_catches():
    assessment = Assessment("gulf-of-maine")
    recent = assessment.data.landings.query("year > 1996")
    millions = 1000 * recent["catch_millions"].sum() / recent["catch_t"].sum()
    fit, settings = assessment.fit(), assessment.settings
    motion = csa_motion(fit, fit.samples, assessment.data.catch_survey, settings.model, settings.seed)
    expected, first = np.median(motion.path([millions])[0][-1]), assessment.outlook.one(1000).iloc[0]
    assert assessment.decision_table([1000])["biomass_t"].item() == pytest.approx(expected)
    assert first[["year", "biomass_t"]].tolist() == pytest.approx([2003, expected])


def test_a_stock_without_weights_speaks_of_no_tonnes(maine):
    assessment = Assessment(maine)
    for table in (assessment.advice.decisions().table, assessment.outlook.projections(1).table):
        assert 376 in table["catch_millions"].to_numpy() and table.filter(regex="_t$").columns.empty
    assert r"The last catch \(376 million\)" in assessment.overview.advice()


def test_the_real_stock_warns_where_an_exact_one_passes(maine):
    real = Assessment(maine)
    assert real.validation.residuals().table["longest_run"][0] == 9
    faults = ("Retrospective pattern", "Bootstrap bias")
    assert all(grades(real)[name].status != "pass" for name in faults)
    assert r"1\.5 times as many older shrimp" in real.advisory.science_advice()["advice"]  # 4,020 after 2,674
    assert "outlook-survey-jump" not in [caution.code for caution in Assessment(maine, 2004).cautions()]
    fitted = {name: real.series(name)["estimate"] for name in ("recruit_index", "postrecruit_index")}
    edit_table(maine, "catch_survey", lambda table: table.assign(**fitted))
    assert all(grades(Assessment(maine))[name].status == "pass" for name in faults)


def test_forecasts_fail_when_the_stock_and_survey_are_not_where_they_said(sfa_6):
    trials = sfa_6.trials("state-space")
    assert trials.forecast_checks()[1].status == "pass"
    starved = replace(trials, catch=trials.catch * 50)  # several times the stock
    assert [check.status for check in starved.forecast_checks()] == ["fail", "fail", "fail"]


def test_one_step_residuals_match_a_filter_on_a_grid(sfa_6):
    fit, inputs = sfa_6.trials("state-space").fit, sfa_6.data.production
    value = fit.parameters().set_index("name")["estimate"]
    grid, k_t, sd = np.linspace(-3, 1.5, 500), value["k_t"], value["process_sd"]
    mass, expected = stats.norm.pdf(grid, np.log(0.8), 0.5), []
    for catch, index in zip(inputs.catch, inputs.indices[0], strict=True):
        if np.isfinite(index):
            errors = (np.log(index / value["q[Survey]"] / k_t) - grid) / value["index_sd[Survey]"]
            expected.append(stats.norm.ppf(stats.norm.cdf(errors) @ mass / mass.sum()))
            mass *= stats.norm.pdf(errors)
        exact = {"r": value["r"], "k_t": np.full(500, k_t), "process_sd": 0}
        centre = np.log(fit.step(exact, k_t * np.exp(grid), catch, np.random.default_rng(0)) / k_t)
        mass = stats.norm.pdf(grid[:, None], centre - sd**2 / 2, sd) @ mass
    assert residuals(fit, inputs)["Survey"].tolist() == pytest.approx(expected, abs=0.15)


def test_lengths_spawners_and_eggs_by_hand():
    rows = [("a", 1, 20.0, 100), ("a", 2, np.nan, 0), ("b", 3, 10.0, 40), ("b", 4, 17.5, 60)]
    catches = pd.DataFrame(rows, columns=["stratum", "tow", "carapace_mm", "number"]).assign(year=2000)
    areas = {"a": 3, "b": 1}
    assert lengths.numbers_at_length(catches, areas)["number"].tolist() == [5, 7.5, 37.5]
    schedule = pd.DataFrame(
        {"age": [1, 2], "female_share": [0.2, 1], "female_weight_g": [4, 8], "fecundity": [0, 3000]}
    )
    curve = GrowthCurve(22.5, np.log(3), 0)  # 15 and 20 mm
    found = lengths.spawning_indices(catches, schedule, curve, areas, 0.8).iloc[0]
    assert [1e3 * found["ssb_kg"], 1e6 * found["eggs_millions"]] == pytest.approx(
        [37.5 * 8 + 7.5 * 0.6 * 6, 37.5 * 3000 + 7.5 * 0.6 * 1500]
    )
