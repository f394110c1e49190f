"""The three models on simulated frames: their densities against brute force, and the verbs."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from shrimp import FitError, InputError, advice, delay_difference
from shrimp.delay_difference.model import assemble, density
from shrimp.delay_difference.model.checks import HIGH_EXPLOITATION
from shrimp.delay_difference.model.fitting import fit_model, likelihood_surface
from shrimp.delay_difference.model.parameters import starting_point
from shrimp.delay_difference.model.seam.terms import field_covariance
from shrimp.delay_difference.settings import Model
from shrimp.delay_difference.validation.self_test import simulate_replicates
from shrimp.inference import fields
from shrimp.inference.laplace import StateSpaceModel, evaluate, joint_nll, no_guide
from shrimp.inference.mesh import MeshSpectrum
from shrimp.inference.runtime import jax

YEARS = np.arange(2001, 2013)
CATCH = pd.DataFrame({"year": YEARS, "catch_t": 1000 + 50 * np.arange(12)})
GROWTH = pd.DataFrame({"year": YEARS, "g": np.linspace(1.15, 1.3, 12), "g_recruits": np.linspace(2, 1.5, 12)})
KNOTS = pd.DataFrame(
    {"knot": list("abcdef"), "x_km": [15, 40, 65] * 2, "y_km": [20, 65] * 3, "area_km2": 1200}
)


def simulated_tows():
    """30 a year over 7,200 km², of a stock whose north and south drift apart."""
    rng, year = np.random.default_rng(0), np.repeat(np.arange(12), 30)
    tows = pd.DataFrame(
        {"year": YEARS[year], "x_km": rng.uniform(0, 80, 360), "y_km": rng.uniform(0, 90, 360)}
    )
    for name, usual, sd, share in (("biomass", 3000, 0.6, 0.95), ("recruits", 300, 0.8, 0.8)):
        level = np.log(usual) + (rng.normal(0, 0.25, (12, 1)) + rng.normal(0, 0.1, (12, 2))).cumsum(axis=0)
        caught = rng.lognormal(level[year, (tows["y_km"] > 45).astype(int)], sd)
        tows[f"{name}_kg_km2"] = caught * (rng.random(360) < share)
    return tows


TOWS = simulated_tows()
INDEX = (7.2 * TOWS.groupby("year")[list(assemble.DENSITIES)].mean()).set_axis(
    ["biomass_t", "recruits_t"], axis=1
)
INDEX = INDEX.assign(biomass_cv=0.12, recruits_cv=0.2).reset_index()
SURVEYS = {"sdd": (INDEX, {}), "tlm": (TOWS, {"area_km2": 7200}), "seam": (TOWS, {"knots": KNOTS})}


@cache
def fitted(model):
    survey, ground = SURVEYS[model]
    return delay_difference.fit(survey, CATCH, GROWTH, **ground)


def by_the_equations(inputs, theta, states, observation):
    """The joint nll, tow by tow, with SciPy's distributions."""
    value = {name.removeprefix("log_"): np.exp(estimate) for name, estimate in theta.items()}
    biomass, recruits = np.split(np.exp(states[:, :-1]), 2, axis=1)
    mortality = value["m0"] * np.exp(value["sigma_eta"] * states[:, -1] - value["sigma_eta"] ** 2 / 2)
    g, g_recruits = np.moveaxis(inputs.growth[:-1], 2, 0)
    carried = np.exp(-mortality[1:, None]) * (g * (biomass - inputs.catch)[:-1] + g_recruits * recruits[:-1])
    start = np.ones((1, len(inputs.sites)))
    errors = [np.log(biomass / np.vstack([value["B0"] * start, carried]))]
    errors.append(np.log(recruits / np.vstack([value["R0"] * start, recruits[:-1]])))
    total = stats.norm.logpdf(states[:, -1]).sum() + stats.beta.logpdf(value["q_R"] - 0.5, 2, 10)
    for error, group, sd in zip(errors, "BR", ("sigma_tau", "sigma_phi"), strict=True):
        if inputs.model == "seam":
            kappa, tau = value[f"kappa_{group}"], value[f"tau_{group}"]
            scaled = np.maximum(kappa * inputs.distances_km(), 1e-12)
            covariance = scaled * special.k1(scaled) / (4 * np.pi * kappa**2 * tau**2)
            total += stats.multivariate_normal.logpdf(error, cov=covariance).sum()
        else:
            total += stats.norm.logpdf(error, -(value[sd] ** 2) / 2, value[sd]).sum()
    for (year, group), rows in inputs.observations.groupby(["year", "group"]):
        letter, sd = (("I", value["sigma_epsilon"]), ("R", value["sigma_upsilon"]))[group]
        caught, p = rows[rows["value"] > 0], 1.0
        if inputs.model == "sdd":
            sd = np.hypot(sd, inputs.survey_log_se[year - inputs.years[0], group])
        else:
            p = special.expit(theta[f"logit_p_{letter}"])
            total += stats.binom.logpmf(len(caught), len(rows), p)
        mean = value[f"q_{letter}"] * (biomass, recruits)[group][year - inputs.years[0], caught["site"]] / p
        if observation == "gamma":
            total += (
                stats.gamma.logpdf(caught["value"], sd**-2, scale=mean * sd**2) + np.log(caught["value"])
            ).sum()
        else:
            total += stats.norm.logpdf(np.log(caught["value"]), np.log(mean) - sd**2 / 2, sd).sum()
    return -total


@pytest.mark.parametrize("name", ["sdd", "tlm", "seam"])
@pytest.mark.parametrize("observation", ["lognormal", "gamma"])
@pytest.mark.slow
@pytest.mark.usefixtures("double")
def test_density_and_gradient_with_estimated_mortality(name, observation):
    inputs, settings = fitted(name).data.inputs, Model(observation=observation)
    model, data = density.build(inputs, settings)
    parameters, states = starting_point(inputs, settings)
    rng = np.random.default_rng(2)
    theta = {parameter.name: np.float64(parameter.start + rng.normal(0, 0.03)) for parameter in parameters}
    states = states + rng.normal(0, 0.1, states.shape)

    ours = joint_nll(model, model.prepare(theta, data.constants), states, data.yearly)
    assert float(ours + model.penalty(theta, data.constants)) == pytest.approx(
        by_the_equations(inputs, theta, states, observation), abs=1e-4
    )

    arguments = (
        model.prepare(theta, data.constants),
        states[4],
        states[5],
        jax.tree.map(lambda a: a[5], data.yearly),
    )
    structured, plain = (
        jax.jit(kind.year_hessian, static_argnums=0)(model, *arguments)
        for kind in (type(model), StateSpaceModel)
    )
    np.testing.assert_allclose(structured, plain, atol=1e-8)

    gradient = evaluate(model, theta, states, no_guide(states), data).gradient
    for key in theta:
        up, down = (
            evaluate(model, theta | {key: theta[key] + h}, states, no_guide(states), data).nll
            for h in (1e-4, -1e-4)
        )
        assert float(gradient[key]) == pytest.approx(float(up - down) / 2e-4, rel=1e-4, abs=1e-4), key


@pytest.mark.parametrize(("observation", "spread"), [("lognormal", "constant"), ("gamma", "yearly")])
def test_seams_written_derivatives_match_automatic_ones(observation, spread):
    """With every term in play: a covariate, weak priors, unequal growth and a knot at the exhaustion barrier."""
    inputs, rng = fitted("seam").data.inputs, np.random.default_rng(3)
    settings = Model(observation=observation, spread=spread)
    catch, sites = inputs.catch.copy(), len(inputs.sites)
    catch[-4:, 0] = 2 * np.exp(starting_point(inputs, settings)[1][-4, 0])
    inputs = replace(
        inputs,
        catch=catch,
        growth=inputs.growth * rng.uniform(0.9, 1.1, inputs.growth.shape),
        covariate=rng.normal(size=len(inputs.years)),
    )
    parameters, states = starting_point(inputs, settings)
    written = likelihood_surface(inputs, settings, True, parameters, states)
    automatic = density.CompiledSurface(*density.build(inputs, settings, True), parameters, states)
    theta = written.start + rng.normal(0, 0.03, len(parameters))

    ours, theirs = written.evaluate(theta), automatic.evaluate(theta)
    assert ours.converged and (catch / np.exp(ours.states[:, :sites]))[:-1].max() > HIGH_EXPLOITATION
    assert ours.nll == pytest.approx(theirs.nll, abs=1e-6)
    assert ours.gradient == pytest.approx(theirs.gradient, rel=1e-6, abs=1e-6)
    described = [surface.describe(surface.named(theta), ours.states) for surface in (written, automatic)]
    pairs = zip(
        [*written.report(ours), *described[0]], [*automatic.report(theirs), *described[1]], strict=True
    )
    for one, other in pairs:
        np.testing.assert_allclose(one, other, atol=1e-7)


@pytest.mark.usefixtures("double")
def test_a_meshs_written_covariance_and_its_slope_match_automatic_ones():
    rng = np.random.default_rng(4)
    spectrum = MeshSpectrum(rng.uniform(0, 0.01, 20), rng.normal(0, 0.01, (5, 20)))
    automatic = jax.jvp(lambda log_kappa: fields.covariance(log_kappa, 0.5, spectrum), (-3.0,), (1.0,))
    np.testing.assert_allclose(field_covariance(-3.0, 0.5, spectrum), automatic, rtol=1e-9)


def test_the_self_test_draws_states_with_the_fits_own_covariance():
    """The padded years that TLM is compiled with must not add to it."""
    inputs, settings = fitted("tlm").data.inputs, Model()
    fit = fit_model(inputs, settings.model_copy(update={"fixed": fitted("tlm").theta}))
    truths = simulate_replicates(inputs, settings, fit, 600, 1)[1]
    assert np.log(truths).std(axis=0) == pytest.approx(fit.series("biomass_t")["log_se"], rel=0.12)


def test_a_start_from_a_fit_with_no_usable_covariance_still_converges():
    fit = fitted("tlm")
    near = replace(fit, theta=fit.theta | {"log_m0": -2.0}, covariance=np.zeros_like(fit.covariance))
    again = fit_model(fitted("tlm").data.inputs, Model(), near)
    assert again.nll == pytest.approx(fit.nll, abs=1e-3)


@pytest.mark.parametrize("model", SURVEYS)
def test_each_model_is_fitted_peeled_and_projected_from_frames(model):
    fit = fitted(model)
    assert fit.model == model and fit.converged and fit.checks[-1].name == "survey"
    assert np.median(fit.estimate("biomass_t") / INDEX["biomass_t"]) == pytest.approx(1, abs=0.1)
    peels = delay_difference.retrospective(fit, years=1)
    survey, ground = SURVEYS[model]
    earlier = delay_difference.fit(survey.query("year < 2012"), CATCH.query("year < 2012"), GROWTH, **ground)
    error = earlier.estimate("biomass_t")[-1] / fit.estimate("biomass_t")[-2] - 1
    assert peels.errors["biomass_t"].to_dict() == pytest.approx({2011: error}, abs=5e-3)
    future = delay_difference.future(fit, lrp=8000, draws=500)
    assert future.status.lrp == 8000 and (future.catch_year, future.judged_year) == (2013, 2014)
    assert (np.diff(advice.decision_table(future, [0, 1000, 5000]).table["status_value"]) < 0).all()


def test_a_projection_is_the_equation_with_the_fitted_spread():
    fixed = {"log_sigma_tau": float(np.log(0.25))}
    fit = delay_difference.fit(TOWS, CATCH, GROWTH, area_km2=7200, natural_mortality=0.3, fixed=fixed)
    certain = replace(fit, covariance=0 * fit.covariance)

    def next_t(**options):
        moving = delay_difference.future(certain, draws=20_000, growth="last", **options).dynamics["average"]
        return moving.advance(moving.start, moving.known_catch_t, 0)

    grown_t = 1.3 * (fit.estimate("biomass_t")[-1] - 1550) + 1.5 * fit.estimate("recruits_t")[-1]
    assert next_t(process_error=False) == pytest.approx(np.exp(-0.3) * grown_t)
    assert np.log(next_t()).std() == pytest.approx(0.25, rel=0.02)


def test_a_fit_that_misses_its_survey_gives_neither_peels_nor_a_future():
    empty = INDEX.assign(biomass_t=INDEX["biomass_t"].mask(INDEX["year"] == 2012, 0))
    fit = delay_difference.fit(empty, CATCH, GROWTH)
    assert [check.name for check in fit.failures] == ["survey"]
    for verb in (delay_difference.retrospective, delay_difference.future):
        with pytest.raises(FitError, match="caught nothing"):
            verb(fit)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"survey": INDEX.head(3)}, "spans 3 years"),
        ({"survey": INDEX.drop(columns="recruits_t")}, "no recruits above zero"),
        ({"survey": INDEX.assign(biomass_t=-1)}, "row 2, column biomass_t: -1 is negative"),
        ({"survey": INDEX.assign(biomass_t=np.nan)}, "no biomass above zero"),
        ({"survey": TOWS}, "it holds tows"),
        ({"survey": TOWS, "area_km2": -5}, "area_km2.*-5 is below"),
        ({"survey": TOWS.assign(stratum=TOWS.index % 2), "area_km2": 7200}, "several strata"),
        ({"survey": TOWS.drop(columns="x_km"), "knots": KNOTS}, "x_km: the column is missing"),
        ({"survey": INDEX.assign(recruits_t=1000 * INDEX["recruits_t"])}, "the same unit"),
        ({"survey": TOWS, "knots": KNOTS.assign(y_km=KNOTS["y_km"] + 5000)}, "far from the tows"),
        ({"survey": TOWS, "knots": 6}, "a frame of two or more"),
        ({"survey": TOWS, "knots": KNOTS.assign(x_km=1, y_km=1)}, "duplicates row 2"),
        ({"survey": TOWS, "knots": KNOTS, "catch": CATCH.assign(knot="z")}, "knot z is not known"),
        ({"catch": CATCH.drop(index=[4, 11])}, "catch, column year: it has no rows for 2005, 2012"),
        ({"catch": CATCH.assign(catch_t=1000 * CATCH["catch_t"])}, "kg and not tonnes"),
        ({"growth": GROWTH.drop(index=[4, 11])}, r"growth, column year: it has no rows for 2005\."),
        ({"natural_mortalty": 0.3}, "did you mean 'natural_mortality'"),
        ({"fixed": {"log_m": 0}}, "did you mean 'log_m0'"),
        ({"mortality_covariate": "bottom_temperature"}, "changes the model's data"),
    ],
)
def test_bad_frames_and_options_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        delay_difference.fit(**{"survey": INDEX, "catch": CATCH, "growth": GROWTH} | changes)


def test_bad_arguments_of_the_other_verbs_are_refused():
    fit = fitted("seam")
    for call, words in (
        (lambda: delay_difference.retrospective(fit, years=0), "is 0, but"),
        (lambda: delay_difference.future(fit, seed=-1), "'seed' is -1"),
        (lambda: delay_difference.future(INDEX), "not of SDD, TLM or SEAM"),
        (lambda: delay_difference.future(replace(fit, source=None)), "give the full fit"),
        (lambda: delay_difference.future(fit, lrp=-1), "'tonnes' is -1"),
        (lambda: delay_difference.future(fit, basis="ssb"), "not an option"),
    ):
        with pytest.raises(InputError, match=words):
            call()
