"""Projections and graded tests of the three models."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from stocks import configure, copy_stock, edit_table

from shrimp import Assessment
from shrimp.advice.outlook import surveys
from shrimp.catch_survey.fitting import csa_dynamics
from shrimp_book.report.production import forecasts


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


def test_csas_process_error_has_a_median_of_zero_and_the_fits_own_spread():
    assessment, count = Assessment("gulf-of-maine"), 100_000
    fit, options = assessment.fit(), assessment.settings.model
    draws = {"abundance": np.ones((count, 19)), "recruits": np.zeros((count, 19))}
    dynamics = csa_dynamics(fit, draws, assessment.data.catch_survey, options, 1)
    errors = np.log(dynamics.advance(dynamics.start, 0, 0)[0]) + 0.25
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
    dynamics = csa_dynamics(fit, fit.samples, assessment.data.catch_survey, settings.model, settings.seed)
    expected, first = np.median(surveys(dynamics, [millions])[0]), assessment.outlook.one(1000).iloc[0]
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
    assert forecasts.checks(trials)[1].status == "pass"
    starved = replace(trials, catch=trials.catch * 50)  # several times the stock
    assert [check.status for check in forecasts.checks(starved)] == ["fail", "fail", "fail"]
