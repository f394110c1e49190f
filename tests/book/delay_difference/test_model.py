"""The delay-difference models against brute force and the authors' own results."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from stocks import configure, edit_table

from shrimp import Assessment, FitError
from shrimp.delay_difference.model.fitting import fit_model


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
