"""The catch explorer, against the decision tables as they are printed."""

import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from browser import PHONE, open_page
from bs4 import BeautifulSoup
from stocks import add_logbooks, configure, copy_stock, edit_table, write_small_stock

from shrimp import Assessment
from shrimp.language import Edition, writing
from shrimp_book.formats import estimate, probability
from shrimp_book.publish.chapters import read_chapter
from shrimp_book.report.tables import markdown_table

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="module")
def assessment(tmp_path_factory):
    folder = write_small_stock(tmp_path_factory.mktemp("explorer") / "small")
    add_logbooks(folder)  # the last year's catch is withheld
    configure(folder, advice={"model": "sdd", "usr": {"rule": "mean", "fraction": 0.8}})
    return Assessment(folder)


def explored(explorer, productivity="blended"):
    """What the page holds, with a row a catch and a column a reading."""
    root = BeautifulSoup(explorer.html(), "html.parser").select_one(".explorer")
    views = json.loads(root["data-values"])["views"][productivity]
    labels = [label.text for label in root.select("dt")]
    return pd.DataFrame([view["readings"] for view in views], list(explorer.catches), labels)


def printed(analysis):
    """A decision table's cells as the reader sees them, by catch."""
    head, _, *rows = (
        line[2:-2].split(" | ") for line in markdown_table(analysis.table).replace("\\", "").splitlines()
    )
    return pd.DataFrame(rows, analysis.table.iloc[:, 0].tolist(), head)


def assert_same(assessment, noun, years, unit="t", catches_t=None):
    """The blend equals the table behind the advice."""
    table, (last, projected) = printed(assessment.outlook.decisions(catches_t)), years
    explorer = assessment.outlook.explorer(catches_t)
    found, recent = (explored(explorer, name).loc[table.index] for name in ("blended", "recent"))
    assert found[f"Median {noun} in {projected}"].tolist() == (table.iloc[:, 2] + f" {unit}").tolist()
    pairs = {
        f"Chance that {noun} declines from {last}": f"Chance that {noun} declines",
        f"Chance that {noun} is below the LRP": "Chance below LRP",
        f"The same, in the worst year to {projected + 4}": f"In the worst year to {projected + 4}",
    }
    assert found[list(pairs)].to_numpy().tolist() == table[list(pairs.values())].to_numpy().tolist()
    assert recent.iloc[:, -1].tolist() == table.iloc[:, -1].tolist()


def assert_average_is(table, explorer, unit="t"):
    found = explored(explorer, "average").loc[table.index]
    median, lower, upper = (table.iloc[:, column] for column in (2, 3, 4))
    assert found.iloc[:, 0].tolist() == (median + f" {unit}").tolist()
    assert found.iloc[:, 1].tolist() == (lower + " to " + upper + f" {unit}").tolist()
    assert found.iloc[:, 2].tolist() == table.filter(like="declines").iloc[:, 0].tolist()
    assert found.filter(like="below the LRP").iloc[:, 0].tolist() == table["Chance below LRP"].tolist()
    if "Chance above USR" in table:
        assert found.filter(like="above the USR").iloc[:, 0].tolist() == table["Chance above USR"].tolist()


@pytest.mark.parametrize("model", ["sdd", "state-space"])
def test_it_equals_the_tables_of_a_stock_judged_on_ssb(model, reference, tmp_path):
    folder = copy_stock(reference / "ess-1995-2018", tmp_path / "ess")
    configure(folder, validation={"run": False}, advice={"model": model})
    real = Assessment(folder)
    assert_same(real, "SSB", (2018, 2020), catches_t=[777, 12_345])
    explorer = real.outlook.explorer()
    assert_average_is(printed(real.advice.ssb_decisions()), explorer)
    assert "Simulated" not in explorer.html()


def test_it_equals_the_table_of_a_stock_counted_in_millions(reference, tmp_path):
    folder = copy_stock(reference / "gulf-of-maine", tmp_path / "maine")
    configure(folder, model={"bootstraps": 100})
    maine = Assessment(folder)
    explorer = maine.outlook.explorer()
    assert_same(maine, "abundance", (2007, 2009), "million")
    assert_average_is(printed(maine.advice.decisions()), explorer, "million")
    assert "With the last catch (376 million) every year from 2008, at blended" in explorer.html()


def test_it_equals_the_table_of_a_spatial_stock(reference, tmp_path):
    folder = copy_stock(reference / "nl-shrimp-spatial-production", tmp_path / "spatial")
    pd.DataFrame({"year": range(2006, 2015), "catch_t": 900}).to_csv(
        folder / "reported_catch.csv", index=False
    )
    configure(folder, model={"catch": "reported"})
    spatial = Assessment(folder)
    table = printed(spatial.advice.decisions())
    assert "Chance above USR" in table
    assert_same(spatial, "total biomass", (2014, 2015))
    assert_average_is(table, spatial.outlook.explorer())


def test_recent_productivity_is_the_first_year_of_the_outlook(assessment):
    explorer = assessment.outlook.explorer()
    recent = explored(explorer, "recent")
    assert not recent.equals(explored(explorer))
    for catch_t, readings in recent.iloc[::10].iterrows():
        row = assessment.outlook.one(catch_t, "recent", years=1).iloc[0]
        assert readings.iloc[0] == f"{estimate(row['status_value'])} t"
        assert readings.iloc[2:5].tolist() == [
            probability(row[name]) for name in ("p_decline", "p_above_usr", "p_below_lrp")
        ]


def test_a_withheld_catch_is_no_stop_and_simulated_data_are_marked(assessment):
    logbooks = pd.read_csv(assessment.stock.folder / "logbooks.csv")
    withheld_t = logbooks.loc[logbooks["date"] > "2012", "catch_kg"].sum() / 1000
    explorer = assessment.outlook.explorer()
    assert pytest.approx(withheld_t, abs=0.5) not in list(explorer.catches)
    assert "last catch" not in explorer.html() and "Simulated data." in explorer.html()


def test_a_folders_own_wording_stays_text(assessment):
    hostile = '"><img src=x>'
    reworded = dict.fromkeys(["Explore the catch", "no catch", "LRP", "Total biomass (t)"], hostile)
    with writing(Edition("fr", reworded)):
        page = BeautifulSoup(assessment.outlook.explorer().html(), "html.parser")
    assert not page.select("img") and page.h3.text == hostile
    assert json.loads(page.div["data-values"])["catches"][0] == hostile


def test_every_chapter_leaves_it_out_if_the_fit_failed(tmp_path):
    for name in ("indices", "catch_history"):
        shutil.copy(Assessment("gulf-of-maine").stock.folder / f"{name}.csv", tmp_path)
    (tmp_path / "stock.yml").write_text("format: 1\nname: Maine\nreport: catch-survey\n")
    configure(tmp_path, advice={"model": "production"}, production={"bootstraps": 100})
    edit_table(tmp_path, "indices", lambda rows: rows.assign(value=rows["value"] * (rows["year"] < 2002)))
    failed = Assessment(tmp_path)
    chapters = [read_chapter(path) for path in (ROOT / "notebooks").rglob("advice.md")]
    tags = [cell.metadata["tags"] for one in chapters for cell in one.cells if "page.explorer" in cell.source]
    assert len(tags) == 3 and not any(map(failed.needs_are_met, tags))


def test_the_keyboard_moves_it_on_a_phone(assessment, tmp_path):
    explorer, web, faults = assessment.outlook.explorer(), (ROOT / "book" / "web").as_uri(), []
    head = (
        f'<meta charset="utf-8"><link rel="stylesheet" href="{web}/explorer.css"><script '
        f'src="{web}/explorer.js"></script>'
    )
    (tmp_path / "page.html").write_text(f"<!doctype html>{head}{explorer.html()}", "utf-8")
    table = printed(assessment.outlook.decisions())
    with open_page(faults, java_script_enabled=False) as still:
        still.goto((tmp_path / "page.html").as_uri())
        assert "need JavaScript" in still.inner_text("body") and not still.is_visible("input[type=range]")
        assert still.locator("dd").first.inner_text() == f"{table['Total biomass (t)'].iloc[0]} t"

    with open_page(faults, viewport=PHONE) as page:
        page.goto((tmp_path / "page.html").as_uri())
        readings, point = page.locator("[aria-live] dd"), page.locator("circle")
        unfished_y = float(point.get_attribute("cy"))
        page.keyboard.press("Tab")
        page.keyboard.press("End")
        slider = page.get_by_role("slider", name="Yearly catch from 2013", exact=True)
        assert slider.get_attribute("aria-valuetext") == f"{table['Catch (t)'].iloc[-1]} t"
        assert readings.first.inner_text() == f"{table['Total biomass (t)'].iloc[-1]} t"
        assert float(point.get_attribute("cy")) > unfished_y
        page.keyboard.press("Tab")
        page.keyboard.press("ArrowRight")
        page.keyboard.press("ArrowRight")
        assert page.get_by_role("radio", name="Recent").is_checked()
        assert readings.all_inner_texts() == explored(explorer, "recent").iloc[-1].tolist()
        assert not re.search("JavaScript|at blended", page.inner_text("body"))
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"] and not faults
