"""The first page opens with the zone, takes the long view, and gives only the cautions that could move a decision."""

import re

import numpy as np
import pandas as pd
import pytest
from stocks import configure, copy_stock

from shrimp import Assessment
from shrimp.inference.result import Check
from shrimp.language import Edition, retold, say, writing
from shrimp_book.report.shared import grading, trends
from shrimp_book.report.shared.cautions import ZONE, Caution, Stake, from_checks, weightiest
from shrimp_book.report.shared.first_page import FirstPage, Spare, paragraphs, words

YEARS = pd.RangeIndex(2001, 2013)
WAYS = r"risks may be|higher risks|lower risks|off than estimated|er stock|either way"
FULL_PAGE = {
    "lrp": {"rule": "fixed", "tonnes": 9000},
    "usr": {"rule": "fixed", "tonnes": 14_558},
    "schedules_t": [[2000, 1000, 500], [1000, 500], [500, 0], [3000, 2000, 1000]],
    "harvest_rule": {
        "points": [{"at": "lrp", "rate": 0}, {"at": "usr", "rate": 0.1}],
        "max_change": 0.1,
        "shares": {"Mobile": 0.92, "Trap": 0.08},
    },
}


def plain(markdown):
    return markdown.replace("\\", "")


def first_page(assessment):
    return {name: plain(text) for name, text in assessment.advisory.science_advice().items()}


def sentences(*texts):
    """Those long enough that to repeat one is to repeat a finding."""
    found = (one.strip("-* ") for text in texts for one in re.split(r"(?<=\.)\**\s+|\n", plain(text)))
    return [one for one in found if len(one.split()) > 6 and not one.startswith("|")]


@pytest.fixture
def real(reference, tmp_path):
    return lambda name: copy_stock(reference / name, tmp_path / "real")


def test_a_fall_of_many_years_is_not_told_as_that_of_the_last(real):
    folder = real("pandalus/sfa-6")
    table = pd.read_csv(next(folder.glob("ind*.csv")))
    survey = table[table["index"] == "Survey"].set_index("year")["value"]
    page = first_page(Assessment(folder))
    assert page["status"].startswith("- **The stock is above the critical zone.**")
    fall = 1 - survey.iloc[-1] / survey.max()
    assert f"survey alone has fallen by {fall:.0%} since its peak in {survey.idxmax()}" in page["trends"]
    assert fall > 0.5 and "from 2011" not in page["trends"]


@pytest.mark.parametrize(
    ("values", "claim"),
    [
        (
            [10, 100] + [80] * 5 + [60] * 4 + [40],
            "fallen by 60% since its peak in 2002, and by 50% in five years.",
        ),
        (
            [10, 100] + [20] * 9 + [40],
            "fallen by 60% since its peak in 2002, but has risen by 100% in five years.",
        ),
        ([10, 100] + [40] * 10, "since its peak in 2002, and is as it was five years ago."),
        ([10] * 6 + [100] + [50] * 5, "fallen by 50% since its peak in 2007."),
        ([10] * 11 + [150], "is at its highest of 2001–2012, and has risen by a factor of 15 in five years."),
        ([1000] + [0] * 10 + [1], "fallen by over 99% since its peak in 2001."),
    ],
)
def test_the_long_view(values, claim):
    assert trends.long_view("the stock", pd.Series(values, YEARS, float)).endswith(claim)


def test_the_survey_is_quoted_only_where_it_tells_another_story():
    model = pd.Series(np.linspace(100, 50, 12), YEARS)
    assert "survey" not in paragraphs([trends.in_brief("the stock", model, 3 * model)])[0]
    assert "The survey alone" in paragraphs([trends.in_brief("the stock", model, model**2)])[0]
    assert trends.last_survey(model, model * 1.1) == ""
    assert "rose by 47%" in trends.last_survey(model, model.mask(YEARS == 2012, 80))


def test_a_weak_year_class_is_one_in_the_lowest_third():
    recruits = pd.Series([1, 2, 5, 6, 7, 8, 9, 3, 10, 11, 4, 12], YEARS)
    assert "weak in 2 of the last five" in trends.recruitment(recruits, 2012, "it")
    assert "In 2008 and 2011" in trends.weak_years(recruits, 2012, "recruitment")
    assert trends.recruitment(recruits, 2014, "it") == ""


def test_cautions_are_ranked_by_what_is_at_stake_and_each_theme_is_told_once():
    cautions = [
        Caution("harmless", "."),
        Caution("slight", ".", Stake("slight", "riskier", 0.05)),
        Caution("vague", ".", Stake("vague", "either", 0.7)),
        Caution("bias", ".", Stake("bias", "riskier", 0.5, "projection")),
        Caution("bias-again", ".", Stake("bias again", "riskier", 0.45, "projection")),
        Caution("gloom", ".", Stake("gloom", "safer", 0.4)),
        Caution("zone", ".", Stake("zone", "better", ZONE)),
    ]
    assert [plain(one).partition(",")[0] for one in weightiest(cautions)] == ["Zone", "Bias", "Vague"]
    assert weightiest(cautions[:2]) == []
    # A hopeful doubt is told alone, and not beside one that leans towards harm.
    assert len(weightiest(cautions[5:6])) == len(weightiest(cautions[3:6])) == 1


@pytest.mark.parametrize(("bias", "way"), [(0.2, "may be higher"), (-0.2, "may be lower"), (0.01, None)])
def test_a_graded_test_says_which_way_it_leans(bias, way):
    cautions = from_checks([grading.projection_bias(pd.Series([bias] * 5))], "validation")
    assert [way in plain(one) for one in weightiest(cautions)] == [True] * bool(way)


@pytest.mark.parametrize(
    ("biomass_t", "times_lrp", "way"),
    [([60, 99], [2, 2], "worse off"), ([101, 170], [2, 2], "better off"), ([60, 170], [2, 2], "either way")],
)
def test_a_sensitivity_leans_only_if_its_refits_do(biomass_t, times_lrp, way):
    refits = pd.DataFrame({"biomass_t": biomass_t, "times_lrp": times_lrp, "converged": True})
    (told,) = weightiest(from_checks([grading.sensitivity("M", "Another M", 100, 2, refits)], "validation"))
    assert way in told


def test_a_fit_that_was_doubted_is_not_said_to_have_passed():
    checks = [Check("Residuals", "fail", ""), *[Check("Other", "warn", "")] * 6, Check("Last", "pass", "")]
    assert (
        grading.tally(checks)
        == "Of its 8 validation tests, 7 raised doubts. It failed that of “Residuals” outright."
    )
    assert grading.tally(checks[-1:]) == "None of its validation tests raised a doubt."


@pytest.mark.parametrize("name", ["gulf-of-maine", "anticosti"])
def test_a_real_stock_has_at_most_three_plain_cautions_and_says_nothing_twice(name, real):
    assessment = Assessment(real(name))
    page, advisory, overview = first_page(assessment), assessment.advisory, assessment.overview
    told = sentences(page["advice"].partition("**What could change this.**")[2])
    assert len(assessment.cautions()) > 3 >= len(told) > 0 and all(re.search(WAYS, one) for one in told)
    assert not re.search(r"\(warning\)|\(test failed\)|prior", " ".join(page.values()))
    assert all(caution.text in plain(assessment.qualifications()) for caution in assessment.cautions())
    body = [
        *advisory.indicators(),
        overview.status(),
        overview.ecosystem(),
        advisory.advice(),
        advisory.uncertainty(),
    ]
    discussion = assessment.discussion
    chapters = [
        *overview.abstract(),
        *overview.in_brief().values(),
        assessment.qualifications(),
        assessment.advice.status().finding,
        *(
            discussion.causes().finding,
            discussion.prospects(),
            discussion.models().finding,
            discussion.limit(),
        ),
    ]
    for document in (sentences(*page.values(), *body), sentences(*chapters)):
        assert [one for one in document if document.count(one) > 1] == []


def test_a_doubtful_survey_and_failed_tests_reach_the_first_page(real):
    page = first_page(Assessment(real("gulf-of-maine")))
    assert "failed 2 validation tests" in page["status"] and "should not be raised" in page["advice"]
    assert "may be lower" not in page["advice"]


@pytest.mark.parametrize(("name", "is_overfished"), [("skagerrak", True), ("sfa-6", False)])
def test_overfishing_reaches_the_first_page(name, is_overfished, real):
    trends = first_page(Assessment(real(f"pandalus/{name}")))["trends"]
    assert ("probably above the rate that gives the most yield" in trends) == is_overfished


@pytest.mark.parametrize(("rate", "is_over"), [(0.06, True), (0.2, False)])
def test_so_does_a_catch_above_the_removal_reference(rate, is_over, ess):
    configure(ess, advice={"removal_reference": rate})
    assert ("above the removal reference" in first_page(Assessment(ess))["advice"]) == is_over


def test_a_rule_that_raises_the_tac_is_not_left_looking_safer_than_a_smaller_catch(ess):
    points = [{"at": "lrp", "rate": 0}, {"at": 13_000, "rate": 0.15}]
    configure(ess, advice={"harvest_rule": {"points": points}})
    assessment = Assessment(ess)
    tac_t, advice = assessment.tac().tac_t, first_page(assessment)["advice"]
    held = assessment.outlook.one(tac_t, "blended")["p_below_lrp"].max()
    assert (
        f"a rise of {tac_t / 2600 - 1:.0%}" in advice
        and f"held constant, the worst year's is {held:.0%}" in advice
    )
    assert "too high to last" in assessment.discussion.prospects()


def test_a_stock_that_is_heading_for_its_limit_is_not_left_at_its_zone(ess):
    assert "Even with no catch" not in first_page(Assessment(ess))["status"]
    configure(ess, advice={"lrp": {"rule": "fixed", "tonnes": 11_500}})
    assessment = Assessment(ess)
    risk = assessment.outlook.one(0, "blended")["p_below_lrp"].max()
    assert (
        f"Even with no catch, the chance of being below the LRP by 2024 reaches {risk:.0%}"
        in first_page(assessment)["status"]
    )


def test_both_editions_of_a_full_page_leave_out_the_same_sentences(ess):
    configure(ess, advice=FULL_PAGE)
    english = Assessment(ess).findings.briefing.page
    shown = english.shortened()
    assert shown.words() < english.words()
    with writing(Edition("fr")):
        french = Assessment(ess).advisory.science_advice()
        assert french == shown.sections() and words(*french.values()) < 500


def test_a_page_gives_up_its_least_sentences_first_and_never_the_rest():
    long = say("{words}", words="word " * 150)
    least, more = Spare(say("Least {words}", words=long), 2), Spare(say("More {words}", words=long), 1)
    assert [
        retold(one).split()[0]
        for one in paragraphs(FirstPage(status=[[more], [least], [long]]).shortened().status)
    ] == ["More", "word"]
    assert len(paragraphs(FirstPage(status=[[least], *[[long]] * 5]).shortened().status)) == 5


def test_a_yellow_mean_does_not_hide_a_red_indicator(ess):
    years, folder = np.arange(1995, 2019), ess / "indicators"
    for name, values in (("heat", years), ("fish", -years)):
        pd.DataFrame({"year": years, "value": values + 2020.0}).to_csv(folder / f"{name}.csv", index=False)
    own = {"characteristic": "ecosystem", "direction": "high_is_bad"}
    configure(ess, indicators={"heat": own | {"label": "Heat"}, "fish": own | {"label": "Fish"}})
    page = first_page(Assessment(ess))
    assert (
        "is **yellow** (1 of 2 indicators is red): the least favourable indicator is Heat."
        in page["ecosystem"]
    )
    assert "Abundance is **red**: in five years, Gulf CPUE has worsened." in page["trends"]
    assert "production is" in page["trends"] and "fishing effects are" in page["trends"]
