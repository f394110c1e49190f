"""Diagnostics against hand calculation and the exact Kalman filter."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from stocks import YEARS, configure, edit_table

from shrimp import Assessment, InputError
from shrimp.delay_difference.model.arrays import ModelInputs, long_observations
from shrimp.delay_difference.model.fitting import fit_model
from shrimp.delay_difference.model.sampling import sample_model
from shrimp.delay_difference.model.spread import smoothed_variance
from shrimp.delay_difference.settings import Model, Nuts
from shrimp.delay_difference.validation import hindcast, residuals, retrospective
from shrimp.delay_difference.validation.self_test import simulate_replicates
from shrimp_book import charts
from shrimp_book.charts.theme import to_svg
from shrimp_book.report.delay_difference.validation import verdicts
from shrimp_book.studies.delay_difference.validation.steps import ValidationSteps

# With no catch, constant mortality and recruits that add nothing, SDD is two linear Gaussian random walks.
SDS = {"epsilon": 0.3, "upsilon": 0.5, "tau": 0.15, "phi": 0.4}
KNOWN = {f"log_sigma_{name}": np.log(sd) for name, sd in SDS.items()} | {"log_B0": 8.0, "log_R0": 5.0}
LINEAR = Model(natural_mortality=0.2, recruit_catchability=0.5, fixed=KNOWN)


@pytest.fixture(scope="module")
def linear():
    rng, years = np.random.default_rng(3), np.arange(2001, 2021)
    logs = (
        np.array([8, 4.3])
        + rng.normal(0, [0.15, 0.4], (20, 2)).cumsum(axis=0)
        + rng.normal(0, [0.3, 0.5], (20, 2))
    )
    index = pd.DataFrame(np.exp(logs), columns=["b", "r"]).assign(year=years)
    observations = long_observations(index[index["year"] != 2008], ("b", "r"))
    growth = np.tile([1.25, 1e-12], (20, 1, 1))
    return ModelInputs("sdd", years, ("all",), np.zeros((20, 1)), growth, observations, {"": np.ones(1)})


def kalman(inputs, group, process_sd=None):
    """Standardised forecast errors by year, the log likelihood, and the last log state's mean and SD."""
    mean, drift, log_q, noise_sd, usual_sd = [
        (8.0, np.log(1.25) - 0.2, 0.0, 0.3, 0.15),
        (5.0, 0.0, np.log(0.5), 0.5, 0.4),
    ][group]
    process_sd = usual_sd if process_sd is None else process_sd
    seen = inputs.observations.query("group == @group").set_index("year")["value"]
    mean, variance, errors, likelihood = mean - drift, 0.0, {}, 0.0
    for year in inputs.years:
        mean, variance = mean + drift - process_sd**2 / 2, variance + process_sd**2
        if year in seen.index:
            error, spread = np.log(seen[year]) - (mean + log_q - noise_sd**2 / 2), variance + noise_sd**2
            errors[year] = error / np.sqrt(spread)
            likelihood += stats.norm.logpdf(error, 0, np.sqrt(spread))
            mean, variance = mean + variance / spread * error, variance * (1 - variance / spread)
    return pd.Series(errors), likelihood, mean, np.sqrt(variance)


def test_one_step_residuals_equal_the_kalman_filters(linear):
    ours = residuals.one_step_residuals(linear, LINEAR, fit_model(linear, LINEAR))
    for group, name in enumerate(residuals.GROUPS):
        exact = kalman(linear, group)[0].iloc[1:]
        rows = ours[ours["group"] == name]
        assert rows["year"].tolist() == exact.index.tolist()
        np.testing.assert_allclose(rows["residual"], exact, atol=1e-6)


@pytest.mark.slow
def test_nuts_matches_the_exact_posterior_of_a_variance_and_the_last_state(linear):
    settings = LINEAR.model_copy(update={"fixed": {k: v for k, v in KNOWN.items() if k != "log_sigma_tau"}})
    fit = sample_model(linear, settings, Nuts(), seed=1)
    assert fit.converged and fit.diagnostics["r_hat"] < 1.01

    grid = np.linspace(0.001, 1, 200)
    likelihood, mean, sd = np.array([kalman(linear, 0, value)[1:] for value in grid]).T
    weights = np.exp(likelihood) * stats.halfnorm.pdf(grid, scale=0.5)
    weights /= weights.sum()
    draws = fit.draws(5000, 1)
    for sample, centre, square in (
        (np.exp(draws["log_sigma_tau"]), grid, grid**2),
        (np.log(draws["biomass_t"][:, -1]), mean, mean**2 + sd**2),
    ):
        spread = np.sqrt(weights @ square - (weights @ centre) ** 2)
        error = spread / np.sqrt(fit.diagnostics["effective_size"])
        assert sample.mean() == pytest.approx(weights @ centre, abs=4 * error)
        assert sample.std() == pytest.approx(spread, abs=4 * error)


@pytest.mark.slow
def test_nuts_gives_a_posterior_where_the_estimated_variance_is_zero(linear):
    rows = linear.observations
    steady = np.exp(8 + (np.log(1.25) - 0.2) * (rows["year"] - 2001) + 0.1 * (-1) ** (rows["year"] % 2))
    inputs = replace(linear, observations=rows.assign(value=steady.where(rows["group"] == 0, rows["value"])))
    fixed = {k: v for k, v in KNOWN.items() if k != "log_sigma_tau"}
    settings = LINEAR.model_copy(update={"fixed": fixed, "priors": "never"})
    laplace, sampled = fit_model(inputs, settings), sample_model(inputs, settings, Nuts(), seed=1)
    assert laplace.held == ("log_sigma_tau",) and sampled.converged
    widths = [fit.series("biomass_t")["log_se"].iloc[-1] for fit in (laplace, sampled)]
    assert widths[0] < 0.01 and widths[1] > 0.04


@pytest.mark.slow
def test_advice_can_be_drawn_from_nuts(small):
    model = "tlm"  # SEAM is sampled in the example's validation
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


def stub_fit(first_year, values, converged=True):
    return SimpleNamespace(years=[first_year], estimate=lambda _: np.array(values), converged=converged)


def test_mohns_rho_by_hand():
    full = stub_fit(2011, [100.0] * 10)
    peels = {
        2019: stub_fit(2011, [1, 110]),
        2018: stub_fit(2011, [1, 500], converged=False),
        2017: None,
        2016: None,
        2015: stub_fit(2011, [1, 130]),
        2014: stub_fit(2011, [1, 50]),
    }
    rho = retrospective.mohns_rho(retrospective.peel_errors(full, peels)).iloc[0]
    assert (rho["overall"], rho["five_year"]) == pytest.approx(((0.1 + 0.3 - 0.5) / 3, 0.2))


def test_mase_by_hand_skips_years_after_a_gap():
    observed = pd.Series(np.exp([1.0, 2.0, 5.0, 9.0, 7.0]), [2001, 2002, 2003, 2005, 2006])
    forecasts = pd.Series(np.exp([2.5, 4.0, 0.0, 7.0]), [2002, 2003, 2005, 2006])
    assert retrospective.mase(forecasts, observed) == pytest.approx((0.5 + 1 + 0) / (1 + 3 + 2))
    carried = pd.Series(np.exp([1.5, 4.0]), [2001, 2002])
    assert retrospective.mase(forecasts, observed, carried) == pytest.approx((0.5 + 1) / (0.5 + 1))


def test_residual_tests_agree_with_statsmodels():
    values = np.random.default_rng(1).normal(size=25).cumsum()
    table = pd.DataFrame({"year": np.arange(25), "group": "Biomass", "residual": values})
    expected = acorr_ljungbox(values, lags=1)["lb_pvalue"].iloc[0]
    assert residuals.residual_tests(table)["p_autocorrelation"][0] == pytest.approx(expected)


@pytest.mark.parametrize("model", ["tlm", "seam"])
def test_a_peel_is_a_calendar_year_and_equals_a_fit_without_the_later_rows(model, small):
    knots = {"knot": range(6), "latitude": [44.8, 45.2] * 3, "longitude": [-60.8, -60.5, -60.2] * 2}
    pd.DataFrame(knots).to_csv(small / "knots.csv", index=False)
    edit_table(small, "landings", lambda rows: pd.concat(rows.assign(knot=k, catch_t=100) for k in range(6)))
    edit_table(small, "tows", lambda tows: tows[tows["year"] != 2011])
    peels = ValidationSteps(Assessment(small), model).peels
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
    validation = ValidationSteps(Assessment(small), "tlm")
    assert [year for year, fit in validation.peels.items() if fit is None] == [2008, 2007]
    check, failed = verdicts.retrospective(validation), 5 - len(validation.passed_peels)
    assert check.status != "pass" and f"Of 5 refits, {failed} failed" in check.message


def test_a_survey_that_drifts_fails_the_retrospective(small):
    def halving(tows):
        return tows.assign(biomass_kg_km2=tows["biomass_kg_km2"] * 0.6 ** (tows["year"] - 2006).clip(lower=0))

    edit_table(small, "tows", halving)
    edit_table(small, "landings", lambda rows: rows.assign(catch_t=10))
    fixed = {"log_sigma_tau": -3.0, "log_sigma_epsilon": -0.5}  # so that neither can absorb the drift
    configure(small, model={"natural_mortality": 0.3, "fixed": fixed}, validation={"peels": 4})
    check = verdicts.retrospective(ValidationSteps(Assessment(small), "tlm"))
    assert check.status == "fail" and "too high" in check.message


def test_profiles_hold_each_value_and_are_lowest_at_the_estimate(small):
    validation = ValidationSteps(Assessment(small), "tlm")
    profiles = validation.profiles.dropna()
    mortality, catchability = (profiles[profiles["parameter"] == name] for name in ("log_m0", "log_q_R"))
    assert mortality["m0"].to_numpy() == pytest.approx(mortality["value"])
    assert catchability["q_R"].to_numpy() == pytest.approx(catchability["value"])
    assert mortality["nll"].min() == pytest.approx(validation.fit.nll, abs=1e-4)
    bounds = validation.prior_bounds
    assert (bounds["q_R"] - bounds["bound"]).between(0, 0.3).all()


def test_a_past_projection_follows_the_equation_with_only_past_growth(small):
    validation, growth = ValidationSteps(Assessment(small), "tlm"), pd.read_csv(small / "growth.csv")
    peel, known = validation.peels[2010], growth[growth["year"] < 2010].mean()
    grown = known["g"] * (peel.estimate("biomass_t")[-1] - 1450)
    grown += known["g_recruits"] * peel.estimate("recruits_t")[-1]
    row = validation.projections.query("year == 2011 and growth == 'mean'").iloc[0]
    assert row["projected_t"] == pytest.approx(np.exp(-np.exp(peel.theta["log_m0"])) * grown)
    assert row["realised_t"] == validation.peels[2011].estimate("biomass_t")[-1]


@pytest.mark.parametrize("observation", ["lognormal", "gamma"])
def test_simulated_surveys_are_unbiased_and_their_residuals_standard_normal(observation, small):
    configure(small, model={"observation": observation})
    validation = ValidationSteps(Assessment(small), "tlm")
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
    stale, fresh = (ValidationSteps(Assessment(small, year), "tlm", peels=4) for year in (2012, 2010))
    assert list(stale.peels) == [2009, 2008, 2007, 2006]
    assert sorted(stale.chosen_projections["year"]) == [2007, 2009, 2010]
    pd.testing.assert_frame_equal(stale.mohns_rho, fresh.mohns_rho, atol=2e-3)
    assert stale.mase_against_estimate == pytest.approx(fresh.mase_against_estimate, abs=0.01)
    assert stale.recent_departure == pytest.approx(fresh.recent_departure, abs=2e-3)


def test_a_departure_is_process_error_plus_unusual_mortality(small):
    configure(small, model={"fixed": {"log_sigma_eta": -0.7, "log_sigma_tau": -2.0, "log_m0": -1.0}})
    validation = ValidationSteps(Assessment(small), "tlm")
    fit = validation.fit
    unusual = fit.estimate("natural_mortality") - np.exp(-1)
    assert np.abs(unusual).max() > 0.05
    expected = (fit.process_errors[:, 0, 0] - unusual)[1:]
    np.testing.assert_allclose(hindcast.departures(validation.inputs, fit), expected, atol=1e-8)


def test_a_collapse_fails_the_process_error_test_with_the_variance_at_zero(linear):
    rows = linear.observations
    since = rows["year"] - 2001
    logs = 8 + (np.log(1.25) - 0.2) * since - 0.3 * (since - 14).clip(lower=0)
    inputs = replace(
        linear, observations=rows.assign(value=np.exp(logs).where(rows["group"] == 0, rows["value"]))
    )
    fit = fit_model(inputs, LINEAR.model_copy(update={"fixed": KNOWN | {"log_sigma_tau": -6.0}}))
    validation = object.__new__(ValidationSteps)
    index_t = inputs.observations.query("group == 0").set_index("year")["value"]
    vars(validation).update(inputs=inputs, fit=fit, last_survey_year=2020, _index_t=index_t)
    assert validation.recent_departure == pytest.approx(-0.3, abs=0.01)
    check = verdicts.process_errors(validation)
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
    check = verdicts.projection(past(errors))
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
    check = verdicts.skill(past([0.0] * 5, mase=ratios[0], mase_against_estimate=ratios[1]))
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
    check = verdicts.self_test(SimpleNamespace(self_test=table))
    assert check.status == status and words in check.message


@pytest.mark.parametrize(
    ("biomass_t", "status", "words"),
    [(106.0, "pass", "by up to 4%"), (130.0, "warn", "leave this out"), (99.0, "fail", "other side")],
)
def test_a_small_move_fails_if_it_crosses_the_limit(biomass_t, status, words):
    validation = SimpleNamespace(
        fit=stub_fit(2011, [110.0]), assessment=SimpleNamespace(times_lrp=lambda series: series[-1] / 100)
    )
    refits = pd.DataFrame({"biomass_t": [110.0, biomass_t], "converged": True})
    check = verdicts.prior_bounds(validation, refits.assign(times_lrp=refits["biomass_t"] / 100))
    assert check.status == status and words in check.message


def test_smoothed_variances_follow_a_trend_through_a_gap_and_ignore_noise():
    rng, freedom = np.random.default_rng(0), np.full(30, 59.0)
    for true in (np.geomspace(0.5, 3, 30), np.ones(30)):
        scatter = true * rng.chisquare(freedom)
        smoothed = smoothed_variance(scatter, freedom * (np.arange(30) != 10))[0]
        assert np.abs(np.log(smoothed / true)).mean() < np.abs(np.log(scatter / freedom / true)).mean()


def test_growing_patchiness_is_found_and_a_yearly_spread_cures_it(small):
    assert verdicts.spread(ValidationSteps(Assessment(small), "tlm")).status == "pass"

    def patchier(tows):
        tows = pd.concat([tows] * 10, ignore_index=True)
        sd = np.interp(tows["year"], YEARS[[0, -1]], [0.4, 1.5])
        return tows.assign(biomass_kg_km2=3000 * np.random.default_rng(0).lognormal(-(sd**2) / 2, sd))

    edit_table(small, "tows", patchier)
    assessment = Assessment(small)
    check = verdicts.spread(ValidationSteps(assessment, "tlm"))
    assert check.status != "pass" and "a spread for each year" in check.message
    true_t = 3 * sum(assessment.stock.areas_km2.values())
    constant, yearly = (
        assessment.refit("tlm", spread=spread).series("biomass_t").eval(f"lower < {true_t} < upper").mean()
        for spread in ("constant", "yearly")
    )
    assert constant < 0.6 and yearly > 0.8
