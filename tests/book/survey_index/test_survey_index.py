import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from stocks import apply_remedy, configure, edit_table, set_cell

from shrimp import Assessment, FitError, InputError
from shrimp.inference.result import Check
from shrimp.language import Edition, writing
from shrimp.survey_index import flags
from shrimp.survey_index.grid import grid_cells
from shrimp_book.cache import cached
from shrimp_book.report.shared import status_sentences as status_text
from shrimp_book.report.survey_index import grades
from shrimp_book.studies.survey_index import refits, selection


@pytest.mark.parametrize(
    "case", ["pcod-tweedie", "pcod-delta-lognormal", "nl-shrimp-tweedie", "nl-shrimp-delta-lognormal"]
)
@pytest.mark.slow
def test_sdmtmb_results_are_matched(reference, shrimp, tmp_path, case):
    """The smooth of pcod-delta-lognormal is this package's own, not the exported basis."""
    assert shrimp("fit", reference / case, "--model", "spatiotemporal", "--out", tmp_path)[0] == 0
    expected = json.loads((reference / case / "expected.json").read_text())
    theirs, ours = pd.DataFrame(expected["index"]), pd.read_csv(tmp_path / "series.csv").groupby("quantity")
    assert json.loads((tmp_path / "fit.json").read_text())["nll"] == pytest.approx(
        expected["negative_log_marginal_likelihood"], abs=1e-4
    )
    for quantity, column in (("index", "bias_corrected_kg"), ("index_uncorrected", "plain_kg")):
        assert ours.get_group(quantity)["estimate"].tolist() == pytest.approx(
            (theirs[column] / 1000).tolist(), rel=1e-4
        )
    assert ours.get_group("index")["log_se"].tolist() == pytest.approx(
        theirs["plain_log_se"].tolist(), rel=1e-3
    )
    part, parameters = (
        next(iter(expected["parameters"])),
        pd.read_csv(tmp_path / "parameters.csv", index_col="name"),
    )
    row = parameters.loc[("" if part == "tweedie" else f"{part}.") + "log_tau_spatiotemporal"]
    assert row.to_dict() == pytest.approx(expected["parameters"][part]["log_tau_spatiotemporal"], rel=0.01)


def test_the_example_recovers_its_truth():
    assessment = Assessment("striped-shrimp")
    index, truth = (
        assessment.series("index"),
        pd.read_csv(assessment.stock.folder / "truth" / "series.csv")["index"],
    )
    assert assessment.fit().family == "tweedie" and assessment.fit().aic < assessment.family_fits[1].aic
    assert (
        abs(np.log(index["estimate"] / truth).mean()) < 0.05
        and truth.between(index["lower"], index["upper"]).sum() >= 15
    )
    parts = sum(assessment.series(f"index[{name}]")["estimate"] for name in ("South", "East", "West"))
    assert parts.tolist() == pytest.approx(index["estimate"].tolist())
    values = index.set_index("year")["estimate"]
    assert assessment.estimates()["lrp"] == pytest.approx(
        (values[2010] + 0.4 * np.exp(np.log(values).mean()) + values.min()) / 3
    )


@pytest.fixture
def plain(tmp_path):
    """Five years of 60 tows in a 100 km square. The density is 100 kg/km2 times the year's number, everywhere."""
    rng, folder = np.random.default_rng(1), tmp_path / "plain"
    folder.mkdir()
    tows = pd.DataFrame({"year": np.repeat(range(2001, 2006), 60), "tow": np.tile(range(60), 5)})
    tows[["x_km", "y_km"]] = rng.uniform(0, 100, (300, 2)) + np.array([400, 5000])
    tows["depth_m"] = rng.uniform(100, 300, 300)
    tows["biomass_kg_km2"] = (
        125 * (tows["year"] - 2000) * rng.lognormal(-0.045, 0.3, 300) * (tows["tow"] % 5 > 0)
    )
    tows.to_csv(folder / "tows.csv", index=False)
    x, y = np.mgrid[405:500:10, 5005:5100:10].reshape(2, -1)
    pd.DataFrame({"x_km": x, "y_km": y, "depth_m": 200, "area_km2": 100}).to_csv(
        folder / "grid.csv", index=False
    )
    model = "{family: delta-lognormal, depth: quadratic, mesh_vertices: 25, anisotropy: false}"
    (folder / "stock.yml").write_text(
        f"format: 1\nname: Plain\nreport: survey-index\ncrs: EPSG:32620\nmodel: {model}\n"
        "validation: {run: false}\n"
    )
    return folder


def in_2003(column, value):
    return lambda tows: tows.assign(**{column: tows[column].mask(tows["year"] == 2003, value)})


@pytest.mark.slow
def test_a_skipped_year_is_a_gap_and_no_recovery_is_said(plain):
    edit_table(plain, "tows", lambda tows: tows[tows["year"] != 2003])
    assessment = Assessment(plain)
    index = assessment.series("index").set_index("year")["estimate"]
    assert index.to_dict() == pytest.approx({2001: 1000, 2002: 2000, 2004: 4000, 2005: 5000}, rel=0.15)
    assert assessment.status().lrp == pytest.approx((0.4 * np.exp(np.log(index).mean()) + index.min()) / 2)
    assert "no lasting recovery" in status_text.missing_parts(
        assessment.settings.advice.lrp, assessment.judged()[0]
    )


@pytest.mark.slow
def test_a_year_with_shrimp_in_every_tow(plain):
    edit_table(
        plain,
        "tows",
        in_2003("biomass_kg_km2", pd.Series(np.random.default_rng(2).lognormal(5.66, 0.3, 300))),
    )
    fit = Assessment(plain).fit()
    assert fit.converged and fit.estimate("index")[2] == pytest.approx(3000, rel=0.15)
    assert any(check.status == "warn" and "2003" in check.message for check in fit.checks)


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("tows", in_2003("biomass_kg_km2", 0), "no tow in 2003 caught any shrimp"),
        ("tows", in_2003("depth_m", None), "row 122, column depth_m: the depth is blank"),
        ("tows", lambda t: t.assign(x_km=t["x_km"] * 1000, y_km=t["y_km"] * 1000), "in km and not metres"),
        ("tows", lambda t: t.assign(x_km=t["x_km"] / 100 - 68, y_km=t["y_km"] / 111), "look like degrees"),
        ("tows", lambda t: t.assign(x_km=t["x_km"] + 900), "km from the grid"),
        ("grid", lambda t: t.assign(area_km2=1e3), "check that area_km2 is in km²"),
    ],
)
def test_bad_input_names_its_cause(plain, table, change, message):
    edit_table(plain, table, change)
    with pytest.raises(InputError, match=message):
        Assessment(plain)


def test_fishable_biomass_eggs_and_small_redfish_by_hand(plain):
    """Each sample is a 10 mm male of 1 g, a 20 mm male of 8 g and a 30 mm female of 27 g."""
    edit_table(plain, "tows", lambda t: t.assign(light="day", redfish_kg_km2=10, redfish_n_km2=100))
    set_cell(plain, "tows", 3, "light", "night")
    set_cell(plain, "tows", 3, "redfish_n_km2", "250")
    sample = pd.DataFrame({"carapace_mm": [10, 20, 30], "stage": ["male", "male", "female"]})
    pd.read_csv(plain / "tows.csv")[["year", "tow"]].merge(sample, how="cross").to_csv(
        plain / "survey_samples.csv", index=False
    )
    configure(
        plain,
        biology={"length_weight": {"a": 0.001, "b": 3}, "fishable_min_mm": 17, "night_male_factor": 1.5},
        red_flags={"fecundity": [-1, 3], "predators": {"redfish": {"min_mean_kg": 0.044}}},
    )
    data = Assessment(plain).data
    tows = data.tows.loc[[3, 4]]
    assert (tows["index_kg_km2"] / tows["biomass_kg_km2"]).tolist() == pytest.approx([39 / 36, 35 / 36])
    assert (tows["eggs_km2"] / tows["biomass_kg_km2"]).tolist() == pytest.approx([2700 / 0.036] * 2)
    assert data.predator_density("redfish")[[3, 4]].tolist() == [0, 10]


def test_a_running_mean_needs_all_its_years_and_the_worst_third_raises_a_flag():
    years = [2001, 2002, 2003, 2004, 2006, 2007, 2008]
    part = pd.DataFrame({draw: np.array([1.0, 2, 3, 7, 1, 1, 4]) for draw in range(3)}, years)
    means = flags.running_mean([part, 2 * part], 3)
    assert dict(zip(means["year"], means["estimate"], strict=True)) == {2003: 6, 2004: 12, 2008: 6}
    series = pd.DataFrame({"year": range(6), "estimate": [5, 4, 3, 2, 1, 0.5]})
    assert [flags.flag("", "", series, (0, 4), good).raised for good in (True, False)] == [True, False]


def test_a_grid_from_polygons_keeps_their_areas():
    polygons = {"a": shapely.Point(0, 0).buffer(33), "b": shapely.box(40, 0, 47, 9)}
    areas = grid_cells(polygons, 5).groupby("stratum")["area_km2"].sum()
    assert areas.to_dict() == pytest.approx({name: shape.area for name, shape in polygons.items()})


@pytest.mark.slow
def test_series_knows_the_sub_areas_and_is_empty_without_a_catch(plain):
    edit_table(plain, "grid", lambda t: t.assign(stratum=np.where(t["x_km"] < 450, "West", "East")))
    assessment = Assessment(plain)
    assert {"index[West]", "index[East]"} < set(assessment.quantities)
    assert set(assessment.quantities) - set(assessment.series()["quantity"]) == {"exploitation"}
    assert assessment.series("exploitation").empty
    for source in (assessment, assessment.fit()):
        assert len(source.series("index[West]")) == 5
        with pytest.raises(InputError, match=r"index\[West\]"):
            source.series("index[North]")


@pytest.mark.slow
def test_a_failed_fit_gives_its_reason_and_no_estimates(plain):
    edit_table(plain, "grid", lambda t: t.assign(depth_m=400))
    assessment = Assessment(plain)
    assert "never towed is 100%" in assessment.advice.refusal().replace("\\", "")
    assert "fail" in assessment.results.checks().table["result"].tolist()
    results, advice = assessment.results, assessment.advice
    for step in (
        *(results.fields, results.index, results.density_maps, assessment.validation.residuals),
        *(assessment.reference_points.levels, assessment.red_flags.flags, assessment.red_flags.predators),
        *(advice.status, assessment.validation.grades, assessment.validation.retrospective),
    ):
        with pytest.raises(FitError):
            step()


def test_the_red_flags_take_another_running_mean():
    red_flags = Assessment("striped-shrimp").red_flags
    yearly, smooth = (
        red_flags.flags(mean_years=years).table.query(f"flag == 'Egg production ({years}-year mean)'")[
            "estimate"
        ]
        for years in (1, 5)
    )
    assert smooth.tolist() == pytest.approx(np.convolve(yearly, np.ones(5) / 5, "valid").tolist())


def test_the_surveys_own_index_is_the_agencys(reference):
    ours = Assessment(reference / "maine-fall").data.design_index.set_index("year")
    theirs = pd.read_csv(reference / "maine-fall" / "expected_agency_index.csv", index_col="year")
    assert ours.loc[:2003, "estimate"].isna().all()  # the deepest strata were not towed
    complete = [2004, *range(2006, 2019)]
    ours, theirs = ours.loc[complete], theirs.loc[complete]
    assert ours["estimate"].tolist() == pytest.approx(theirs["biomass_t"].tolist(), rel=1e-4)
    assert np.sqrt(np.expm1(ours["log_se"] ** 2)).tolist() == pytest.approx(
        (theirs["se_weight"] / theirs["strat_mean_weight"]).tolist(), rel=0.1
    )


@pytest.mark.parametrize("is_stratified", [False, True])
def test_the_surveys_own_index_is_blank_where_half_the_ground_was_missed(plain, is_stratified):
    edit_table(plain, "tows", lambda tows: tows[(tows["year"] != 2003) | (tows["x_km"] < 440)])
    if is_stratified:
        edit_table(plain, "grid", lambda grid: grid.assign(stratum=np.where(grid["x_km"] < 450, "W", "E")))
    tows = pd.read_csv(plain / "tows.csv")
    means = tows.groupby(["year", (tows["x_km"] < 450) & is_stratified])["biomass_kg_km2"].mean()
    expected_t = 10 * means.groupby("year").mean().drop(2003)
    index = Assessment(plain).survey_alone().table.set_index("year")["estimate"]
    assert np.isnan(index[2003]) and index.drop(2003).tolist() == pytest.approx(expected_t.tolist())


@pytest.mark.slow
def test_a_failed_fit_leaves_the_survey_and_a_remedy_that_works(plain):
    edit_table(plain, "grid", lambda grid: grid.assign(depth_m=400))
    failed = Assessment(plain)
    assert failed.summary()["survey_status"]["value"] == pytest.approx(5000, rel=0.15)
    apply_remedy(plain, failed.fit().failures[0].message)
    mended = Assessment(plain)
    assert mended.gives_advice and "fit-depth-range" in [caution.code for caution in mended.cautions()]


@pytest.mark.slow
def test_a_fit_that_misses_the_last_survey_fails_and_the_other_family_mends_it(plain):
    """A lognormal fits the typical tow, so it misses a year whose tows are far more skewed than the rest."""

    def thinned(tows):
        is_thinned = (tows["year"] == 2005) & (tows["tow"] % 2 == 0)
        return tows.assign(biomass_kg_km2=tows["biomass_kg_km2"] / np.where(is_thinned, 1000, 1))

    edit_table(plain, "tows", thinned)
    (failure,) = Assessment(plain).fit().failures
    assert failure.name == "survey"
    apply_remedy(plain, failure.message)
    mended = Assessment(plain)
    assert mended.gives_advice and mended.fit().family == "tweedie"


def without_optimum(monkeypatch, fails):
    def fit(function, inputs, settings, family, seed):
        found = cached(function, inputs, settings.model_copy(update={"anisotropy": False}), family, seed)
        failure = Check("gradient", "fail", "This is not an optimum.")
        return replace(found, checks=(*found.checks, failure)) if fails(settings, family) else found

    monkeypatch.setattr(selection, "cached", fit)


@pytest.mark.slow
def test_a_model_without_an_optimum_is_simplified_no_further_than_it_needs(plain, monkeypatch):
    configure(plain, model={"anisotropy": True})
    without_optimum(monkeypatch, lambda settings, family: settings.anisotropy)
    assessment = Assessment(plain)
    assert assessment.gives_advice and assessment.fit().simplified == {"anisotropy": False}
    assert "cannot differ with direction" in assessment.results.model().finding
    assert "simplified" in assessment.qualifications()


@pytest.mark.slow
def test_dropping_the_better_family_is_a_caution(plain, monkeypatch):
    configure(plain, model={"family": "best"})
    sound = Assessment(plain)
    best, other = sound.family_fits
    assert "dropped" not in sound.qualifications()
    without_optimum(monkeypatch, lambda settings, family: family == best.family)
    assessment = Assessment(plain)
    assert assessment.fit().family == other.family
    assert f"{other.aic - best.aic:,.1f} AIC units" in assessment.qualifications().replace("\\", "")


def test_strata_too_small_to_be_towed_give_way_to_the_plain_mean(plain):
    edit_table(plain, "grid", lambda grid: grid.assign(stratum=[f"S{cell}" for cell in grid.index]))
    expected_t = 10 * pd.read_csv(plain / "tows.csv").groupby("year")["biomass_kg_km2"].mean()
    assert Assessment(plain).survey_alone().table["estimate"].tolist() == pytest.approx(expected_t.tolist())


def codes(assessment):
    return [caution.code for caution in assessment.cautions()]


def test_maines_years_without_the_deep_strata_are_found(reference):
    assert Assessment(reference / "maine-fall").data.missed_years == (2000, 2001, 2002, 2003)
    assert Assessment(reference / "maine-fall", 2002).data.missed_years == (2000, 2001, 2002)
    for case in ("pcod-tweedie", "nl-shrimp-tweedie", "dogfish"):
        assert Assessment(reference / case).data.missed_years == ()


def only_shallow_in(year):
    return lambda tows: tows[(tows["year"] != year) | (tows["depth_m"] < 190)]


@pytest.mark.slow
def test_a_year_that_missed_the_depths_sets_no_limit(plain):
    edit_table(plain, "tows", only_shallow_in(2001))
    assessment = Assessment(plain)
    for lrp, table in (
        (assessment.status().lrp, assessment.series("index")),
        (assessment.summary()["survey_status"]["lrp"], assessment.survey_alone().table),
    ):
        later = table.set_index("year")["estimate"].loc[2002:]
        assert lrp == pytest.approx((0.4 * np.exp(np.log(later).mean()) + later.min()) / 2)
    assert "survey-coverage" in codes(assessment) and "2001" in assessment.results.index().legend


@pytest.mark.slow
def test_a_last_year_that_missed_the_depths_has_no_status(plain):
    edit_table(plain, "tows", only_shallow_in(2005))
    assessment = Assessment(plain)
    summary = assessment.summary()
    assert summary["p_above_lrp"] is None and summary["survey_status"]["year"] == 2004
    assert "no-model" in codes(assessment) and "Assess 2004" in assessment.advice.refusal()
    assert "2005 missed too much" in assessment.overview.reliability()


@pytest.mark.slow
def test_an_empty_last_survey_is_a_collapse(plain):
    edit_table(plain, "tows", lambda t: t.assign(biomass_kg_km2=t["biomass_kg_km2"] * (t["year"] < 2005)))
    assessment = Assessment(plain)
    assert not assessment.gives_advice and assessment.summary()["survey_status"]["p_above_lrp"] == 0
    assert "collapsed" in assessment.survey_alone().finding


@pytest.mark.slow
def test_an_old_survey_and_a_thin_one_are_cautions(plain):
    assert not {"old-survey", "few-tows", "few-catches", "survey-coverage"} & set(codes(Assessment(plain)))
    pd.DataFrame({"year": range(2001, 2009), "catch_t": 10}).to_csv(plain / "catch_history.csv", index=False)
    late = Assessment(plain, 2008)
    assert codes(late)[0] == "old-survey" and late.status().year == 2005
    edit_table(plain, "tows", lambda tows: tows[(tows["year"] != 2005) | (tows["tow"] < 24)])
    configure(plain, survey={"min_coverage": 0.5})
    assert {"few-tows", "few-catches"} <= set(codes(Assessment(plain)))


@pytest.mark.slow
def test_status_falls_with_the_last_survey_and_ignores_units(plain):
    tows = pd.read_csv(plain / "tows.csv")

    def times_lrp(factor):
        tows.assign(biomass_kg_km2=tows["biomass_kg_km2"] * factor).to_csv(plain / "tows.csv", index=False)
        status = Assessment(plain).status()
        return status.value / status.lrp

    falling = [times_lrp(np.where(tows["year"] == 2005, share, 1)) for share in (1, 0.3, 0.03)]
    assert falling == sorted(falling, reverse=True) and times_lrp(2.2) == pytest.approx(falling[0], rel=1e-3)


@pytest.mark.slow
def test_a_peel_is_the_assessment_of_that_year(plain):
    assessment = Assessment(plain)
    peels = refits.peels(assessment, 3)
    assert list(peels) == [2004, 2003, 2002]
    assert peels[2003].tolist() == pytest.approx(Assessment(plain, 2003).fit().estimate("index"), rel=5e-3)


def test_a_sound_model_passes_and_a_sensitive_one_does_not(plain):
    configure(plain, validation={"run": True})
    assessment = Assessment(plain)
    table = assessment.validation.grades().table.set_index("Test")["Grade"]
    assert set(table[["Residuals in space", "Retrospective pattern", "Depth effect", "Mesh"]]) == {"pass"}
    index = assessment.judged()[0].estimate
    assert grades.mesh(assessment, {"other": index * [1, 1, 1, 1, 1.5]}).status == "fail"
    assert grades.mesh(assessment, {"other": index * [1, 1, 1.3, 1, 1]}).status == "warn"
    residuals = grades.placed_residuals(assessment)
    patchy = residuals.assign(residual=residuals["residual"] + 2 * np.sin(residuals["x_km"] / 15))
    assert grades.clustering(patchy).status == "fail"


def test_the_depth_effect_finds_the_examples_best_depth():
    table = Assessment("striped-shrimp").validation.depth_effect().table
    assert table["depth_m"][table["effect"].idxmax()] == pytest.approx(240, rel=0.15)


def test_a_huge_tow_is_a_vertex_of_every_built_mesh(plain):
    set_cell(plain, "tows", 3, "biomass_kg_km2", "90000")
    data = Assessment(plain).data
    place = data.tows.loc[3, ["x_km", "y_km"]].to_numpy(float)
    for vertices in (25, 30, 60):
        assert np.abs(data.built_mesh(vertices).vertices - place).sum(axis=1).min() == 0
    assert (data.built_mesh(60).vertices[:25] == data.built_mesh(25).vertices[:25]).all()


def test_tows_and_stratum_areas_alone_give_the_agencys_index(reference, tmp_path):
    source = reference / "maine-fall"
    for name in ("stock.yml", "strata.csv"):
        (tmp_path / name).write_bytes((source / name).read_bytes())
    tows = pd.read_csv(source / "tows.csv")[["year", "tow", "stratum", "biomass_kg_km2"]]
    tows.to_csv(tmp_path / "tows.csv", index=False)
    assessment = Assessment(tmp_path)
    theirs = pd.read_csv(source / "expected_agency_index.csv", index_col="year")["biomass_t"]
    ours, complete = assessment.series("index").set_index("year")["estimate"], [2004, *range(2006, 2019)]
    assert ours[complete].tolist() == pytest.approx(theirs[complete].tolist(), rel=1e-4)
    assert assessment.summary()["model"] == "design-based" and ours.index.min() == 2004
    assert "spatiotemporal" not in " ".join(assessment.overview.abstract())


def test_the_design_based_index_mends_a_failed_model_and_shows_a_dominant_tow(plain):
    edit_table(plain, "grid", lambda grid: grid.assign(depth_m=400))
    assert "model.index: design-based" in Assessment(plain).fit().failures[0].message
    configure(plain, model={"index": "design-based"})
    mended, tows = Assessment(plain), pd.read_csv(plain / "tows.csv")
    assert mended.status().value == pytest.approx(10 * tows.query("year == 2005")["biomass_kg_km2"].mean())
    assert "validation-largest-tow" not in codes(mended)
    set_cell(plain, "tows", 301, "biomass_kg_km2", "90000")
    assert "validation-largest-tow" in codes(Assessment(plain))


@pytest.mark.slow
def test_a_stratum_that_joined_late_is_filled_only_if_that_is_asked(plain):
    edit_table(plain, "grid", lambda grid: grid.assign(stratum=np.where(grid["x_km"] < 450, "W", "E")))
    edit_table(plain, "tows", lambda tows: tows[(tows["year"] > 2002) | (tows["x_km"] > 450)])
    assert Assessment(plain).data.missed_years == (2001, 2002)
    configure(plain, model={"filled_strata": ["W"]})
    assessment = Assessment(plain)
    assert assessment.data.missed_years == () and "filled-strata" in codes(assessment)
    assert assessment.fit().estimate("index")[:2] == pytest.approx([1000, 2000], rel=0.2)
    edit_table(plain, "tows", lambda tows: tows[(tows["year"] != 2004) | (tows["x_km"] > 450)])
    assert Assessment(plain).data.missed_years == (2004,)


def test_french_retells_a_stored_fit_and_leaves_the_names_that_code_compares(plain):
    first = Assessment(plain).fit()
    french = {
        "depth range": "plage de profondeurs",
        "delta-lognormal": "delta-lognormale",
        "No year's chance of a catch ran to one.": "Jamais certaine.",
    }
    with writing(Edition("fr", french)):
        second = Assessment(plain).fit()
    assert second.seconds == first.seconds  # so it was not fitted again
    assert second.family == "delta-lognormal"
    assert [check.name for check in second.checks] == [check.name for check in first.checks]
    assert "Jamais certaine." in [check.message for check in second.checks]
