"""The survey index from DataFrames, on a survey whose true index is 1,000 t times the year's number."""

import numpy as np
import pandas as pd
import pytest
import shapely
from plain_survey import plain_grid, plain_tows

from shrimp import FitError, InputError, survey_index
from shrimp.errors import Unavailable
from shrimp.survey_index import flags
from shrimp.survey_index.checks import checked_data
from shrimp.survey_index.grid import grid_cells
from shrimp.survey_index.settings import IndexSettings

TOWS, GRID = plain_tows(), plain_grid()
MODEL = {"family": "delta-lognormal", "depth": "quadratic", "mesh_vertices": 25, "anisotropy": False}
STRATA = pd.DataFrame({"stratum": ["W", "E"], "area_km2": [3000, 7000]})
IN_STRATA = TOWS.assign(stratum=np.where(TOWS["x_km"] < 430, "W", "E"))


def fitted(tows=TOWS, grid=GRID):
    return survey_index.fit(tows, grid, **MODEL)


def scaled(factor):
    return TOWS.assign(biomass_kg_km2=TOWS["biomass_kg_km2"] * factor)


@pytest.fixture(scope="module")
def fit():
    return fitted()


def test_the_index_recovers_its_truth_and_is_held_against_the_survey(fit):
    assert fit.series("index")["estimate"].tolist() == pytest.approx([1000, 2000, 3000, 4000, 5000], rel=0.15)
    assert (fit.checks[-1].name, fit.checks[-1].status) == ("survey", "pass")
    assert "passed its checks" in repr(fit)


def test_status_takes_a_level_or_a_rule(fit):
    index = fit.estimate("index")
    default = survey_index.status(fit)
    assert default.lrp == pytest.approx((0.4 * np.exp(np.log(index).mean()) + index.min()) / 2)
    assert "In 2005 the stock is at" in repr(default)
    status = survey_index.status(fit, lrp={"rule": "highest", "fraction": 0.3}, usr=index[-1])
    assert status.lrp == pytest.approx(0.3 * index.max()) and status.p_above_lrp == 1
    assert status.p_above_usr == pytest.approx(0.5, abs=0.03)
    assert status.times_lrp()["estimate"].tolist() == pytest.approx(index / status.lrp)


def test_a_peel_is_the_assessment_of_that_year(fit):
    result = survey_index.retrospective(fit, years=3)
    assert list(result.peels) == [2004, 2003, 2002]
    peel = result.peels[2003].series("index")["estimate"]
    assert peel.tolist() == pytest.approx(fitted(TOWS[TOWS["year"] <= 2003]).estimate("index"), rel=5e-3)
    assert result.errors["index"][2003] == pytest.approx(peel.iloc[-1] / fit.estimate("index")[2] - 1)


@pytest.mark.slow
def test_status_falls_with_the_last_survey_and_ignores_units():
    def times_lrp(factor):
        status = survey_index.status(fitted(scaled(factor)))
        return status.value / status.lrp

    falling = [times_lrp(np.where(TOWS["year"] == 2005, share, 1)) for share in (1, 0.3, 0.03)]
    assert falling == sorted(falling, reverse=True) and times_lrp(2.2) == pytest.approx(falling[0], rel=1e-3)


@pytest.mark.slow
def test_a_year_with_shrimp_in_every_tow():
    all_caught = pd.Series(np.random.default_rng(2).lognormal(5.66, 0.3, 300))
    fit = fitted(TOWS.assign(biomass_kg_km2=TOWS["biomass_kg_km2"].mask(TOWS["year"] == 2003, all_caught)))
    assert fit.converged and fit.estimate("index")[2] == pytest.approx(3000, rel=0.15)
    assert any(check.status == "warn" and "2003" in check.message for check in fit.checks)


def test_a_fit_that_misses_the_last_survey_gives_no_status_or_peels():
    """A lognormal fits the typical tow, so it misses a year whose tows are far more skewed than the rest."""
    fit = fitted(scaled(np.where((TOWS["year"] == 2005) & (TOWS["tow"] % 2 == 0), 0.001, 1)))
    assert [check.name for check in fit.failures] == ["survey"]
    for verb in (survey_index.status, survey_index.retrospective):
        with pytest.raises(FitError, match="usual ratio to the survey"):
            verb(fit)


def test_strata_alone_give_the_stratified_mean_from_densities_or_from_catches():
    means = IN_STRATA.groupby(["year", "stratum"])["biomass_kg_km2"].mean().unstack()
    catches = IN_STRATA.assign(catch_kg=TOWS["biomass_kg_km2"] * 1.852 * 0.02, distance_nm=1, wing_m=20)
    for tows in (IN_STRATA, catches.drop(columns="biomass_kg_km2")):
        fit = survey_index.fit(tows, strata=STRATA)
        assert fit.estimate("index") == pytest.approx((3 * means["W"] + 7 * means["E"]).tolist())
    assert survey_index.status(fit).year == 2005 and "nan" not in repr(fit)
    with pytest.raises(Unavailable, match="design-based"):
        survey_index.retrospective(fit)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"tows": None}, "tows: it is a NoneType"),
        ({"tows": scaled(-1)}, "tows, row 3, column biomass_kg_km2: .* is negative"),
        ({"tows": scaled(TOWS["year"] != 2003)}, "no tow in 2003 caught any shrimp"),
        ({"tows": TOWS[TOWS["year"] < 2003]}, "needs 3 years"),
        ({"tows": TOWS.drop(columns=["x_km", "y_km"])}, "column x_km: the column is missing"),
        ({"tows": TOWS.assign(depth_m=TOWS["depth_m"].mask(TOWS.index == 5))}, "row 7.*depth is blank"),
        ({"tows": TOWS.assign(x_km=TOWS["x_km"] + 900)}, "km from the grid"),
        ({"tows": IN_STRATA.replace({"W": "N"}), "strata": STRATA}, "'N' is not known"),
        ({"grid": GRID.drop(columns="depth_m")}, "grid, row 1, column depth_m"),
        ({"grid": pd.concat([GRID, GRID])}, "grid, row 102.*duplicates row 2"),
        ({"grid": GRID.assign(area_km2=1e3)}, "check that area_km2 is in km²"),
        ({"grid": GRID.drop(columns=["x_km", "y_km"]).assign(lat=45, lon=-64)}, "some in degrees"),
        ({"grid": None}, "nothing gives the area"),
        ({"grid": None, "tows": IN_STRATA, "strata": STRATA, "family": "tweedie"}, "nothing gives the area"),
        ({"grid": None, "strata": STRATA}, "column stratum: the column is missing"),
        ({"famly": "tweedie"}, "did you mean 'family'"),
        ({"mesh_vertices": 5}, "greater than or equal to 20"),
        ({"filled_strata": ["W"]}, "'W', which is not a stratum"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        survey_index.fit(**{"tows": TOWS, "grid": GRID} | arguments)


def test_a_bad_option_of_a_later_step_is_refused(fit):
    for step, message in [
        (lambda: survey_index.status(fit, lrp=-1), "greater than 0"),
        (lambda: survey_index.status(fit, lrp=2000, usr=1000), "not above the LRP"),
        (lambda: survey_index.status(fit, lrp={"rule": "bmsy"}), "does not estimate it"),
        (lambda: survey_index.status(TOWS), "not a survey index"),
        (lambda: survey_index.retrospective(TOWS), "not a survey index"),
        (lambda: survey_index.retrospective(fit, years=0), "'years' is 0"),
    ]:
        with pytest.raises(InputError, match=message):
            step()


def test_a_huge_tow_is_a_vertex_of_every_built_mesh():
    tows = TOWS.assign(biomass_kg_km2=TOWS["biomass_kg_km2"].mask(TOWS.index == 1, 90_000))
    data = checked_data({"tows": tows, "grid": GRID}, IndexSettings())
    place = tows.loc[1, ["x_km", "y_km"]].to_numpy(float)
    for vertices in (25, 30, 60):
        assert np.abs(data.built_mesh(vertices).vertices - place).sum(axis=1).min() == 0
    assert (data.built_mesh(60).vertices[:25] == data.built_mesh(25).vertices[:25]).all()


def test_a_running_mean_needs_all_its_years_and_the_worst_third_raises_a_flag():
    years = [2001, 2002, 2003, 2004, 2006, 2007, 2008]
    part = pd.DataFrame({draw: np.array([1.0, 2, 3, 7, 1, 1, 4]) for draw in range(3)}, years)
    means = flags.running_mean([part, 2 * part], 3)
    assert dict(zip(means["year"], means["estimate"], strict=True)) == {2003: 6, 2004: 12, 2008: 6}
    settings = IndexSettings(advice={"reference_years": (2000, 2004)})
    data = checked_data({"tows": TOWS, "grid": GRID}, settings)
    series = pd.DataFrame({"year": range(2000, 2006), "estimate": [5, 4, 3, 2, 1, 0.5]})
    assert [flags.flag(data, "", "", series, good).raised for good in (True, False)] == [True, False]


def test_a_grid_from_polygons_keeps_their_areas():
    polygons = {"a": shapely.Point(0, 0).buffer(33), "b": shapely.box(40, 0, 47, 9)}
    areas = grid_cells(polygons, 5).groupby("stratum")["area_km2"].sum()
    assert areas.to_dict() == pytest.approx({name: shape.area for name, shape in polygons.items()})
