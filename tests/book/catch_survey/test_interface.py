"""What the chapters, and an analyst, ask of a catch-survey assessment."""

import shutil

import pandas as pd
import pytest
from stocks import configure, copy_stock, edit_table

from shrimp import Assessment, FitError, InputError, advice, catch_survey, production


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


def assert_same_advice(assessment, method, fit, **arguments):
    """From the verbs' own fit, and from the assessment's."""
    assert fit.checks == assessment.fit().checks
    pd.testing.assert_frame_equal(fit.series(), assessment.series())
    catches_t = assessment.outlook.catches_t[:3]
    for one in (fit, assessment.fit()):
        future = method.future(one, **arguments)
        assert future.status == assessment.status()
        ours, theirs = (advice.decision_table(each, catches_t).table for each in (future, assessment.future))
        pd.testing.assert_frame_equal(ours, theirs)
        errors = method.retrospective(one, years=2).errors.iloc[:, 0]
        assert errors.tolist() == assessment.validation.retrospective().table["size"].tail(2).tolist()


def test_the_state_space_verbs_give_the_assessments_numbers(reference):
    folder = reference / "pandalus" / "sfa-6"
    index, catch = (pd.read_csv(folder / f"{name}.csv") for name in ("indices", "catch_history"))
    assert_same_advice(Assessment(folder), production, production.fit(index, catch, swept_area=["Survey"]))


def test_aspics_verbs_give_the_assessments_numbers():
    folder = Assessment("gulf-of-maine").stock.folder
    index, catch = (pd.read_csv(folder / f"{name}.csv") for name in ("indices", "catch_history"))
    settings = {
        "name": "Maine",
        "report": "catch-survey",
        "inputs": {"swept_area": []},
        "model": {"peels": 2},
    }
    settings |= {"advice": {"model": "production"}, "production": {"bootstraps": 100}}
    assessment = Assessment.from_tables(settings, indices=index, catch_history=catch)
    assert_same_advice(
        assessment, production, production.fit(index, catch, "production", swept_area=[], bootstraps=100)
    )


def test_the_catch_survey_verbs_give_the_assessments_numbers(maine):
    fit = catch_survey.fit(
        pd.read_csv(maine / "catch_survey.csv"), 0.25, recruit_selectivity=0.9, bootstraps=100
    )
    assert_same_advice(Assessment(maine), catch_survey, fit, lrp={"rule": "mean", "fraction": 0.5})


def test_a_chapters_changed_step_changes_what_is_shown_and_not_the_advice(maine):
    assessment = Assessment(maine)
    status, other = assessment.status(), assessment.refit("csa", natural_mortality=0.4)
    assert assessment.refit("csa", natural_mortality=None) is assessment.fit()
    assert "$M$ = 0.4" in assessment.results.model(of=other).finding
    with pytest.raises(InputError, match="years"):
        assessment.retrospective(years=-1)
    peels = assessment.retrospective(years=2)
    for show in (assessment.validation.retrospective, assessment.validation.forecasts):
        assert len(show(of=peels).table) == 2
    with pytest.raises(InputError, match="another fit"):
        assessment.validation.forecasts(of=catch_survey.retrospective(other, years=1))
    assert len(assessment.advice.decisions(of=assessment.decision_table([0, 50])).table) == 2
    configure(maine, model={"natural_mortality": 0.4})
    pd.testing.assert_frame_equal(
        assessment.results.estimates(of=other).table, Assessment(maine).results.estimates().table
    )
    assert assessment.status() == status


def test_a_refit_changes_only_the_priors_that_it_names(reference, tmp_path):
    folder = copy_stock(reference / "pandalus" / "sfa-6", tmp_path / "stock")
    configure(folder, inputs={"swept_area": ["Survey"]}, production={"priors": {"process_sd": [0.2, 0.4]}})
    assessment = Assessment(folder)
    other = assessment.refit("state-space", priors={"r": (0.3, 0.5)})
    medians = assessment.state_space.priors(of=other).table.set_index("name")["prior_median"]
    assert medians[["r", "process_sd"]].tolist() == [0.3, 0.2]
    with pytest.raises(InputError, match="Trawl is not an index"):
        assessment.refit("state-space", priors={"catchability": {"Trawl": (1, 0.2)}})
