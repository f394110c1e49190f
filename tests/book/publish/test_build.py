"""Whole builds, read back from all three formats."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import docx
import nbformat
import pandas as pd
import pytest
from browser import faults_in_a_browser
from bs4 import BeautifulSoup
from documents import AWKWARD, article, build, check_advisory, contents, pdf_pages, squeezed, texts, uncited
from stocks import add_logbooks, configure, copy_stock, edit_table, write_small_stock

from shrimp_book import formats
from shrimp_book.formats import number, year_ranges

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def scallop(reference, tmp_path_factory):
    out = tmp_path_factory.mktemp("scallop")
    folder = shutil.copytree(reference / "scallop-spa3", out / "stock", copy_function=shutil.copyfile)
    # Less of each slow step. CI's build of the example runs them in full.
    configure(
        folder, validation={"peels": 3, "jitters": 1, "replicates": 3, "nuts": []}, simulations={"runs": 200}
    )
    run = build(folder, "--out", out)
    assert run.returncode == 0, run.stderr
    return out / "2018"


def test_all_formats_carry_the_same_status_and_decision_table(scallop):
    summary = json.loads((scallop / "results" / "summary.json").read_text())
    assert summary["biomass_t"] == pytest.approx(1463.8, abs=0.1)  # exp of the reference's last log biomass
    assert (summary["year"], summary["simulated"], summary["status_quantity"]) == (2018, True, "biomass_t")
    last = pd.read_csv(scallop / "results" / "decision_table.csv").iloc[-1]
    for name, text in texts(scallop).items():
        assert "estimatedat1,460t" in text and f"(LRP)of{round(summary['lrp'], -1):.0f}t" in text, name
        assert (
            f"{last['catch_t']:.1f}{last['exploitation_pct']:.1f}{round(last['biomass_t'], -1):,.0f}" in text
        ), name
        assert "Simulateddata:landings" in text and "Assessment(stock" not in text, name
        assert not re.search(r"numref|\{cite|[^a-z]nan[^a-z]", text), name


def test_every_page_says_that_data_are_simulated_and_the_summary_takes_one(scallop):
    pages = pdf_pages((scallop / "report.pdf").read_bytes())
    assert all("SIMULATED" in page for page in pages)
    assert all(heading in pages[3] for heading in ("Summary", "Advice"))
    assert len(pages[3].partition("Status")[2].split()) < 500  # what follows the figure
    assert all("SIMULATED" in path.read_text("utf-8") for path in scallop.glob("html/*.html"))
    assert "SIMULATED" in docx.Document(scallop / "report.docx").sections[0].header.paragraphs[0].text


def test_the_html_loads_nothing_from_the_network(scallop):
    for path in scallop.glob("html/*.html"):
        page = BeautifulSoup(path.read_text("utf-8"), "html.parser")
        for element in page.select("[src], link[href]"):
            address = (element.get("src") or element["href"]).split("?")[0]
            assert address in ("#", "data:,") or (path.parent / address).is_file(), address
        assert all(image.get("alt") for image in page.select("article img"))


def test_an_executed_chapter_reruns_for_another_year_with_plain_papermill(scallop, tmp_path):
    command = [
        sys.executable,
        "-m",
        "papermill",
        scallop / "notebooks" / "advice.ipynb",
        "again.ipynb",
        "-p",
        "year",
        "2012",
    ]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    outputs = json.dumps([cell.get("outputs") for cell in nbformat.read(tmp_path / "again.ipynb", 4).cells])
    assert re.search(r"Total biomass in 2012 is estimated at 1,\d\d\d t", outputs)


def test_the_python_reference_is_in_the_web_book_alone(scallop):
    assert article(scallop / "html" / "python_reference.html").select("dl.py")
    assert "Python reference" in (scallop / "html" / "index.html").read_text("utf-8")
    assert not any("Pythonreference" in texts(scallop)[form] for form in ("pdf", "docx"))


def test_the_advisory_report_keeps_its_limits_and_everything_is_cited(scallop):
    check_advisory(scallop)
    for site in filter(None, (scallop / "html", os.environ.get("SHRIMP_BOOK"))):
        assert uncited(Path(site)) == []


def test_provenance_hashes_the_inputs(scallop):
    record = json.loads((scallop / "provenance.json").read_text())
    assert len(record["inputs"]["tows.csv"]) == 64 and record["settings"]["model"]["natural_mortality"] == 0.3


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    """A stock with awkward names and marked logbooks, its files before the build, and the output."""
    root = tmp_path_factory.mktemp("marked")
    folder = write_small_stock(root / "café stock", strata=(AWKWARD, "=1+1"), name=AWKWARD)
    add_logbooks(folder)
    (folder / "indicators").mkdir()
    (folder / "indicators" / "own.csv").write_text(
        "year,value\n" + "".join(f"{y},{y % 5}\n" for y in range(2001, 2013))
    )
    own = {"characteristic": "ecosystem", "direction": "high_is_good", "label": AWKWARD}
    configure(folder, indicators={"own": own}, traffic_lights={"excluded_vessels": ["VESSELMARKscotia5"]})
    before = contents(folder)
    run = build(folder, "--out", root / "résultats 1")
    assert run.returncode == 0, run.stderr
    return folder, before, root / "résultats 1" / "2012"


def test_no_identifier_position_or_withheld_value_is_anywhere_in_the_output(marked):
    folder, _, output = marked
    logs = pd.read_csv(folder / "logbooks.csv")
    last, gulf = logs[logs["date"] > "2012"], logs.query("'2006' < date < '2007' and fleet == 'gulf'")
    secrets = [last["catch_kg"].sum() / 1000, last.query("date > '2012-06'")["catch_kg"].sum() / 1000]
    secrets += [
        rows["catch_kg"].sum() / rows["hours"].sum() for rows in (gulf, last.query("fleet == 'gulf'"))
    ]
    patterns = ["VESSELMARK", "LICENCEMARK", r"(4[45]|6[01])\.\d\d7919(?!\d)"]
    patterns += [rf"(?<![\d.]){re.escape(str(value)[:7])}(?!\d{{1,4}}\D)" for value in secrets]
    everything = {
        str(name): re.sub(
            r"M-?[\d.]+,-?[\d.]+[A-Za-z][-\d.,A-Za-z]*", "", data.decode("latin-1")
        )  # a path's pixels match by chance
        for name, data in contents(output).items()
        if "_static" not in name.parts or {"charts", "data", "passages"} & set(name.parts)
    } | texts(output)
    for file in ("report.docx", "results/tables.xlsx"):
        with zipfile.ZipFile(output / file) as archive:
            everything |= {
                f"{file}/{name}": archive.read(name).decode("latin-1") for name in archive.namelist()
            }
    assert re.search(patterns[2], (folder / "logbooks.csv").read_text())
    assert [(name, p) for name, text in everything.items() for p in patterns if re.search(p, text)] == []
    for text in texts(output).values():
        assert (
            "endof2012iswithheld" in text
            and "withheldforGulfCPUE" in text
            and f"was{secrets[0]:.0f}t" not in text
        )


def test_names_print_literally(marked):
    folder, before, output = marked
    chart = BeautifulSoup(
        (output / "html" / "_images" / "traffic-lights.svg").read_text("utf-8"), "html.parser"
    )
    assert AWKWARD[:30] in chart.get_text()
    assert all(text.count(squeezed(AWKWARD)) >= 3 for text in texts(output).values())
    assert not any("<b>SFA" in path.read_text("utf-8") for path in output.glob("html/*.html"))
    assert ",'=1+1," in (output / "results" / "knots.csv").read_text("utf-8")
    assert contents(folder) == before


def test_a_failed_fit_exits_3_with_a_document_that_gives_no_advice(small, tmp_path):
    edit_table(small, "landings", lambda landings: landings.assign(catch_t=landings["catch_t"] * 1000))
    configure(small, files={"check_plausibility": False})
    run = build(small, "--out", tmp_path / "out")
    assert run.returncode == 3 and "Traceback" not in run.stderr, run.stderr
    output = tmp_path / "out" / "2012"
    assert all(
        "Thereisnoadvice" in text and "Decisiontablefor" not in text for text in texts(output).values()
    )
    assert json.loads((output / "results" / "summary.json").read_text())["p_above_lrp"] is None
    assert not (output / "results" / "decision_table.csv").exists()


@pytest.mark.parametrize("option", [("--format", "odt"), ("--chapter", "nothing"), ("--year", "soon")])
def test_bad_options_exit_2(option, small, shrimp, tmp_path):
    assert shrimp("build", small, "--out", tmp_path / "out", *option)[0] == 2


def test_several_years_get_an_index_page_that_never_replaces_the_users(small, shrimp, tmp_path):
    configure(small, advice={"model": "sdd"})
    arguments = ("build", small, "--year", 2012, "--year", 2011, "--chapter", "bridge", "--format", "html")
    (tmp_path / "index.html").write_text("mine")
    assert shrimp(*arguments, "--out", tmp_path)[0] == 2 and (tmp_path / "index.html").read_text() == "mine"
    out = tmp_path / "out"
    assert shrimp(*arguments, "--out", out)[0] == 0
    links = [
        link["href"] for link in BeautifulSoup((out / "index.html").read_text(), "html.parser").select("a")
    ]
    assert links == ["2012/html/index.html", "2011/html/index.html"]
    assert shrimp(*arguments[:4], *arguments[6:], "--out", out, "--previous", out / "2011")[0] == 0
    assert "as published" in pd.read_csv(out / "2012" / "results" / "bridge.csv")["step"][0]


def test_number_formats():
    assert [number(value) for value in (12345.6, 1.234, 0.012345, 0, -5.0)] == [
        "12,346",
        "1.23",
        "0.0123",
        "0",
        "−5.00",
    ]
    assert [formats.probability(p) for p in (0, 0.042, 0.5, 0.996, 1)] == [
        "<1%",
        "4%",
        "50%",
        ">99%",
        ">99%",
    ]
    assert year_ranges([2003, 2001, 2002, 2007]) == "2001–2003 and 2007"


def test_sept_iles_builds_from_yearly_lengths_and_gives_advice(reference, tmp_path):
    chapters = [f"--chapter={name}" for name in ("summary", "survey", "growth", "results", "traffic_lights")]
    folder = copy_stock(reference / "sept-iles", tmp_path / "stock")
    configure(folder, validation={"run": False})
    run = build(folder, "--out", tmp_path, *chapters)
    assert run.returncode == 0, run.stderr
    for text in texts(tmp_path / "2023").values():
        assert "Growthisunknownin2001–2008" in text and "TheLRPisbreached" in text
        assert "Simulated" not in text and "Theecosystemmeanis" in text and "Sizeattransition" in text


def test_the_course_is_in_the_web_book_alone(small, shrimp, tmp_path):
    configure(small, course=True, advice={"model": "sdd"})
    chapters = ("--chapter", "introduction", "--chapter", "delay_difference")
    assert shrimp("build", small, "--out", tmp_path / "out", *chapters)[0] == 0
    found = texts(tmp_path / "out" / "2012")
    assert [form for form, text in found.items() if "Lesson2" in text or "Gathertheexports" in text] == [
        "html"
    ]
    lesson = BeautifulSoup(
        (tmp_path / "out/2012/html/delay_difference.html").read_text("utf-8"), "html.parser"
    )
    assert "Solved" in lesson.select("details:not([open])")[-1].get_text()


def test_the_book_works_in_a_browser_at_any_width(marked):
    """CI points SHRIMP_BOOK at the example's book, to test that too."""
    example = os.environ.get("SHRIMP_BOOK")  # it has every kind of page, so axe-core need not see both
    assert faults_in_a_browser(marked[2] / "html", with_axe=not example) == []
    assert not example or faults_in_a_browser(Path(example).resolve()) == []
