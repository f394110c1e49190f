"""The bridge names what was revised since an earlier build."""

import json
import shutil

import pandas as pd
import pytest
from stocks import add_logbooks, configure, copy_stock, edit_table

from shrimp import Assessment
from shrimp_book.formats import number, to_csv
from shrimp_book.report.shared.record import provenance
from shrimp_book.report.shared.revisions import revisions


def publish(stock, year, folder):
    """The files of a build that the bridge reads."""
    assessment, results = Assessment(stock, year), folder / "results"
    results.mkdir(parents=True)
    (results / "summary.json").write_text(json.dumps(assessment.summary()))
    (folder / "provenance.json").write_text(json.dumps(provenance(assessment.stock)))
    tables = {
        "catch_history": assessment.fishery.catch().table,
        "catch_by_survey_year": assessment.fishery.by_survey_year().table,
        "index": assessment.survey.estimates().table,
        "growth": assessment.growth.rates().table,
        "input_hashes": assessment.record.hashes(),
    }
    for name, table in tables.items():
        (results / f"{name}.csv").write_text(to_csv(table))
    return folder


def finding(stock, previous):
    return Assessment(stock).advice.bridge(previous).finding.replace("\\", "")


def scale(stock, name, column, rows, factor):
    edit_table(
        stock, name, lambda t: t.assign(**{column: t[column].astype(float).mask(rows(t), t[column] * factor)})
    )


@pytest.fixture
def stock(small):
    configure(small, advice={"model": "tlm"})
    return small


def test_revised_years_files_and_settings_are_named(stock, tmp_path):
    previous = publish(stock, 2011, tmp_path / "2011")
    same = finding(stock, previous)
    assert same.count("None changed") == 2 and "Revised for" not in same and "Not compared" not in same

    catch_t = pd.read_csv(stock / "landings.csv").query("year == 2007")["catch_t"].sum()
    scale(stock, "landings", "catch_t", lambda table: table["year"] == 2007, 1.4)
    scale(stock, "tows", "biomass_kg_km2", lambda table: table["year"] == 2004, 0.95)
    configure(stock, advice={"draws": 1234})
    said = finding(stock, previous)
    assert f"Revised for 2007 (from {number(catch_t)} to {number(1.4 * catch_t)} t, +40%)." in said
    assert "**Survey biomass.** Revised for 2004 (" in said and "−5.0%" in said
    assert "revisions: stock.yml, landings.csv and tows.csv." in said
    assert "advice.draws went from 5000 to 1234." in said

    (previous / "provenance.json").unlink()
    (previous / "results" / "index.csv").unlink()
    said = finding(stock, previous / "results")
    assert "+40%" in said and "tows.csv" in said
    assert "settings cannot be compared" in said and "lack them: survey biomass" in said


def test_a_catch_that_is_now_withheld_is_not_shown(stock, tmp_path):
    add_logbooks(stock)
    previous = publish(stock, 2011, tmp_path / "2011")
    in_2009 = pd.read_csv(stock / "logbooks.csv")["date"].str.startswith("2009")
    edit_table(stock, "logbooks", lambda t: t.assign(licence=t["licence"].mask(in_2009, t["licence"][0])))
    scale(stock, "logbooks", "catch_kg", lambda _: in_2009, 1.4)
    said = finding(stock, previous)
    assert "Withheld, and so not compared, for 2009" in said and "logbooks.csv" in said
    assert "Revised for" not in said


def test_a_released_builds_settings_and_files_can_be_compared(reference, tmp_path):
    released = reference.parent / "released" / "3b4ce12" / "ess"
    if not released.is_dir():
        pytest.skip("the released folders are absent: put them beside the reference data")
    folder = copy_stock(Assessment("ess").stock.folder, tmp_path / "stock")
    shutil.copyfile(released / "stock.yml", folder / "stock.yml")
    stock = Assessment(folder).stock
    assert "**Settings.** None changed." in revisions(stock, released, [])
    shutil.copytree(released / "results", tmp_path / "results", copy_function=shutil.copyfile)
    record = json.loads((released / "provenance.json").read_text("utf-8"))
    record["settings"]["model"]["knots"], record["inputs"]["logbooks.csv"] = 20, "0"
    (tmp_path / "provenance.json").write_text(json.dumps(record))
    said = " ".join(revisions(stock, tmp_path, [])).replace("\\", "")
    assert "model.knots went from 20 to 25" in said and "logbooks.csv" in said
