import numpy as np
import pandas as pd
import pytest
import shapely
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from stocks import add_logbooks, configure, edit_table

from shrimp import Assessment, InputError
from shrimp.advice import colours
from shrimp.delay_difference.traffic_lights import catch_rates, screening, surveys
from shrimp.delay_difference.traffic_lights.settings import TrafficLights as Options
from shrimp.inference.mixed import fit_mixed
from shrimp_book.report.delay_difference.traffic_lights import sentences as traffic_text
from shrimp_book.stock.reader import read_table
from shrimp_book.stock.reports import SCHEMAS
from shrimp_book.studies.delay_difference.traffic_lights.sources import Sources
from shrimp_book.studies.delay_difference.traffic_lights.steps import TrafficSteps


def frame(columns, *rows):
    return pd.DataFrame(rows, columns=columns.split())


def values(table):
    return dict(zip(table["year"], table["estimate"], strict=True))


def test_logbook_indicators_by_hand():
    logs = frame(
        "date holder fleet catch_kg hours count_per_lb traps latitude longitude",
        ("2001-05-01", "a", "gulf", 1000, 1, 50, None, 45.001, -60.001),
        ("2001-05-02", "b", "gulf", 1000, 4, 60, None, 45.002, -60.002),
        ("2001-05-03", "c", "scotia", 900, 2, None, None, 45.02, -60.002),
        ("2001-05-04", "c", "gulf", 500, None, None, None, 45.5, -60.5),
        ("2001-11-01", "d", "trap", 100, None, 99, 50, None, None),
        ("2002-02-01", "e", "trap", 40, None, None, 10, None, None),
    ).astype({"date": "datetime64[s]"})
    logs["year"] = logs["date"].dt.year
    rates = catch_rates.trawl_rates(logs)
    assert values(catch_rates.gulf_cpue(rates, 1)) == {2001: 400}  # not the mean of 1,000 and 250
    assert values(catch_rates.trap_cpue(logs, 7, 1)) == {2001: 3}
    assert values(catch_rates.trap_cpue(logs, 1, 1)) == {2001: 2, 2002: 4}
    assert values(catch_rates.count(logs, 1)) == {2001: 55}
    # One cell averages 625 and the other is exactly 450.
    assert [values(catch_rates.commercial_area(rates, cut, 1))[2001] for cut in (449, 450, 625)] == [2, 1, 0]
    assert catch_rates.gulf_cpue(rates, 3).iloc[0].tolist() == pytest.approx(
        [2001, np.nan, True], nan_ok=True
    )


def test_survey_indicators_by_hand():
    assert surveys.survey_cv(frame("year biomass_kg_km2", (1, 0), (1, 2), (1, 4))).tolist() == [100]
    shrimp = frame("year tow carapace_mm", (1, "a", 20), (1, "a", 22), (1, "a", 27), (1, "b", 25))
    assert [surveys.mean_of_samples(shrimp, "tow", how)[1] for how in ("mean", "max")] == [24, 26]
    assert surveys.mean_length(frame("year carapace_mm n", (1, 20, 3), (1, 24, 1)), "n").tolist() == [21]
    sst = frame("year month half sst_c", (1, 2, 1, 9), (1, 2, 2, -1), (1, 3, 1, 2), (1, 3, 2, 9))
    assert surveys.spring_sst(sst).tolist() == [0.5]
    crab = frame(
        "year x_km y_km shrimp_n", (1, 1, 1, 0), (1, 9, 9, 6), (1, 11, 1, 0), (1, 50, 50, 0), (1, 70, 1, 3)
    )
    assert surveys.a_year_later(surveys.area_occupied(crab, 10)).to_dict() == {2: 50}
    assert surveys.near(crab, [shapely.box(0, 0, 10, 10)], 2)["shrimp_n"].tolist() == [0, 6, 0]
    tows = frame(
        "year stratum distance_nm a_n b_n",
        *[
            (1, "x", 1, 2, 4),
            (1, "y", 2, 10, 30),
            (1, "y", 2, 0, 0),
            (1, "z", 2, 999, 999),
            (2, "x", 2, 1, 1),
        ],
    )
    index = surveys.catch_per_tow(tows, ["a_n", "b_n"], {"x": 1, "y": 3}, 2, 0.8)
    assert index.tolist() == pytest.approx([(6 + 3 * 10) / 4, np.nan], nan_ok=True)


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


@pytest.fixture(scope="module")
def records():
    rng, count = np.random.default_rng(1), 900
    sizes = {"year": 5, "month": 6, "vessel": 12, "area": 4}
    table = pd.DataFrame({name: rng.integers(0, size, count) for name, size in sizes.items()})
    effects = sum(rng.normal(0, 0.3, size)[table[name]] for name, size in sizes.items())
    cpue = np.exp(6 + effects + rng.normal(0, 0.3, count))
    return table.assign(
        cpue=cpue, catch_kg=cpue, fleet="scotia", holder=table["vessel"], month=table["month"] + 1
    )


def test_the_glm_matches_statsmodels(records):
    ours = catch_rates.scotia_cpue(records, Options(), 5)
    glm = smf.glm("cpue ~ C(vessel) + C(year) + C(month) + C(area)", records).fit()
    busiest = {name: records.groupby(name)["cpue"].sum().idxmax() for name in ("month", "area")}
    for row in ours.itertuples():
        design = glm.get_prediction(pd.DataFrame({"vessel": range(12), "year": row.year} | busiest))
        assert row.estimate == pytest.approx(design.predicted_mean.mean())
    one = records[records["vessel"] == 0]
    row = catch_rates.scotia_cpue(one, Options(), 1).iloc[0]
    busiest = {name: [one.groupby(name)["cpue"].sum().idxmax()] for name in ("month", "area")}
    expected = (
        smf.glm("cpue ~ C(year) + C(month) + C(area)", one)
        .fit()
        .get_prediction(pd.DataFrame({"year": [0]} | busiest))
    )
    assert [row["lower"], row["upper"]] == pytest.approx(expected.conf_int()[0])


def test_the_mixed_model_matches_statsmodels(records):
    ours = fit_mixed(np.log(records["cpue"]), records[["year", "month", "vessel", "area", "fleet"]])
    parts = {name: f"0 + C({name})" for name in ("area", "month", "vessel")}
    theirs = smf.mixedlm(
        "np.log(cpue) ~ 0 + C(year)", records, groups=np.ones(len(records)), vc_formula=parts
    ).fit()
    assert ours.means["estimate"].to_numpy() == pytest.approx(theirs.fe_params.to_numpy(), abs=1e-5)
    assert ours.means["se"].to_numpy() == pytest.approx(theirs.bse_fe.to_numpy(), rel=1e-3)
    assert [ours.sds[name] ** 2 for name in (*parts, "residual")] == pytest.approx(
        [*theirs.vcomp, theirs.scale], rel=2e-3
    )


@pytest.mark.parametrize(
    ("file", "name", "sides"),
    [
        ("trap_cpue", "trap_cpue", [0, 1]),
        ("main_trawl_abundance", "main_trawl_abundance", [0, 1]),
        ("gulf_cpue", "gulf_cpue", [1]),
        ("bellybag_index", "bellybag", [0]),
    ],
)
def test_the_analysts_colour_limits_are_reproduced(reference, file, name, sides):
    folder = reference / "raw" / "ess-working-figures"
    ours = colours.limits(pd.read_csv(folder / f"{file}.csv", index_col="year").iloc[:, 0], (2000, 2010))
    typed = pd.read_csv(folder / "thresholds_2000_2010.csv", index_col="indicator").loc[name, ["q33", "q66"]]
    for side in sides:
        assert round(ours[side], 2 if name == "trap_cpue" else 1) == typed.iloc[side]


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


def test_colours_follow_the_direction_and_a_tie_is_yellow():
    series = pd.Series([*range(101), 33, 66, 200, np.nan])
    bounds = colours.limits(series, (0, 100))
    assert bounds == pytest.approx((33, 66))
    shown = series[[32, 101, 102, 103, 104]]
    assert colours.colours(shown, (33, 66), True).fillna("gap").tolist() == [
        "red",
        "yellow",
        "yellow",
        "green",
        "gap",
    ]
    assert colours.colours(shown, (33, 66), False).tolist()[::3] == ["green", "red"]
    assert colours.percentile_scores(series, (0, 100), False)[shown.index].tolist() == pytest.approx(
        [0.68, 0.67, 0.34, 0, np.nan], nan_ok=True
    )


@given(st.lists(st.integers(0, 20), min_size=5, max_size=30), st.integers(-50, 50))
def test_a_later_year_changes_no_score(reference_values, later):
    series, period = pd.Series(reference_values, dtype=float), (0, len(reference_values) - 1)
    scores = colours.percentile_scores(pd.Series([*series, later]), period, True)
    assert scores[:-1].tolist() == colours.percentile_scores(series, period, True).tolist()
    assert scores.between(0, 1).all()


def test_screening_finds_which_series_leads_across_gaps():
    stock = pd.Series(np.random.default_rng(1).normal(size=30), range(1991, 2021))
    indicator = stock.set_axis(stock.index - 2).drop([1995, 2000, 2001])
    best = (
        screening.screen({"one": indicator}, {"stock": stock}, 3, 1).query("form == 'raw'").nlargest(1, "r")
    )
    assert best[["lead", "r", "pairs", "beyond_chance"]].iloc[0].tolist() == pytest.approx([2, 1, 27, True])


def noise(rng, memory, count):
    series = rng.normal(size=(count, 75))
    for t in range(1, 75):
        series[:, t] += memory * series[:, t - 1]
    return [pd.Series(values[50:]) for values in series]


@pytest.mark.parametrize("memory", [0, 0.7])
def test_one_unrelated_indicator_in_twenty_passes_the_screening(memory, monkeypatch):
    monkeypatch.setattr(screening, "_IMITATIONS", 400)
    rng, alarms = np.random.default_rng(1), []
    for seed in range(30):
        indicators, stock = (dict(enumerate(noise(rng, memory, count))) for count in (10, 4))
        table = screening.screen(indicators, stock, 3, seed)
        alarms += table.groupby("indicator")["beyond_chance"].any().tolist()
    assert 0.015 < np.mean(alarms) < 0.085  # 5%, give or take three standard errors


def test_a_real_lead_passes_the_screening():
    rng, found = np.random.default_rng(1), []
    for seed in range(20):
        *stock, error = noise(rng, 0.3, 5)
        indicator = (stock[0] + 0.5 * error).set_axis(error.index - 2)
        table = screening.screen({"one": indicator}, dict(enumerate(stock)), 3, seed)
        found.append(table.query("against == 0 and lead == 2")["beyond_chance"].any())
    assert np.mean(found) >= 0.9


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
    assert "from 1 indicator" in traffic_text.paragraph(approach, "ecosystem")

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
    assert "its whole area in 2004" in traffic_text.crab_coverage(steps)


def test_the_example_shows_its_last_joint_cpue_and_neither_fleets_own():
    steps = TrafficSteps(Assessment("ess"))
    last = steps.lights.query("year == 2024").set_index("indicator")
    assert last.loc[["gulf_cpue", "scotia_cpue", "effort", "commercial_area"], "withheld"].all()
    logs = steps.assessment.stock.tables["logbooks"].query("fleet != 'trap' and hours > 0 and catch_kg > 0")
    plain = np.exp(np.log(logs["catch_kg"] / logs["hours"]).groupby(logs["year"]).mean())
    joint = steps.lights.query("indicator == 'joint_cpue'").set_index("year")["estimate"]
    assert joint[2024] / joint.mean() == pytest.approx(plain[2024] / plain.mean(), rel=0.25)
    assert "whenever both trawl fleets fished" in traffic_text.withholding(steps)
