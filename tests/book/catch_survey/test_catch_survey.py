import shutil

import numpy as np
import pandas as pd
import pytest
from exact_stock import exact_table
from scipy.integrate import solve_ivp
from stocks import configure, edit_table

from shrimp import Assessment, FitError, InputError
from shrimp.catch_survey.model import fit_csa
from shrimp.catch_survey.settings import Csa
from shrimp.production.aspic import ProductionInputs, fit_surplus
from shrimp.production.settings import Production
from shrimp_book.examples.gulf_of_maine import CATCHABILITY, SELECTIVITY
from shrimp_book.report.catch_survey.results import negative_f


@pytest.fixture
def maine(reference, tmp_path):
    return shutil.copytree(reference / "gulf-of-maine", tmp_path / "maine", copy_function=shutil.copyfile)


def estimates(fit):
    return fit.parameters().set_index("name")["estimate"]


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
    assert "negative in 2015" in negative_f(fit)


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
