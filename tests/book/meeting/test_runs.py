"""Runs under other settings, and their comparison."""

import gc
import json
import shutil

import pandas as pd
import papermill
import pytest
from documents import paragraphs, pdf_pages
from driven_stock import driven_tables
from french import COMMON_ENGLISH, words
from stocks import configure, copy_stock, edit_table

from shrimp import Assessment, InputError
from shrimp_book.stock.changes import from_command_line, merged

OVERNIGHT = {"model": {"natural_mortality": 0.5, "catchability": 0.8}, "exclude_years": [2020]}
RULE = {
    "usr": {"rule": "highest", "fraction": 0.8},
    "harvest_rule": {"points": [{"at": "lrp", "rate": 0}, {"at": "usr", "rate": 0.1}]},
}


def without(year):
    return lambda table: table[table["year"] != year]


def test_a_run_equals_the_same_change_made_in_a_copied_folder(reference, tmp_path):
    base, copy = Assessment(reference / "sept-iles"), copy_stock(reference / "sept-iles", tmp_path / "copy")
    configure(copy, model=OVERNIGHT["model"])
    for name in ("index", "survey_lengths"):
        edit_table(copy, name, without(2020))
    run, copied = base.variant(**OVERNIGHT), Assessment(copy)
    assert run.estimates() == copied.estimates() != base.estimates()
    pd.testing.assert_frame_equal(run.outlook.decisions().table, copied.outlook.decisions().table)
    assert run.settings.model.recruit_catchability == 0.1 and base.settings.model.catchability == 1
    assert run.model_table().set_index("year").loc[2020].isna().tolist() == [True, True, False, False, False]


@pytest.mark.parametrize(
    ("source", "year", "tables"),
    [
        ("ess-1995-2018", 2014, {"index": ["biomass_t", "recruits_t", "ssb_t"], "growth": ["g"]}),
        ("gulf-of-maine", 2003, {"catch_survey": ["recruit_index", "postrecruit_index"]}),
        ("pandalus/sfa-6", 2008, {"indices": ["value"]}),
        ("nl-shrimp-spatial-production", 2010, {"tows": ["biomass_kg_km2"]}),
    ],
)
def test_nothing_that_an_excluded_survey_found_reaches_the_estimates(
    source, year, tables, reference, tmp_path
):
    base, folder = Assessment(reference / source), copy_stock(reference / source, tmp_path / "spoilt")
    for name, columns in tables.items():
        table = pd.read_csv(folder / f"{name}.csv", dtype=dict.fromkeys(columns, float))
        table.loc[table["year"] == year, columns] *= 1.7
        table.to_csv(folder / f"{name}.csv", index=False)
    spoilt = Assessment(folder)
    run = spoilt.variant(exclude_years=[year])
    assert run.status().value == pytest.approx(base.variant(exclude_years=[year]).status().value, rel=1e-6)
    assert spoilt.status().value != pytest.approx(base.status().value, rel=1e-6)
    assert run.managed.record.equals(base.managed.record)
    assert [one.code for one in run.stock.notices if one.qualifies_status] == ["excluded-years"]


def test_a_catch_rate_stays_when_a_survey_goes(reference, tmp_path):
    folder = copy_stock(reference / "pandalus" / "sfa-6", tmp_path / "stock")
    edit_table(folder, "indices", lambda table: pd.concat([table, table.assign(index="Fleet CPUE")]))
    indices = Assessment(folder).variant(exclude_years=[2010]).stock.tables["indices"]
    assert indices.query("year == 2010")["index"].tolist() == ["Fleet CPUE"]


def test_leaving_out_the_last_survey_keeps_the_year_and_says_so(ess):
    configure(ess, exclude_years=[2018, 1900])
    assessment = Assessment(ess)
    assert (assessment.year, assessment.last_survey_year) == (2018, 2017)
    assert {"old-survey", "excluded-years"} <= {caution.code for caution in assessment.cautions()}
    assert "no survey of 1900" in assessment.record.notices()
    with pytest.raises(InputError, match="leaves no survey"):
        assessment.variant(exclude_years=list(range(1990, 2020)))


def test_a_rule_is_replaced_whole_and_other_settings_key_by_key():
    old = {
        "advice": {"lrp": {"rule": "highest", "fraction": 0.2}, "draws": 100},
        "model": {"fixed": {"a": 1}},
    }
    fixed = {"rule": "fixed", "tonnes": 5000}
    assert merged(old, {"advice": {"lrp": fixed}})["advice"] == {"lrp": fixed, "draws": 100}
    assert merged(old, {"advice": {"lrp": {"fraction": 0.3}}})["advice"]["lrp"]["rule"] == "highest"
    assert merged(old, {"advice": {}, "model": {"fixed": {}}}) == old | {"model": {"fixed": {}}}


def test_the_command_line_reads_values_as_the_file_does():
    given = [
        "model.catchability=0,8",
        "advice.lrp.rule=fixed",
        "advice.lrp.tonnes=5000",
        "driver.path.2030=4",
    ]
    assert from_command_line(given) == {
        "model": {"catchability": 0.8},
        "advice": {"lrp": {"rule": "fixed", "tonnes": 5000}},
        "driver": {"path": {2030: 4}},
    }
    for slip in ("model.catchability", "=1", "a=[1,5, 2]", "a={b"):
        with pytest.raises(InputError, match="--set"):
            from_command_line([slip])


def test_a_variant_of_tables_outlives_its_origin_and_may_change_the_method():
    changes = {"report": "catch-survey", "model": None, "validation": None}
    run = Assessment.from_tables(**driven_tables("state-space", 0)).variant(**changes)
    gc.collect()
    assert run.variant(seed=2).settings.report == "catch-survey" and run.gives_advice


@pytest.mark.parametrize(
    ("runs", "message"),
    [
        (
            "  Low:\n    model:\n      natural_mortalty: 0.5",
            r"run 'Low', row 6: .*did you mean 'natural_mortality'",
        ),
        ("  Base: {seed: 2}", "leave Base for the assessment"),
        ("  Low: {}", "changes nothing"),
        ("  Low: {report: other}", "not a method"),
    ],
)
def test_a_slip_in_a_run_is_found_before_any_fit(runs, message, ess):
    (ess / "stock.yml").write_text(f"format: 1\nname: Mine\nruns:\n{runs}\n")
    with pytest.raises(InputError, match=message):
        Assessment(ess)


def test_a_run_in_another_zone_reaches_the_summary_with_any_change_of_scale(ess):
    configure(ess, advice={"basis": "ssb", "usr": {"rule": "fixed", "tonnes": 14558}})
    codes = {}
    for catchability in (0.98, 0.7):
        assessment = Assessment(ess).variant(runs={"Other": {"model": {"catchability": catchability}}})
        codes[catchability] = [caution.code for caution in assessment.cautions()]
    assert "runs-disagree" in codes[0.7] and "runs-disagree" not in codes[0.98]
    assert "stays fixed in tonnes" in assessment.runs.descriptions()


def test_a_comparison_shows_failed_runs_and_stops_for_none(ess, shrimp, tmp_path):
    runs = {
        "Trop élevée <b>": {"model": {"catchability": 30}},
        "No USR": {"advice": {"usr": {"rule": "highest", "fraction": 0.1}}},
        "Without 2016": {"exclude_years": [2016]},
    }
    configure(ess, advice=RULE, runs=runs)
    out = tmp_path / "out"
    arguments = "--set", "model.natural_mortality=0.3", "--language", "en,fr"
    status, printed = shrimp("compare", ess, "--out", out, *arguments)
    assert status == 0 and "the run 'No USR' failed" in printed
    table = pd.read_csv(out / "runs.csv")
    assert list(table)[:6] == ["run", "converged", "status_value", "lrp", "p_above_lrp", "tac_t"]
    assert table["run"].tolist() == ["Base", *runs, "Command line"]
    assert table["converged"].tolist() == [True, False, False, True, True]
    assert table.loc[1:2, ["status_value", "tac_t", "worst_p_below_lrp"]].isna().all(axis=None)
    last = Assessment(ess).variant(model={"natural_mortality": 0.3})
    assert table.loc[4, ["status_value", "tac_t"]].tolist() == pytest.approx(
        [last.status().value, last.tac().tac_t]
    )
    risk = last.outlook.one(Assessment(ess).tac().tac_t, "blended")["p_below_lrp"].max()
    assert table.loc[4, "worst_p_below_lrp"] == risk
    assert pd.read_csv(out / "run_series.csv")["run"].nunique() == 3
    text = " ".join(paragraphs(out / "runs.docx"))
    assert "Trop élevée <b>" in text and "is not above the LRP" in text and "2 runs failed" in text
    assert len(pdf_pages((out / "runs.pdf").read_bytes())) <= 2
    french = [line for line in paragraphs(out / "runs-fr.docx") if "[en anglais]" not in line]
    assert len(french) > 5 and not words(" ".join(french)) & COMMON_ENGLISH


def test_a_comparison_needs_a_run_and_never_replaces_an_assessment(ess, shrimp, tmp_path):
    status, printed = shrimp("compare", ess, "--out", tmp_path / "out")
    assert status == 2 and "no other runs" in printed
    (tmp_path / "2018").mkdir()
    (tmp_path / "2018" / "provenance.json").write_text(json.dumps({"outputs": {"report.pdf": "0"}}))
    status, printed = shrimp("compare", ess, "--set", "seed=2", "--out", tmp_path / "2018")
    assert status == 2 and "another kind of output" in printed


@pytest.mark.slow
def test_a_trial_build_is_marked_kept_apart_and_reaches_the_analysts_own_chapter(ess, shrimp, tmp_path):
    configure(ess, runs={"High M": {"model": {"natural_mortality": 0.5}}})
    assert shrimp("chapters", ess, "--chapter", "summary")[0] == 0
    path = ess / "chapters" / "summary.ipynb"
    path.write_text(
        path.read_text().replace(
            "page.simulation_notice()",
            "page.simulation_notice(); print('VALUE', round(assessment.status().value))",
        )
    )
    assert "VALUE" in path.read_text()
    trial = "--run", "High M", "--set", "model.catchability=0.8"
    chapters = "--chapter", "summary", "--chapter", "advisory"
    assert shrimp("build", ess, *trial, *chapters, "--format", "docx", "--out", tmp_path / "out")[0] == 0
    (output,) = (tmp_path / "out").glob("runs/high-m-*/2018")
    run = Assessment(ess).variant(model={"natural_mortality": 0.5, "catchability": 0.8})
    assert json.loads((output / "results" / "summary.json").read_text()) == run.summary()
    assert f"VALUE {run.status().value:.0f}" in " ".join(paragraphs(output / "report.docx"))
    assert any("trial run" in line for line in paragraphs(output / "advisory.docx"))
    shutil.copyfile(output / "notebooks" / "summary.ipynb", tmp_path / "summary.ipynb")
    again = papermill.execute_notebook(tmp_path / "summary.ipynb", None, {"year": 2017}, progress_bar=False)
    earlier = Assessment(ess, 2017).variant(model={"natural_mortality": 0.5, "catchability": 0.8})
    assert f"VALUE {earlier.status().value:.0f}" in str(again.cells)


def test_the_research_document_has_the_chapter_only_with_runs(ess):
    assert not Assessment(ess).needs_are_met(["needs-runs"])
    assert Assessment(ess).variant(runs={"Other": {"seed": 2}}).needs_are_met(["needs-runs"])
