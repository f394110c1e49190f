"""What the chapters, and an analyst, ask of a catch-survey assessment."""

import shutil

import pytest
from stocks import configure, edit_table

from shrimp import Assessment, FitError, InputError


@pytest.fixture
def maine(reference, tmp_path):
    """It has neither weights nor a partial recruitment."""
    folder = shutil.copytree(reference / "gulf-of-maine", tmp_path / "maine", copy_function=shutil.copyfile)
    configure(folder, model={"bootstraps": 100})
    return folder


def test_a_known_quantity_without_values_is_empty_and_an_unknown_one_raises(maine):
    assessment = Assessment(maine)
    assert assessment.series("b_over_bmsy").empty
    for source in (assessment, assessment.fit("CSA")):
        assert source.series("biomass_t").empty and source.series("f_recruits").empty
        assert len(source.series("abundance"))
        with pytest.raises(InputError, match="biomass_t"):
            source.series("biomass")


def test_the_examples_models_give_every_quantity_and_no_other():
    assessment = Assessment("gulf-of-maine")
    given = {name for fit in assessment.fits().values() for name in fit.series()["quantity"]}
    assert given == set(assessment.quantities)
    assert assessment.series("recruits", model="production").empty


def test_a_failed_fit_gives_its_reason_and_no_estimates(maine):
    edit_table(
        maine,
        "catch_survey",
        lambda t: t.assign(catch_millions=t["catch_millions"].mask(t["year"] == 1999, 9e4)),
    )
    assessment = Assessment(maine)
    results, validation, advice = assessment.results, assessment.validation, assessment.advice
    assert "catch of 1999" in assessment.overview.reliability() and "not drawn" in results.model().legend
    assert assessment.series("biomass_t").empty and assessment.fit().series("f_recruits").empty
    for step in (
        *(results.estimates, results.recent_f, validation.retrospective, validation.natural_mortality),
        *(assessment.reference_points.levels, advice.status, advice.fishing),
    ):
        with pytest.raises(FitError):
            step()


def test_another_m_gives_what_a_stock_with_that_m_would(maine):
    table = Assessment(maine).validation.natural_mortality(values=[0.4]).table.set_index("m")
    configure(maine, model={"natural_mortality": 0.4})
    assert table.index.tolist() == [0.25, 0.4]
    assert table["abundance"][0.4] == pytest.approx(Assessment(maine).status().value)


def test_the_years_of_recent_f_and_of_the_peels_can_be_chosen(maine):
    assessment = Assessment(maine)
    recent = assessment.results.recent_f(years=5).iloc[-1]
    assert recent["last_year"] - recent["first_year"] == 4
    last = assessment.year - 1
    peeled = Assessment(maine, last).series("abundance")["estimate"].iloc[-1]
    full = assessment.series("abundance").set_index("year")["estimate"][last]
    peels = assessment.validation.retrospective(years=1).table
    assert peels[["year", "size"]].to_numpy().tolist() == [[last, pytest.approx(peeled / full - 1)]]
