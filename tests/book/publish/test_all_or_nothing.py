"""Editions, result files and years: all are written, or the message says which was not."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from documents import contents
from stocks import add_logbooks, configure, edit_table

from shrimp import Assessment
from shrimp.errors import BuildError
from shrimp_book import paths
from shrimp_book.publish.staging import staged_together


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(paths, "_RETRY_WAITS_S", ())


def publish(editions, text):
    with staged_together({edition: {} for edition in editions}) as places:
        for output, _ in places.values():
            (output / "report.txt").write_text(text)


def reports(editions):
    return {(edition / "report.txt").read_text() for edition in editions if edition.exists()}


@pytest.fixture
def editions(tmp_path):
    publish(editions := [tmp_path / "2012", tmp_path / "2012-fr"], "old")
    return editions


def fail_move(monkeypatch, is_stuck, error=PermissionError):
    real = paths.move

    def move(source, target):
        if is_stuck(source, target):
            raise error
        real(source, target)

    monkeypatch.setattr(paths, "move", move)


@pytest.mark.parametrize("number", range(4))
def test_one_refused_move_leaves_both_editions_old_and_keeps_both_new_ones(editions, number, monkeypatch):
    moves = iter(range(99))
    fail_move(monkeypatch, lambda *_: next(moves) == number)
    with pytest.raises(BuildError, match=r"is in \S*2012-new-1 and \S*2012-fr-new-1"):
        publish(editions, "new")
    assert all(map(Path.exists, editions)) and reports(editions) == {"old"}
    assert [(one.with_name(f"{one.name}-new-1") / "report.txt").read_text() for one in editions] == [
        "new"
    ] * 2


def test_an_interrupted_swap_is_undone(editions, monkeypatch):
    fail_move(
        monkeypatch, lambda source, target: (source.name, target) == ("new", editions[1]), KeyboardInterrupt
    )
    with pytest.raises(KeyboardInterrupt):
        publish(editions, "new")
    assert all(map(Path.exists, editions)) and reports(editions) == {"old"}


@pytest.mark.parametrize("number", range(3))
def test_a_kill_never_leaves_two_editions_that_differ(editions, number):
    (editions[1] / "notes.txt").write_text("mine")
    code = f"""
import os, pathlib
from shrimp_book.publish.staging import staged_together
rename, moves = pathlib.Path.rename, iter(range(9))
pathlib.Path.rename = lambda *paths: (rename(*paths), next(moves) == {number} and os._exit(9))
with staged_together({{pathlib.Path(one): {{}} for one in {list(map(str, editions))}}}) as places:
    for output, _ in places.values():
        (output / "report.txt").write_text("new")
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 9 and len(reports(editions)) < 2
    publish(editions, "newer")
    assert reports(editions) == {"newer"} and (editions[1] / "notes.txt").read_text() == "mine"


@pytest.mark.slow
def test_a_stuck_french_folder_costs_a_build_nothing(small, shrimp, tmp_path, monkeypatch):
    configure(small, advice={"model": "sdd"})
    out = tmp_path / "out"
    arguments = (
        "build",
        small,
        "--out",
        out,
        "--chapter",
        "summary",
        "--format",
        "html",
        "--language",
        "en,fr",
    )
    assert shrimp(*arguments)[0] == 0
    before = [contents(out / name) for name in ("2012", "2012-fr")]
    configure(small, name="Renamed")
    fail_move(monkeypatch, lambda source, _: source.name == "2012-fr")
    assert shrimp(*arguments)[0] == 1
    assert [contents(out / name) for name in ("2012", "2012-fr")] == before
    for name in ("2012-new-1", "2012-fr-new-1"):
        assert json.loads((out / name / "results" / "summary.json").read_text())["stock"] == "Renamed"


def test_the_files_of_a_fit_are_replaced_together(small, shrimp, tmp_path, monkeypatch):
    arguments = ("fit", small, "--model", "sdd", "--out", tmp_path / "fit")
    assert shrimp(*arguments, "--year", 2011)[0] == 0
    before = contents(tmp_path / "fit")
    with monkeypatch.context() as patch:
        fail_move(patch, lambda source, _: source.name == "parameters.csv")
        status, printed = shrimp(*arguments)
    assert status == 1 and "Close any open files" in printed and contents(tmp_path / "fit") == before
    assert shrimp(*arguments)[0] == 0
    after = contents(tmp_path / "fit")
    assert after.keys() == before.keys() and all(after[name] != before[name] for name in after)


@pytest.mark.parametrize(
    ("advice", "cause"),
    [
        ({"lrp": {"rule": "mean", "years": [2011, 2012]}}, "lrp is taken from 2011 to 2012"),
        (
            {
                "usr": {
                    "rule": "average",
                    "years": [2011, 2012],
                    "of": [{"rule": "mean"}, {"rule": "highest"}],
                }
            },
            "usr",
        ),
        ({"trp": {"rule": "highest", "years": [1950, 1960]}}, "trp is taken from 1950 to 1960"),
    ],
)
def test_a_period_outside_the_data_is_found_before_any_fit(advice, cause, small, shrimp, tmp_path):
    configure(small, advice=advice)
    for command in (["check"], ["build", "--out", tmp_path / "out", "--year", 2012]):
        status, printed = shrimp(*command, small, "--year", 2010)
        assert status == 2 and f"advice.{cause}" in printed and "assessment of 2010" in printed
        assert "Fitting" not in printed
    assert shrimp("check", small, "--year", 2011)[0] == (2 if "trp" in advice else 0)


def test_an_error_in_one_of_several_years_names_it(small, shrimp, tmp_path):
    configure(small, advice={"model": "sdd", "usr": {"rule": "mean", "fraction": 0.01}})
    status, printed = shrimp("build", small, "--out", tmp_path, "--year", 2011, "--year", 2012)
    assert status == 2 and "stock.yml: as of 2011, " in printed
    edit_table(small, "landings", lambda table: table[table["year"] < 2012])
    edit_table(small, "tows", lambda table: table[table["year"] < 2012])
    assert "as of 2012, " in shrimp("build", small, "--out", tmp_path, "--year", 2011, "--year", 2012)[1]


@pytest.fixture
def thin(small):
    """Three licences fished in 2012, and eleven in 2010."""
    add_logbooks(small)
    advice = {"model": "sdd", "catch_to_year_end_t": {2010: 246, 2012: 437.319}}
    configure(small, advice=advice, runs={"Other": {"advice": {"catch_to_year_end_t": {2012: 437.319 + 1}}}})
    return small


def test_a_catch_in_the_settings_is_shown_only_for_a_year_that_may_be(thin):
    for year in (2010, 2012):
        rows = dict(Assessment(thin, year).record.settings().to_numpy())
        given = [value for name, value in rows.items() if "catch_to_year_end_t" in name]
        assert sorted(given) == ["246.0", "withheld", "withheld"]


@pytest.mark.slow
@pytest.mark.parametrize("trial", [(), ("--set", "advice.catch_to_year_end_t.2012=437.319")])
def test_a_withheld_catch_in_the_settings_is_in_no_output(thin, trial, shrimp, tmp_path):
    out = tmp_path / "out"
    chapters = [word for name in ("advice", "provenance", "runs") for word in ("--chapter", name)]
    status, printed = shrimp("build", thin, "--out", out, "--format", "html", *chapters, *trial)
    assert status == 0, printed
    files = contents(out)
    leaks = re.compile(rb"43[78][.-]319|is 437(\s|\xc2\xa0)t")
    assert not [name for name, data in files.items() if leaks.search(bytes(name) + data)]
    assert any(b"withheld, as too few licences" in data for data in files.values())
