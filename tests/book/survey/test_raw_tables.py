"""From raw tables to model inputs, on cases small enough to work by hand."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats
from stocks import configure, edit_table, read_stock

from shrimp import Assessment, InputError
from shrimp.survey import landings, length_weight, modes, vms
from shrimp.survey.growth import GrowthCurve, fit_growth_curve
from shrimp.survey.settings import Fishery, Modes
from shrimp_book.studies.delay_difference.inputs import SurveyData


def write(folder, name, rows, columns):
    pd.DataFrame(rows, columns=columns.split()).to_csv(folder / f"{name}.csv", index=False)


@pytest.fixture
def raw(tmp_path):
    """Four like years of three tows in 100 km2. A shrimp weighs mm^3 / 1000 g. Each tow sweeps 0.01852 km2."""
    years = range(2001, 2005)
    tows = [
        (year, tow, f"{year}-06-0{day}", kg, 1, 10)
        for year in years
        for tow, day, kg in (("a", 3, 185.2), ("b", 4, 92.6), ("c", 5, 0))
    ]
    write(tmp_path, "tows", tows, "year tow date catch_kg distance_nm wing_m")
    shrimp = [
        (year, "a", *one)
        for year in years
        for one in ((20, None, "male"), (20, 8, "male"), (30, 24, "multiparous"))
    ]
    write(tmp_path, "survey_samples", shrimp, "year tow carapace_mm weight_g stage")
    bag = [(year, "a", *row) for year in years[1:] for row in ((10, 2, 9.26), (20, 5, 1))]
    write(tmp_path, "belly_bag", bag, "year tow carapace_mm measured raising_factor")
    records = [
        (f"{year}-{day}", "v", "scotia", kg)
        for year in years
        for day, kg in (("06-02", 1000), ("06-03", 20_000))
    ]
    write(tmp_path, "logbooks", records, "date vessel fleet catch_kg")
    write(tmp_path, "strata", [("only", 100)], "stratum area_km2")
    (tmp_path / "stock.yml").write_text(
        "format: 1\nname: By hand\nbiology:\n  recruit_max_mm: 10\n  length_weight: {a: 0.001, b: 3}\n"
        f"  von_bertalanffy: {{asymptotic_mm: 28, k: {np.log(2)}}}\nconfidentiality: {{min_licences: 1}}\n"
    )
    return tmp_path


def data_of(folder):
    stock = read_stock(folder)
    return SurveyData(stock, stock.settings.model)


def test_densities_ssb_and_numbers(raw):
    data = data_of(raw)
    last = data.tows.tail(3)
    assert last["biomass_kg_km2"].tolist() == pytest.approx([10_000, 5000, 0])
    # The sample weighs 8 + 8 + 24 g. Tow b has none, so it takes tow a's composition.
    assert last["ssb_kg_km2"].tolist() == pytest.approx([6000, 3000, 0])
    assert data.index_series("biomass_t")["estimate"].tolist() == pytest.approx([500] * 4)
    assert data.ssb_fraction.isna().all()  # one sampled tow is too few
    numbers = data.lengths.numbers.query("year == 2004").set_index("stage")["estimate"]
    assert numbers.to_dict() == pytest.approx(
        {"male": 25, "multiparous": 12.5}
    )  # 500 t over 40 g is 12.5 million


def test_belly_bag(raw):
    # 18.52 recruits of 1 g in 0.001852 km2. The first year has no belly bag, which is not a zero.
    assert data_of(raw).tows["recruits_kg_km2"][:6].tolist() == pytest.approx(
        [np.nan] * 3 + [10, 0, 0], nan_ok=True
    )
    pair = data_of(raw).samples.gear_comparison().iloc[0]
    assert pair["belly_bag_kg_km2"] == pytest.approx(0.040 / 0.001852)
    assert pair["main_trawl_kg_km2"] == pytest.approx(
        10_000 * 3 * 8 / 40
    )  # three shrimp, at the bag's 8 g each
    configure(raw, belly_bag={"tow_without_rows": "unsampled", "first_year": 2004})
    assert data_of(raw).tows["recruits_kg_km2"].notna().tolist() == [False] * 9 + [True, False, False]


def test_growth_and_a_shrimp_longer_than_the_asymptote(raw):
    growth = data_of(raw).measured_growth
    assert growth["g"].tolist() == pytest.approx([(2 * 24**3 + 30**3) / (2 * 20**3 + 30**3)] * 4)
    assert growth["g_recruits"].tolist() == pytest.approx([np.nan] + [1.9**3] * 3, nan_ok=True)


def test_landings_follow_the_surveys_start_and_can_be_scaled(raw):
    assert data_of(raw).catch_t.tolist() == [21, 21, 21, 20]
    write(raw, "catch_history", [(2002, 42)], "year catch_t")
    data = data_of(raw)
    assert data.catch_history["catch_t"].tolist() == [21, 42, 21, 21]
    assert data.fishery.reconciliation()["difference_pct"].dropna().tolist() == [-50]
    configure(raw, fishery={"scale_to_official": True})
    assert data_of(raw).catch_t.tolist() == [22, 41, 21, 20]


def test_a_supplied_table_replaces_the_step(raw):
    write(raw, "growth", [(year, 1.1, 2.2) for year in range(2001, 2005)], "year g g_recruits")
    write(raw, "landings", [(year, 7) for year in range(2001, 2005)], "year catch_t")
    inputs = Assessment(raw).model_inputs("tlm")
    assert inputs.growth[:, 0].tolist() == [[1.1, 2.2]] * 4 and inputs.catch.ravel().tolist() == [7] * 4


def test_a_sample_from_no_tow_is_refused(raw):
    edit_table(
        raw, "survey_samples", lambda table: table.assign(tow=table["tow"].mask(table.index == 4, "z"))
    )
    with pytest.raises(InputError, match=r"survey_samples\.csv, row 6, column tow"):
        Assessment(raw)


def test_effort_bycatch_and_port_samples(raw):
    records = [
        (f"{year}-07-01", f"v{v}", "gulf", 100, 2.5)
        for year in range(2001, 2005)
        for v in range(5 if year < 2004 else 4)
    ]
    write(raw, "logbooks", records, "date vessel fleet catch_kg hours")
    observed = [
        (2001, "t", 1, "Shrimp", "target", 45),
        (2001, "t", 2, "Shrimp", "target", 50),
        (2001, "t", 2, "Hake", "bycatch", 5),
    ]
    write(raw, "observer", observed, "year trip set species role weight_kg")
    port = [
        (2001, 1, "trawl", 20.5, "male"),
        (2001, 1, "trawl", 25, "female"),
        (2001, 2, "trap", 26, "transitional"),
    ]
    write(raw, "port_samples", port, "year sample gear carapace_mm stage")
    fishery = data_of(raw).fishery
    assert fishery.trawl_hours()["estimate"].tolist() == [12.5, 12.5, 12.5, 10]
    assert fishery.observer_coverage(fishery.logged_t).iloc[0].tolist()[:5] == pytest.approx(
        [2001, 1, 2, 19, 5]
    )
    assert fishery.bycatch().to_numpy().tolist() == [["Hake", 5, 5]]
    assert fishery.port_coverage().iloc[0].to_dict() == {
        "year": 2001,
        "Trap": 1,
        "Trawl": 1,
        "Shrimp measured": 3,
    }
    assert fishery.catch_composition().iloc[0].tolist()[:3] == [
        2001,
        23,
        50,
    ]  # of the trawl samples  # 20.5 rounds up


def test_vms_counts_time_at_towing_speed_on_logged_days():
    times = pd.to_datetime(
        [
            "2020-05-01 06:00",
            "2020-05-01 06:30",
            "2020-05-01 07:30",
            "2020-05-01 08:30",
            "2020-05-02 06:00",
            "2020-05-02 07:00",
        ]
    )
    columns = {"speed_knots": [2.3, np.nan, 8, 2.3, 2.3, 2.3], "longitude": [-60, -60, -59.944, *[-59.9] * 3]}
    reports = pd.DataFrame({"date": times, "vessel": "v", "year": 2020, "latitude": 45.01} | columns)
    towing = vms.towing_hours(reports, pd.DataFrame({"vessel": ["v"], "date": times[:1]}), Fishery())
    assert towing["hours"].tolist() == [0.5, 1.0]  # the second moved 2.38 nm in its hour
    assert towing.iloc[0][["latitude", "longitude"]].tolist() == pytest.approx(
        [45 + 0.5 / 60, -60 + 0.5 / 60]
    )


def test_unplaced_catch_follows_its_area():
    rows = [
        (2001, "x", 0, 30.0),
        (2001, "x", 1, 10),
        (2001, "y", 2, 60),
        (2001, "x", -1, 4),
        (2001, None, -1, 10),
        (2002, "x", -1, 8),
    ]
    records = pd.DataFrame(rows, columns=["survey_year", "area", "site", "catch_t"])
    shared = landings.share_out(records, np.array([2001, 2002]), np.array([[1.0, 1, 2]] * 2))
    assert shared == pytest.approx(np.array([[36, 12, 66], [2, 2, 4]]))


@given(
    st.lists(
        st.tuples(
            st.integers(2001, 2003), st.sampled_from(["x", "y", None]), st.integers(-1, 3), st.floats(0, 1e4)
        ),
        min_size=1,
    )
)
def test_sharing_out_keeps_every_years_total(rows):
    records = pd.DataFrame(rows, columns=["survey_year", "area", "site", "catch_t"])
    shared = landings.share_out(records, np.arange(2001, 2004), np.ones((3, 4)))
    assert shared.sum(axis=1) == pytest.approx(
        records.groupby("survey_year")["catch_t"].sum().reindex(range(2001, 2004), fill_value=0)
    )


@pytest.mark.parametrize("distribution", ["lognormal", "normal"])
def test_modes_are_recovered(distribution):
    # The five modes that the Eastern Scotian Shelf analysts found in 2017 (ShrimpScience/bio.shrimp).
    means, shares = (
        np.array([13.54, 16.59, 19.03, 22.77, 25.72]),
        np.array([0.05056, 0.1842, 0.37934, 0.19304, 0.19287]),
    )
    spread = np.sqrt(np.log1p((0.9 / means) ** 2))
    shape = (
        stats.norm(means, 0.9)
        if distribution == "normal"
        else stats.lognorm(spread, scale=means * np.exp(-(spread**2) / 2))
    )
    lengths = np.arange(10, 33)
    numbers = (shape.cdf(lengths[:, None] + 0.5) - shape.cdf(lengths[:, None] - 0.5)) @ shares
    table = pd.DataFrame({"year": 2017, "carapace_mm": lengths, "estimate": numbers})
    found, fitted = modes.find_modes(table, 1.0, Modes(distribution=distribution))
    assert found["mean_mm"].to_numpy() == pytest.approx(means, abs=0.01)
    assert found["share"].to_numpy() == pytest.approx(shares, abs=0.001)
    assert fitted["fitted"].to_numpy() == pytest.approx(fitted["observed"].to_numpy(), abs=1e-3)


def test_ages_allow_for_a_missing_first_mode_and_can_be_overruled():
    means = {1: [13, 17, 20], 2: [13.4, 17, 20], 3: [16.8, 20, 23], 4: [13, 17, 20]}
    found = pd.DataFrame(
        [(y, n + 1, mm, 0.3) for y, mms in means.items() for n, mm in enumerate(mms)],
        columns=["year", "mode", "mean_mm", "share"],
    )
    overrides = pd.DataFrame({"year": 4, "mode": [1, 3], "age": [1, 5]})
    assert modes.assign_ages(found, 2, overrides).fillna(0).tolist() == [2, 3, 4, 2, 3, 4, 3, 4, 5, 1, 0, 5]


def test_growth_curve_is_recovered():
    true, ages = GrowthCurve(31, 0.3, -0.2), np.arange(2.0, 8)
    fitted = fit_growth_curve(ages, true.length_mm(ages), np.ones(6))
    assert (fitted.asymptotic_mm, fitted.k, fitted.t0) == pytest.approx((31, 0.3, -0.2), abs=1e-5)
    assert true.a_year_later(true.length_mm(ages)) == pytest.approx(true.length_mm(ages + 1))
    assert not fitted.at_limit and fit_growth_curve(ages, 3 * ages, np.ones(6)).at_limit


def test_length_weight_equals_dense_maximum_likelihood():
    rng = np.random.default_rng(4)
    tows = pd.DataFrame(
        {"x_km": rng.uniform(0, 50, 14), "y_km": rng.uniform(0, 50, 14), "depth_m": rng.uniform(100, 300, 14)}
    )
    row = np.repeat(np.arange(14), 9)
    distance = np.hypot(
        *(tows[axis].to_numpy()[row, None] - tows[axis].to_numpy()[row] for axis in ("x_km", "y_km"))
    )
    log_length, log_depth = rng.normal(3, 0.2, len(row)), np.log(tows["depth_m"].to_numpy()[row])

    def parts(values):
        intercept, b, slope, log_field, log_range, log_error = values
        u = np.maximum(np.sqrt(8) * distance / np.exp(log_range), 1e-12)
        field = np.exp(2 * log_field) * u * special.k1(u)
        mean = intercept + b * log_length + slope * (log_depth - log_depth.mean())
        return mean, field, field + np.exp(2 * log_error) * np.eye(len(row))

    true = [-7.4, 3, -0.1, np.log(0.1), np.log(30), np.log(0.08)]
    log_weight = rng.multivariate_normal(*parts(true)[::2])
    best = optimize.minimize(lambda v: -stats.multivariate_normal.logpdf(log_weight, *parts(v)[::2]), true)
    shrimp = pd.DataFrame({"tow_row": row, "carapace_mm": np.exp(log_length), "weight_g": np.exp(log_weight)})
    fit = length_weight.fit_length_weight(tows.join(length_weight.tow_statistics(shrimp)))
    assert fit.nll == pytest.approx(best.fun, abs=1e-4)
    assert [fit.intercept, fit.b, fit.depth_slope] == pytest.approx(best.x[:3], abs=1e-3)

    mean, field, covariance = parts(best.x)
    predicted = mean + field @ np.linalg.solve(covariance, log_weight - mean) + np.exp(2 * best.x[-1]) / 2
    assert fit.log_a(tows)[row] + fit.b * log_length == pytest.approx(predicted, abs=1e-3)


def test_the_ssb_fraction_of_enough_samples_is_their_ratio(raw):
    def in_every_tow(table):
        return pd.concat([table.assign(tow=f"copy{number}") for number in range(5)])

    edit_table(raw, "tows", lambda tows: in_every_tow(tows[tows["tow"] == "a"]))
    edit_table(raw, "survey_samples", in_every_tow)
    (raw / "belly_bag.csv").unlink()
    edit_table(raw, "tows", lambda tows: tows.assign(recruits_kg_km2=10))
    assert data_of(raw).ssb_fraction.tolist() == pytest.approx([24 / 40] * 4)
