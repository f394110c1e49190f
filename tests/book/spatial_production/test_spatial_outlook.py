import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from stocks import configure, edit_table

from shrimp import Assessment
from shrimp.errors import Unavailable

CASE = "nl-shrimp-spatial-production"
YEARS = range(2006, 2015)


@pytest.fixture
def folder(reference, tmp_path):
    folder = shutil.copytree(reference / CASE, tmp_path / CASE, copy_function=shutil.copyfile)
    configure(folder, model={"null_replicates": 2})
    return folder


@pytest.fixture
def fished(folder):
    pd.DataFrame({"year": YEARS, "catch_t": 900}).to_csv(folder / "reported_catch.csv", index=False)
    pd.DataFrame({"year": YEARS, "catch_t": 900, "tac_t": 1234}).to_csv(
        folder / "catch_history.csv", index=False
    )
    configure(folder, model={"catch": "reported", "null_replicates": 2})
    return folder


def scale_tows(folder, factor, year=None):
    def scaled(tows):
        chosen = tows["year"] == year if year else True
        return tows.assign(biomass_kg_km2=tows["biomass_kg_km2"] * np.where(chosen, factor, 1))

    edit_table(folder, "tows", scaled)


def test_the_first_projected_year_is_the_decision_table(fished):
    assessment = Assessment(fished)
    table = assessment.decision_table(catches_t=[50_000])
    assert table["catch_t"].tolist() == [0, 900, 1234, 50_000]
    first = pd.concat(assessment.outlook.one(catch_t, years=1) for catch_t in table["catch_t"])
    first = first.rename(columns={"lower": "lower_t", "upper": "upper_t"})
    for column in ("biomass_t", "lower_t", "upper_t", "p_decline", "p_below_lrp", "p_above_usr"):
        assert first[column].tolist() == pytest.approx(table[column].tolist())


def test_without_catches_only_past_fishing_is_projected(folder, monkeypatch):
    assessment = Assessment(folder)
    table, now = assessment.advice.continuation().table, assessment.decision_table()
    assert not assessment.has_outlook and table["catch_t"].isna().all()
    assert table["status_value"].iloc[0] == pytest.approx(now["biomass_t"].item())
    assert "no catch," not in assessment.overview.advice() and assessment.lrp_breached is False
    falling = Assessment(folder)
    monkeypatch.setattr(falling, "decision_table", lambda *_: now.assign(p_below_lrp=0.6))
    assert falling.lrp_breached is None and "breach-unknown" in [one.code for one in falling.cautions()]


def test_a_peel_is_the_assessment_of_its_year_and_one_huge_tow_is_caught(folder):
    assessment, earlier = Assessment(folder), Assessment(folder, 2013)
    peel = assessment.retrospective.peels[2013]
    assert peel.series("biomass_t")["estimate"].tolist() == pytest.approx(
        earlier.series("biomass_t")["estimate"].tolist(), rel=0.03
    )
    assert {one.name: one.status for one in assessment.validation_checks()}[
        "Sensitivity to one tow"
    ] == "pass"
    tows = assessment.data.patch_tows("biomass_kg_km2")
    assessment.data.patch_tows = lambda _: replace(
        tows, value=np.append(tows.value[:-1], 3000 * tows.value.mean())
    )
    assessment.data.smooths.clear()
    spiked = assessment.data.smooth("biomass_kg_km2")
    without_t = assessment.validation.sensitivity().table["biomass_t"].iloc[-1]
    assert without_t < 0.7 * np.exp(spiked.eta[-1]) @ assessment.data.areas_km2[0] / 1000


def test_units_do_not_matter(folder):
    before = Assessment(folder)
    status, table = before.status(), before.decision_table()
    scale_tows(folder, 10)
    after = Assessment(folder)
    assert after.status().value / after.status().lrp == pytest.approx(status.value / status.lrp, rel=1e-3)
    assert after.decision_table()["biomass_t"].item() == pytest.approx(
        10 * table["biomass_t"].item(), rel=0.01
    )


@pytest.mark.slow
def test_lowering_the_last_survey_never_raises_status(folder):
    configure(folder, model={"predictors": [], "null_replicates": 2})
    statuses = [Assessment(folder).status()]
    for _ in range(2):
        scale_tows(folder, 0.6, 2014)
        statuses.append(Assessment(folder).status())
    assert (np.diff([one.value / one.lrp for one in statuses]) < 0).all()
    assert (np.diff([one.p_above_lrp for one in statuses]) <= 0).all()


def test_the_mapped_coefficients_give_the_fitted_production(folder):
    assessment = Assessment(folder)
    table = assessment.results.coefficients().table
    panel, production = assessment.fit().panel, assessment.fit().production
    cod = assessment.fit().parameters().set_index("name")["estimate"]["cod_slope"] * panel.values["cod"][0]
    by_hand = table["growth_rate"] + table["slope_per_t_km2"] * panel.values["shrimp"][0] / 1000 + cod
    assert by_hand.tolist() == pytest.approx(production.predict(panel)[0][1].tolist())


def test_the_trigger_is_a_rise_of_more_than_half(folder):
    cod = Assessment(folder).predictor("cod") @ Assessment(folder).data.areas_km2[0]
    for year in (2005, 2014):
        configure(folder, model={"reviewed_year": year, "null_replicates": 2})
        assessment = Assessment(folder)
        row = assessment.results.predator_trigger().table.iloc[0]
        assert row["change"] == pytest.approx(cod[2014] / cod[year] - 1)
        assert ("predator-rise" in [one.code for one in assessment.cautions()]) == (year == 2005)


def test_early_tows_on_the_old_gear_give_the_capacity_of_the_same_predators(fished):
    tows = pd.read_csv(fished / "tows.csv")[["year", "patch", "cod_kg_km2"]]
    old = tows.assign(year=tows["year"] - 10, cod_kg_km2=tows["cod_kg_km2"] / 4)
    old.to_csv(fished / "early_tows.csv", index=False)
    with pytest.raises(Unavailable, match="no gear factor for cod"):
        Assessment(fished).history.carrying_capacity()
    gears = pd.concat([old.assign(gear="old", year=tows["year"]), tows.assign(gear="new")])
    gears.query("year > 2012").to_csv(fished / "gear_tows.csv", index=False)
    assessment = Assessment(fished)
    converted, raw = (
        assessment.history.carrying_capacity(convert).table["Whole stock"] for convert in (True, False)
    )
    later = assessment.results.carrying_capacity().table["Whole stock"].dropna()
    assert converted.tolist() == pytest.approx(later.tolist(), rel=0.01)
    assert raw.tolist() != pytest.approx(later.tolist(), rel=0.01)


def test_a_harvest_rule_is_applied_to_each_area_against_its_own_points(fished):
    edit_table(fished, "patches", lambda rows: rows.assign(stratum=np.resize(["A", "B", "C"], len(rows))))
    points = [{"at": "lrp", "rate": 0}, {"at": "usr", "rate": 0.1}]
    own = {"B": {"harvest_rule": {"points": [{"at": 0, "rate": 0.3}]}}, "C": {"usr": {"rule": "highest"}}}
    configure(fished, advice={"harvest_rule": {"points": points, "max_change": 0.1}, "areas": own})
    assessment = Assessment(fished)
    found, by_area = assessment.summary()["harvest_rule"], assessment.harvest.by_area()
    assert found["tac_t"] == pytest.approx(1.1 * 1234) and "sustainable_rate" in assessment.summary()
    for name in "AC":
        status = assessment.status(name)
        share = np.clip((status.value - status.lrp) / (status.usr - status.lrp), 0, 1)
        assert found["areas"][name]["tac_t"] == pytest.approx(0.1 * share * status.value)
    assert found["areas"]["B"]["tac_t"] == pytest.approx(0.3 * assessment.status("B").value)
    assert by_area.table["tac_t"].tolist() == [found["areas"][name]["tac_t"] for name in "ABC"]
    assert "No cap is applied in A and C" in assessment.overview.advice() and "- B: " in by_area.finding
    configure(fished, advice={"harvest_rule": {"points": [points[0], {"at": 60_000, "rate": 0.1}]}})
    assert "no TAC for A and C" in Assessment(fished).harvest.by_area().finding
