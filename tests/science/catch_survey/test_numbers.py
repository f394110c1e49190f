"""Catch and survey in numbers, and yield and eggs per recruit."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import special

from shrimp.catch_survey import numbers, per_recruit
from shrimp.catch_survey.settings import PerRecruit
from shrimp.survey.growth import GrowthCurve
from shrimp.survey.swept_area import stratified_mean


def test_per_recruit_against_a_closed_form():
    """One weight and fecundity at every age: yield is w F / (F + M), and eggs are e / (1 - exp(-F - M))."""
    schedule = pd.DataFrame(
        {
            "selectivity": [1.0] * 3,
            "male_weight_g": 6,
            "female_weight_g": 10,
            "female_share": 0.5,
            "fecundity": 2000,
        }
    )
    rates = per_recruit.reference_rates(
        schedule, 0.25, PerRecruit(plus_group=True, spawning_percents=[40]), 2000
    ).set_index("point")
    expected = [np.nan, 0.25 * (10**0.5 - 1), -np.log(1 - (1 - np.exp(-0.25)) / 0.4) - 0.25, np.log(2) - 0.25]
    assert rates["f"].tolist() == pytest.approx(expected, nan_ok=True)
    assert rates["yield_g"]["F 0.1"] == pytest.approx(8 * expected[1] / (expected[1] + 0.25))


def test_f_max_and_a_change_of_sex_by_brute_force():
    schedule = pd.DataFrame(
        {
            "selectivity": [0.5, 1],
            "male_weight_g": 1,
            "female_weight_g": 20,
            "female_share": [0, 1],
            "fecundity": 1000,
        }
    )
    f = np.linspace(0.001, 3, 3000)
    survivors = np.exp(-0.2 - f / 2)
    grams = f / 2 / (f / 2 + 0.2) * (1 - survivors) + 20 * survivors * f / (f + 0.2) * (1 - np.exp(-f - 0.2))
    rates = per_recruit.reference_rates(schedule, 0.2, PerRecruit(), None).set_index("point")["f"]
    assert rates[["F max", "F 50%"]].tolist() == pytest.approx([f[grams.argmax()], 2 * np.log(2)], abs=1e-3)


def test_unsampled_weights_match_a_linear_model_and_effort_is_raised():
    cells = pd.MultiIndex.from_product(
        [[1, 2, 3], ["a", "b"], [12, 1, 5]], names=["year", "state", "month"]
    ).to_frame(index=False)
    weights = pd.Series(np.random.default_rng(1).normal(10, 1, 18)).mask(cells.index.isin([0, 7]))
    table = pd.concat(
        [cells.assign(mean_weight_g=weights), cells.tail(1).assign(month=6)], ignore_index=True
    ).assign(catch_t=50.0)
    model = smf.ols("mean_weight_g ~ C(year) + state + C(month)", table.dropna()).fit()
    blank = table[table["mean_weight_g"].isna()].replace({"month": {6: 5}})
    assert numbers.catch_in_numbers(table)["catch_millions"][blank.index].tolist() == pytest.approx(
        (50 / model.predict(blank)).tolist()
    )
    reports = pd.DataFrame(
        {"year": 1, "catch_t": [100, 30, 26], "reported_t": [50, 30, None], "reported_trips": [40, 50, None]}
    )
    assert numbers.expanded_trips(reports).iloc[0].tolist() == [1, 80 + 50 + 26, 1000]


def test_survey_means_selectivity_and_the_split_by_hand():
    tows, counts = pd.DataFrame({"year": 1, "stratum": list("aabb")}), pd.Series([0, 3, 7, 31])
    assert stratified_mean(tows, counts, {"a": 2, "b": 1}, 0.8)[1] == pytest.approx(22 / 3)
    assert numbers.geometric_mean(tows, counts, {"a": 2, "b": 1}, 0.8)[1] == pytest.approx(3)
    lengths = np.arange(14.0, 29)
    paired = pd.DataFrame(
        {"carapace_mm": lengths, "control_n": 200, "experimental_n": 200 * special.expit(0.5 * lengths - 10)}
    )
    assert numbers.fit_selectivity(numbers.retention(paired, None)) == pytest.approx((0.5, -10))
    shares = numbers.recruitment_shares(np.array([20.0]), (0.5, -10), GrowthCurve(32, np.log(2), 0))
    assert [shares["postrecruit"][0], shares["recruit"][0]] == pytest.approx([0.5, 0.5 * special.expit(3)])


def test_lengths_spawners_and_eggs_by_hand():
    rows = [("a", 1, 20.0, 100), ("a", 2, np.nan, 0), ("b", 3, 10.0, 40), ("b", 4, 17.5, 60)]
    catches = pd.DataFrame(rows, columns=["stratum", "tow", "carapace_mm", "number"]).assign(year=2000)
    areas = {"a": 3, "b": 1}
    assert numbers.numbers_at_length(catches, areas)["number"].tolist() == [5, 7.5, 37.5]
    schedule = pd.DataFrame(
        {"age": [1, 2], "female_share": [0.2, 1], "female_weight_g": [4, 8], "fecundity": [0, 3000]}
    )
    curve = GrowthCurve(22.5, np.log(3), 0)  # 15 and 20 mm
    found = numbers.spawning_indices(catches, schedule, curve, areas, 0.8).iloc[0]
    assert [1e3 * found["ssb_kg"], 1e6 * found["eggs_millions"]] == pytest.approx(
        [37.5 * 8 + 7.5 * 0.6 * 6, 37.5 * 3000 + 7.5 * 0.6 * 1500]
    )
