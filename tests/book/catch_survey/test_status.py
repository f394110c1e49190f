"""What must hold of any status, and what must be said beside it."""

import pytest
from stocks import apply_remedy, configure, copy_stock, edit_table

from shrimp import Assessment, InputError
from shrimp.catch_survey.model import fit_csa
from shrimp.language import Edition, writing
from shrimp_book.report.catch_survey.sensitivity import peeled
from shrimp_book.report.production.precision import bias_check

INDICES = ["recruit_index", "postrecruit_index"]


@pytest.fixture
def maine(reference, tmp_path):
    folder = copy_stock(reference / "gulf-of-maine", tmp_path / "maine")
    configure(folder, model={"bootstraps": 100})
    return folder


@pytest.fixture
def pandalus(reference, tmp_path):
    folder = copy_stock(reference / "pandalus" / "sfa-6", tmp_path / "pandalus")
    configure(folder, production={"bootstraps": 100})
    return folder


def cautions(assessment):
    return {caution.code: caution.text for caution in assessment.cautions()}


def test_peels_that_cancel_are_still_a_caution(maine):
    assessment = Assessment(maine)
    assert "−32% to +27%" in cautions(assessment)["validation-retrospective-pattern"]
    assert peeled(assessment.fit(), "last", [assessment.fit()])[1]


def test_a_noisy_survey_biases_the_scale_and_an_exact_one_does_not(maine):
    assessment = Assessment(maine)
    assert "too high" in cautions(assessment)["validation-bootstrap-bias"]
    exact = assessment.data.catch_survey.assign(
        **{name: assessment.series(name)["estimate"] for name in INDICES}
    )
    assert bias_check(fit_csa(exact, assessment.settings.model, 100, 0)).status == "pass"


def test_csa_refuses_a_zero_or_an_old_survey_and_says_what_to_do(maine):
    with pytest.raises(InputError, match="choose a year up to 2007"):
        Assessment(maine, 2009)
    edit_table(
        maine, "catch_survey", lambda t: t.assign(recruit_index=t["recruit_index"].mask(t["year"] == 2007, 0))
    )
    with pytest.raises(InputError, match="hide a collapse"):
        Assessment(maine)


def test_csa_gives_no_advice_on_a_collapse_that_it_misses(maine):
    edit_table(
        maine, "catch_survey", lambda t: t.assign(**t[INDICES].mask(t["year"] == 2007, t[INDICES] / 30))
    )
    failed = Assessment(maine)
    assert not failed.gives_advice and "missing a collapse" in failed.overview.reliability()
    assert failed.summary()["survey_status"]["p_above_lrp"] < 0.5


def test_process_error_mends_a_csa_that_cannot_follow_its_survey(maine):
    edit_table(maine, "catch_survey", lambda t: t.assign(**t[INDICES[1:]].mask(t["year"] == 2007, t * 30)))
    apply_remedy(maine, Assessment(maine).fit().failures[0].message)
    assert Assessment(maine).gives_advice


@pytest.mark.parametrize("value", [1e-3, 0])
@pytest.mark.parametrize("model", ["production", "state-space"])
@pytest.mark.slow
def test_an_empty_last_survey_is_a_collapse_or_no_advice(pandalus, model, value):
    configure(pandalus, advice={"model": model})
    year = Assessment(pandalus).year
    edit_table(pandalus, "indices", lambda t: t.assign(value=t["value"].mask(t["year"] == year, value)))
    assessment = Assessment(pandalus)
    assert not assessment.gives_advice or assessment.status().p_above_lrp < 0.05


@pytest.mark.slow
def test_an_old_survey_is_the_first_caution_and_guessed_tonnes_come_with_their_effect(pandalus):
    year = Assessment(pandalus).year
    edit_table(pandalus, "indices", lambda table: table[table["year"] < year - 2])
    found = cautions(Assessment(pandalus, year))
    assert next(iter(found)) == "old-survey"
    assert "With no index in tonnes, biomass would be" in found["assumed-swept-area"]
    assert "stock.yml" not in found["assumed-swept-area"]  # managers read it


def test_stored_checks_and_cautions_are_retold_with_their_numbers(maine):
    edit_table(maine, "catch_survey", lambda table: table.filter(regex="^(?!.*weight)"))
    checks = {check.name: check.message for check in Assessment(maine).fit().checks}
    assert "moves abundance by up to" in cautions(Assessment(maine))["validation-natural-mortality"]
    words = {
        "The index varies with a log SD of {sd:.2f}.": "ÉT de {sd:.2f}.",
        "{change} moves {noun} by up to {size} and its ratio to the LRP by up to {ratio}.": "Effectifs.",
    }
    with writing(Edition("fr", words)):
        assessment = Assessment(maine)
        retold = {check.name: check.message for check in assessment.fit().checks}
        assert retold["contrast"] == f"ÉT de {checks['contrast'][-5:-1].replace('.', ',')}."
        assert "Effectifs." in cautions(assessment)["validation-natural-mortality"]
