"""What the analysis chapters say of their figures and tests. Each finding must be able to come out either way."""

import numpy as np
import pandas as pd
import pytest

from shrimp import Assessment
from shrimp.inference.result import Check
from shrimp.language import Edition, writing
from shrimp_book.report.delay_difference import bridge, fishery, growth, results, survey
from shrimp_book.report.delay_difference.validation import residuals, sensitivity
from shrimp_book.report.delay_difference.validation.chapter import shortcomings
from shrimp_book.report.shared import grading
from shrimp_book.report.shared.findings import closeness, compared, concentration, grades_only
from shrimp_book.report.survey_index.results import correction
from shrimp_book.report.tables import markdown_table


def series(*values):
    return pd.DataFrame({"year": 2001 + np.arange(len(values)), "estimate": values})


@pytest.mark.parametrize(
    ("grades", "text"),
    [
        ("pass pass pass", "**A, B and C pass.** For A, found A. Take care."),
        ("pass pass warn", "**A and B pass.** **C draws a warning.** Found C. Take care."),
        ("warn fail pass", "**A draws a warning.** Found A. Take care. **B fails.** Found B. **C passes.**"),
        ("fail warn warn", "**A fails.** Found A. Take care. **B and C draw a warning.**"),
    ],
)
def test_only_the_worst_finding_and_a_fault_of_the_first_model_are_told(grades, text):
    checks = {
        name: Check("Test", grade, f"Found {name}. Take care.")
        for name, grade in zip("ABC", grades.split(), strict=True)
    }
    assert compared(checks).replace("\\", "") == text


def test_a_finding_made_in_english_is_told_in_french():
    check = grading.projection_bias(pd.Series([0.1] * 5))
    with writing(Edition("fr")):
        text = compared({"TLM": check, "SDD": check})
    assert "reçoivent" in text and "10" in text and "Past" not in text


def test_a_shared_fault_is_one_that_every_model_has():
    def checks(*grades):
        return [Check(name, grade, "") for name, grade in zip(("Bias", "Skill"), grades, strict=True)]

    shared, failed = shortcomings({"tlm": checks("warn", "warn"), "sdd": checks("fail", "pass")})
    assert "passes on “Bias”," in shared and failed == "**SDD fails on “Bias”.**"
    assert not list(shortcomings({"sdd": checks("warn", "warn")}))


def test_a_table_of_grades_exports_the_findings_that_it_does_not_print():
    table = grades_only(grading.grade_table({"SDD": [Check("Bias", "warn", "Hopeful")]}))
    assert (
        "Hopeful" in table.to_csv()
        and "Hopeful" not in markdown_table(table)
        and "warn" in markdown_table(table)
    )


def test_concentration_is_by_area_and_leaves_out_a_year_with_a_gap():
    densities = pd.DataFrame([[1, 1, 1, 1], [1, 1, 1, 7], [np.nan, 1, 1, 1]], [2001, 2002, 2003])
    # The richest place is a tenth of the ground, so the quarter takes 1.5 km² more: 8.5 t of 16.
    text = concentration(densities, np.array([3, 3, 3, 1]))
    assert "In 2002" in text and "53%" in text and "highest" in text
    assert "about 25% of the stock in every year" in concentration(densities.clip(upper=1), np.ones(4))


def test_closeness_names_the_year_of_the_worst_miss():
    seen = pd.Series([100, 100, 100, 0], range(2001, 2005))
    assert "within 20% of it in half of the years, and is furthest from it in 2002" in closeness(
        seen, seen * [1.1, 0.5, 1.2, 1], "it"
    )
    assert "every year" in closeness(seen, seen * 1.01, "it")


def test_no_share_of_the_catch_rests_on_a_year_with_a_withheld_value():
    catch_t = pd.DataFrame({"North": [30, 30, 900], "South": [70, 70, np.nan]}, [2001, 2002, 2003])
    assert fishery.main_stratum(catch_t).startswith("In 2001–2002, stratum South gave the most catch: 70%")


def test_a_last_value_is_not_set_against_itself():
    assert "was 5 in 2003, against 9 at its peak in 2002" in fishery.beside_peak(
        "it", series(2, 9, 5, np.nan)
    )
    assert "against" not in fishery.beside_peak("it", series(9, 2, 9))
    assert fishery.beside_peak("it", series(4, 4)) == ""
    assert correction(series(103.1, 102.9), series(100, 100)).endswith("by 3%.")


def test_the_change_of_sex_is_found_past_a_stray_female():
    numbers = pd.DataFrame(
        {
            "carapace_mm": [12, 18, 20, 23],
            "stage": ["primiparous", "male", "male", "multiparous"],
            "estimate": [1, 9, 9, 9],
        }
    )
    assert "above about 20 mm" in survey.sex_change(numbers.assign(year=2001))
    assert survey.sex_change(numbers.assign(year=2001, stage="male")) == ""


@pytest.mark.parametrize(
    ("bend", "words"), [(0, "no bend"), (1, "near 29 mm the relation misses the mean weight by 10%")]
)
def test_a_bend_in_the_weights_is_placed(bend, words):
    rows = pd.DataFrame({"carapace_mm": np.linspace(10, 30, 100)})
    assert words in growth.weight_bend(rows.assign(residual=bend * (rows.index >= 90)), 0.1)


def test_a_knot_is_off_only_with_enough_tows():
    values = {"even": np.linspace(-1, 1, 30), "high": np.linspace(-0.1, 2, 30), "thin": np.ones(5)}
    rows = pd.concat(
        pd.DataFrame({"knot": knot, "group": "Biomass", "residual": one}) for knot, one in values.items()
    )
    assert residuals.knots_off(rows).endswith("at knot high.")
    assert residuals.knots_off(rows[rows["knot"] != "high"]).startswith("At no")


def test_a_profile_must_rise_on_both_sides_to_determine_its_parameter():
    table = pd.DataFrame(
        {"model": "TLM", "parameter": ["log_m0"] * 3 + ["log_q_R"] * 3, "value": [1, 2, 3] * 2}
    )
    text = sensitivity.flat_profiles(table.assign(rise=[5, 0, 5, 5, 0, 1]))
    assert text.endswith("determine mean natural mortality, but not recruit catchability.")
    assert "do not determine" in sensitivity.flat_profiles(table.assign(rise=0.5))


def test_the_better_distribution_is_that_with_the_lower_nll():
    table = pd.DataFrame(
        {"model": list("AABBCC"), "observation": ["lognormal", "gamma"] * 3, "nll": [1, 9, 9, 1, 1, np.nan]}
    )
    assert (
        sensitivity.better_shape(table)
        == "The lognormal describes the observations better in A. The gamma describes the observations better in B."
    )


def test_the_strata_and_years_that_differ_are_named():
    table = pd.DataFrame({"stratum": list("NNSS"), "model": ["SEAM", "TLM"] * 2, "year": 2001})
    assert "stratum S, where SEAM gives 50 t and TLM 20 t" in results.strata_apart(
        table.assign(estimate=[900, 800, 50, 20])
    )
    assert "within about 10%" in results.strata_apart(table.assign(estimate=[900, 880, 50, 51]))
    assert bridge.history_moved(series(100, 90, 80, 1), series(100, 100, 100)).endswith("in 2002–2003.")
    assert "no earlier year" in bridge.history_moved(series(101, 99, 1), series(100, 100))


def test_a_model_is_named_if_it_lies_outside_the_first_ones_interval(small):
    assessment = Assessment(small)
    shown, first = assessment.results.by_model(), assessment.series("biomass_t").iloc[-1]
    biomass_t = shown.table.set_index("model")["biomass_t"]
    assert len(biomass_t) > 1 and biomass_t.iloc[0] == first["estimate"]
    for model, tonnes in biomass_t.iloc[1:].items():
        is_named = f"{model} lies outside {biomass_t.index[0]}'s 95% interval** for biomass" in shown.finding
        assert is_named != (first["lower"] <= tonnes <= first["upper"])
