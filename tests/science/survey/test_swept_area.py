import numpy as np
import pandas as pd
import pytest

from shrimp.survey.swept_area import swept_area_index

AREAS = {"big": 900.0, "small": 100.0}


def index_of(densities, replicates=20_000):
    rows = [(year, stratum, value) for (year, stratum), values in densities.items() for value in values]
    tows = pd.DataFrame(rows, columns=["year", "stratum", "density"])
    return swept_area_index(tows, "density", AREAS, 0.8, replicates, seed=1).set_index("year")


def test_estimate_and_bootstrap_error_equal_the_stratified_formulae():
    big, small = [100, 300, 800, 0], [2000, 1000, 6000]
    row = index_of({(1, "big"): big, (1, "small"): small}).loc[1]
    assert row["estimate"] == pytest.approx(0.9 * 300 + 0.1 * 3000)
    assert row["se"] ** 2 == pytest.approx(
        0.81 * np.var(big, ddof=1) / 4 + 0.01 * np.var(small, ddof=1) / 3, rel=0.04
    )
    assert row["lower"] < row["estimate"] < row["upper"]


def test_missed_strata_and_single_tows_are_handled_and_flagged():
    usual = [500, 1500]
    index = index_of(
        {
            (1, "big"): usual,
            (1, "small"): usual,
            (2, "big"): usual,
            (3, "small"): usual,
            (4, "big"): [1000],
            (4, "small"): [1000],
        }
    )
    assert index["estimate"].tolist() == pytest.approx([1000, 1000, np.nan, 1000], nan_ok=True)
    assert index["coverage"].tolist() == pytest.approx([1, 0.9, 0.1, 1])
    assert index["strata_with_one_tow"].tolist() == [0, 0, 0, 2]
    assert index.loc[4, "se"] == pytest.approx(500 * np.hypot(0.9, 0.1), rel=0.03)


def test_the_analysts_stratified_mean_of_2016(reference):
    folder = reference / "raw" / "ess-working-figures"
    strata = pd.read_csv(folder / "survey_cpue_by_stratum_2016.csv").merge(pd.read_csv(folder / "strata.csv"))
    tow_km2 = 1.25 * 1.852 * 0.0174
    # Fifteen tows a stratum with the published mean and standard error.
    pattern = np.arange(-7, 8) / np.std(np.arange(15), ddof=1) * np.sqrt(15)
    tows = pd.concat(
        pd.DataFrame({"year": 2016, "stratum": row.stratum, "kg": row.mean_kg_per_std_tow + row.se * pattern})
        for row in strata.itertuples()
    ).reset_index(drop=True)
    areas = (strata.set_index("stratum")["main_trawl_units"] * tow_km2).to_dict()
    row = swept_area_index(tows.assign(kg=tows["kg"] / tow_km2), "kg", areas, 0.8, 20_000, 1).iloc[0]
    per_tow = 1000 / strata["main_trawl_units"].sum()
    assert (row["estimate"], row["estimate"] * per_tow) == pytest.approx((25_582, 187.38), rel=5e-5)
    # Theirs are 153.3 and 229.2, from 1,000 resamples of the real, skewed catches.
    assert (row["upper"] - row["lower"]) * per_tow == pytest.approx(229.2 - 153.3, rel=0.05)


def test_real_surveys_that_missed_the_grounds_give_no_index(reference):
    folder = reference / "raw" / "ess-groundfish-survey"
    tows = pd.read_csv(folder / "tows.csv").query("year >= 1999")
    tows["density"] = tows["borealis_kg"] / (tows["distance_nm"] * 1.852 * 0.0125)
    areas = pd.read_csv(folder / "strata.csv").set_index("stratum")["area_km2"].to_dict()
    index = swept_area_index(tows, "density", areas, 0.8, 200, 1).set_index("year")
    assert index.index[index["estimate"].isna()].tolist() == [2018, 2021, 2022]
    assert (
        index.loc[1999:2020, "estimate"].dropna().between(10_500, 45_500).all()
    )  # 11 to 45 kt, by its notes
