"""The discussion names the cause that a stock was given, and can name another."""

import numpy as np
import pandas as pd
import pytest
from stocks import add_logbooks, configure, copy_stock

from shrimp import Assessment, FitError
from shrimp.advice import budget
from shrimp.delay_difference import next_biomass
from shrimp_book.report.shared.causes import Change, places

YEARS = pd.RangeIndex(2001, 2021)
STEADY = {"rate": 0.1, "recruits": 1 / 3 * (np.exp(0.4) - 1.3 * 0.9), "g": 1.3, "m": 0.4, "tau": 1.0}


def change_after(**changed):
    """A steady stock, of which something changes for the last five steps. Recruits are a share of it."""
    terms = pd.DataFrame(STEADY, YEARS)
    for name, value in changed.items():
        terms.loc[2015:, name] = value
    factors = next_biomass(1, terms["rate"], terms["recruits"], terms["g"], 3, terms["m"], terms["tau"])
    biomass = 1000 * factors.cumprod().shift(fill_value=1)
    growth = terms[["g"]].assign(g_recruits=3.0)
    steps = budget.of_delay_difference(
        biomass, terms["rate"] * biomass, terms["recruits"] * biomass, growth, terms["m"].shift()
    )
    return Change(steps, "the stock", "t")


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({"rate": 0.3}, "catches above"),
        ({"rate": 0.0}, "catches below"),
        ({"m": 0.6}, "higher natural mortality"),
        ({"m": 0.3}, "lower natural mortality"),
        ({"recruits": 0.02}, "weaker recruitment"),
        ({"g": 1.1}, "slower growth"),
        ({"tau": 0.85}, "losses that the model does not explain"),
    ],
)
def test_the_cause_that_was_changed_is_the_one_that_is_named(changed, cause):
    assert f"driven chiefly by {cause}" in change_after(**changed).in_full("").finding


def test_two_causes_of_one_size_are_not_ranked():
    assert "about equally" in change_after(recruits=0.075, tau=0.89).in_full("").finding


def test_a_steady_stock_has_no_driver():
    steady = change_after()
    assert "close to a balance" in steady.in_full("").finding and "because" not in steady.in_brief()


def test_a_catch_that_was_always_too_high_is_blamed_though_it_has_not_changed():
    biomass = pd.Series(1000 * 0.9 ** np.arange(20), YEARS)
    assert Change(budget.of_production(biomass, 0.25 * biomass), "the stock", "t").drivers() == ["catch"]


def test_where_the_stock_fell():
    def areas(**last):
        return {name: pd.Series({2015: 100.0, 2020: value}) for name, value in last.items()}

    everywhere = places(areas(North=40, South=80), 2020)
    assert "fell in every area" in everywhere and "75% were in North" in everywhere
    assert "fell only in South" in places(areas(North=140, South=80), 2020)
    assert places(areas(North=40), 2020) == places(areas(North=40, South=80), 2021) == ""


def test_the_terms_of_a_real_stock_add_up_to_its_change_and_hold_its_catch(reference, tmp_path):
    folder = copy_stock(reference / "sept-iles", tmp_path)
    configure(folder, validation={"run": False})
    assessment = Assessment(folder)
    totals = assessment.discussion.causes().table.set_index("cause")["total"]
    biomass_t = assessment.series("biomass_t").set_index("year")["estimate"]
    catch_t = pd.read_csv(folder / "landings.csv").groupby("year")["catch_t"].sum()
    assert "came before 2018" in assessment.discussion.causes().finding
    assert "how soon it recovers" in assessment.discussion.prospects()
    assert totals.sum() == pytest.approx(biomass_t[2023] - biomass_t[2018])
    assert -totals["catch"] == pytest.approx(catch_t.loc[2018:2022].sum())


def test_a_withheld_catch_is_in_no_term(small):
    add_logbooks(small)
    configure(small, advice={"model": "sdd"}, validation={"run": False})
    assessment = Assessment(small)
    shown_t = assessment.model_table().set_index("year")["catch_t"].iloc[-6:-1]
    causes = assessment.discussion.causes()
    assert shown_t.isna().any() and "is withheld" in causes.finding
    assert -causes.table["total"][0] == pytest.approx(shown_t.sum())


@pytest.mark.parametrize(
    ("lrp_t", "verdict"), [(5459, "choice of limit decides"), (None, "is below all of them")]
)
def test_the_choice_of_limit_matters_only_to_a_stock_among_them(lrp_t, verdict, ess, reference, tmp_path):
    folder = ess if lrp_t else copy_stock(reference / "sept-iles", tmp_path / "low")
    configure(
        folder, validation={"run": False}, advice={"lrp": {"rule": "fixed", "tonnes": lrp_t}} if lrp_t else {}
    )
    limit = Assessment(folder).discussion.limit()
    assert verdict in limit and ("the framework's rule" in limit) == (not lrp_t)


def test_research_needs_name_what_is_missing_or_are_left_out(ess, reference, tmp_path):
    assert "1995–2011" in Assessment(ess).overview.research_needs()
    folder = copy_stock(reference / "pandalus" / "sfa-6", tmp_path / "sfa-6")
    assert Assessment(folder).needs_are_met(["needs-research"])
    configure(folder, advice={"lrp": {"rule": "bmsy", "fraction": 0.4}}, inputs={"swept_area": ["Survey"]})
    assert not Assessment(folder).needs_are_met(["needs-research"])


def test_a_failed_fit_has_nothing_to_discuss(ess):
    configure(ess, model={"priors": "never", "fixed": {"log_m0": 3.0}})
    assessment = Assessment(ess)
    assert not assessment.needs_are_met(["needs-causes"])
    assert assessment.advisory.science_advice()["status"].startswith("- **The zone is not known")
    with pytest.raises(FitError):
        assessment.discussion.models()
