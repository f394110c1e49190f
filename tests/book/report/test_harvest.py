"""A harvest rule in stock.yml, from the folder to the first page and summary.json, for each method."""

import json

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from stocks import add_logbooks, configure, copy_stock, edit_table

from shrimp import Assessment, InputError, Unavailable, advice
from shrimp.language import Edition, writing
from shrimp_book.formats import probability
from shrimp_book.report.shared.first_page import words

LEVELS = {
    "basis": "ssb",
    "lrp": {"rule": "fixed", "tonnes": 5459},
    "usr": {"rule": "fixed", "tonnes": 14_558},
}


def stick(rate, top="usr", **more):
    return {"points": [{"at": "lrp", "rate": 0}, {"at": top, "rate": rate}], **more}


def assessed(folder, rule, year=None, **more):
    configure(folder, advice={"harvest_rule": rule, **more})
    return Assessment(folder, year)


def first_page(assessment):
    return assessment.advisory.science_advice()["advice"].replace("\\", "")


def codes(assessment):
    return [warning["code"] for warning in assessment.summary()["harvest_rule"]["warnings"]]


@pytest.mark.parametrize("base", ["biomass", "ssb"])
def test_the_real_ess_gets_its_tac_by_fleet_with_the_risks_of_each(base, ess):
    rule = stick(0.1, of=base, max_change=0.1, shares={"Mobile": 0.92, "*Trap*": 0.08})
    assessment = assessed(ess, rule, **LEVELS)
    summary, page = assessment.summary(), first_page(assessment)
    found, rate = summary["harvest_rule"], 0.1 * (summary["status_value"] - 5459) / (14_558 - 5459)
    uncapped_t = rate * summary["biomass_t" if base == "biomass" else "status_value"]
    assert [found[key] for key in ("year", "rate", "uncapped_t", "tac_t")] == pytest.approx(
        [2019, rate, uncapped_t, 2340]
    )
    assert found["shares_t"] == pytest.approx({"Mobile": 2152.8, "*Trap*": 187.2})
    assert "TAC of 2,340 t for 2019" in page and f"2018 TAC of 2,600 t, it gives {uncapped_t:,.0f} t" in page
    assert r"187 t for \*Trap\*" in assessment.overview.advice()
    for name, label in (("tac", "The harvest rule"), ("uncapped", "The rule without its cap")):
        chances = " | ".join(map(probability, found["risks"][name].values()))
        assert f"| {label} ({found[f'{name}_t']:,.0f} t at first) | {chances} |" in page
    # Next year's risk is that of the TAC as a plain catch.
    assert found["risks"]["tac"]["p_decline"] == assessment.outlook.one(2340, "blended")["p_decline"][0]
    assert "cap holds the TAC at a risky level" in page and json.dumps(summary, allow_nan=False)
    for edition in (Edition(), Edition("fr")):
        with writing(edition):
            assert words(*Assessment(ess).advisory.science_advice().values()) < 500


@pytest.mark.parametrize(
    ("rule", "more", "expected"),
    [
        (stick(0.02), {}, []),
        (stick(0.2), {}, ["risk"]),
        (stick(0.005), {"risk_levels": [0.02]}, ["unfished-risk"]),
        (stick(0.02), {"removal_reference": 0.01}, ["removal"]),
        (stick(0.02, max_change=0.05), {}, ["risk", "cap-risk"]),
        ({"points": [{"at": "lrp", "rate": 0.005}]}, {}, ["critical", "cautious"]),
        (
            stick(0.1, max_change=0.15, cap_in_critical_zone=True),
            {"lrp": {"rule": "fixed", "tonnes": 14_000}},
            ["breach"],
        ),
    ],
)
def test_only_a_rule_that_deserves_it_is_warned_of(rule, more, expected, ess):
    assessment = assessed(ess, rule, **LEVELS | more)
    assert codes(assessment)[: len(expected) or None] == expected
    assert all(
        one["text"] in first_page(assessment) for one in assessment.summary()["harvest_rule"]["warnings"]
    )


def test_without_a_rule_there_is_no_tac_but_still_a_rate(ess):
    configure(ess, advice=LEVELS)
    assessment = Assessment(ess)
    summary = assessment.summary()
    assert (
        summary["harvest_rule"] is None and 0.02 < summary["sustainable_rate"] < 0.09
    )  # it fell when fished at 10%
    for text in (first_page(assessment), assessment.advisory.reference_points()):
        assert f"{100 * summary['sustainable_rate']:g}% of total biomass" in text
    assert not assessment.needs_are_met(["needs-rule"]) and assessment.needs_are_met(["needs-harvest"])
    with pytest.raises(Unavailable, match="no harvest rule"):
        assessment.harvest.tac()
    with pytest.raises(InputError, match=r"set advice\.harvest_rule"):
        assessment.tac()


def test_the_rule_is_an_option_of_the_outlook_and_the_explorers_first_stop(ess):
    assessment = assessed(ess, stick(0.1, "trp", max_change=0.1), trp={"rule": "mean", "years": [2000, 2010]})
    trp = assessment.series("ssb_t").set_index("year")["estimate"].loc[2000:2010].mean()
    assert assessment.summary()["trp"] == pytest.approx(trp) == assessment.tac().levels_t[1]
    assert "which is the mean of 2000–2010" in assessment.advisory.reference_points()
    paths = assessment.outlook.projections().table.query("policy == 'rule' and productivity == 'blended'")
    assert paths["catch_t"].iloc[0] == 2340 and paths["catch_t"].nunique() == 5
    page = BeautifulSoup(assessment.outlook.explorer().html(), "html.parser")
    assert "the harvest rule (2,340 t at first)" in page.select_one(".explorer-case").text
    assert page.select("dd")[-1].text == probability(paths["p_below_lrp"].max())
    past = assessment.harvest.rule().table.set_index("year")
    assert past.loc[2018, "rate"] == pytest.approx(2511 / assessment.series("biomass_t")["estimate"].iloc[-2])


def test_the_cap_starts_from_last_seasons_tac_and_not_from_one_to_come(ess):
    edit_table(
        ess, "catch_history", lambda rows: pd.concat([rows, pd.DataFrame({"year": [2019], "tac_t": [9]})])
    )
    assert assessed(ess, stick(0.01, 20_000, max_change=0.1)).tac().tac_t == pytest.approx(0.9 * 2600)
    edit_table(ess, "catch_history", lambda rows: rows.drop(columns="tac_t").dropna())
    assert Assessment(ess).tac().tac_t == pytest.approx(0.9 * 2511)


def test_a_withheld_catch_is_not_given_away_by_a_cap(small):
    add_logbooks(small)
    assessment = assessed(small, stick(0.1, 1e5, max_change=0.1), model="sdd")
    with pytest.raises(InputError, match="give last season's tac_t"):
        assessment.tac()
    uncapped = assessed(small, stick(0.1, 1e5))
    assert uncapped.harvest.present_t is None and 2012 not in uncapped.harvest.rule().table["year"].tolist()


def test_a_stock_below_its_limit_is_closed_and_told_its_time_to_rebuild(reference, tmp_path):
    folder = copy_stock(reference.parent / "cases" / "folders" / "rebuilding-catches", tmp_path)
    lrp = Assessment(folder).status().lrp
    assessment = assessed(folder, stick(0.1, 2 * lrp, max_change=0.15))
    plan, page = assessment.outlook.rebuilding(), first_page(assessment)
    assert "closes the fishery" in page and "Under the harvest rule" in page
    assert assessment.summary()["sustainable_rate"] is None
    hard = assessed(folder, {"points": [{"at": 0, "rate": 0.45}]})
    assert plan.t_min_range[0] <= plan.rule_years_range[0] and hard.outlook.rebuilding().rule_years_range == (
        None,
        None,
    )
    assert "breaks DFO's policy" in first_page(hard)


def test_a_survey_index_gives_an_untested_tac(reference, tmp_path):
    folder = copy_stock(reference / "maine-fall", tmp_path)
    configure(folder, model={"index": "design-based"})
    assessment = assessed(folder, {"points": [{"at": 0, "rate": 0.1}]})
    summary = assessment.summary()
    assert summary["harvest_rule"]["tac_t"] == pytest.approx(0.1 * summary["status_value"])
    assert (summary["harvest_rule"]["risks"], summary["sustainable_rate"]) == (None, None)
    assert "The rule is untested" in first_page(assessment) and assessment.harvest.rule().chart
    with pytest.raises(Unavailable, match="cannot say what a catch does"):
        assessment.harvest.trial()


def test_a_stock_in_numbers_never_has_its_millions_called_tonnes(reference, tmp_path):
    assessment = assessed(copy_stock(reference / "gulf-of-maine", tmp_path), stick(0.1, 3000, max_change=0.2))
    found = assessment.summary()["harvest_rule"]
    assert found["tac_t"] is None and found["tac_millions"] == pytest.approx(1.2 * 376)
    assert "catch_millions" in assessment.harvest.trial().table and "451 million" in first_page(assessment)


def test_a_failed_fit_gives_no_tac(ess):
    def emptied(rows):
        rows.loc[rows["year"] == 2018, ["biomass_t", "ssb_t", "recruits_t"]] = 0
        return rows

    edit_table(ess, "index", emptied)
    assessment = assessed(ess, stick(0.1), **LEVELS)
    summary = assessment.summary()
    assert not summary["converged"] and summary["harvest_rule"] is summary["sustainable_rate"] is None
    assert not assessment.needs_are_met(["needs-rule"]) and "harvest rule" not in first_page(assessment)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"harvest_rule": stick(0.1)}, r"row \d+.*has a point at the USR, which is not set.*set advice.usr"),
        ({"harvest_rule": stick(15, 20_000)}, r"row \d+.*for 15%, write 0.15"),
        ({"harvest_rule": stick(0.1, 100)}, "out of order"),
        ({"trp": {"rule": "fixed", "tonnes": 100}}, "TRP .100. is not above the LRP"),
    ],
)
def test_a_bad_rule_stops_the_build_with_its_remedy(given, message, ess, shrimp, tmp_path):
    configure(ess, advice=given)
    status, printed = shrimp("build", ess, "--chapter", "summary", "--out", tmp_path / "out")
    assert status and "Traceback" not in printed and "Running chapter" not in printed
    with pytest.raises(InputError, match=f"(?s){message}"):
        Assessment(ess).summary()


def test_a_scenario_of_the_recent_years_is_recent_productivity(ess):
    configure(
        ess, simulations={"scenarios": {"Late": {"years": [2014, 2018]}, "Early": {"years": [2003, 2009]}}}
    )
    assessment = assessed(ess, stick(0.1), **LEVELS)
    rows = assessment.reference_points.harvest_rules(years=15).by_rate.set_index(["scenario", "rule", "rate"])
    recent = advice.try_rule(assessment.future, assessment.tac()).row("recent", "rule")
    late, early = (rows.loc[(name, "Hockey stick", 0.1)] for name in ("Late", "Early"))
    assert (late["catch_t"], late["p_below_lrp_worst_year"]) == tuple(
        recent[["catch_t", "worst_p_below_lrp"]]
    )
    assert not np.isclose(early["catch_t"], late["catch_t"], rtol=0.1)
