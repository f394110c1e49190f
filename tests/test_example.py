"""The Eastern Scotian Shelf example against the truth that its simulator keeps."""

import shutil

import numpy as np
import pandas as pd
import pytest
from stocks import configure

from shrimp import Assessment
from shrimp.paths import BUNDLED


def truth_of(assessment):
    return pd.read_csv(assessment.stock.folder / "truth" / "series.csv")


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
    assert assessment.summary()["simulated"] and assessment.summary()["converged"]


def test_seams_intervals_cover_the_truth_about_as_often_as_they_claim(tmp_path):
    covered = {"biomass_t": [], "recruits_t": []}
    for seed in range(1, 7):
        folder = shutil.copytree(BUNDLED / "data" / "ess", tmp_path / str(seed))
        configure(folder, "simulation.yml", seed=seed)
        assessment = Assessment(folder)
        assert assessment.fit("seam").converged
        for quantity, hits in covered.items():
            series = assessment.series(quantity)
            hits += truth_of(assessment)[quantity].between(series["lower"], series["upper"]).tolist()
    print({quantity: np.mean(hits) for quantity, hits in covered.items()})
    # 180 correlated years count for about 60 independent ones, so 95 % is known to within 3 points.
    assert all(0.88 <= np.mean(hits) < 1 for hits in covered.values())
