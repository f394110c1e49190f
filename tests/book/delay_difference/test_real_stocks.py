"""Short real series: weak priors, the survey's precision, remedies, and folders with only an index and catches."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from stocks import apply_remedy, configure, copy_stock, edit_table

from shrimp import Assessment, InputError
from shrimp.delay_difference.model.fitting import fit_model
from shrimp_book.studies.delay_difference.model_validation import ModelValidation


def codes(assessment):
    return [caution.code for caution in assessment.cautions()]


@pytest.mark.parametrize(
    ("name", "year", "tolerance"),
    [
        ("ess-1995-2018", 2012, 0.1),
        ("ess-1995-2018", 2018, 0.1),
        ("anticosti", 2023, 0.35),
        ("sept-iles", 2023, 0.35),
    ],
)
def test_a_real_stock_follows_its_survey(name, year, tolerance, reference):
    assessment = Assessment(reference / name, year)
    fit = assessment.fit()
    assert fit.converged and fit.penalised and not fit.held
    assert fit.estimate("biomass_t")[-1] == pytest.approx(
        assessment.survey.index()["estimate"].iloc[-1], rel=tolerance
    )


def test_recruits_rise_when_the_belly_bag_triples_and_the_summary_tells_of_the_priors(ess):
    assessment = Assessment(ess)
    recruits, summary = assessment.fit().estimate("recruits_t"), assessment.summary()
    assert recruits[-1] > recruits[-2] and "survey itself rose by 221%" in assessment.overview.trends()
    assert summary["penalised"] and "recruitment was the same in every year" in str(summary["cautions"])
    assert assessment.results.other_priors().table["times_lrp"].nunique() == 7


def test_a_sound_fit_is_left_alone_and_a_prior_adds_its_log_density(reference):
    assessment = Assessment(reference / "scallop-spa3")
    plain = assessment.fit("tlm")
    assert not plain.penalised and plain.nll == assessment.refit("tlm", priors="never").nll

    from shrimp.delay_difference.model import density

    model, data = density.build(assessment.model_inputs("tlm"), assessment.settings.model, penalised=True)
    expected = stats.norm.logpdf(
        [plain.theta["log_sigma_tau"], plain.theta["log_sigma_phi"]], np.log([0.15, 0.6]), 0.7
    )
    assert model.penalty(plain.theta, data.constants) == pytest.approx(-expected.sum())


def test_without_priors_a_degenerate_fit_is_never_plain_advice(ess):
    configure(ess, model={"priors": "never"})
    assessment = Assessment(ess, 2012)
    assert not assessment.gives_advice or "degenerate" in codes(assessment)


def test_a_peel_is_the_assessment_of_its_own_year(ess):
    peel = ModelValidation(Assessment(ess), "sdd", peels=6).peels[2012]
    assert peel.penalised
    assert peel.estimate("biomass_t") == pytest.approx(
        Assessment(ess, 2012).fit().estimate("biomass_t"), rel=1e-3
    )


def test_a_known_cv_is_the_same_as_that_much_estimated_error(ess):
    assessment = Assessment(ess)
    inputs, theta = assessment.model_inputs("sdd"), assessment.fit().theta

    def nll(known, estimated):
        fixed = theta | {"log_sigma_epsilon": np.log(estimated)}
        log_se = np.tile([known, 0.0], (len(inputs.years), 1))
        settings = assessment.settings.model.model_copy(update={"fixed": fixed, "priors": "never"})
        return fit_model(replace(inputs, survey_log_se=log_se), settings).nll

    assert nll(0.3, 0.4) == pytest.approx(nll(0.0, 0.5), abs=1e-8)


def test_a_precise_last_survey_pulls_harder_than_a_vague_one(ess):
    def last_t(cv):
        edit_table(ess, "index", lambda rows: rows.assign(cv=np.where(rows["year"] == 2012, cv, 0.12)))
        return Assessment(ess, 2012).fit().estimate("biomass_t")[-1]

    assert 28_028 < last_t(0.02) < last_t(0.8)
    edit_table(ess, "index", lambda rows: rows.assign(lower_t=30_000, upper_t=60_000))
    with pytest.raises(InputError, match=r"row 2, column biomass_lower_t: 23600 is not between"):
        Assessment(ess)


def test_a_failed_fit_leaves_the_surveys_status_and_a_remedy_that_works(reference, tmp_path):
    folder = copy_stock(reference / "sept-iles", tmp_path / "stock")
    configure(folder, model={"priors": "never"}, validation={"run": False})
    failed = Assessment(folder)
    summary = failed.summary()
    assert not summary["converged"] and summary["status_value"] is None
    assert summary["survey_status"] == pytest.approx(
        {"year": 2023, "value": 4728.8, "lrp": 0.2 * 100_060.4, "p_above_lrp": 0}, rel=1e-4
    )
    apply_remedy(folder, failed.fit().failures[0].message)
    assert Assessment(folder).gives_advice


def test_an_index_and_catches_are_enough(ess):
    (ess / "growth.csv").unlink()
    edit_table(ess, "index", lambda rows: rows[["year", "biomass_t"]])
    assessment = Assessment(ess)
    assert assessment.models == ["state-space"] and "production-model" in codes(assessment)
    assert assessment.summary()["biomass_t"] == pytest.approx(23_449, rel=0.15)
    assert assessment.decision_table()["biomass_t"].is_monotonic_decreasing


def test_advice_from_the_production_model_is_validated(reference, tmp_path):
    folder = copy_stock(reference / "sept-iles", tmp_path)
    configure(folder, advice={"model": "state-space"})
    assessment = Assessment(folder)
    grades = assessment.validation.production()["grades"].table.set_index("Test")["Grade"]
    assert grades["Forecast skill"] != "pass"  # its forecasts missed the collapse
    assert "validation-forecast-skill" in [caution.code for caution in assessment.cautions()]
