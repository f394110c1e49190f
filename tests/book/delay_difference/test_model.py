"""The delay-difference models against brute force and the authors' own results."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from stocks import configure, edit_table

from shrimp import Assessment, FitError
from shrimp.delay_difference.model import density
from shrimp.delay_difference.model.checks import HIGH_EXPLOITATION
from shrimp.delay_difference.model.fitting import fit_model, likelihood_surface
from shrimp.delay_difference.model.parameters import starting_point
from shrimp.delay_difference.model.seam.terms import field_covariance
from shrimp.delay_difference.validation.self_test import simulate_replicates
from shrimp.inference import fields
from shrimp.inference.laplace import StateSpaceModel, evaluate, joint_nll, no_guide
from shrimp.inference.mesh import MeshSpectrum
from shrimp.inference.runtime import jax


@pytest.mark.parametrize("model", ["seam", "tlm"])
def test_scallop_matches_the_authors_code(model, reference, shrimp, tmp_path):
    assert shrimp("fit", reference / "scallop-spa3", "--model", model, "--out", tmp_path)[0] == 0
    expected = json.loads((reference / "scallop-spa3" / f"expected_{model}.json").read_text())
    fit = json.loads((tmp_path / "fit.json").read_text())
    assert fit["converged"] and fit["model"] == model and fit["max_gradient"] < 1e-3
    assert fit["nll"] == pytest.approx(expected["nll"], abs=1e-3)

    ours = pd.read_csv(tmp_path / "parameters.csv", index_col="name").sort_index()
    theirs = pd.DataFrame(expected["parameters"]).set_index("name").sort_index()
    assert list(ours.index) == list(theirs.index)
    np.testing.assert_allclose(ours["estimate"], theirs["estimate"], rtol=0, atol=1e-3)
    np.testing.assert_allclose(ours["se"], theirs["se"], rtol=0.02)

    series, published = pd.read_csv(tmp_path / "series.csv"), pd.DataFrame(expected["series"])
    for name in ("biomass", "recruits"):
        rows = series[series["quantity"] == f"{name}_t"]
        np.testing.assert_allclose(np.log(rows["estimate"]), published[f"log_{name}_t"], rtol=0, atol=1e-3)
        np.testing.assert_allclose(rows["log_se"], published[f"log_{name}_se"], rtol=0.02)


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
def test_density_and_gradient_with_estimated_mortality(name, observation, small):
    configure(small, model={"observation": observation})
    assessment = Assessment(small)
    inputs = assessment.model_inputs(name)
    model, data = density.build(inputs, assessment.settings.model)
    parameters, states = starting_point(inputs, assessment.settings.model)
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
def test_seams_written_derivatives_match_automatic_ones(observation, spread, small):
    """With every term in play: a covariate, weak priors, unequal growth and a knot at the exhaustion barrier."""
    assessment, rng = Assessment(small), np.random.default_rng(3)
    settings = assessment.settings.model.model_copy(update={"observation": observation, "spread": spread})
    inputs = assessment.model_inputs("seam")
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


def test_the_self_test_draws_states_with_the_fits_own_covariance(small):
    """The padded years that TLM is compiled with must not add to it."""
    assessment = Assessment(small)
    inputs, settings = assessment.model_inputs("tlm"), assessment.settings.model
    fit = fit_model(inputs, settings.model_copy(update={"fixed": assessment.fit("tlm").theta}))
    truths = simulate_replicates(inputs, settings, fit, 600, 1)[1]
    assert np.log(truths).std(axis=0) == pytest.approx(fit.series("biomass_t")["log_se"], rel=0.12)


def test_fitting_seam_imports_neither_jax_nor_another_method(small):
    code = f"import sys, shrimp; assert shrimp.Assessment({str(small)!r}).fit('seam').converged; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], check=True, capture_output=True, text=True
    ).stdout.split()
    assert "shrimp_book.assessment.delay_difference" in loaded
    assert not {"jax", "numpyro", "scipy.stats", "shrimp_book.assessment.survey_index"} & set(loaded)


@pytest.mark.parametrize("model", ["sdd", "tlm", "seam"])
def test_unobserved_years_are_estimated_less_precisely(model, small):
    # With every variance fixed, only the loss of data can change the precision.
    variances = {f"log_sigma_{name}": -1.0 for name in ("epsilon", "upsilon", "tau", "phi", "eta")}
    fields = {"log_kappa_B": -3.0, "log_tau_B": 3.0, "log_kappa_R": -3.0, "log_tau_R": 3.0}
    configure(small, model={"fixed": variances | fields})
    before = Assessment(small).series(model=model).set_index(["quantity", "year"])["log_se"]
    edit_table(small, "tows", lambda tows: tows[tows["year"] != 2006])
    edit_table(
        small, "tows", lambda t: t.assign(recruits_kg_km2=t["recruits_kg_km2"].where(t["year"] > 2003))
    )
    assessment = Assessment(small)
    after = assessment.series(model=model).set_index(["quantity", "year"])["log_se"]
    assert assessment.fit(model).converged
    assert after["biomass_t", 2006] > before["biomass_t", 2006]
    assert after["recruits_t", 2001] > before["recruits_t", 2001]


def test_a_last_year_without_a_survey_leaves_the_earlier_fit_unchanged(small):
    edit_table(small, "tows", lambda tows: tows[tows["year"] < 2012])
    surveyed, extended = Assessment(small).fit("tlm"), Assessment(small, 2012).fit("tlm")
    assert extended.nll == pytest.approx(surveyed.nll, abs=1e-5)
    assert extended.estimate("biomass_t")[:-1] == pytest.approx(surveyed.estimate("biomass_t"), rel=1e-4)


def test_strata_add_up_and_catch_is_conserved(small):
    assessment = Assessment(small)
    fit, inputs = assessment.fit("seam"), assessment.model_inputs("seam")
    assert fit.estimate("biomass_t[north]") + fit.estimate("biomass_t[south]") == pytest.approx(
        fit.estimate("biomass_t")
    )
    assert inputs.catch @ inputs.tonnes[""] == pytest.approx(1000 + 50 * np.arange(12))
    assert 1000 * inputs.tonnes[""].sum() == pytest.approx(78.85 * 88.9, rel=0.01)  # 1 by 0.8 degrees at 45 N
    by_stratum = sum(fit.estimate("biomass_t") for fit in assessment.stratum_fits().values())
    assert np.median(by_stratum / fit.estimate("biomass_t")) == pytest.approx(1, abs=0.1)


def test_each_knot_grows_at_its_stratums_rate(small):
    rates = {"north": 1.1, "south": 1.4}
    edit_table(
        small, "growth", lambda table: pd.concat(table.assign(stratum=s, g=g) for s, g in rates.items())
    )
    knots = {"knot": ["n", "s"], "latitude": [45.2, 44.8], "longitude": -60.5}
    pd.DataFrame(knots).to_csv(small / "knots.csv", index=False)
    assert Assessment(small).model_inputs("seam").growth[0, :, 0] == pytest.approx([1.1, 1.4], abs=0.002)


def test_any_parameter_can_be_fixed(small):
    configure(small, model={"natural_mortality": 0.25, "fixed": {"log_sigma_phi": -1.0, "log_q_R": 0.9}})
    fit = Assessment(small).fit("tlm")
    assert fit.converged and fit.theta["log_sigma_phi"] == -1.0 and fit.theta["log_q_R"] == 0.9
    assert not {"log_sigma_phi", "log_q_R", "log_m0"} & set(fit.parameters()["name"])
    assert fit.estimate("natural_mortality") == pytest.approx(0.25)


def test_a_survey_with_no_empty_tows_fits(small):
    edit_table(small, "tows", lambda tows: tows[tows["biomass_kg_km2"] > 0])
    assert Assessment(small).fit("tlm").converged


def test_a_failed_fit_is_written_and_gives_no_advice(small, shrimp, tmp_path):
    edit_table(small, "landings", lambda landings: landings.assign(catch_t=landings["catch_t"] * 1000))
    configure(small, files={"check_plausibility": False})
    status, printed = shrimp("fit", small, "--model", "tlm", "--out", tmp_path / "fit")
    assert status == 3 and "landings' units" in printed
    assert json.loads((tmp_path / "fit" / "fit.json").read_text())["converged"] is False
    configure(small, advice={"model": "tlm"})
    assert Assessment(small).summary()["biomass_t"] is None
    with pytest.raises(FitError, match="gives no advice"):
        Assessment(small).decision_table()


def test_a_start_from_a_fit_with_no_usable_covariance_still_converges(small):
    assessment = Assessment(small)
    fit = assessment.fit("tlm")
    near = replace(fit, theta=fit.theta | {"log_m0": -2.0}, covariance=np.zeros_like(fit.covariance))
    again = fit_model(assessment.model_inputs("tlm"), assessment.settings.model, near)
    assert again.nll == pytest.approx(fit.nll, abs=1e-3)


def test_seam_survives_one_overfished_knot_but_not_an_absurd_catch(small):
    assessment = Assessment(small)
    inputs, settings = assessment.with_knots(16).model_inputs("seam"), assessment.settings.model
    plain = fit_model(inputs, settings)
    catch = inputs.catch.copy()
    catch[-4:, 0] = 0.7 * np.exp(plain.states[-4, 0])  # more each year than the knot can regrow
    unseen = inputs.observations.query("site != 0 or year < 2009")
    pressed = fit_model(replace(inputs, catch=catch, observations=unseen), settings)
    assert pressed.converged and (catch / np.exp(pressed.states[:, :16]))[:-1].max() < 1
    assert not fit_model(replace(inputs, catch=inputs.catch * 1000), settings).converged
