import numpy as np
import pandas as pd
import pytest
from stocks import edit_table

from shrimp import Assessment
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
