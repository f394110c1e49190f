"""The method from DataFrames, on real tows and on a small stock."""

import json

import numpy as np
import pandas as pd
import pytest

from shrimp import FitError, InputError, advice, spatial_production
from shrimp.errors import Unavailable

CASE = "nl-shrimp-spatial-production"
YEARS = np.arange(2001, 2013)


@pytest.fixture(scope="module")
def real(reference):
    return [pd.read_csv(reference / CASE / f"{name}.csv") for name in ("tows", "patches", "adjacency")]


@pytest.fixture(scope="module")
def real_fit(real):
    return spatial_production.fit(*real, "none", predictors=["cod"])


@pytest.fixture
def small():
    """Four patches in two areas, with 20 tows a year in each."""
    rng = np.random.default_rng(1)
    density = 1000 * rng.lognormal(0, 0.2, (len(YEARS), 1)) * rng.lognormal(0, 0.2, (len(YEARS), 4))
    row, patch = np.mgrid[: len(YEARS), :4].reshape(2, -1).repeat(20, axis=1)
    caught = rng.gamma(rng.poisson(8, len(row)), density[row, patch] / 8)
    places = {"x_km": [0, 30, 60, 90], "y_km": 5000}
    return {
        "tows": pd.DataFrame({"year": YEARS[row], "patch": patch, "biomass_kg_km2": caught}),
        "patches": pd.DataFrame({"patch": range(4), "area_km2": 1000, "stratum": list("aabb")} | places),
        "adjacency": pd.DataFrame({"patch_a": [0, 1, 2], "patch_b": [1, 2, 3]}),
        "catch": pd.DataFrame({"year": YEARS, "catch_t": 300}),
    }


def grid_of(table, column):
    return table.pivot(index="year", columns="patch", values=column).to_numpy()


def test_stage_one_matches_mgcv(reference, real_fit):
    theirs = pd.read_csv(reference / CASE / "stage1_patch_year.csv")
    expected = json.loads((reference / CASE / "expected.json").read_text())["stage1"]
    for species, column in (("shrimp", "biomass_kg_km2"), ("cod", "cod_kg_km2")):
        ours = real_fit.data.smooth(column)
        assert ours.eta == pytest.approx(grid_of(theirs, f"{species}_log_density"), abs=1e-3)
        assert ours.se == pytest.approx(grid_of(theirs, f"{species}_log_se"), rel=1e-3)
        assert ours.natural["tweedie_p"] == pytest.approx(expected[species]["tweedie_p"], abs=1e-4)
        assert ours.nll == pytest.approx(expected[species]["negative_log_restricted_likelihood"], abs=1e-3)


@pytest.mark.parametrize("variant", ["no_catch", "invented_catch", "fixed_slope_penalty"])
def test_stage_two_matches_mgcv(reference, real, real_fit, variant):
    theirs, fit = pd.read_csv(reference / CASE / f"stage2_{variant}.csv"), real_fit
    if variant == "invented_catch":
        records = theirs.merge(real[1]).eval("catch_t = catch_density * area_km2 / 1000")
        fit = spatial_production.fit(*real, None, catch_records=records, predictors=["cod"])
    if variant == "fixed_slope_penalty":
        fit = spatial_production.fit(*real, "none", predictors=["cod"], slope_penalty=1e7)
    fitted, se = fit.production.predict(fit.panel)
    assert fitted[1:-1] == pytest.approx(grid_of(theirs, "fitted"), abs=2e-3)
    assert se[1:-1] == pytest.approx(grid_of(theirs, "fitted_se"), rel=0.01)


def test_landings_scale_the_records_or_follow_biomass(real):
    landings = pd.DataFrame({"year": range(2006, 2015), "catch_t": 900})
    records = pd.DataFrame({"year": 2006, "patch": [1, 2, 2], "catch_t": [1, 1, 1]})
    panel = spatial_production.fit(*real, landings, catch_records=records).panel
    catch_t = panel.catch * real[1]["area_km2"].to_numpy() / 1000
    assert catch_t[1, :3] == pytest.approx([300, 600, 0]) and catch_t[1:-1].sum(axis=1) == pytest.approx(900)
    assert np.ptp(panel.catch[2] / panel.values["shrimp"][2]) < 1e-12


def test_a_future_takes_its_levels_and_its_area(small):
    fit = spatial_production.fit(**small)
    assert "passed its checks" in repr(fit)
    whole, part = spatial_production.future(fit, 1000, 3000), spatial_production.future(fit, area="b")
    assert (whole.status.lrp, whole.status.usr, whole.catch_year) == (1000, 3000, 2013)
    own_t = fit.series("biomass_t[b]")["estimate"]
    assert part.status.lrp == pytest.approx(0.3 * np.exp(np.log(own_t).mean()))
    left_t = part.outcomes("average", np.array([0.0, 100.0]))["biomass_t"]
    assert left_t[0] - left_t[1] == pytest.approx(100) and left_t[0] == pytest.approx(2000, rel=0.4)
    assert advice.decision_table(whole, [0, 2000]).table["p_below_lrp"].diff().iloc[-1] > 0
    assert "Non-spatial" in repr(spatial_production.compare_models(fit, [2012]))
    for arguments, message in (({"area": "c"}, "not a stratum"), ({"lrp": -5}, "greater than 0")):
        with pytest.raises(InputError, match=message):
            spatial_production.future(fit, **arguments)
    with pytest.raises(InputError, match="gives no peel"):
        spatial_production.retrospective(fit, years=0)


def test_other_forms_of_the_same_data_give_the_same_fit(small):
    expected = spatial_production.fit(**small).parameters()["estimate"].tolist()
    tows = small["tows"].assign(distance_nm=1, wing_m=10, x_km=small["tows"]["patch"] * 30 + 1, y_km=5000)
    tows = tows.assign(catch_kg=tows["biomass_kg_km2"] * 0.01852).drop(columns=["biomass_kg_km2", "patch"])
    later = pd.concat([small["catch"], pd.DataFrame({"year": [2013], "catch_t": 999})]).set_index("year")
    other = spatial_production.fit(tows, small["patches"], None, later)
    assert other.parameters()["estimate"].tolist() == pytest.approx(expected, rel=1e-3)


def test_a_yearly_predictor_comes_from_its_table(small):
    months = pd.DataFrame({"year": YEARS.repeat(12), "month": np.tile(range(1, 13), len(YEARS))})
    fit = spatial_production.fit(**small, nao=months.assign(nao=months["year"] % 3), predictors=["nao"])
    assert fit.panel.values["nao"][:-1, 0].tolist() == (YEARS % 3).tolist()


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("catch", lambda _: None, 'there are no catches.*catch="none"'),
        ("catch", lambda rows: rows[rows["year"] != 2005], "catch, column year: it has no rows for 2005"),
        ("catch", lambda rows: rows.assign(catch_t=300_000), "looks like kg"),
        ("tows", lambda rows: rows.replace({"patch": {3: 9}}), "there is no patch '9'"),
        ("tows", lambda rows: rows.assign(biomass_kg_km2=np.nan), "the value is blank"),
        ("tows", lambda rows: rows.drop(columns="patch"), "give a patch, or a position"),
        ("tows", lambda rows: rows.assign(latitude=50, longitude=-55), "some in degrees"),
        ("tows", lambda rows: rows[rows["year"] > 2009], "needs 5 years"),
        ("tows", lambda rows: rows.query("year < 2012 or patch < 2"), "no tows in b in 2012"),
        ("patches", lambda rows: rows.drop(columns=["x_km", "y_km"]), "give each patch's centre"),
        ("patches", lambda _: "patches.csv", "not a DataFrame"),
        ("predictors", lambda _: ["cod"], "no table gives the predictor 'cod'"),
        ("predictor", lambda _: ["cod"], "did you mean 'predictors'"),
        ("draws", lambda _: 3, "100"),
        ("seed", lambda _: -1, "'seed' is -1"),
    ],
)
def test_bad_input_is_refused_with_its_cause(small, name, change, message):
    with pytest.raises(InputError, match=message):
        spatial_production.fit(**small | {name: change(small.get(name))})


def test_without_catches_there_is_no_future(real_fit):
    with pytest.raises(Unavailable, match="no catches"):
        spatial_production.future(real_fit)


def test_a_fit_that_departs_from_its_survey_gives_no_future(small):
    """The earlier tows are so noisy that the smoother takes a real collapse in the last year for noise too."""
    tows, rng = small["tows"], np.random.default_rng(2)
    caught = 1000 * rng.gamma(0.02, 50, len(tows))
    with pytest.warns(UserWarning, match="2012 is hundreds of times smaller"):
        fit = spatial_production.fit(
            **small | {"tows": tows.assign(biomass_kg_km2=np.where(tows["year"] == 2012, 0.01, caught))}
        )
    assert [check.name for check in fit.failures] == ["survey"] and "gives no advice" in repr(fit)
    for verb in (spatial_production.future, spatial_production.retrospective):
        with pytest.raises(FitError, match="usual ratio to the survey"):
            verb(fit)
