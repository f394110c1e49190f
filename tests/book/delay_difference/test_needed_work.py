"""The advice waits for its own model's tests, and for no other's."""

import pytest
from stocks import configure

from shrimp import Assessment
from shrimp.delay_difference.model import batch
from shrimp_book.studies.delay_difference.fits import ModelFits

QUICK = {"run": True, "peels": 2, "jitters": 1, "replicates": 2}


@pytest.fixture
def sampled(monkeypatch):
    """The models that NUTS is asked for. Each gets its Laplace fit instead."""
    names = set()
    monkeypatch.setattr(ModelFits, "nuts_fit", lambda study, name: names.add(name) or study.laplace_fit(name))
    return names


@pytest.mark.parametrize(("is_beyond", "expected"), [(True, {"tlm", "sdd"}), (False, {"sdd"})])
def test_a_book_may_sample_only_the_model_behind_its_advice(small, sampled, is_beyond, expected):
    configure(small, advice={"model": "sdd"}, validation=QUICK | {"nuts_beyond_advice": is_beyond})
    assessment = Assessment(small)
    assert "NUTS" in [check.name for check in assessment.validation_checks()] and sampled == {"sdd"}
    assert ("NUTS" in [check.name for check in assessment.validation_checks("tlm")]) == is_beyond
    assert sampled == expected
    assert assessment.needs_are_met(["needs-nuts"]) and not assessment.validation.unsampled().finding


def test_advice_that_was_not_sampled_says_so_and_keeps_the_files_columns(small):
    configure(small, validation=QUICK | {"nuts_beyond_advice": False})
    assessment = Assessment(small)
    assert assessment.needs_are_met(["needs-no-nuts"])
    unsampled = assessment.validation.unsampled()
    assert unsampled.finding.startswith("SEAM, which gives the advice, was not checked")
    columns = "model method estimate lower upper process_sd p_above_lrp r_hat effective_size divergences"
    assert list(unsampled.table) == columns.split() and list(unsampled.priors) == ["parameter", "prior"]


def test_a_call_for_nuts_samples_what_the_book_leaves_out(small, monkeypatch):
    configure(small, validation={"nuts_beyond_advice": False})
    module = "shrimp_book.report.delay_difference.validation.sampling"
    monkeypatch.setattr(f"{module}.analysis", lambda study, names: names)
    assert Assessment(small).validation.nuts() == ["tlm", "sdd"]


def test_the_other_models_are_tested_ahead_and_not_for_the_summary(small, monkeypatch, tmp_path):
    monkeypatch.setenv("SHRIMP_CACHE", str(tmp_path / "cache"))
    configure(small, advice={"model": "sdd"}, validation=QUICK | {"nuts": []})
    refitted, fit_model = [], batch.fit_model

    def watched(inputs, *arguments):
        refitted.append(inputs.model)
        return fit_model(inputs, *arguments)

    monkeypatch.setattr(batch, "fit_model", watched)
    assessment = Assessment(small)
    for step in assessment.shared_steps(["summary"]).values():
        step()
    assessment.summary()
    assert set(refitted) == {"sdd"}
    assessment.work_ahead()
    refitted.clear()
    assert list(Assessment(small).validation.grades().details["model"].unique()) == ["sdd", "seam", "tlm"]
    assert not refitted
