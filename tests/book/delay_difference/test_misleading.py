"""Inputs on which a status could be confident and wrong."""

import numpy as np
import pytest
from stocks import configure, copy_stock, edit_table

from shrimp import Assessment, InputError


def scale(folder, table, columns, factor, first_year=0):
    def change(rows):
        rows[columns] = rows[columns].astype(float).mask(rows["year"] >= first_year, rows[columns] * factor)
        return rows

    edit_table(folder, table, change)


def codes(assessment):
    return [caution.code for caution in assessment.cautions()]


def test_an_empty_last_survey_is_a_collapse_with_no_advice(reference, tmp_path):
    folder = copy_stock(reference / "scallop-spa3", tmp_path / "scallop")
    configure(folder, advice={"model": "tlm"})
    scale(folder, "tows", ["biomass_kg_km2", "recruits_kg_km2"], 0, 2018)
    summary = Assessment(folder).summary()
    assert not summary["converged"] and summary["last_survey_year"] == 2018
    assert (summary["survey_status"]["value"], summary["survey_status"]["p_above_lrp"]) == (0, 0)


def test_a_zero_in_the_index_is_not_a_year_without_a_survey(ess):
    scale(ess, "index", ["biomass_t", "ssb_t"], 0, 2018)
    assessment = Assessment(ess)
    assert "leave its value blank" in assessment.advice.refusal()
    assert "collapsed" in assessment.survey_alone().finding


def test_an_old_survey_is_the_first_caution(ess):
    edit_table(ess, "index", lambda rows: rows[:-3])
    summary = Assessment(ess, 2018).summary()
    assert (
        summary["last_survey_year"] == 2015 and "2015, 3 years before 2018" in summary["cautions"][0]["text"]
    )
    assert "old-survey" not in codes(Assessment(ess, 2015))


def test_limits_in_tonnes_of_ssb_are_never_set_against_biomass(ess):
    limits = {"lrp": {"rule": "fixed", "tonnes": 5459}, "usr": {"rule": "fixed", "tonnes": 14_558}}
    configure(ess, advice=limits)
    measured = Assessment(ess).status()
    scale(ess, "index", ["ssb_t"], np.nan, 2018)
    assessment = Assessment(ess)
    status = assessment.status()
    assert status.quantity == "ssb_t" and status.value == pytest.approx(measured.value, rel=0.05)
    assert status.upper / status.lower > 1.1 * measured.upper / measured.lower
    assert status.p_above_usr < 0.5 and "ssb-fraction-assumed" in codes(assessment)
    with pytest.raises(InputError, match="seem to be of SSB"):
        Assessment(ess, 2010)
    configure(ess, advice={"basis": "biomass"})
    assert Assessment(ess).status().quantity == "biomass_t"


def test_the_highest_is_of_all_years_though_few_have_a_fraction(ess):
    assessment = Assessment(ess, 2012)
    status, biomass_t = assessment.status(), assessment.fit().estimate("biomass_t")
    assert status.value / status.lrp == pytest.approx(5 * biomass_t[-1] / biomass_t.max())
    assert status.times_lrp_limits[0] < 0.8 * status.value / status.lrp < status.times_lrp_limits[1] < 5


def test_an_exhausted_stock_has_no_biomass_and_its_catch_is_questioned(ess):
    edit_table(
        ess,
        "catch_history",
        lambda rows: rows.assign(catch_t=rows["catch_t"].mask(rows["year"] == 2018, 50_000)),
    )
    assessment = Assessment(ess)
    table = assessment.decision_table()
    assert (table["biomass_t"] == 0).all() and (table["p_exhausted"] > 0.999).all()
    assert "catch-over-biomass" in codes(assessment)


@pytest.mark.parametrize("year", [2009, 2014, 2018])
def test_a_lower_last_survey_never_raises_the_status(year, ess):
    ratios = []
    for factor in (1.2, 0.8, 0.8, 0.7, 0.5):
        scale(ess, "index", ["biomass_t", "ssb_t"], factor, year)
        assessment = Assessment(ess, year)
        if assessment.gives_advice:
            ratios.append(assessment.status().value / assessment.status().lrp)
    assert len(ratios) > 2 and (np.diff(ratios) <= 1e-6).all()


def test_the_unit_of_mass_does_not_change_the_status(ess):
    before = Assessment(ess).status()
    scale(ess, "index", ["biomass_t", "recruits_t", "ssb_t"], 7)
    scale(ess, "catch_history", ["catch_t", "tac_t"], 7)
    after = Assessment(ess).status()
    assert (after.value / 7, *after.times_lrp_limits) == pytest.approx(
        (before.value, *before.times_lrp_limits), rel=1e-3
    )


@pytest.mark.parametrize("seed", range(3))
def test_fewer_surveys_do_not_narrow_the_interval_much(seed, ess):
    whole = Assessment(ess).series("biomass_t")["log_se"].iloc[-1]
    lost = np.random.default_rng(seed).choice(np.arange(1996, 2018), 5, replace=False)
    edit_table(ess, "index", lambda rows: rows[~rows["year"].isin(lost)])
    assert Assessment(ess).series("biomass_t")["log_se"].iloc[-1] > 0.8 * whole


def test_a_limit_from_all_years_is_provisional_and_shown_on_earlier_ones(reference, tmp_path):
    folder = copy_stock(reference / "anticosti", tmp_path / "anticosti")
    configure(folder, validation={"run": False}, advice={"lrp": {"rule": "lowest", "fraction": 0.9}})
    assessment = Assessment(folder)
    chances = assessment.reference_periods().table["p_above_lrp"]
    assert chances.iloc[-1] > 0.9 and chances.iloc[0] < 0.2 and "provisional-lrp" in codes(assessment)
    configure(folder, advice={"lrp": {"rule": "lowest", "years": [1990, 2005]}})
    assert "provisional-lrp" not in codes(Assessment(folder))
