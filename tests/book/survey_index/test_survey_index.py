import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from plain_survey import plain_grid, plain_tows
from stocks import apply_remedy, configure, copy_stock, edit_table, set_cell

from shrimp import Assessment, FitError, InputError, survey_index
from shrimp.inference.result import Check
from shrimp.language import Edition, writing
from shrimp.survey_index.flags import predator_density
from shrimp.survey_index.residuals import placed
from shrimp_book.cache import cached
from shrimp_book.report.shared import status_sentences as status_text
from shrimp_book.report.survey_index.residuals import in_space_check
from shrimp_book.report.survey_index.sensitivity import mesh_check
from shrimp_book.studies.survey_index import inputs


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
    folder = tmp_path / "plain"
    folder.mkdir()
    plain_tows().to_csv(folder / "tows.csv", index=False)
    plain_grid().to_csv(folder / "grid.csv", index=False)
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
    assert predator_density(data, "redfish")[[3, 4]].tolist() == [0, 10]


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
    def fit(function, arrays, settings, family, seed):
        found = cached(function, arrays, settings.model_copy(update={"anisotropy": False}), family, seed)
        failure = Check("gradient", "fail", "This is not an optimum.")
        return replace(found, checks=(*found.checks, failure)) if fails(settings, family) else found

    monkeypatch.setattr(inputs, "cached", fit)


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


def test_a_sound_model_passes_and_a_sensitive_one_does_not(plain):
    configure(plain, validation={"run": True})
    assessment = Assessment(plain)
    table = assessment.validation.grades().table.set_index("Test")["Grade"]
    assert set(table[["Residuals in space", "Retrospective pattern", "Depth effect", "Mesh"]]) == {"pass"}
    index = assessment.judged()[0].estimate
    assert mesh_check(assessment.status(), {"other": index * [1, 1, 1, 1, 1.5]}).status == "fail"
    assert mesh_check(assessment.status(), {"other": index * [1, 1, 1.3, 1, 1]}).status == "warn"
    residuals = placed(assessment.fit().residuals, assessment.data.tows)
    patchy = residuals.assign(residual=residuals["residual"] + 2 * np.sin(residuals["x_km"] / 15))
    assert in_space_check(patchy).status == "fail"


def test_the_depth_effect_finds_the_examples_best_depth():
    table = Assessment("striped-shrimp").validation.depth_effect().table
    assert table["depth_m"][table["effect"].idxmax()] == pytest.approx(240, rel=0.15)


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


def test_the_verbs_give_the_assessments_numbers_on_a_real_survey(reference, tmp_path):
    """Its positions are in degrees, and its first four years missed the deep strata."""
    model = {"family": "tweedie", "depth": "quadratic", "mesh_vertices": 30, "anisotropy": False}
    folder = copy_stock(reference / "maine-fall", tmp_path / "maine")
    edit_table(folder, "tows", lambda tows: tows[tows["year"] <= 2009])
    configure(folder, model=model)
    tows, grid, strata = (pd.read_csv(folder / f"{name}.csv") for name in ("tows", "grid", "strata"))
    with pytest.warns(UserWarning, match="missed too much ground"):
        assessment, fit = Assessment(folder), survey_index.fit(tows, grid, strata, **model)
    assert [(one.name, one.status) for one in fit.checks] == [
        (one.name, one.status) for one in assessment.fit().checks
    ]
    pd.testing.assert_frame_equal(fit.series(), assessment.fit().series(), rtol=1e-6)
    ours, theirs = survey_index.status(fit), assessment.status()
    assert (ours.lrp, ours.p_above_lrp) == pytest.approx((theirs.lrp, theirs.p_above_lrp), rel=1e-6)
    assert ours.history.excluded == theirs.history.excluded and 2003 in ours.history.excluded
    assert survey_index.retrospective(fit, years=1).mohns_rho["overall"][0] == pytest.approx(
        assessment.validation.retrospective(peels=1).mohns_rho["index"][0], abs=1e-5
    )


def test_a_chapter_shows_the_step_that_it_is_given_and_fits_nothing_twice(plain, monkeypatch):
    configure(plain, advice={"lrp": {"rule": "fixed", "tonnes": 1000}})
    assessment = Assessment(plain)
    assert survey_index.status(assessment.fit()).lrp == 1000  # the stock's rule, and not the default
    doubled = survey_index.status(assessment.fit(), lrp=2000)
    assert "2,000 t" in assessment.reference_points.levels(of=doubled).finding
    assert assessment.advice.status(of=doubled).table["estimate"].tolist() == pytest.approx(
        (assessment.advice.status().table["estimate"] / 2).tolist()
    )

    results, flat = assessment.results, assessment.refit(depth="none")
    assert "left out" in results.model(of=flat).finding and "left out" not in results.model().finding
    assert results.index(of=flat).table["estimate"].tolist() == flat.estimate("index").tolist()
    assert not results.index().table.equals(results.index(of=flat).table)

    usual = assessment.validation.retrospective(peels=2)
    monkeypatch.setattr("shrimp.survey_index.model._surface", lambda *_: pytest.fail("it was fitted again"))
    for years in (1, 2):
        shown = assessment.validation.retrospective(of=survey_index.retrospective(assessment.fit(), years))
        assert shown.mohns_rho.equals(usual.mohns_rho) == (years == 2)
