"""Diagnostics against hand calculation and the exact Kalman filter."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox

from shrimp.advice.retrospective import Retrospective
from shrimp.delay_difference.model.arrays import ModelInputs, long_observations
from shrimp.delay_difference.model.fitting import FitData, fit_model
from shrimp.delay_difference.model.sampling import sample_model
from shrimp.delay_difference.model.spread import smoothed_variance
from shrimp.delay_difference.settings import Model, Nuts
from shrimp.delay_difference.validation import hindcast, residuals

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


def ending(year, value, converged=True):
    series = pd.DataFrame({"year": range(2011, year + 1), "estimate": value})
    return SimpleNamespace(series=lambda _: series, converged=converged)


def test_mohns_rho_by_hand():
    peels = {2019: ending(2019, 110), 2018: ending(2018, 500, converged=False), 2017: None, 2016: None}
    peels |= {2015: ending(2015, 130), 2014: ending(2014, 50)}
    rho = Retrospective(ending(2020, 100), peels).mohns_rho.iloc[0]
    assert (rho["overall"], rho["five_year"]) == pytest.approx(((0.1 + 0.3 - 0.5) / 3, 0.2))


def test_mase_by_hand_skips_years_after_a_gap():
    observed = pd.Series(np.exp([1.0, 2.0, 5.0, 9.0, 7.0]), [2001, 2002, 2003, 2005, 2006])
    forecasts = pd.Series(np.exp([2.5, 4.0, 0.0, 7.0]), [2002, 2003, 2005, 2006])
    assert hindcast.mase(forecasts, observed) == pytest.approx((0.5 + 1 + 0) / (1 + 3 + 2))
    carried = pd.Series(np.exp([1.5, 4.0]), [2001, 2002])
    assert hindcast.mase(forecasts, observed, carried) == pytest.approx((0.5 + 1) / (0.5 + 1))


def test_residual_tests_agree_with_statsmodels():
    values = np.random.default_rng(1).normal(size=25).cumsum()
    table = pd.DataFrame({"year": np.arange(25), "group": "Biomass", "residual": values})
    expected = acorr_ljungbox(values, lags=1)["lb_pvalue"].iloc[0]
    assert residuals.residual_tests(table)["p_autocorrelation"][0] == pytest.approx(expected)


def test_smoothed_variances_follow_a_trend_through_a_gap_and_ignore_noise():
    rng, freedom = np.random.default_rng(0), np.full(30, 59.0)
    for true in (np.geomspace(0.5, 3, 30), np.ones(30)):
        scatter = true * rng.chisquare(freedom)
        smoothed = smoothed_variance(scatter, freedom * (np.arange(30) != 10))[0]
        assert np.abs(np.log(smoothed / true)).mean() < np.abs(np.log(scatter / freedom / true)).mean()


def test_a_collapse_is_a_departure_even_with_the_variance_at_zero(linear):
    rows = linear.observations
    since = rows["year"] - 2001
    logs = 8 + (np.log(1.25) - 0.2) * since - 0.3 * (since - 14).clip(lower=0)
    inputs = replace(
        linear, observations=rows.assign(value=np.exp(logs).where(rows["group"] == 0, rows["value"]))
    )
    fit = fit_model(inputs, LINEAR.model_copy(update={"fixed": KNOWN | {"log_sigma_tau": -6.0}}))
    survey = inputs.observations.query("group == 0").rename(columns={"value": "estimate"})
    fit = replace(fit, source=FitData(inputs, LINEAR, survey, pd.DataFrame(), pd.DataFrame()))
    assert hindcast.recent_departure(fit) == pytest.approx(-0.3, abs=0.01)
