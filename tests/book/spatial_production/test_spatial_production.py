import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.integrate import solve_ivp
from stocks import apply_remedy, configure, edit_table

from shrimp import Assessment, InputError
from shrimp.language import Edition, writing
from shrimp.spatial_production import environment, old_records, recovery
from shrimp.spatial_production.model import Effect, Panel, fit_production
from shrimp.spatial_production.patches import draw_patches
from shrimp.spatial_production.settings import Patching
from shrimp_book.examples.newfoundland import COD_SLOPE, GEAR_FACTOR, NAO_SLOPE
from shrimp_book.report.tables import markdown_table
from shrimp_book.studies.spatial_production.review import ProductionReview

CASE = "nl-shrimp-spatial-production"


@pytest.fixture
def folder(reference, tmp_path):
    return shutil.copytree(reference / CASE, tmp_path / CASE, copy_function=shutil.copyfile)


def grid_of(table, column):
    return table.pivot(index="year", columns="patch", values=column).to_numpy()


def test_stage_one_matches_mgcv(reference, shrimp, tmp_path):
    assessment, theirs = Assessment(reference / CASE), pd.read_csv(reference / CASE / "stage1_patch_year.csv")
    expected = json.loads((reference / CASE / "expected.json").read_text())["stage1"]
    for species, column in (("shrimp", "biomass_kg_km2"), ("cod", "cod_kg_km2")):
        ours = assessment.smooth(column)
        assert ours.eta == pytest.approx(grid_of(theirs, f"{species}_log_density"), abs=1e-3)
        assert ours.se == pytest.approx(grid_of(theirs, f"{species}_log_se"), rel=1e-3)
        assert ours.natural["tweedie_p"] == pytest.approx(expected[species]["tweedie_p"], abs=1e-4)
        assert ours.nll == pytest.approx(expected[species]["negative_log_restricted_likelihood"], abs=1e-3)
    assert shrimp("fit", reference / CASE, "--model", "spatial-production", "--out", tmp_path)[0] == 0
    series, totals = (
        pd.read_csv(tmp_path / "series.csv").query("quantity == 'biomass_t'"),
        pd.DataFrame(expected["totals"]),
    )
    assert series["estimate"].tolist() == pytest.approx((totals["shrimp_kg"] / 1000).tolist(), rel=1e-3)
    assert series["log_se"].tolist() == pytest.approx(totals["shrimp_log_se"].tolist(), rel=1e-3)


@pytest.mark.parametrize("variant", ["no_catch", "invented_catch", "fixed_slope_penalty"])
def test_stage_two_matches_mgcv(folder, variant):
    theirs = pd.read_csv(folder / f"stage2_{variant}.csv")
    if variant == "invented_catch":
        records = theirs.merge(pd.read_csv(folder / "patches.csv")).eval(
            "catch_t = catch_density * area_km2 / 1000"
        )
        records[["year", "patch", "catch_t"]].to_csv(folder / "catch_records.csv", index=False)
        configure(folder, model={"catch": "reported"})
    if variant == "fixed_slope_penalty":
        configure(folder, model={"slope_penalty": 1e7})
    panel, production = Assessment(folder).production
    fitted, se = production.predict(panel)
    assert fitted[1:-1] == pytest.approx(grid_of(theirs, "fitted"), abs=2e-3)
    assert se[1:-1] == pytest.approx(grid_of(theirs, "fitted_se"), rel=0.01)


def test_landings_scale_the_records_or_follow_biomass(folder):
    pd.DataFrame({"year": range(2006, 2015), "catch_t": 900}).to_csv(
        folder / "reported_catch.csv", index=False
    )
    pd.DataFrame({"year": 2006, "patch": [1, 2, 2], "catch_t": [1, 1, 1]}).to_csv(
        folder / "catch_records.csv", index=False
    )
    configure(folder, model={"catch": "reported"})
    assessment = Assessment(folder)
    panel = assessment.production[0]
    catch_t = panel.catch * assessment.areas[0] / 1000
    assert catch_t[1, :3] == pytest.approx([300, 600, 0]) and catch_t[1:-1].sum(axis=1) == pytest.approx(900)
    assert np.ptp(panel.catch[2] / panel.values["shrimp"][2]) < 1e-12


def test_an_island_is_bridged_to_its_nearest_patch(folder):
    edit_table(folder, "adjacency", lambda pairs: pairs[(pairs != 1).all(axis=1)])
    assessment = Assessment(folder)
    centres = assessment.data.patches.table[["x_km", "y_km"]].to_numpy()
    assert assessment.data.patches.bridges.tolist() == [
        [0, 1 + np.linalg.norm(centres[1:] - centres[0], axis=1).argmin()]
    ]
    assert assessment.gives_advice


def test_a_predictor_with_gaps_loses_those_years_and_the_last_costs_the_forecast(folder):
    edit_table(
        folder,
        "tows",
        lambda tows: tows.assign(cod_kg_km2=tows["cod_kg_km2"].mask(tows["year"].isin([2008, 2014]))),
    )
    assessment = Assessment(folder)
    panel, production = assessment.production
    assert panel.years[production.used.any(axis=1)].tolist() == [
        2006,
        2007,
        2008,
        2010,
        2011,
        2012,
        2013,
        2014,
    ]
    assert assessment.summary()["lrp"] > 0 and "the latest cod is missing" in assessment.qualifications()
    assert not assessment.needs_are_met(["needs-forecast"]) and assessment.advice.decisions().table.empty
    with pytest.raises(InputError, match="no forecast"):
        assessment.decision_table()


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"lags": {"cod": 8}}, "only 2 years can be fitted with cod at a lag of 8"),
        ({"predictors": ["seals"]}, "no table gives the predictor 'seals'"),
        ({"catch": "reported"}, "there are no catches"),
    ],
)
def test_what_cannot_be_fitted_exits_2_with_its_cause(folder, shrimp, model, message):
    configure(folder, model=model)
    status, printed = shrimp("fit", folder, "--out", folder / "out")
    assert status == 2 and message in printed


def test_drawn_patches_tile_their_areas():
    areas = {
        "west": shapely.box(0, 0, 200, 300),
        "east": shapely.box(200, 0, 350, 300),
        "bank": shapely.box(500, 0, 540, 40),
    }
    points = np.random.default_rng(1).uniform(0, [540, 300], (900, 2))
    tows = pd.DataFrame(points, columns=["x_km", "y_km"]).assign(year=2001)
    patches = draw_patches(tows, areas, Patching(seeds={"west": 14}, min_area_km2=2500), 1)
    table = patches.table
    assert table.groupby("stratum")["area_km2"].sum().to_dict() == pytest.approx(
        {name: box.area for name, box in areas.items()}
    )
    assert table.query("stratum != 'bank'")["area_km2"].min() >= 2500 and len(patches.bridges) == 1
    assert np.linalg.matrix_rank(patches.laplacian) == len(table) - 1
    inside = tows[tows["x_km"] < 350]
    shapes = np.array(list(patches.outlines.values()))[patches.of(inside)]
    assert shapely.contains_xy(shapes, inside["x_km"], inside["y_km"]).all()


def test_yearly_predictors_and_recruitment_by_hand():
    months = pd.DataFrame(
        {"year": np.repeat([1, 2], 12), "month": np.tile(range(1, 13), 2), "nao": range(24)}
    ).iloc[:-1]
    assert environment.nao_index(months, False).to_dict() == {1: 5.5}
    assert environment.nao_index(months, True).to_dict() == {2: 12.5}
    rows = pd.DataFrame(
        {"year": [1, 2, 3, 4] * 2, "line": list("aaaabbbb"), "value": [1, 2, 3, 6, 10, 20, 30, 20]}
    )
    assert environment.plankton_anomaly(rows, (1, 3)).tolist() == [-1, 0, 1, 2]
    index = environment.recruitment_index(
        pd.DataFrame([[10.0, 1], [np.nan, 1]]), np.array([[0, 0.5], [0, 1]]), np.array([400, 100])
    )
    assert index.to_numpy() == pytest.approx(np.array([[0, 21], [0, np.nan]]), nan_ok=True)


def test_known_densities_give_the_true_effects_at_each_lag_and_the_capacity():
    rng = np.random.default_rng(1)
    cod, density, catch = rng.uniform(0, 500, (41, 6)), np.full((41, 6), 1000.0), np.zeros((41, 6))
    for t in range(2, 41):
        rate = 0.8 - 0.0004 * density[t - 1] - 0.001 * cod[t - 2] + 0.003 * rng.standard_t(5, 6)
        catch[t] = (
            rng.uniform(0, 0.5, 6) * density[t - 1] * np.exp(rate)
        )  # else lagged cod would explain the density
        density[t] = density[t - 1] * np.exp(rate) - catch[t]
    panel = Panel(np.arange(41), {"shrimp": density, "cod": cod}, catch, 6 * np.eye(6) - 1)
    fit = fit_production(
        "it", panel, (Effect("shrimp", shape="smooth"), Effect("cod", (1, 2, 3, 4))), "smooth", np.zeros(0)
    )
    assert fit.carrying_capacity(panel)[4:] == pytest.approx((0.8 - 0.001 * cod[2:-2]) / 0.0004, rel=0.01)


@pytest.mark.slow
def test_the_example_recovers_its_truth():
    assessment = Assessment("newfoundland")
    slopes, review = assessment.fit().parameters().set_index("name")["estimate"], ProductionReview(assessment)
    # Error in the smoothed predictors pulls their slopes towards zero. With known densities the last test is exact.
    assert 0.7 < slopes["cod_slope"] / COD_SLOPE < 1.1 and 0.7 < slopes["nao_slope"] / NAO_SLOPE < 1.1
    biomass = assessment.series("biomass_t").merge(
        pd.read_csv(assessment.stock.folder / "truth" / "series.csv")
    )
    assert (biomass["estimate"] / biomass["biomass_t"]).mean() == pytest.approx(1, abs=0.05)
    errors = review.held_out_errors().query("region == ''").set_index("model")["rmse"]
    assert len(errors) == 7 and errors["Simplified"] < errors[["Single-species", "Winter NAO"]].min()
    assert review.density_dependence["surveyed"].mean() < review.density_dependence["exactly"].mean()
    assert (
        review.shows_density_dependence and "shrimp density and cod" in assessment.results.effects().finding
    )
    (risk,) = (caution.text for caution in assessment.cautions() if caution.code == "area-risk")
    assert "Even with no catch" in risk and "SFA 7" in risk
    rates = review.frameworks().groupby("basis")["harvest_rate"].count()
    assert rates[rates > 0].index.tolist() == ["Exponential", "Logistic"]
    for region in assessment.regions:
        table = assessment.decision_table(region)
        assert table["biomass_t"].is_monotonic_decreasing and table["p_below_lrp"].is_monotonic_increasing
    assert review.gear_factors["lower"][0] < GEAR_FACTOR < review.gear_factors["upper"][0]


def test_the_checks_print_in_words_and_are_exported_by_column():
    table = Assessment("newfoundland").results.checks().table
    assert "The smooth of cod_kg_km2" in table["check"].tolist()
    assert "The smooth of cod |" in markdown_table(table) and "km2" not in markdown_table(table)


def test_french_takes_the_analysts_words_and_lists_those_that_it_lacks():
    with writing(edition := Edition("fr", {"cod": "morue"})):
        labels = Assessment("newfoundland").results.effects().table["label"].tolist()
    assert (
        "Morue" in labels and "other predators" in edition.untranslated and "cod" not in edition.untranslated
    )


def test_the_diet_regression_and_the_matching_of_tows():
    rng, share = np.random.default_rng(1), np.linspace(0.1, 0.6, 20)
    diets = pd.DataFrame({"year": range(20), "stomachs": 1000, "with_shrimp": 1000 * share})
    truth = pd.Series(np.exp(9 + 4 * share))
    inferred = old_records.biomass_from_diets(diets, (truth * rng.lognormal(0, 0.02, 20))[6:])[0]
    assert inferred["estimate"].tolist() == pytest.approx(truth.tolist(), rel=0.05)
    old = pd.DataFrame({"year": 1, "site": "a", "x_km": [0.0], "y_km": 0.0, "biomass_kg_km2": 0})
    for spacing_km, kept in ((0.5, 10), (3, 4)):
        tows = pd.DataFrame(
            {"year": 2, "x_km": spacing_km * np.arange(30), "y_km": 0.0, "biomass_kg_km2": range(30)}
        )
        assert old_records.matched_tows(old, tows).query("gear == 'survey'")[
            "biomass_kg_km2"
        ].tolist() == list(range(kept))


def test_recovery_levels_the_fall_back_and_the_harvest_rule():
    for logistic, target in ((False, 1000), (True, 500)):
        start = recovery.level_to_recover_from(1000, 0.3, 5, logistic)
        path = solve_ivp(
            lambda t, n, crowding=logistic: 0.3 * n * (1 - crowding * n / 1000), (0, 5), [start], rtol=1e-9
        )
        assert path.y[0, -1] == pytest.approx(target, rel=1e-5)
    assert [recovery.harvest_rate(stock, 30, 80, 0.2) for stock in (10, 55, 200)] == [0, 0.1, 0.2]
    falling = pd.Series([9.0, 8, 7, 6])
    assert recovery.forecast_is_discredited(falling, falling + 2)
    assert not recovery.forecast_is_discredited(falling, falling + np.array([2, 0, 2, 2]))


def test_the_arguments_of_the_chapters_do_what_the_settings_do(folder):
    pd.DataFrame({"year": range(2006, 2015), "catch_t": 900}).to_csv(
        folder / "reported_catch.csv", index=False
    )
    configure(folder, model={"catch": "reported"})
    plain = Assessment(folder)
    asked = [
        plain.validation.held_out(years=[2010, 2011]),
        plain.validation.density_dependence(replicates=2),
        plain.advice.decisions(catches_t=[0, 12_345]),
        plain.reference_points.proposals(recovery_years=(2, 3)),
    ]
    configure(
        folder,
        model={"catch": "reported", "held_out": [[2010, 2011]], "null_replicates": 2},
        advice={"catches_t": [0, 12_345], "recovery_years": [2, 3]},
    )
    changed = Assessment(folder)
    configured = [
        changed.validation.held_out(),
        changed.validation.density_dependence(),
        changed.advice.decisions(),
        changed.reference_points.proposals(),
    ]
    for one, other in zip(asked, configured, strict=True):
        assert one.finding == other.finding
        pd.testing.assert_frame_equal(one.table, other.table)
    assert asked[2].table["catch_t"].tolist() == [0, 900, 12_345]
    with pytest.raises(InputError, match="from zero up"):
        plain.advice.decisions(catches_t=[-1])
    with pytest.raises(InputError, match="cod"):
        plain.predictors.trends(["seals"])


def test_the_checks_do_not_depend_on_what_was_smoothed_first(folder):
    configure(folder, model={"predictors": []})
    fresh, used = Assessment(folder), Assessment(folder)
    used.smooth("cod_kg_km2")
    assert used.fit().checks == fresh.fit().checks


def test_the_fit_is_held_against_the_patches_own_means(folder):
    tows = pd.read_csv(folder / "tows.csv").merge(pd.read_csv(folder / "patches.csv")[["patch", "area_km2"]])
    totals_t = tows.eval("biomass_kg_km2 * area_km2 / 1000").groupby([tows["year"], tows["patch"]]).mean()
    complete_t = totals_t.unstack().dropna().sum(axis=1)
    table = Assessment(folder).against_survey().table.set_index("year")
    assert len(complete_t) and table["estimate"][complete_t.index].tolist() == pytest.approx(
        complete_t.tolist()
    )


def test_the_remedy_for_a_failed_smooth_drops_its_predictor(folder):
    failed = Assessment(folder)
    cod = failed.smooth("cod_kg_km2")
    failed.smooths["cod_kg_km2"] = replace(cod, check=replace(cod.check, status="fail"))
    assert not failed.gives_advice and failed.summary()["survey_status"]["year"] == failed.year
    apply_remedy(folder, failed.fit().failures[0].message)
    mended = Assessment(folder)
    assert mended.settings.model.predictors == [] and mended.gives_advice


def test_without_catches_or_a_period_nothing_is_claimed_that_needs_them(folder):
    configure(folder, model={"null_replicates": 2})
    assessment = Assessment(folder)
    assert assessment.decision_table()["catch_t"].isna().all()
    assert assessment.results.carrying_capacity().table["Whole stock"].isna().all()
    assert assessment.reference_points.proposals().table["basis"].tolist() == ["Provisional", "NAFO"]
    assert {"provisional-lrp", "no-catches", "density-dependence"} <= {c.code for c in assessment.cautions()}
    assert "no clear effect of shrimp density" in assessment.results.effects().finding


@pytest.mark.parametrize(("year", "share"), [(2014, 0), (2009, 0), (2009, 1e-4)])
def test_an_empty_survey_is_left_out_of_the_limit(folder, year, share):
    def emptied(tows):
        return tows.assign(biomass_kg_km2=tows["biomass_kg_km2"] * np.where(tows["year"] == year, share, 1))

    edit_table(folder, "tows", emptied)
    configure(folder, model={"predictors": [], "null_replicates": 2})
    assessment = Assessment(folder)
    others = assessment.series("biomass_t").set_index("year")["estimate"].drop(year)
    assert assessment.status().lrp == pytest.approx(0.3 * np.exp(np.log(others).mean()))
    assert f"leave out {year}, when the survey caught next to nothing" in " ".join(
        caution.text for caution in assessment.cautions()
    )
    if year == assessment.year:
        assert assessment.status().p_above_lrp == 0 and not assessment.has_forecast
    else:
        assert assessment.decision_table()["upper_t"].iloc[0] < 3 * others.iloc[-1]
