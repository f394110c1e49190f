"""A fit against the survey, the survey's own status, and its precision."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shrimp.advice.against_survey import compare, runs_test
from shrimp.advice.settings import Rule
from shrimp.advice.survey_status import log_errors, survey_status
from shrimp.survey.precision import with_precision

YEARS = np.arange(1996, 2021)
TRUTH = pd.Series(30_000 * np.exp(0.4 * np.sin(YEARS / 4)), YEARS)


def surveyed(seed, log_se=0.15):
    noise = np.random.default_rng(seed).normal(0, log_se, len(YEARS))
    return pd.DataFrame({"year": YEARS, "estimate": TRUTH.to_numpy() * np.exp(noise), "log_se": log_se})


def test_the_runs_test_equals_a_count_of_every_order():
    signs = np.array([1, 1, -1, -1, -1, 1, 1, 1])
    runs = [1 + np.count_nonzero(np.diff(order)) for order in set(permutations(signs))]
    assert runs_test(signs) == pytest.approx(np.mean(np.array(runs) <= 3))


def test_the_truth_never_fails_and_seldom_draws_a_warning():
    grades = [compare(TRUTH, surveyed(seed)).check.status for seed in range(300)]
    assert "fail" not in grades and grades.count("warn") < 0.12 * len(grades)


@pytest.mark.parametrize(
    ("factor", "status", "words"),
    [
        (np.geomspace(1.43, 0.69, 25), "warn", "drifts from 1.4"),
        (np.geomspace(0.5, 2, 25), "fail", "look better"),
        (np.where(YEARS == 2020, 3, 1), "fail", "In 2020 the fit is"),
        (np.where(YEARS >= 2018, 1.23, 1), "warn", "last three"),
        (np.exp(0.35 * np.sin((YEARS - 2002) * np.pi / 6) * np.sign(2008 - YEARS)), "warn", "one side"),
    ],
)
def test_each_way_of_leaving_the_survey_is_found(factor, status, words):
    check = compare(TRUTH * factor, surveyed(0, 0.01)).check
    assert check.status == status and words in check.message


def test_a_survey_of_zero_fails_a_fit_that_ignores_it_and_is_a_collapse():
    survey = surveyed(0).assign(estimate=lambda rows: rows["estimate"].mask(rows["year"] == 2020, 0))
    assert compare(TRUTH, survey).check.status == "fail"
    alone = survey_status(survey, Rule(rule="geometric_mean", fraction=0.4), 1)
    assert (alone.value, alone.p_above_lrp) == (0, 0) and alone.lrp > 0


def test_the_chance_above_a_fixed_limit_is_lognormal_and_a_modelled_limit_has_a_proxy():
    survey = surveyed(1, 0.3)
    last = survey["estimate"].iloc[-1]
    fixed = survey_status(survey, Rule(rule="fixed", tonnes=0.8 * last), 1)
    assert fixed.is_adopted and fixed.p_above_lrp == pytest.approx(stats.norm.sf(np.log(0.8) / 0.3), abs=0.02)
    proxy = survey_status(survey, Rule(rule="bmsy", fraction=0.4), 1)
    assert not proxy.is_adopted and proxy.lrp == pytest.approx(0.2 * survey["estimate"].max())


def test_an_unknown_precision_is_read_from_the_roughness_of_the_series():
    found = [log_errors(surveyed(seed, 0.25).drop(columns="log_se"))[0] for seed in range(100)]
    assert np.mean(found) == pytest.approx(0.25, rel=0.08)


def test_a_cv_and_both_kinds_of_limits_give_one_precision():
    log_se = np.sqrt(np.log(1.04))
    given = pd.DataFrame(
        {
            "year": range(2001, 2006),
            "estimate": 100.0,
            "cv": [0.2, None, None, None, None],
            "se": [None, 20, None, None, None],
            "lower": [None, None, 100 - 1.96 * 20, 100 * np.exp(-1.96 * log_se), None],
            "upper": [None, None, 100 + 1.96 * 20, 100 * np.exp(1.96 * log_se), None],
        }
    )
    assert with_precision(given)["log_se"].tolist() == pytest.approx(
        [log_se] * 4 + [np.nan], rel=1e-4, nan_ok=True
    )
