import numpy as np
import pandas as pd
import pytest
import shapely
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st

from shrimp import InputError
from shrimp.advice import colours
from shrimp.delay_difference.traffic_lights import catch_rates, score, screening, surveys
from shrimp.delay_difference.traffic_lights.settings import TrafficLights as Options
from shrimp.inference.mixed import fit_mixed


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
    table = screening.screen(indicator.to_frame("one"), stock.to_frame("stock"), 3, 1)
    best = table.query("form == 'raw'").nlargest(1, "r")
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
        indicators, stock = (pd.concat(noise(rng, memory, count), axis=1) for count in (10, 4))
        table = screening.screen(indicators, stock, 3, seed)
        alarms += table.groupby("indicator")["beyond_chance"].any().tolist()
    assert 0.015 < np.mean(alarms) < 0.085  # 5%, give or take three standard errors


def test_a_real_lead_passes_the_screening():
    rng, found = np.random.default_rng(1), []
    for seed in range(20):
        *stock, error = noise(rng, 0.3, 5)
        indicator = (stock[0] + 0.5 * error).set_axis(error.index - 2)
        table = screening.screen(indicator.to_frame("one"), pd.concat(stock, axis=1), 3, seed)
        found.append(table.query("against == 0 and lead == 2")["beyond_chance"].any())
    assert np.mean(found) >= 0.9


@pytest.fixture
def rising():
    """Two indicators that rise from 0 to 5, the second of which is bad when high and has no last year."""
    rows = pd.DataFrame({"year": range(2001, 2007), "estimate": range(6), "characteristic": "ecosystem"})
    ice = rows.assign(indicator="ice", direction="high_is_good")
    return pd.concat([ice, rows[:-1].assign(indicator="seals", direction="high_is_bad")])


def test_scores_by_hand_from_rows_in_any_order(rising):
    scores = score(rising.sample(frac=1, random_state=1), reference_years=(2001, 2005))
    table = scores.table.pivot(index="year", columns="indicator")
    assert table["score", "ice"].tolist() == [0, 0.25, 0.5, 0.75, 1, 1]
    assert table["colour", "seals"].dropna().tolist() == ["green", "green", "yellow", "red", "red"]
    assert scores.means["score"].tolist() == [0.5] * 5 + [1]
    assert scores.means["indicators"].tolist() == [2] * 5 + [1] and "2006" in repr(scores)
    assert score(rising, (2001, 2004)).table["colour"].isna().all()
    overall = score(rising, former=True).means.query("characteristic == 'overall'")
    assert overall["score"].iloc[1] == pytest.approx((1 / 5 + 3 / 4) / 2)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"direction": "up"}, "use one of high_is_good"),
        ({"characteristic": "weather"}, "use one of abundance"),
        ({"indicator": "ice"}, "duplicates row"),
        ({"estimate": np.inf}, "finite"),
        ({"direction": ["high_is_bad"] * 2 + ["high_is_good"] * 9}, "'ice' has more than one"),
    ],
)
def test_bad_values_are_refused(rising, changes, cause):
    with pytest.raises(InputError, match=cause):
        score(rising.assign(**changes))
