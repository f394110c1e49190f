"""A result belongs to the bytes that were read, whatever is edited meanwhile."""

import gc
import json
import os
import subprocess
import sys

import pandas as pd
import pytest
from documents import article, contents
from stocks import configure, copy_stock, edit_table

from shrimp import Assessment
from shrimp.errors import InputError
from shrimp.language import Edition, writing
from shrimp_book.paths import file_digest
from shrimp_book.publish import build, execute, years
from shrimp_book.stock import snapshot
from shrimp_book.stock.cells import MAX_TABLE_MB


@pytest.fixture
def stock(small):
    configure(small, advice={"model": "sdd"})
    (small / "text").mkdir()
    (small / "text" / "introduction.md").write_text("The first words.")
    return small


def edit(stock):
    edit_table(stock, "landings", lambda table: table.assign(catch_t=table["catch_t"] + 300))
    configure(stock, model={"natural_mortality": 0.4})
    (stock / "text" / "introduction.md").write_text("The second words.")
    (stock / "landing.csv").write_text("A file that is not read.")


def edit_before(monkeypatch, owner, name, change):
    real, waiting = getattr(owner, name), [change]

    def edited(*arguments):
        while waiting:
            waiting.pop()()
        return real(*arguments)

    monkeypatch.setattr(owner, name, edited)


def test_every_later_reading_is_of_the_first_bytes(stock):
    assessment, landings = Assessment(stock), pd.read_csv(stock / "landings.csv")["catch_t"].tolist()
    digest = file_digest(stock / "landings.csv")
    edit(stock)
    with writing(Edition("fr")):
        french = assessment.in_this_language()
    for other in (assessment.variant(seed=2), assessment.as_of(2011), french):
        assert other.stock.tables["landings"]["catch_t"].tolist()[:11] == landings[:11]
        assert other.settings.model == assessment.settings.model and other.stock.folder == stock
        assert "first words" in other.stock.texts["introduction"] and not other.stock.notices
    assert dict(assessment.record.hashes().to_numpy())["landings.csv"] == digest
    assert Assessment(stock).stock.tables["landings"]["catch_t"].iloc[0] == landings[0] + 300


def test_an_update_needs_the_earlier_results_only_once(stock, tmp_path):
    (tmp_path / "2011").mkdir()
    (tmp_path / "2011" / "summary.json").write_text(json.dumps(Assessment(stock, 2011).summary()))
    with snapshot.reading_once():
        first = Assessment(stock).update(tmp_path / "2011").summary()
        (tmp_path / "2011").rename(tmp_path / "moved")
        assert Assessment(stock).update(tmp_path / "2011").summary() == first


def test_the_copy_goes_with_the_last_object_that_needs_it(stock):
    variant = Assessment(stock).variant(seed=2)
    gc.collect()
    copy = variant.stock.snapshot.copy
    assert (copy / "tows.csv").is_file()
    del variant
    gc.collect()
    assert not copy.exists()


def test_a_table_over_the_limit_is_not_copied(stock, monkeypatch):
    os.truncate(stock / "tows.csv", MAX_TABLE_MB * 10**6 + 1)  # sparse, so it takes no room
    monkeypatch.setattr(snapshot.shutil, "copyfile", lambda *_: pytest.fail("it was read"))
    with pytest.raises(InputError, match=r"tows\.csv: .* the limit is"):
        Assessment(stock)


def test_the_copies_of_a_killed_process_are_removed_and_those_of_a_live_one_are_not(stock, tmp_path):
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    code = f"""
from pathlib import Path
from shrimp_book.stock.snapshot import take
kept = take(Path({str(stock)!r}), {{"tows.csv": Path({str(stock / "tows.csv")!r})}})
print(flush=True)
input()"""
    command, options = [sys.executable, "-c", code], {"env": os.environ | {"TMPDIR": str(temporary)}}
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options) as first:
        first.stdout.readline()
        subprocess.run(command, input=b"\n", check=True, **options)
        assert len(list(temporary.rglob("tows.csv"))) == 1
        first.kill()
    subprocess.run(command, input=b"\n", check=True, **options)
    assert not list(temporary.iterdir())


@pytest.mark.slow
def test_an_edit_during_a_build_reaches_the_next_build_and_not_this_one(stock, shrimp, tmp_path, monkeypatch):
    (stock / "chapters").mkdir()
    (stock / "chapters" / "mine.md").write_text(
        "---\njupytext: {text_representation: {format_name: myst}}\n---\n# Mine\n\n"
        "```{code-cell}\n:tags: [parameters]\nstock = '..'\nyear = None\n```\n\n"
        "```{code-cell}\nfrom shrimp import Assessment\n\n"
        "print('First catch', Assessment(stock, year).stock.tables['landings']['catch_t'].iloc[0])\n```\n"
    )
    first, out = copy_stock(stock, tmp_path / "first"), tmp_path / "out"
    chapters = [
        word for name in ("summary", "introduction", "bridge", "mine") for word in ("--chapter", name)
    ]
    arguments = ("build", stock, "--out", out, "--format", "html", *chapters, "--year", 2012)
    monkeypatch.setattr(execute, "_WORTH_A_SECOND_PROCESS", 1)
    edit_before(monkeypatch, years, "build_report", lambda: edit(stock))

    def check(folder, first_catch_t, words):
        assessment, output = Assessment(folder), out / "2012"
        summary = json.loads((output / "results" / "summary.json").read_text())
        assert summary["biomass_t"] == pytest.approx(assessment.estimates()["biomass_t"])
        inputs = json.loads((output / "provenance.json").read_text())["inputs"]
        assert inputs == {name: file_digest(folder / name) for name in inputs}
        assert f"First catch {first_catch_t}" in article(output / "html" / "mine.html").get_text()
        assert words in article(output / "html" / "introduction.html").get_text()
        steps = pd.read_csv(output / "results" / "bridge.csv")["status_value"]
        earlier = Assessment(folder, 2011).status().value
        assert [steps.iloc[0], steps.iloc[-1]] == pytest.approx([earlier, summary["status_value"]], rel=1e-5)

    assert shrimp(*arguments, "--year", 2011)[0] == 0
    check(first, 1000, "first words")
    assert shrimp(*arguments)[0] == 0
    check(stock, 1300, "second words")


@pytest.mark.slow
def test_the_bridge_follows_every_file_of_the_earlier_results(stock, shrimp, tmp_path, monkeypatch):
    out = tmp_path / "out"
    arguments = ("build", stock, "--out", out, "--format", "html")
    assert shrimp(*arguments, "--year", 2011, "--chapter", "fishery")[0] == 0
    arguments += ("--chapter", "bridge", "--previous", out / "2011")

    def revise():
        edit_table(
            out / "2011" / "results",
            "catch_history",
            lambda table: table.assign(catch_t=table["catch_t"].mask(table["year"] == 2005, 777)),
        )

    def bridge():
        status, printed = shrimp(*arguments)
        assert status == 0, printed
        return article(out / "2012" / "html" / "bridge.html").get_text(), "Nothing has changed" in printed

    bridge()
    before = contents(out / "2012")
    assert bridge()[1] and contents(out / "2012") == before  # though the earlier year has gained a link
    record = json.loads((out / "2011" / "provenance.json").read_text())
    record["versions"]["shrimp-assessment"] = "0.0.1"
    (out / "2011" / "provenance.json").write_text(json.dumps(record))
    edit_before(monkeypatch, build, "run_chapters", revise)
    assert "from version 0.0.1" in (words := bridge()[0]) and "from 777" not in words
    assert "2005 (from 777" in bridge()[0]
