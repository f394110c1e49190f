"""When an index is measured, what it is in, and which indices continue one another."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from stocks import configure, copy_stock, edit_table, set_cell

from shrimp import Assessment, InputError
from shrimp.production.residuals import residuals

YEARS = np.arange(1995, 2025)
# With r = 0.6 and K = 10,000 t, a catch of 1,260 t holds the stock at 7,000 t.
FISHED_DOWN = np.interp(YEARS, [1995, 1997, 2004, 2005, 2007, 2009], [300, 2000, 2000, 300, 300, 1260])
STILL_MOVING = np.append(FISHED_DOWN[:-5], [1400, 1600, 1800, 2000, 2200])
PRECISE = {"process_sd": [0.02, 0.1], "index_sd": [0.02, 0.1]}


@pytest.fixture
def case(reference, tmp_path):
    return lambda name: copy_stock(reference.parent / "cases" / "folders" / name, tmp_path / name)


def true_biomass(catches, gone):
    """At that fraction of each year, by integration."""
    biomass, found = 9000.0, []
    for catch in catches:
        path = solve_ivp(
            lambda t, b, c=catch: 0.6 * b * (1 - b / 1e4) - c, (0, 1), [biomass], rtol=1e-9, dense_output=True
        )
        biomass = path.y[0, -1]
        found.append(path.sol(gone)[0])
    return np.array(found)


def write_stock(folder, catches, values, timing, model="state-space", name="Survey"):
    pd.DataFrame({"year": YEARS, "catch_t": catches}).dropna().to_csv(
        folder / "catch_history.csv", index=False
    )
    indices = pd.DataFrame({"year": YEARS, "index": name, "value": values, "timing": timing})
    indices.to_csv(folder / "indices.csv", index=False)
    (folder / "stock.yml").write_text("format: 1\nname: Exact\nreport: catch-survey\n")
    configure(
        folder,
        inputs={"swept_area": ["Survey"] if name == "Survey" else []},
        advice={"model": model},
        production={"bootstraps": 100, "priors": PRECISE},
    )
    return folder


def cautions(assessment):
    return {caution.code: caution.text for caution in assessment.cautions()}


def grades(assessment):
    return {check.name: check for check in assessment.validation_checks()}


def times_limit(assessment):
    alone = assessment.survey_status_alone()
    return alone.value / alone.lrp


@pytest.mark.parametrize("model", ["production", "state-space"])
@pytest.mark.parametrize("timing", [0.2, 0.75, 1])
def test_biomass_and_its_forecast_are_those_at_the_survey(tmp_path, model, timing):
    *truth, later = true_biomass([*STILL_MOVING, 500, 500], timing)[: 31 + (timing < 1)]
    assessment = Assessment(write_stock(tmp_path, STILL_MOVING, truth[:30], timing, model))
    assert assessment.series("biomass_t")["estimate"].tolist() == pytest.approx(truth[:30], rel=0.02)
    assert assessment.decision_table([500])["biomass_t"].item() == pytest.approx(later, rel=0.02)
    trials = assessment.trials(model)
    assert trials.forecasts["expected_index"].tolist() == pytest.approx(truth[25:30], rel=0.02)
    assert grades(assessment)["Projection bias"].status == "pass"
    errors = residuals(trials.fit, assessment.production_data.inputs)["Survey"]
    assert len(errors) == 30 and errors.abs().max() < (0.01 if model == "production" else 1)


@pytest.mark.parametrize("model", ["production", "state-space"])
@pytest.mark.parametrize("timing", [0, 0.3, 0.5, 1])
@pytest.mark.parametrize("last_catch", [1260, np.nan])
def test_a_steady_stock_stays_steady_with_any_timing(tmp_path, model, timing, last_catch):
    catches = [*FISHED_DOWN[:-1], last_catch]
    assessment = Assessment(write_stock(tmp_path, catches, true_biomass(FISHED_DOWN, timing), timing, model))
    row = assessment.decision_table([1260]).iloc[0]
    assert row["biomass_t"] == pytest.approx(7000, rel=0.02) and abs(row["change_pct"]) < 1
    assert model == "production" or 0.4 < row["p_decline"] < 0.6
    assert assessment.future.catch_year == (2024 if np.isnan(last_catch) and not timing else 2025)


def test_a_summer_survey_is_used_before_its_catch_is_in(case):
    folder = case("summer-survey-dropped")
    assessment = Assessment(folder)
    before, last = assessment.series("biomass_t")["estimate"].tail(2)
    assert last < 0.8 * before and assessment.lrp_breached
    assert "equal that of 2023 (4,550 t)" in cautions(assessment)["assumed-catch"]
    assert all(2024 in values for values in assessment.trials("state-space").residuals.values())
    assert 2024 in residuals(assessment.fit("production"), assessment.production_data.inputs)["Survey"]
    assert assessment.series("f")["year"].max() == 2023
    edit_table(folder, "catch_history", lambda t: pd.concat([t, t.tail(1).assign(year=2024)]))
    known = Assessment(folder)
    assert known.status().value == pytest.approx(last) and "assumed-catch" not in cautions(known)


def test_a_catch_rate_leaves_status_at_the_start_of_the_year_but_reaches_the_projection(tmp_path):
    rates = true_biomass(FISHED_DOWN, 0.5) / 50 * np.where(YEARS == 2024, 0.75, 1)
    folder = write_stock(tmp_path, FISHED_DOWN, rates, "mean", name="Fleet CPUE")
    configure(folder, production={"priors": {"index_sd": [0.02, 0.1]}})
    assessment = Assessment(folder)
    dynamics, start_t = assessment.future.dynamics["average"], assessment.status().value
    end_t = np.median(dynamics.advance(dynamics.start, dynamics.known_catch_t, 0))
    assert dynamics.before_survey == 0 and end_t < 0.8 * start_t


@pytest.mark.parametrize(
    ("text", "gone"), [("0.54", 0.54), ("0,540", 0.54), (".5", 0.5), ("1.0", 1), ("END", 1)]
)
def test_timing_is_a_word_or_a_fraction(tmp_path, text, gone):
    assert (
        Assessment(write_stock(tmp_path, FISHED_DOWN, 7000, text)).production_data.inputs.survey_time == gone
    )


@pytest.mark.parametrize("text", ["7", "-0.1", "July", "54%", "2024-07-15"])
def test_another_timing_is_refused_with_the_remedy(tmp_path, text):
    set_cell(write_stock(tmp_path, FISHED_DOWN, 7000, 0.5), "indices", 4, "timing", text)
    with pytest.raises(InputError, match=r"row 4.*timing.*from 0 to 1"):
        Assessment(tmp_path)


def test_check_names_a_guess_without_fitting(case, shrimp, monkeypatch):
    monkeypatch.setattr("shrimp_book.studies.catch_survey.study.CatchSurveyStudy._fit", None)
    folder = case("guessed-swept-area")
    status, printed = shrimp("check", folder)
    assert status == 0 and "inputs.swept_area: [Old survey, New survey]" in printed
    configure(folder, inputs={"swept_area": []})
    assert "No problems found" in shrimp("check", folder)[1]


def test_no_breach_rests_on_a_guess(case):
    folder = case("guessed-swept-area")
    unsaid = Assessment(folder)
    configure(folder, inputs={"swept_area": []})
    assert unsaid.status() == Assessment(folder).status() and not unsaid.lrp_breached
    assert unsaid.status().lower < 28_800 < unsaid.status().upper  # the simulated truth
    first = unsaid.cautions()[0]
    assert first.code == "unconfirmed-swept-area" and "The LRP would be breached" in first.text
    configure(folder, inputs={"swept_area": ["Old survey", "New survey"]})
    assert Assessment(folder).lrp_breached


@pytest.mark.parametrize(("year", "is_confirmed"), [(2007, True), (1999, False)])
def test_only_the_survey_can_confirm_a_guess_whose_other_reading_fails(year, is_confirmed, reference):
    assessment = Assessment(reference / "pandalus" / "gulf-of-maine", year)
    assert assessment.readings.guessed.gives_advice and not assessment.readings.relative.gives_advice
    assert assessment.gives_advice == is_confirmed


def test_a_split_survey_counts_as_the_whole_one(case):
    folder = case("split-survey")
    split = Assessment(folder)
    assert times_limit(split) == pytest.approx(19_200 / (51_000 / 4))
    assert len(split.against_survey().table.query("model == model.iloc[0]")) == 25
    assert split.trials("state-space").forecasts.dropna()["year"].tolist() == list(range(2020, 2025))
    assert "joined-indices" in cautions(split) and "short-series" not in cautions(split)
    assert not any("too few" in check.message for check in split.validation_checks())

    edit_table(
        folder, "indices", lambda t: t.assign(value=t["value"].mask(t["year"] > 2020, t["value"] / 70))
    )
    configure(folder, inputs={"swept_area": []})
    relative = Assessment(folder)
    assert times_limit(relative) == pytest.approx(times_limit(split), rel=0.1)
    assert 0.5 < relative.survey_status_alone().p_above_lrp < split.survey_status_alone().p_above_lrp - 0.05


def test_a_new_vessels_first_survey_reaches_the_status(case):
    folder = case("split-survey")
    edit_table(
        folder, "indices", lambda t: t.assign(index=t["index"].mask(t["year"] < 2024, "Old vessel survey"))
    )
    assert Assessment(folder).last_survey_year == 2024
    before_t = Assessment(folder).status().value
    edit_table(folder, "indices", lambda t: t.assign(value=t["value"].mask(t["year"] == 2024, 5000)))
    assert Assessment(folder).status().value < before_t
    assert times_limit(Assessment(folder)) == pytest.approx(5000 / (51_000 / 4))


def test_each_index_has_its_own_prior_on_catchability(case):
    folder = case("one-catchability-prior")
    assessment = Assessment(folder)
    table = assessment.fit().parameters().set_index("name").loc[["q[Survey]", "q[Inshore survey]"]]
    assert table["prior_median"].tolist() == [1, 0.2]
    assert table["estimate"].iloc[1] / table["estimate"].iloc[0] == pytest.approx(0.2, rel=0.15)
    others = assessment.state_space.other_priors().table.set_index("priors")["biomass_t"]
    assert (
        others["Catchability of Inshore survey 0.1"]
        > others["As adopted"]
        > others["Catchability of Survey 2"]
    )

    edit_table(folder, "indices", lambda table: table[table["index"] != "Survey"])
    configure(
        folder,
        inputs={"swept_area": None},
        production={"priors": {"catchability": {"Inshore survey": [0.2, 0.3]}}},
    )
    inshore = Assessment(folder)
    assert inshore.survey_status_alone().value == pytest.approx(3980 / 0.2) and not inshore.stock.notices


@pytest.mark.parametrize(
    ("prior", "message"),
    [
        ({"Inshore": [0.2, 0.3]}, "did you mean 'Inshore survey'"),
        ({"Inshore survey": [0.2, 0.3]}, "add it to inputs.swept_area"),
        ({"Survey": [-1, 0.3]}, r"catchability\.Survey\.0' is -1"),
        ([-1, 0.3], r"catchability\.0' is -1"),
    ],
)
def test_a_faulty_prior_on_catchability_is_one_clear_problem(case, prior, message):
    folder = case("one-catchability-prior")
    configure(folder, inputs={"swept_area": ["Survey"]}, production={"priors": {"catchability": prior}})
    with pytest.raises(InputError, match=message) as error:
        Assessment(folder)
    assert len(error.value.problems) == 1


def test_the_delay_difference_report_takes_a_prior_by_name(reference, tmp_path):
    folder = copy_stock(reference / "ess-1995-2018", tmp_path / "ess")
    configure(
        folder,
        advice={"model": "state-space"},
        production={"priors": {"catchability": {"Survey": [0.5, 0.1]}}},
    )
    assessment = Assessment(folder)
    assert assessment.fit().priors["q[Survey]"] == (0.5, 0.1) and "Projection bias" in grades(assessment)
    configure(folder, production={"priors": {"catchability": {"Trawl": [0.5, 0.1]}}})
    with pytest.raises(InputError, match="Trawl, which is not an index"):
        Assessment(folder)


def test_projections_that_miss_a_lasting_decline_fail(tmp_path):
    values = true_biomass(FISHED_DOWN, 0) * 0.7 ** np.maximum(YEARS - 2019, 0)
    catches = FISHED_DOWN * 0.6 ** np.maximum(YEARS - 2019, 0)  # so fishing cannot explain it
    configure(write_stock(tmp_path, catches, values, 0), production={"priors": {}})
    check = grades(Assessment(tmp_path))["Projection bias"]
    assert check.status == "fail" and "too hopeful" in check.message
