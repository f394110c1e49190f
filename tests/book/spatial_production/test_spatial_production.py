import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from stocks import apply_remedy, configure, edit_table

from shrimp import Assessment, InputError, advice, charts, spatial_production
from shrimp.language import Edition, writing
from shrimp.spatial_production import recovery
from shrimp.spatial_production.density_dependence import shows_density_dependence
from shrimp_book.examples.newfoundland import COD_SLOPE, GEAR_FACTOR, NAO_SLOPE
from shrimp_book.report.tables import markdown_table

CASE = "nl-shrimp-spatial-production"


@pytest.fixture
def folder(reference, tmp_path):
    return shutil.copytree(reference / CASE, tmp_path / CASE, copy_function=shutil.copyfile)


def test_the_command_gives_the_totals_of_mgcv(reference, shrimp, tmp_path):
    expected = json.loads((reference / CASE / "expected.json").read_text())["stage1"]
    assert shrimp("fit", reference / CASE, "--model", "spatial-production", "--out", tmp_path)[0] == 0
    series, totals = (
        pd.read_csv(tmp_path / "series.csv").query("quantity == 'biomass_t'"),
        pd.DataFrame(expected["totals"]),
    )
    assert series["estimate"].tolist() == pytest.approx((totals["shrimp_kg"] / 1000).tolist(), rel=1e-3)
    assert series["log_se"].tolist() == pytest.approx(totals["shrimp_log_se"].tolist(), rel=1e-3)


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
    panel, production = assessment.fit().panel, assessment.fit().production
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


@pytest.mark.slow
def test_the_example_recovers_its_truth():
    assessment = Assessment("newfoundland")
    slopes = assessment.fit().parameters().set_index("name")["estimate"]
    # Error in the smoothed predictors pulls their slopes towards zero. With known densities the last test is exact.
    assert 0.7 < slopes["cod_slope"] / COD_SLOPE < 1.1 and 0.7 < slopes["nao_slope"] / NAO_SLOPE < 1.1
    biomass = assessment.series("biomass_t").merge(
        pd.read_csv(assessment.stock.folder / "truth" / "series.csv")
    )
    assert (biomass["estimate"] / biomass["biomass_t"]).mean() == pytest.approx(1, abs=0.05)
    errors = assessment.comparison.errors().query("region == ''").set_index("model")["rmse"]
    assert len(errors) == 7 and errors["Simplified"] < errors[["Single-species", "Winter NAO"]].min()
    shuffled = assessment.validation.density_dependence().table
    assert shuffled["surveyed"].mean() < shuffled["exactly"].mean()
    assert (
        shows_density_dependence(assessment.fit())
        and "shrimp density and cod" in assessment.results.effects().finding
    )
    (risk,) = (caution.text for caution in assessment.cautions() if caution.code == "area-risk")
    assert "Even with no catch" in risk and "SFA 7" in risk
    rates = (
        recovery.frameworks(assessment.fit(), assessment.settings.advice.recovery_years)
        .groupby("basis")["harvest_rate"]
        .count()
    )
    assert rates[rates > 0].index.tolist() == ["Exponential", "Logistic"]
    for region in assessment.regions:
        table = assessment.decision_table(region)
        assert table["biomass_t"].is_monotonic_decreasing and table["p_below_lrp"].is_monotonic_increasing
    factors = assessment.history.gear_change().table
    assert factors["lower"][0] < GEAR_FACTOR < factors["upper"][0]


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
    used.data.smooth("cod_kg_km2")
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
    cod = failed.data.smooth("cod_kg_km2")
    failed.data.smooths["cod_kg_km2"] = replace(cod, check=replace(cod.check, status="fail"))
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


def test_the_verbs_give_the_numbers_of_the_assessment(folder):
    catch = pd.DataFrame({"year": range(2006, 2015), "catch_t": 900})
    catch.to_csv(folder / "reported_catch.csv", index=False)
    lrp = {"rule": "highest", "fraction": 0.1}
    configure(folder, model={"catch": "reported"}, advice={"lrp": lrp})
    assessment = Assessment(folder)
    frames = [pd.read_csv(folder / f"{name}.csv") for name in ("tows", "patches", "adjacency")]
    fit = spatial_production.fit(*frames, catch, predictors=["cod"])
    assert fit.checks == assessment.fit().checks and fit.checks[-1].name == "survey"
    pd.testing.assert_frame_equal(fit.series(), assessment.fit().series())
    pd.testing.assert_frame_equal(fit.parameters(), assessment.fit().parameters())
    peeled = spatial_production.retrospective(fit, years=2)
    assert peeled.errors["biomass_t"].tolist() == pytest.approx(
        assessment.retrospective.errors["biomass_t"][-2:].tolist()
    )
    assert "2 peels" in repr(peeled) and charts.peels(peeled).to_dict()
    for future in (spatial_production.future(fit, lrp=lrp), spatial_production.future(assessment.fit())):
        assert future.status.lrp == pytest.approx(0.1 * fit.series("biomass_t")["estimate"].max())
        ours, theirs = (advice.decision_table(one, [0, 900]).table for one in (future, assessment.future))
        pd.testing.assert_frame_equal(ours, theirs)
    assert charts.fan(advice.project(future, [900], years=2)).to_dict()


def test_a_chapters_step_changes_what_is_shown(folder):
    configure(folder, model={"null_replicates": 2})
    assessment = Assessment(folder)
    fit, validation = assessment.refit(predictors=[]), assessment.validation
    assert assessment.results.effects(of=fit).table["name"].tolist() == ["shrimp"]
    assert assessment.results.effects().table["name"].tolist() == ["shrimp", "cod"]
    assert (
        validation.retrospective(of=spatial_production.retrospective(fit, 1)).mohns_rho["peels"].item() == 1
    )
    assert (
        "With 2010 held out" in validation.held_out(of=spatial_production.compare_models(fit, [2010])).finding
    )
    assert (
        "In 3 shuffled"
        in validation.density_dependence(of=spatial_production.shuffled_slopes(fit, 3)).finding
    )
    assert (
        "at 123 t"
        in assessment.advice.decisions(of=assessment.decision_table().assign(biomass_t=123)).finding
    )
    with pytest.raises(InputError, match="no table gives the predictor 'seals'"):
        assessment.refit(predictors=["seals"])
