"""The validation of a stock folder's models, and its grades."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from stocks import YEARS, configure, edit_table

from shrimp import Assessment, InputError
from shrimp.delay_difference.model.fitting import fit_model
from shrimp.delay_difference.validation import hindcast, residuals
from shrimp.delay_difference.validation.self_test import simulate_replicates
from shrimp_book import charts
from shrimp_book.charts.theme import to_svg
from shrimp_book.report.delay_difference.validation import (
    process_errors,
    retrospective,
    self_test,
    sensitivity,
)
from shrimp_book.report.delay_difference.validation.hindcast import grade_bias, grade_skill
from shrimp_book.report.delay_difference.validation.residuals import grade_spread
from shrimp_book.studies.delay_difference.model_validation import ModelValidation


@pytest.mark.slow
def test_advice_can_be_drawn_from_nuts(small):
    model = "tlm"  # SEAM would take many minutes
    # With the process variances fixed, no prior sets the two methods apart.
    fields = {"log_kappa_B": -3.0, "log_tau_B": 3.0, "log_kappa_R": -3.0, "log_tau_R": 3.0}
    sds = {"log_sigma_eta": -1.5, "log_sigma_tau": -1.5, "log_sigma_phi": -1.0}
    configure(small, advice={"model": model}, model={"fixed": fields | sds})
    laplace = Assessment(small)
    configure(small, advice={"inference": "nuts"}, nuts={"warmup": 200, "draws_per_chain": 400})
    sampled = Assessment(small)
    assert sampled.gives_advice and sampled.fit().diagnostics["effective_size"] > 100
    assert sampled.summary()["biomass_t"] == pytest.approx(laplace.summary()["biomass_t"], rel=0.05)
    assert sampled.decision_table()["biomass_t"][0] == pytest.approx(
        laplace.decision_table()["biomass_t"][0], rel=0.1
    )


@pytest.mark.parametrize("model", ["tlm", "seam"])
def test_a_peel_is_a_calendar_year_and_equals_a_fit_without_the_later_rows(model, small):
    knots = {"knot": range(6), "latitude": [44.8, 45.2] * 3, "longitude": [-60.8, -60.5, -60.2] * 2}
    pd.DataFrame(knots).to_csv(small / "knots.csv", index=False)
    edit_table(small, "landings", lambda rows: pd.concat(rows.assign(knot=k, catch_t=100) for k in range(6)))
    edit_table(small, "tows", lambda tows: tows[tows["year"] != 2011])
    peels = ModelValidation(Assessment(small), model).peels
    assert list(peels)[:2] == [2011, 2010]
    for year in (2011, 2010):
        alone = Assessment(small, year).fit(model)
        assert peels[year].nll == pytest.approx(alone.nll, abs=1e-4)
        pd.testing.assert_frame_equal(peels[year].series(), alone.series(), rtol=5e-3)


def test_a_peel_that_cannot_be_fitted_is_counted(small):
    edit_table(
        small, "tows", lambda t: t.assign(recruits_kg_km2=t["recruits_kg_km2"].where(t["year"] > 2008))
    )
    configure(small, validation={"peels": 5})
    validation = ModelValidation(Assessment(small), "tlm")
    assert [year for year, fit in validation.peels.items() if fit is None] == [2008, 2007]
    check, failed = retrospective.grade(validation), 5 - len(validation.passed_peels)
    assert check.status != "pass" and f"Of 5 refits, {failed} failed" in check.message


def test_a_survey_that_drifts_fails_the_retrospective(small):
    def halving(tows):
        return tows.assign(biomass_kg_km2=tows["biomass_kg_km2"] * 0.6 ** (tows["year"] - 2006).clip(lower=0))

    edit_table(small, "tows", halving)
    edit_table(small, "landings", lambda rows: rows.assign(catch_t=10))
    fixed = {"log_sigma_tau": -3.0, "log_sigma_epsilon": -0.5}  # so that neither can absorb the drift
    configure(small, model={"natural_mortality": 0.3, "fixed": fixed}, validation={"peels": 4})
    check = retrospective.grade(ModelValidation(Assessment(small), "tlm"))
    assert check.status == "fail" and "too high" in check.message


def test_profiles_hold_each_value_and_are_lowest_at_the_estimate(small):
    validation = ModelValidation(Assessment(small), "tlm")
    profiles = validation.profiles.dropna()
    mortality, catchability = (profiles[profiles["parameter"] == name] for name in ("log_m0", "log_q_R"))
    assert mortality["m0"].to_numpy() == pytest.approx(mortality["value"])
    assert catchability["q_R"].to_numpy() == pytest.approx(catchability["value"])
    assert mortality["nll"].min() == pytest.approx(validation.fit.nll, abs=1e-4)
    bounds = validation.prior_bounds
    assert (bounds["q_R"] - bounds["bound"]).between(0, 0.3).all()


def test_a_past_projection_follows_the_equation_with_only_past_growth(small):
    validation, growth = ModelValidation(Assessment(small), "tlm"), pd.read_csv(small / "growth.csv")
    peel, known = validation.peels[2010], growth[growth["year"] < 2010].mean()
    grown = known["g"] * (peel.estimate("biomass_t")[-1] - 1450)
    grown += known["g_recruits"] * peel.estimate("recruits_t")[-1]
    row = validation.projections.query("year == 2011 and growth == 'mean'").iloc[0]
    assert row["projected_t"] == pytest.approx(np.exp(-np.exp(peel.theta["log_m0"])) * grown)
    assert row["realised_t"] == validation.peels[2011].estimate("biomass_t")[-1]


@pytest.mark.parametrize("observation", ["lognormal", "gamma"])
def test_simulated_surveys_are_unbiased_and_their_residuals_standard_normal(observation, small):
    configure(small, model={"observation": observation})
    validation = ModelValidation(Assessment(small), "tlm")
    inputs, settings, fit = validation.inputs, validation.settings, validation.fit
    replicates, truths = simulate_replicates(inputs, settings, fit, 200, 1)
    means = [one.observations.query("group == 0").groupby("year")["value"].mean() for one in replicates]
    assert truths.shape == (200, len(YEARS)) and (np.array(means) / truths).mean() == pytest.approx(
        1, abs=0.015
    )
    values = residuals.tow_residuals(replicates[0], settings, fit_model(replicates[0], settings))["residual"]
    assert stats.kstest(values, "norm").pvalue > 0.01


@pytest.mark.slow
def test_arguments_change_the_analysis_and_leave_the_settings(small):
    validation = Assessment(small).validation
    peels = validation.retrospective(years=1)
    full, earlier = (Assessment(small, year).fit("tlm").estimate("biomass_t") for year in (2012, 2011))
    rho = peels.mohns_rho.set_index("model").loc["TLM"]
    assert rho["fitted"] == "1 of 1"
    assert rho["biomass_t_overall"] == pytest.approx(earlier[-1] / full[-2] - 1, abs=2e-3)
    assert "Natural mortality" in to_svg(charts.peels(peels))
    assert validation.retrospective(years=2).mohns_rho["fitted"].str.endswith("of 2").all()
    for count in (2, 3):  # the second must not be served from the first's stored result
        assert validation.self_test(replicates=count).table["fitted"].str.endswith(f"of {count}").all()
    bounded = validation.prior_bounds([0.9, 0.2]).table.query("model == 'TLM'")
    assert bounded["bound"].tolist() == [0.2, 0.9] and bounded["q_R"].iloc[0] < 0.9 < bounded["q_R"].iloc[1]
    with pytest.raises(InputError, match="is 0, but"):
        validation.retrospective(years=0)


def test_years_without_a_survey_do_not_count(small):
    edit_table(small, "tows", lambda tows: tows[~tows["year"].isin([2008, 2011, 2012])])
    stale, fresh = (ModelValidation(Assessment(small, year), "tlm", peels=4) for year in (2012, 2010))
    assert list(stale.peels) == [2009, 2008, 2007, 2006]
    assert sorted(stale.chosen_projections["year"]) == [2007, 2009, 2010]
    pd.testing.assert_frame_equal(stale.retrospective.mohns_rho, fresh.retrospective.mohns_rho, atol=2e-3)
    assert stale.mase_against_estimate == pytest.approx(fresh.mase_against_estimate, abs=0.01)
    assert hindcast.recent_departure(stale.fit) == pytest.approx(
        hindcast.recent_departure(fresh.fit), abs=2e-3
    )


def test_a_departure_is_process_error_plus_unusual_mortality(small):
    configure(small, model={"fixed": {"log_sigma_eta": -0.7, "log_sigma_tau": -2.0, "log_m0": -1.0}})
    validation = ModelValidation(Assessment(small), "tlm")
    fit = validation.fit
    unusual = fit.estimate("natural_mortality") - np.exp(-1)
    assert np.abs(unusual).max() > 0.05
    expected = (fit.process_errors[:, 0, 0] - unusual)[1:]
    np.testing.assert_allclose(hindcast.departures(validation.inputs, fit), expected, atol=1e-8)


def test_a_collapse_fails_the_process_error_test(monkeypatch):
    monkeypatch.setattr(process_errors, "recent_departure", lambda fit: -0.3)
    check = process_errors.grade(
        SimpleNamespace(fit=None, inputs=SimpleNamespace(surveyed_years=lambda: [2020]))
    )
    assert check.status == "fail" and "26% lower" in check.message and "too high" in check.message


def past(errors, **others):
    return SimpleNamespace(chosen_projections=pd.DataFrame({"error": errors}), **others)


@pytest.mark.parametrize(
    ("errors", "status", "words"),
    [
        ([0.09] * 5, "warn", "too hopeful"),
        ([-0.3] * 5, "fail", "too gloomy"),
        ([0.3, -0.3, 0.0], "pass", "up to 30%"),
        ([0.0, 0.0], "warn", "too few"),
    ],
)
def test_projection_verdicts(errors, status, words):
    check = grade_bias(past(errors))
    assert check.status == status and words in check.message


@pytest.mark.parametrize(
    ("ratios", "status", "words"),
    [
        ((0.7, 0.8), "pass", "0.80 times"),
        ((0.7, 0.99), "warn", "about as well"),
        ((1.6, 0.8), "fail", "worse than"),
        ((np.nan, np.nan), "warn", "too few"),
    ],
)
def test_skill_must_beat_both_the_last_survey_and_the_last_estimate(ratios, status, words):
    check = grade_skill(past([0.0] * 5, mase=ratios[0], mase_against_estimate=ratios[1]))
    assert check.status == status and words in check.message


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        ({}, "pass", "does not show that the model suits the real stock"),
        ({"status_error": 0.15}, "warn", "itself, status came out 15% too high on average."),
        ({"biomass_covered": [1.0, 0.0] * 20}, "fail", "for biomass held the truth only 50%"),
        ({"converged": False}, "warn", "too few"),
    ],
)
def test_the_self_test_names_the_measure_at_fault(change, status, words):
    good = {"biomass_error": 0.01, "status_error": 0.01, "biomass_covered": 1.0, "status_covered": 1.0}
    table = pd.DataFrame({"converged": True} | good | change, range(40))
    check = self_test.grade(SimpleNamespace(self_test=table))
    assert check.status == status and words in check.message


@pytest.mark.parametrize(
    ("biomass_t", "status", "words"),
    [(106.0, "pass", "by up to 4%"), (130.0, "warn", "leave this out"), (99.0, "fail", "other side")],
)
def test_a_small_move_fails_if_it_crosses_the_limit(biomass_t, status, words):
    validation = SimpleNamespace(
        fit=SimpleNamespace(estimate=lambda _: [110.0]),
        study=SimpleNamespace(times_lrp=lambda series: series[-1] / 100),
    )
    refits = pd.DataFrame({"biomass_t": [110.0, biomass_t], "converged": True})
    check = sensitivity.grade_bounds(validation, refits.assign(times_lrp=refits["biomass_t"] / 100))
    assert check.status == status and words in check.message


def test_growing_patchiness_is_found_and_a_yearly_spread_cures_it(small):
    assert grade_spread(ModelValidation(Assessment(small), "tlm")).status == "pass"

    def patchier(tows):
        tows = pd.concat([tows] * 10, ignore_index=True)
        sd = np.interp(tows["year"], YEARS[[0, -1]], [0.4, 1.5])
        return tows.assign(biomass_kg_km2=3000 * np.random.default_rng(0).lognormal(-(sd**2) / 2, sd))

    edit_table(small, "tows", patchier)
    assessment = Assessment(small)
    check = grade_spread(ModelValidation(assessment, "tlm"))
    assert check.status != "pass" and "a spread for each year" in check.message
    true_t = 3 * sum(assessment.stock.areas_km2.values())
    constant, yearly = (
        assessment.refit("tlm", spread=spread).series("biomass_t").eval(f"lower < {true_t} < upper").mean()
        for spread in ("constant", "yearly")
    )
    assert constant < 0.6 and yearly > 0.8
