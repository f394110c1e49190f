import numpy as np
import pandas as pd
import pytest
from stocks import add_logbooks, configure, edit_table

from shrimp import Assessment, InputError
from shrimp.delay_difference.traffic_lights import score, surveys
from shrimp.delay_difference.traffic_lights.settings import TrafficLights as Options
from shrimp_book.report.delay_difference.traffic_lights.lights import crab_coverage, paragraph, withholding
from shrimp_book.stock.reader import read_table
from shrimp_book.stock.reports import SCHEMAS
from shrimp_book.studies.delay_difference.traffic_lights.sources import Sources
from shrimp_book.studies.delay_difference.traffic_lights_steps import TrafficSteps


def frame(columns, *rows):
    return pd.DataFrame(rows, columns=columns.split())


def test_the_examples_other_indicators_against_plain_pandas():
    assessment = Assessment("ess")
    tables, year = assessment.stock.tables, 2020
    got = {
        **TrafficSteps(assessment).lights.query(f"year == {year}").set_index("indicator")["estimate"],
        **TrafficSteps(assessment, True).lights.query(f"year == {year}").set_index("indicator")["estimate"],
    }
    logs, tows, port = (
        tables[name].query(f"year == {year}") for name in ("logbooks", "tows", "port_samples")
    )
    port = port.query("gear == 'trawl'")
    grams = port["weight_g"].fillna(0.0006 * port["carapace_mm"] ** 3)
    share, catch_t = grams[port["stage"] != "male"].sum() / grams.sum(), 2479
    females = port.query("stage in ('primiparous', 'multiparous')")
    expected = {
        "effort": logs["hours"].sum(),
        "bottom_temperature": tows["bottom_temp_c"].mean(),
        "female_share": 100 * share,
        "female_size": females.groupby("sample")["carapace_mm"].mean().mean(),
        "exploitation": 100 * catch_t / got["biomass"],
        "female_exploitation": 100 * share * catch_t / got["ssb"],
        "survey_exploitation": 100 * catch_t / got["survey_biomass"],
        "survey_female_exploitation": 100 * share * catch_t / got["survey_ssb"],
        "crab_recruits": tables["crab_tows"].query(f"year == {year - 1}")["crab_recruits_n"].mean(),
    }
    assert {name: got[name] for name in expected} == pytest.approx(expected, rel=2e-3)
    # Age 4 is 20.2 mm long with an SD of 0.9, and its neighbours are 3 mm away.
    numbers = assessment.data.lengths.numbers.query(f"year == {year} and 19 <= carapace_mm <= 21")
    assert got["age_4"] == pytest.approx(numbers["estimate"].sum(), rel=0.2)
    assert len(TrafficSteps(assessment, True).lights["indicator"].unique()) == 24


def test_predators_from_the_real_groundfish_tows(reference):
    folder = reference / "raw" / "ess-groundfish-survey"
    tows = read_table(folder / "tows.csv", SCHEMAS["groundfish_tows"])
    areas = pd.read_csv(folder / "strata.csv", index_col="stratum")["area_km2"][[443, 444, 445, 459]]
    index = surveys.catch_per_tow(
        tows, ["cod_kg", "greenland_halibut_kg"], areas.rename(str).to_dict(), 1.75, 0.8
    )
    raw = pd.read_csv(folder / "tows.csv").query("year == 2010")
    means = (
        ((raw["cod_kg"] + raw["greenland_halibut_kg"]) / 2 * 1.75 / raw["distance_nm"])
        .groupby(raw["stratum"])
        .mean()
    )
    assert index[2010] == pytest.approx(np.average(means[areas.index], weights=areas))
    assert index.reindex([2018, 2021, 2022]).isna().all() and index.loc[1999:2017].notna().all()


def test_ssb_from_an_assumed_fraction_is_no_indicator(small):
    measured = [2001, 2002, 2003, 2005, 2006, 2007]
    pd.DataFrame({"year": measured, "ssb_fraction": 0.5}).to_csv(small / "ssb_fraction.csv", index=False)
    configure(small, advice={"model": "tlm"})
    lights = Assessment(small).traffic_lights
    result = lights.indicators()
    assert result.table.query("indicator == 'ssb'")["year"].tolist() == measured
    assert "assumed in 2004 and 2008–2012" in result.finding
    assert set(lights.screening().correlations["against"]) == {"Biomass", "Recruitment", "Mortality"}


def test_survey_ssb_needs_samples_that_cover_the_survey(small):
    edit_table(small, "tows", lambda tows: tows.assign(tow=tows.index))
    tows = pd.read_csv(small / "tows.csv").query("biomass_kg_km2 > 0")
    sampled = tows[(tows["year"] != 2005) | ~tows.duplicated(["year", "stratum"])]  # two tows in 2005
    shrimp = frame("carapace_mm weight_g stage", (18, 3.5, "male"), (25, 9.4, "multiparous"))
    sampled[["year", "tow"]].merge(shrimp, how="cross").to_csv(small / "survey_samples.csv", index=False)
    configure(small, biology={"recruit_max_mm": 12})
    data = Assessment(small).data
    assert 2005 in set(data.index_series("ssb_t")["year"])
    assert set(Sources(data, Options(), None).index("ssb_t").index) == set(range(2001, 2013)) - {2005}


def test_an_own_indicator_and_a_missing_table(small):
    add_logbooks(small)
    configure(small, advice={"model": "tlm"})
    (small / "indicators").mkdir()
    frame("year value", *((year, year % 7) for year in range(2001, 2013) if year != 2005)).to_csv(
        small / "indicators" / "seals.csv", index=False
    )
    with pytest.raises(InputError, match=r"indicators/seals\.csv.*does not describe"):
        Assessment(small)
    configure(
        small,
        indicators={"seals": {"characteristic": "ecosystem", "direction": "high_is_bad", "label": "Seals"}},
    )
    approach = TrafficSteps(Assessment(small))
    seals = approach.lights.query("indicator == 'seals'").set_index("year")
    assert seals["colour"][[2001, 2002]].tolist() == ["red", "green"] and 2005 not in seals.index
    assert approach.means.query("characteristic == 'ecosystem'")["score"].tolist() == seals["score"].tolist()
    assert "overall" not in set(approach.means["characteristic"])
    assert "from 1 indicator" in paragraph(approach, "ecosystem")

    (small / "indicators" / "seals.csv").unlink()
    without = TrafficSteps(Assessment(small))
    pd.testing.assert_frame_equal(without.lights, approach.lights.query("indicator != 'seals'"))
    assert without.absent.set_index("label")["lacks"]["Seals"] == "indicators/seals.csv"


def test_reference_years_given_as_an_argument_set_the_limits(small):
    assessment = Assessment(small)
    biomass = assessment.series("biomass_t").set_index("year")["estimate"]
    for period in ((2001, 2006), (2006, 2012), None):
        rows = assessment.traffic_lights.indicators(period).table.query("indicator == 'biomass'")
        reference = biomass.loc[slice(*period)] if period else biomass
        assert rows["limit_33"].iloc[0] == pytest.approx(reference.quantile(0.33))
    assert set(assessment.traffic_lights.screening(max_lead_years=1).correlations["lead"]) == {-1, 0, 1}
    with pytest.raises(InputError, match="a first and a last year"):
        assessment.traffic_lights.indicators((2010, 2001))
    with pytest.raises(InputError, match="use one of abundance"):
        assessment.traffic_lights.characteristic("weather")


def test_a_crab_survey_that_missed_its_ground_is_a_gap(small):
    """2004 makes as many tows as ever, but all in two places. 2006 misses one station in ten."""
    stations = pd.DataFrame(
        {"latitude": np.tile([44.7, 45.2], 5), "longitude": np.linspace(-60.95, -60.05, 10)}
    )
    towed = {2004: stations.iloc[[0, 1] * 5], 2006: stations.iloc[1:]}
    tows = pd.concat(towed.get(year, stations).assign(year=year) for year in range(2002, 2009))
    tows.assign(shrimp_n=3, crab_recruits_n=2).to_csv(small / "crab_tows.csv", index=False)
    configure(small, advice={"model": "tlm"})
    steps = TrafficSteps(Assessment(small))
    for indicator in (steps.sources.shrimp_bycatch, steps.sources.area_occupied, steps.sources.crab_recruits):
        assert indicator().index.tolist() == [2003, 2004, 2006, 2007, 2008, 2009]
    assert "its whole area in 2004" in crab_coverage(steps)


def test_the_example_shows_its_last_joint_cpue_and_neither_fleets_own():
    steps = TrafficSteps(Assessment("ess"))
    last = steps.lights.query("year == 2024").set_index("indicator")
    assert last.loc[["gulf_cpue", "scotia_cpue", "effort", "commercial_area"], "withheld"].all()
    logs = steps.study.stock.tables["logbooks"].query("fleet != 'trap' and hours > 0 and catch_kg > 0")
    plain = np.exp(np.log(logs["catch_kg"] / logs["hours"]).groupby(logs["year"]).mean())
    joint = steps.lights.query("indicator == 'joint_cpue'").set_index("year")["estimate"]
    assert joint[2024] / joint.mean() == pytest.approx(plain[2024] / plain.mean(), rel=0.25)
    assert "whenever both trawl fleets fished" in withholding(steps)


def test_the_chapters_steps_change_what_is_shown(small):
    configure(small, advice={"model": "tlm"})
    lights = Assessment(small).traffic_lights
    ice = pd.DataFrame({"year": range(2001, 2013), "estimate": range(12), "indicator": "ice"})
    ice = ice.assign(characteristic="ecosystem", direction="high_is_bad")
    for values in (ice, pd.concat([lights.values(), ice])):
        scores = score(values, (2001, 2006))
        assert "2001–2006" in lights.indicators(of=scores).finding
        assert "Its red indicator is ice." in lights.characteristic("ecosystem", of=scores).finding
    assert "ice" not in set(lights.indicators().table["indicator"])


def test_excluding_a_vessel_refits_the_joint_cpue(small):
    add_logbooks(small)
    configure(small, advice={"model": "tlm"}, confidentiality={"min_licences": 1})
    assessment = Assessment(small)
    vessel = assessment.data.fishery.logbooks["vessel"].iloc[0]
    whole, without = (Sources(assessment.data, Options(excluded_vessels=out), None) for out in ([], [vessel]))
    assert not whole.joint_cpue().equals(without.joint_cpue())


def test_scoring_a_frame_gives_the_assessments_colours(ess):
    assessment, columns = Assessment(ess), ["year", "score", "colour"]
    biomass = assessment.series("biomass_t")[["year", "estimate"]]
    biomass = biomass.assign(indicator="mine", characteristic="abundance", direction="high_is_good")
    shown = assessment.traffic_lights.indicators((2000, 2010)).table.query("indicator == 'biomass'")
    pd.testing.assert_frame_equal(score(biomass, (2000, 2010)).table[columns], shown[columns])
