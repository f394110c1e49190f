import shutil

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import special
from scipy.integrate import solve_ivp
from stocks import configure, edit_table

from shrimp import Assessment, FitError, InputError
from shrimp.catch_survey import numbers, per_recruit
from shrimp.catch_survey.model import fit_csa
from shrimp.catch_survey.settings import Csa, PerRecruit
from shrimp.production.aspic import ProductionInputs, fit_surplus, trajectory
from shrimp.production.settings import Production
from shrimp.survey.growth import GrowthCurve
from shrimp.survey.swept_area import stratified_mean
from shrimp_book.examples.gulf_of_maine import CATCHABILITY, SELECTIVITY
from shrimp_book.report.catch_survey import sentences as catch_survey_text


@pytest.fixture
def maine(reference, tmp_path):
    return shutil.copytree(reference / "gulf-of-maine", tmp_path / "maine", copy_function=shutil.copyfile)


def estimates(fit):
    return fit.parameters().set_index("name")["estimate"]


def test_csa_matches_an_independent_implementation(maine):
    configure(maine, model={"bootstraps": 100})
    fit, theirs = Assessment(maine).fit(), pd.read_csv(maine / "expected_csa_converged.csv")
    assert estimates(fit)[["sum_of_squares", "q"]].tolist() == pytest.approx([4.748125, 0.68323], rel=1e-5)
    for name in ("recruits", "postrecruits"):
        known = theirs[name].dropna()
        assert fit.series(name)["estimate"][known.index].tolist() == pytest.approx(known.tolist(), rel=1e-4)
    assert fit.series("f")["estimate"].tolist() == pytest.approx(fit.series("f_harvest")["estimate"].tolist())


def exact_table(timing=0.3):
    rng = np.random.default_rng(1)
    recruits, f, postrecruits = rng.lognormal(6, 0.5, 16), rng.uniform(0.1, 0.9, 16), [800.0]
    for t in range(15):
        postrecruits.append((postrecruits[t] + recruits[t]) * np.exp(-0.3 - f[t]))
    catch = (recruits + postrecruits) * np.exp(-0.3 * timing) * (1 - np.exp(-f))
    columns = {
        "recruit_index": 0.02 * 0.8 * recruits,
        "postrecruit_index": 0.02 * np.array(postrecruits),
        "catch_millions": catch,
    }
    return (
        pd.DataFrame(
            {"year": range(2001, 2017), "recruit_weight_g": 4, "postrecruit_weight_g": 10} | columns
        ),
        recruits,
        np.array(postrecruits),
        f,
    )


@pytest.mark.parametrize("process_error", [False, True])
def test_csa_recovers_an_exact_stock(process_error):
    table, recruits, postrecruits, f = exact_table()
    options = Csa(
        natural_mortality=0.3,
        catch_timing=0.3,
        recruit_selectivity=0.8,
        process_error=process_error,
        partial_recruitment=0.5,
    )
    got = fit_csa(table, options, 0, 0).series().groupby("quantity")["estimate"].apply(list)
    assert got["biomass_t"] == pytest.approx(4 * recruits + 10 * postrecruits, rel=1e-4)
    assert got["f"] == pytest.approx(f[:-1], abs=1e-4) and got["f_harvest"] == pytest.approx(f[:-1], abs=1e-4)
    mixed = (got["f_recruits"] * recruits[:-1] + got["f_postrecruits"] * postrecruits[:-1]) / (
        recruits + postrecruits
    )[:-1]
    assert mixed == pytest.approx(f[:-1], abs=1e-4)


def test_csa_bootstrap_limits_cover_about_four_times_in_five():
    (table, _, postrecruits, _), rng, held = exact_table(), np.random.default_rng(2), []
    options = Csa(natural_mortality=0.3, catch_timing=0.3, recruit_selectivity=0.8)
    for seed in range(40):
        seen = table.assign(**table.filter(like="index") * rng.lognormal(0, 0.15, (16, 2)))
        series = fit_csa(seen, options, 200, seed).series("postrecruits")
        held += list((series["lower"] < postrecruits) & (postrecruits < series["upper"]))
    assert 0.72 < np.mean(held) < 0.88


def test_the_example_recovers_its_truth_from_lengths_and_landings():
    assessment = Assessment("gulf-of-maine")
    truth, fit = pd.read_csv(assessment.stock.folder / "truth" / "series.csv"), assessment.fit()
    assert assessment.data.selectivity == pytest.approx(SELECTIVITY, rel=0.1)
    assert estimates(fit)["q"] == pytest.approx(CATCHABILITY, rel=0.15)
    assert (fit.series("biomass_t")["estimate"] / truth["biomass_t"]).mean() == pytest.approx(1, abs=0.12)
    assert [
        peel.series("f")["year"].agg(["min", "max"]).tolist()
        for peels in assessment.peels.values()
        for peel in peels[:1]
    ] == [[1984, 2000], [1985, 2001]]


def test_a_negative_f_is_shown_and_explained():
    table = exact_table()[0]
    table.loc[15, "postrecruit_index"] *= 8
    fit = fit_csa(table, Csa(natural_mortality=0.3, recruit_selectivity=0.8, process_error=True), 0, 0)
    assert fit.series("f")["estimate"].iloc[-1] < 0 < fit.series("f_harvest")["estimate"].iloc[-1]
    assert "negative in 2015" in catch_survey_text.negative_f(fit)


@pytest.mark.parametrize(
    ("change", "diagnosis"),
    [
        (
            lambda t: t.head(8).assign(recruit_index=400, postrecruit_index=500, catch_millions=200),
            "too flat",
        ),
        (
            lambda t: t.assign(catch_millions=t["catch_millions"].mask(t["year"] == 1999, 90_000)),
            "catch of 1999 is more than the stock",
        ),
    ],
)
def test_flat_years_or_an_impossible_catch_give_a_diagnosis_and_no_advice(maine, shrimp, change, diagnosis):
    edit_table(maine, "catch_survey", change)
    status, printed = shrimp("fit", maine, "--out", maine / "out")
    assert status == 3 and diagnosis in printed and Assessment(maine).summary()["lrp"] is None
    table = pd.read_csv(maine / "catch_survey.csv")
    fit = fit_surplus(
        one_index(table["year"], table["catch_millions"], table["postrecruit_index"]), Production(), 100, 1
    )
    assert any(diagnosis in check.message for check in fit.failures)
    with pytest.raises(FitError):
        Assessment(maine).status()


def test_a_gap_in_the_indices_is_refused(maine):
    edit_table(maine, "catch_survey", lambda table: table[table["year"] != 1990])
    with pytest.raises(InputError, match="no index above zero of both groups for 1990"):
        Assessment(maine)


def one_index(years, catch, index):
    return ProductionInputs(
        years.to_numpy(), catch.to_numpy(float), ("i",), ("mean",), index.to_numpy(float)[None]
    )


def test_aspics_swordfish(reference):
    folder = reference / "raw" / "production-benchmarks"
    data, theirs = (
        pd.read_csv(folder / "swordfish_input.csv"),
        pd.read_csv(folder / "swordfish_aspic_estimates.csv", index_col=0)["value"],
    )
    k = np.array(theirs["k_kt"])
    starts, means = trajectory(4 * theirs["msy_kt"] / k, k, 0.85 * k, data["catch_kt"].to_numpy())
    assert starts == pytest.approx(
        pd.read_csv(folder / "swordfish_aspic_output.csv")["biomass_start_kt"].to_numpy(), rel=1e-4
    )
    fit = fit_surplus(
        one_index(data["year"], data["catch_kt"], data["index"]),
        Production(objective="least_absolute", b1_over_k=0.85),
        0,
        1,
    )
    # ASPIC prints 6.721128, from its own approximate trajectory. At its parameters the exact one gives 6.72131.
    assert estimates(fit)["objective"] <= np.abs(np.log(theirs["q"] * means / data["index"])).sum()
    assert estimates(fit)[["msy_t", "k_t"]].tolist() == pytest.approx(
        [theirs["msy_kt"], theirs["k_kt"]], rel=1e-4
    )


@pytest.mark.parametrize("stock", ["albacore", "hake", "lobster"])
def test_polachecks_series_fit_in_any_unit(reference, stock):
    data = pd.read_csv(reference / "raw" / "production-benchmarks" / "polacheck.csv").query(
        f"stock == '{stock}'"
    )
    fits = [
        fit_surplus(
            one_index(data["year"], data["catch"] * unit, data["cpue"] / unit), Production(b1_over_k=1), 0, 1
        )
        for unit in (1, 1e6)
    ]
    assert all(fit.converged for fit in fits)
    assert estimates(fits[1])["msy_t"] == pytest.approx(1e6 * estimates(fits[0])["msy_t"], rel=1e-3)
    # The reference fits are of the discrete model, so they are near but not the same.
    assert estimates(fits[0])["k_t"] == pytest.approx(
        {"albacore": 243.4, "hake": 2822.9, "lobster": 142_356}[stock], rel=0.15
    )


def test_indices_with_their_own_timing_and_gaps_recover_an_integrated_stock(tmp_path):
    biomass, rows, catches = 7000.0, [], []
    for year, f in enumerate(np.interp(range(20), [0, 9, 14, 19], [0.05, 0.55, 0.05, 0.2]), 2001):
        path = solve_ivp(
            lambda t, y, f=f: [(0.6 - f) * y[0] - 0.6 * y[0] ** 2 / 10_000, y[0]],
            (0, 1),
            [biomass, 0],
            rtol=1e-10,
        ).y[:, -1]
        rows += [
            (year, "spring", "start", 2 * biomass),
            (year, "fleet", "mean", 0.1 * path[1]),
            (year, "winter", "end", 5 * path[0]),
        ]
        biomass = path[0]
        catches.append((year, f * path[1]))
    pd.DataFrame(rows, columns=["year", "index", "timing", "value"]).sample(frac=0.7, random_state=1).to_csv(
        tmp_path / "indices.csv", index=False
    )
    pd.DataFrame(catches, columns=["year", "catch_t"]).to_csv(tmp_path / "catch_history.csv", index=False)
    (tmp_path / "stock.yml").write_text("format: 1\nname: Exact\nreport: catch-survey\n")
    configure(tmp_path, production={"bootstraps": 100})
    assessment = Assessment(tmp_path)
    assert estimates(assessment.fit())[["msy_t", "fmsy", "b1_over_k", "q[winter]"]].tolist() == pytest.approx(
        [1500, 0.3, 0.7, 5], rel=1e-4
    )
    assert assessment.status().lrp == pytest.approx(2500, rel=1e-4)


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
