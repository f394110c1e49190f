"""What the first page advises, on real stocks and on the options that managers bring."""

import re

import pandas as pd
import pytest
from stocks import configure, copy_stock, edit_table, set_cell

from shrimp import Assessment, InputError


@pytest.fixture
def case(reference, tmp_path):
    return lambda name: copy_stock(reference.parent / "cases" / "folders" / name, tmp_path / name)


def plain(markdown):
    return markdown.replace("\\", "")


def rows_of(advice):
    lines = [line[2:-2].split(" | ") for line in plain(advice).splitlines() if line.startswith("|")]
    return {label: chances for label, *chances in lines[2:]}


def test_the_steady_case_is_told_of_no_change(case):
    row = Assessment(case("steady-stock")).decision_table([2000]).iloc[0]
    assert abs(row["change_pct"]) < 3 and row["p_decline"] == pytest.approx(0.5, abs=0.1)


def test_about_the_tac_holds_the_real_ess_and_a_decline_has_one_meaning(ess):
    assessment = Assessment(ess)
    biomass, spawners = assessment.decision_table([2600]), assessment.ssb_decision_table([2600])
    assert abs(biomass["change_pct"].item()) < 2
    assert (
        biomass["p_decline"].item()
        == spawners["p_decline"].item()
        == assessment.outlook.one(2600)["p_decline"][0]
    )
    assert (
        "drawn from that of 2002–2018" in assessment.outlook.assumptions()
    )  # not from 1995, before the belly bag


def test_the_table_is_the_blend_beside_the_recent_case_and_has_the_limit_as_a_row(ess):
    configure(ess, advice={"schedules_t": [[2000, 1000, 500]]})
    assessment = Assessment(ess)
    advice, outlook = assessment.overview.advice(), assessment.outlook
    limit_t, rows = outlook.risks().table["below_lrp_t"][0], rows_of(advice)
    assert f"no more than {limit_t:,.0f} t" in advice and rows[f"{limit_t:,.0f} t"][2] in ("4%", "5%")
    for label, catch_t in (
        ("The current TAC (2,600 t)", 2600),
        ("2,000 t, 1,000 t and then 500 t", [2000, 1000, 500]),
    ):
        blended, recent = (outlook.one(catch_t, name) for name in ("blended", "recent"))
        printed = [int(re.sub(r"<1%|%", "", chance) or 0) for chance in rows[label]]
        chances = [
            *blended.loc[0, ["p_decline", "p_below_lrp"]],
            blended["p_below_lrp"].max(),
            recent["p_below_lrp"].max(),
        ]
        assert printed == pytest.approx([100 * chance for chance in chances], abs=1)
    assert (
        "|" not in " ".join(assessment.overview.abstract())
        and "\n\n| Yearly" in assessment.advisory.science_advice()["advice"]
    )
    assert set(outlook.projections().table["productivity"]) == {"average", "recent", "blended"}


@pytest.mark.parametrize(
    ("lrp_t", "usr_t", "words"),
    [
        (5459, 9000, "In the healthy zone"),
        (5459, 14_558, "In the cautious zone"),
        (5459, None, "not known whether the stock is in the cautious zone"),
        (30_000, None, "as low as possible"),
    ],
)
def test_each_zone_has_its_policy(lrp_t, usr_t, words, ess):
    levels = {"lrp": {"rule": "fixed", "tonnes": lrp_t}, "usr": usr_t and {"rule": "fixed", "tonnes": usr_t}}
    configure(ess, advice=levels)
    advice = Assessment(ess).overview.advice()
    is_lost = rows_of(advice)["No catch"][2] == ">99%"
    assert words in advice and ("breached" in advice) == is_lost == (lrp_t == 30_000)


def test_a_stock_in_breach_is_offered_no_catch_however_soon_it_would_recover(case):
    folder = case("rebuilding-catches")
    configure(folder, advice={"risk_levels": [0.95]})
    outlook = Assessment(folder).outlook
    assert outlook.risks().table["below_lrp_t"].item() > 0
    assert list(rows_of(outlook.headline())) == ["No catch", "The last catch (4,380 t)"]
    assert "within 95%" not in outlook.headline() + outlook.risks().finding


def test_a_stock_with_no_projection_is_told_of_its_breach(reference, tmp_path):
    folder = copy_stock(reference / "maine-fall", tmp_path)
    configure(folder, model={"index": "design-based"})
    advice = Assessment(folder).advisory.science_advice()["advice"]
    assert "The LRP is breached" in advice and "as low as possible" in advice


def test_the_survey_alone_is_shown_where_it_disagrees(ess):
    assert "survey alone" not in Assessment(ess).overview.status()
    configure(ess, advice={"basis": "biomass", "lrp": {"rule": "fixed", "tonnes": 21_000}})
    edit_table(
        ess, "index", lambda rows: rows.assign(biomass_t=rows["biomass_t"].mask(rows["year"] == 2018, 19_000))
    )
    assessment = Assessment(ess)
    assert "The survey alone disagrees" in assessment.overview.status()
    assert "survey-disagrees" in [caution.code for caution in assessment.cautions()]


@pytest.mark.parametrize("catch", ["", "0"])
@pytest.mark.parametrize("year", [None, 2024])
def test_next_years_tac_is_an_option_under_its_own_name(catch, year, case):
    folder = case("next-years-tac")
    configure(folder, advice={"model": "state-space"}, production={"bootstraps": 100})
    set_cell(folder, "catch_history", 27, "catch_t", catch)
    assessment = Assessment(folder, year)
    assert assessment.year == 2024 and 2500 in assessment.decision_table()["catch_t"].to_numpy()
    assert "The TAC for 2025 (2,500 t)" in rows_of(assessment.outlook.headline())


def test_only_a_tac_to_come_may_lack_its_catch_and_an_earlier_year_does_not_see_it(ess):
    history = pd.read_csv(ess / "catch_history.csv")
    pd.concat([history, pd.DataFrame({"year": [2019], "tac_t": [1800]})]).to_csv(
        ess / "catch_history.csv", index=False
    )
    assert "The TAC for 2019 (1,800 t)" in rows_of(Assessment(ess).outlook.headline())
    assert not Assessment(ess, 2017).stock.tacs_to_come_t
    set_cell(ess, "catch_history", len(history), "catch_t", "")
    with pytest.raises(InputError, match=rf"row {len(history)}, column catch_t: the catch of 2017 is blank"):
        Assessment(ess)


def test_rebuilding_has_the_analysts_catches_and_the_largest_that_rebuilds_by_a_year(case):
    folder = case("rebuilding-catches")
    configure(folder, advice={"rebuild_by": 2032})
    outlook = Assessment(folder).outlook
    plan = outlook.rebuilding()
    assert plan.table["catch_t"].tolist() == [0, 500, 1000, 1500, 2500, 4380]
    within, beyond = (
        1 - outlook.one(factor * plan.largest_catch_t, "recent", 10).set_index("year")["p_below_lrp"][2032]
        for factor in (1, 1.11)
    )
    assert beyond < 0.75 <= within and f"up to {plan.largest_catch_t:,.0f} t" in outlook.headline()
    assert outlook.rebuilding(by_year=2040).largest_catch_t > plan.largest_catch_t
    assert plan.t_min_range[0] <= plan.t_min <= plan.t_min_range[1]
    with pytest.raises(InputError, match="choose a year from 2026 to 2055"):
        outlook.rebuilding(by_year=2020)


@pytest.mark.parametrize("arguments", [([],), ([500, -1],), ("much",), (500, "typical")])
def test_a_bad_option_is_refused(arguments, ess):
    with pytest.raises(InputError, match="Remedy"):
        Assessment(ess).outlook.one(*arguments)
