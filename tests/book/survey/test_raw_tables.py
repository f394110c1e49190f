"""From raw tables to model inputs, on cases small enough to work by hand."""

import numpy as np
import pandas as pd
import pytest
from stocks import configure, edit_table, read_stock

from shrimp import Assessment, InputError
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


def test_the_ssb_fraction_of_enough_samples_is_their_ratio(raw):
    def in_every_tow(table):
        return pd.concat([table.assign(tow=f"copy{number}") for number in range(5)])

    edit_table(raw, "tows", lambda tows: in_every_tow(tows[tows["tow"] == "a"]))
    edit_table(raw, "survey_samples", in_every_tow)
    (raw / "belly_bag.csv").unlink()
    edit_table(raw, "tows", lambda tows: tows.assign(recruits_kg_km2=10))
    assert data_of(raw).ssb_fraction.tolist() == pytest.approx([24 / 40] * 4)


def test_models_do_not_read_a_year_that_missed_the_grounds_as_a_collapse(small):
    def thin_out_the_south(tows):
        return tows.assign(
            biomass_kg_km2=tows["biomass_kg_km2"] * np.where(tows["stratum"] == "south", 0.05, 1)
        )

    edit_table(small, "tows", thin_out_the_south)
    edit_table(small, "tows", lambda tows: tows[(tows["year"] != 2006) | (tows["stratum"] == "south")])
    assessment = Assessment(small)
    for model in ("sdd", "tlm"):
        assert 2006 not in assessment.model_inputs(model).observations.query("group == 0")["year"].to_numpy()
    before, missed, after = assessment.fit("seam").estimate("biomass_t")[4:7]
    assert missed > 0.6 * min(before, after)
