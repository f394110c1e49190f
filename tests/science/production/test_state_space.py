"""The state-space production model."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

from shrimp.advice.outlook import surveys
from shrimp.production.aspic import fit_surplus
from shrimp.production.inputs import ProductionInputs
from shrimp.production.motion import production_dynamics
from shrimp.production.residuals import residuals
from shrimp.production.schaefer import a_year_later
from shrimp.production.settings import Production
from shrimp.production.state_space import fit_state_space


@pytest.fixture(scope="module")
def sfa_6(inputs_of):
    inputs = inputs_of("sfa-6")
    return fit_state_space(inputs, Production()), inputs


def test_a_years_step_solves_the_differential_equation():
    end = solve_ivp(lambda t, b: 0.7 * b * (1 - b) - 0.15, (0, 1), [0.4], rtol=1e-10).y[0, -1]
    assert np.exp(a_year_later(np.log(0.4), 0.7, 0.15)) == pytest.approx(end, rel=2e-3)


@pytest.mark.parametrize("swept_area", [(), ("Survey",)])
@pytest.mark.slow
def test_the_likelihood_matches_a_filter_on_a_grid(inputs_of, swept_area):
    inputs = inputs_of("eastern-scotian-shelf")
    inputs = replace(inputs, swept_area=swept_area, log_se=np.full_like(inputs.indices, 0.1))
    fit = fit_state_space(inputs, Production())
    value = fit.parameters().set_index("name")["estimate"]
    r, k, sd = value[["r", "k_t", "process_sd"]]
    grid, width = np.linspace(-3, 1.5, 400, retstep=True)
    mass = stats.norm.pdf(grid, np.log(0.8), 0.5) * width
    for catch, index in zip(inputs.catch, inputs.indices[0], strict=True):
        if np.isfinite(index):
            fitted = grid + np.log(value["q[Survey]"] * k)
            mass *= stats.norm.pdf(np.log(index), fitted, np.hypot(0.1, value["index_sd[Survey]"]))
        if swept_area:
            mean = np.exp((grid[:, None] + grid) / 2)
            centre, stretch = grid + r * (1 - mean) - catch / k / mean, 1 + r * mean / 2
        else:
            centre, stretch = a_year_later(grid, r, catch / k), 1
        mass = (stretch * stats.norm.pdf(grid[:, None], centre - sd**2 / 2, sd)) @ mass * width
    priors = sum(
        stats.norm.logpdf(np.log(value[name] / median), 0, log_sd)
        for name, (median, log_sd) in fit.priors.items()
        if name != "b1_over_k"
    )
    assert fit.nll == pytest.approx(-np.log(mass.sum()) - priors, abs=0.15)


def test_timings_gaps_and_a_blank_last_catch_recover_a_known_stock():
    catch, biomass = np.interp(range(25), [0, 10, 16, 24], [200, 1700, 300, 900]), [8000.0]
    for taken in catch:
        path = solve_ivp(lambda t, b, c=taken: 0.5 * b * (1 - b / 1e4) - c, (0, 1), biomass[-1:], rtol=1e-9)
        biomass.append(path.y[0, -1])
    indices = np.array([np.multiply(biomass[:-1], 2), np.multiply(biomass[1:], 0.01)])
    indices[0, 5:9], catch[-1] = np.nan, np.nan
    inputs = ProductionInputs(np.arange(2000, 2025), catch, ("a", "b"), ("start", "end"), indices)
    fit = fit_state_space(inputs, Production(priors={"process_sd": [0.02, 0.1], "index_sd": [0.02, 0.1]}))
    assert fit.converged and fit.estimate("biomass_t") == pytest.approx(biomass[:-1], rel=0.05)
    assert fit.series("f")["year"].max() == 2023 and "last catch" in [check.name for check in fit.checks]
    draws = fit.draws(2000, 1)
    later = fit.step(draws, draws["biomass_t"][:, -1], 900, np.random.default_rng(1))
    assert later.mean() == pytest.approx(biomass[-1], rel=0.05)


def test_a_zero_index_pulls_the_stock_down_and_is_reported(inputs_of):
    inputs = inputs_of("eastern-scotian-shelf")
    blank, zero = (
        fit_state_space(
            replace(inputs, indices=np.where(inputs.years == 2012, last, inputs.indices)), Production()
        )
        for last in (np.nan, 0)
    )
    assert zero.estimate("biomass_t")[-1] < 0.8 * blank.estimate("biomass_t")[-1]
    assert any("zero in 2012" in check.message for check in zero.checks)


def test_heavy_catches_before_the_first_survey_do_not_lead_to_a_false_peak(inputs_of):
    inputs = inputs_of("gulf-of-maine", 1994)
    fit = fit_state_space(inputs, Production())
    assert fit.converged and "approximation" in [check.name for check in fit.checks]
    assert fit.estimate("index[Survey]")[-10:] == pytest.approx(inputs.indices[0, -10:], rel=0.25)


def test_the_state_space_step_has_the_models_own_median_error(sfa_6):
    fit, count = sfa_6[0], 100_000
    values = {"r": 0.5, "k_t": 1e4, "process_sd": 0.3}
    draws = {name: np.full(count, value) for name, value in values.items()}
    (later,) = surveys(
        production_dynamics(fit, draws | {"biomass_t": np.full((count, 1), 3e3)}, 2012, 1), [0]
    )
    logistic = 1e4 / (1 + 7 / 3 * np.exp(-0.5))
    assert [later.mean(), np.median(later)] == pytest.approx([logistic, logistic * np.exp(-0.045)], rel=0.005)


def test_one_step_residuals_match_a_filter_on_a_grid(sfa_6):
    fit, inputs = sfa_6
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


@pytest.mark.parametrize("fit", [fit_state_space, lambda *given: fit_surplus(*given, 0, 0)])
def test_production_status_falls_with_the_last_survey_and_ignores_units(inputs_of, fit):
    inputs = inputs_of("sfa-6")
    indices = inputs.indices * np.random.default_rng(1).lognormal(0, 0.1, inputs.indices.shape)

    def status(last=1.0, unit=1.0):
        lowered = indices * np.where(inputs.years == inputs.years[-1], last, 1)
        changed = replace(inputs, indices=lowered * unit, catch=inputs.catch * unit)
        return fit(changed, Production(b1_over_k=0.9)).series("b_over_bmsy")["estimate"].iloc[-1]

    assert status() > status(last=0.6)
    assert status(unit=1e3) == pytest.approx(status(), rel=1e-2)
