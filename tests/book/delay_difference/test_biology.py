"""The growth curve, the checks of the model's biology, and what is said of its trends."""

import numpy as np
import pytest

from shrimp import Assessment
from shrimp.survey.growth import GrowthCurve
from shrimp_book.report.delay_difference import biology, briefing
from shrimp_book.studies.delay_difference.model_validation import ModelValidation
from tests.stocks import configure, copy_stock

PRIOR = (0.4, 0.7)


def real(reference, tmp_path, name, **settings):
    folder = copy_stock(reference / name, tmp_path / name)
    configure(folder, validation={"run": False}, **settings)
    return Assessment(folder)


def codes(assessment):
    return {fault.code.removeprefix("outlook-biology-") for fault in biology.faults(assessment)}


@pytest.mark.parametrize(
    ("check", "way"),
    [
        (lambda: biology.growth_curve(GrowthCurve(33, 0.22, 0), 28), None),
        (lambda: biology.growth_curve(GrowthCurve(45, 0.22, 0), 28), "too hopeful"),
        (lambda: biology.growth_curve(GrowthCurve(20, 0.22, 0), 28), "too gloomy"),
        (lambda: biology.growth_curve(GrowthCurve(30, 3, 0, at_limit=True), 28), "ran to a limit"),
        (lambda: biology.growth_rates(1.35, 4), None),
        (lambda: biology.growth_rates(2.5, 4), "too hopeful"),
        (lambda: biology.growth_rates(1.35, 40), "too hopeful"),
        (lambda: biology.growth_rates(0.35, 4), "too gloomy"),
        (lambda: biology.growth_rates(1.35, 1.1), "too gloomy"),
        (lambda: biology.mortality(0.5, 0.22, True, PRIOR), None),
        (lambda: biology.mortality(0.25, 0.5, False, PRIOR), "too hopeful"),
        (lambda: biology.mortality(1.2, 0.22, True, PRIOR), "too gloomy"),
        (lambda: biology.mortality(0.15, None, True, PRIOR), "too hopeful"),
        (lambda: biology.mortality(0.15, None, False, PRIOR), None),  # a scallop may live that long
        (lambda: biology.mortality(0.03, None, False, PRIOR), "too hopeful"),
        (lambda: biology.increase(1.35, 0.5), None),
        (lambda: biology.increase(1.35, np.log(1.35)), None),
        (lambda: biology.increase(1.35, np.log(1.35 / 1.1)), "grow by 10% a year"),
    ],
)
def test_each_check_comes_out_both_ways_and_says_which(check, way):
    assert check().status == ("warn" if way else "pass")
    assert (way or "") in check().message


def test_sept_iles_has_a_shrimps_growth_but_not_its_mortality(reference, tmp_path):
    assessment = real(reference, tmp_path, "sept-iles")
    assert 28 < assessment.data.lengths.curve.asymptotic_mm < 32
    assert codes(assessment) == {"natural-mortality", "unbounded-increase"}
    assert all(fault in assessment.cautions() for fault in biology.faults(assessment))
    assert assessment.results.biology().table["Grade"].tolist() == ["pass", "warn", "warn"]


def test_a_supplied_curve_is_kept_and_checked(reference, tmp_path):
    curve = {"von_bertalanffy": {"asymptotic_mm": 45, "k": 0.09}}
    assessment = real(reference, tmp_path, "sept-iles", biology=curve)
    assert assessment.data.lengths.curve.asymptotic_mm == 45 and "growth" in codes(assessment)


def test_sound_biology_and_production_models_have_no_faults(reference, tmp_path):
    assert not codes(real(reference, tmp_path, "scallop-spa3", advice={"model": "tlm"}))
    assert not codes(real(reference, tmp_path, "ess-1995-2018", advice={"model": "state-space"}))


def test_a_fixed_recruit_catchability_is_varied_both_ways(reference, tmp_path):
    assessment = real(reference, tmp_path, "sept-iles")
    found = assessment.validation.prior_bounds()
    assert found.table["q_R"].tolist() == pytest.approx([0.025, 0.05, 0.1, 0.2, 0.4])
    assert found.table["bound"].tolist() == pytest.approx(found.table["q_R"].tolist())
    assert found.table["m0"].is_monotonic_decreasing  # fewer recruits leave fewer deaths to explain
    assert "a quarter to four times" in found.finding


def test_a_prior_at_the_end_of_the_usual_bounds_is_varied_both_ways(reference, tmp_path):
    assessment = real(reference, tmp_path, "ess-1995-2018", model={"recruit_catchability_bound": 0.1})
    assert ModelValidation(assessment, "sdd").prior_bounds["bound"].min() == pytest.approx(0.025)


def test_a_change_in_ssb_does_not_rest_on_an_assumed_fraction(reference, tmp_path):
    assessment = real(reference, tmp_path, "ess-1995-2018")
    year = assessment.data.measured_ssb_fractions.index[-2]
    text = briefing.stock_trend(assessment)
    assert year < 2017 and f"from {year}, the previous year in which" in text and "rose" not in text
    assert "assumed in 2017" in briefing.stock_trend(Assessment(assessment.source, 2017))
