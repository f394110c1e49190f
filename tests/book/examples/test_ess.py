"""The Eastern Scotian Shelf example against the truth that its simulator keeps."""

import numpy as np
import pandas as pd
import pytest

from shrimp import Assessment


def truth_of(assessment, name="series"):
    return pd.read_csv(assessment.stock.folder / "truth" / f"{name}.csv", dtype={"stratum": str})


def test_the_truth_follows_the_published_story():
    assessment = Assessment("ess")
    truth = truth_of(assessment).set_index("year")
    assert truth["biomass_t"][[2018, 2024]].tolist() == pytest.approx([39_995, 21_822], rel=1e-4)
    assert truth["ssb_t"][[2010, 2023, 2024]].tolist() == pytest.approx([39_170, 10_805, 12_417], rel=1e-3)
    assert (truth["ssb_t"].idxmax(), truth["ssb_t"].idxmin(), truth["recruits_t"].idxmax()) == (
        2010,
        2023,
        2014,
    )
    assert (assessment.data.tows.groupby(["year", "stratum"]).size() == 15).all()
    areas = [polygon.area for polygon in assessment.stock.polygons.values()]
    assert areas == pytest.approx([1568.8, 2549.6, 1282.9, 1434.9], rel=1e-3)
    assert assessment.estimates()["simulated"] and assessment.gives_advice


def test_seam_recovers_the_examples_truth():
    """benchmarks/coverage.py measures the intervals' coverage, which takes many fresh simulations."""
    assessment = Assessment("ess")
    for quantity in ("biomass_t", "recruits_t"):
        series = assessment.series(quantity)
        errors = np.log(series["estimate"] / truth_of(assessment)[quantity]) / series["log_se"]
        assert 0.5 < np.sqrt(np.mean(errors**2)) < 1.5  # in standard errors, so one is expected


def test_growth_recruits_and_ssb_are_recovered_from_the_raw_tables():
    assessment = Assessment("ess")
    data, truth = assessment.data, truth_of(assessment).set_index("year")
    assert 540_000 < len(assessment.stock.tables["survey_samples"]) < 560_000
    assert 45_000 < len(assessment.stock.tables["logbooks"]) < 55_000

    curve, fits = data.lengths.curve, data.samples.length_weight_fits.mean(numeric_only=True)
    assert (curve.asymptotic_mm, curve.k) == pytest.approx((33, 0.22), rel=0.03)
    assert (fits["b"], fits["residual_sd"], fits["depth_slope"]) == pytest.approx((3, 0.08, -0.05), abs=0.01)

    strata = truth_of(assessment, "strata").set_index(["stratum", "year"])
    errors = (
        pd.concat(data.measured_growth_by_stratum, names=["stratum", "year"]) / strata[["g", "g_recruits"]]
        - 1
    )
    assert (errors.mean().abs() < 0.015).all() and (errors.std() < 0.04).all()

    sampled = data.tows["recruits_kg_km2"].notna()
    assert data.tows.loc[sampled, "year"].min() == 2005
    in_the_bag = truth_of(assessment, "tows")["recruits_kg_km2"][sampled].sum()
    assert data.tows["recruits_kg_km2"].sum() == pytest.approx(in_the_bag, rel=0.03)
    assert (data.ssb_fraction - truth["ssb_t"] / truth["biomass_t"]).abs().mean() < 0.02
    assert data.catch_t.to_numpy() == pytest.approx(
        strata["catch_t"].groupby("year").sum().to_numpy(), rel=1e-3
    )


@pytest.mark.slow
def test_exported_and_imported_it_gives_the_same_results(shrimp, tmp_path):
    assert shrimp("init", tmp_path / "exports", "--dfo-exports")[0] == 0
    assert shrimp("import", "dfo", tmp_path / "exports", tmp_path / "stock")[0] == 0
    native, imported = Assessment("ess"), Assessment(tmp_path / "stock")
    assert imported.estimates() == native.estimates()
    pd.testing.assert_frame_equal(imported.decision_table(), native.decision_table())
    for name in ("survey_samples", "port_samples", "belly_bag", "logbooks", "observer"):
        original = native.stock.tables[name]
        pd.testing.assert_frame_equal(imported.stock.tables[name][original.columns], original)
    assert imported.stock.tables["sst"]["sst_c"].sum() == pytest.approx(
        native.stock.tables["sst"]["sst_c"].sum()
    )
