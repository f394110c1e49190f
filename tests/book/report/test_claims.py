"""Claims that every report shares: scale, standing, hindsight and the chance of being above the LRP."""

import numpy as np
import pandas as pd
import pytest

from shrimp.advice.against_survey import compare
from shrimp.advice.retrospective import mohns_rho
from shrimp.advice.status import Status
from shrimp_book.report.shared import grading
from shrimp_book.report.shared.sentences import latest
from shrimp_book.report.shared.status_sentences import stock_status

YEARS = np.arange(2001, 2013)


def held(ratios, log_se=0.2):
    survey = pd.DataFrame({"year": YEARS, "estimate": 100.0, "log_se": log_se})
    return compare(pd.Series(100 * ratios, YEARS), survey).check


@pytest.mark.parametrize(("ratio", "way"), [(0.1, "understated"), (0.6, "understated"), (1.5, "overstated")])
def test_a_fit_of_the_wrong_scale_warns(ratio, way):
    check = held(ratio * np.tile([0.9, 1 / 0.9], 6))
    assert check.status == "warn" and way in check.message
    assert f"{ratio:.2f} times" in check.message and "12 of 12" in check.message


def test_a_last_year_far_from_the_survey_warns_though_it_is_near_the_usual_ratio():
    check = held(np.append(np.tile([0.8, 0.9], 6)[:-1], 0.62))
    assert check.status == "warn" and "In 2012 the fit is well below the survey, at 0.62" in check.message


@pytest.mark.parametrize("log_se", [0.1, 0.3, 0.6])
def test_a_right_fit_is_seldom_said_to_be_off_scale(log_se):
    errors = np.random.default_rng(0).normal(0, log_se, (200, len(YEARS)))
    assert np.mean(["typically" in held(np.exp(one), log_se).message for one in errors]) < 0.08


@pytest.mark.parametrize(
    ("values", "claim"),
    [
        ([9] * 11 + [4], "the lowest of 2001–2012"),
        ([9, 1] + [9] * 9 + [4], "the lowest since 2002"),
        ([1, 9] + [1] * 9 + [4], "the highest since 2002"),
        ([9] * 10 + [1, 4], "among the lowest of 2001–2012"),
    ],
)
def test_a_standing_names_its_years(values, claim):
    assert claim in latest("the catch", pd.DataFrame({"year": YEARS, "estimate": values}))


def test_no_older_peel_takes_the_place_of_a_recent_one_that_failed():
    errors = pd.Series([0.2, np.nan, 0.2, 0.2, 0.2, -0.5, -0.3], range(2019, 2012, -1))
    assert mohns_rho(errors) == pytest.approx((0, 0.2))
    assert "the most recent ones 20% too high" in grading.retrospective(errors).message
    assert "recent" not in grading.retrospective(errors.reindex(range(2013, 2025))).message


@pytest.mark.parametrize(
    ("lower", "upper", "lrp_spread", "chance", "why"),
    [
        (90, 300, 30, 0.999, "surer"),
        (30, 110, 30, 0.001, "surer"),
        (110, 300, 30, 0.85, "less sure"),
        (90, 300, 30, 0.9, None),
        (110, 300, 30, 0.999, None),
        (90, 300, 0, 0.98, None),
    ],
)
def test_a_chance_at_odds_with_the_interval_is_explained(lower, upper, lrp_spread, chance, why):
    lrp = (100, 100 - lrp_spread, 100 + lrp_spread)
    status = Status("biomass_t", 2020, (lower * upper) ** 0.5, lower, upper, *lrp, chance, None, None, (1, 2))
    text = stock_status(status)
    assert f"That is {why} than" in text if why else "own interval" not in text
