"""The CSV files under figures and tables."""

import io
import os
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import shapely
from bs4 import BeautifulSoup
from figures import recorded_cell
from stocks import configure

from shrimp import Assessment, Page
from shrimp.language import Edition, writing
from shrimp_book import charts, formats
from shrimp_book.charts import maps
from shrimp_book.charts.lengths import length_shares_by_year
from shrimp_book.charts.retrospective import peel_panel
from shrimp_book.publish.outputs import as_myst

SERIES = pd.DataFrame({"year": [2001, 2002], "estimate": [1.5, 2.0]})
GAPS = pd.DataFrame(
    {"year": [2001, 2002, 2003], "estimate": [1 / 3, np.nan, np.nan], "withheld": [False, True, False]}
)


@pytest.fixture
def download(tmp_path):
    """The lines of a figure's or table's file."""

    def download(shown, *more, simulated=(), suffix=".csv", **options):
        stock = SimpleNamespace(settings=SimpleNamespace(simulated=simulated))
        page, is_table = (
            Page(SimpleNamespace(stock=stock, input_tables=["tows"])),
            isinstance(shown, pd.DataFrame),
        )
        with recorded_cell() as cell:
            (page.table if is_table else page.figure)("mine", shown, "Mine.", *more, **options)
        (tmp_path / "figures").mkdir(exist_ok=True)
        as_myst(cell, tmp_path)
        content = (
            tmp_path / "_static" / "data" / f"{'tab' if is_table else 'fig'}-mine{suffix}"
        ).read_bytes()
        assert content.startswith(b"\xef\xbb\xbf")  # for Excel
        assert not cell.outputs[0].metadata.shrimp.get("csv", "").startswith("\ufeff")  # the file in results/
        return content.decode("utf-8-sig").splitlines()

    return download


def test_a_tables_csv_has_its_printed_columns_and_every_row(download):
    columns = {"year": "Year", "estimate": ("Hours", "{:.0f}".format), "note": ("Note", str.upper)}
    lines = download(SERIES.assign(note="=a", spare=1), columns, last_rows=1)
    assert lines == ["Year,Hours,Note", "2001,1.5,'=A", "2002,2.0,'=A"]


def test_a_table_tells_withheld_from_missing(download):
    assert download(GAPS) == ["Year,Estimate", "2001,0.333333", "2002,withheld", "2003,"]
    table = GAPS.drop(columns="withheld").assign(other=np.nan)
    table.attrs["withheld_years"] = {"estimate": [2003]}
    assert download(table)[2:] == ["2002,,", "2003,withheld,"]


def test_a_figure_says_which_value_is_withheld(download):
    lines = download(charts.time_series({"A": GAPS, "B": SERIES}, "Catch (t)"))
    assert lines == ["Series,Year,Catch (t)", "A,2001,0.333333", "A,2002,withheld", "B,2001,1.5", "B,2002,2"]
    history = GAPS.rename(columns={"estimate": "catch_t"}).assign(tac_t=9)
    assert download(charts.catch_and_tac(history))[1:] == ["2001,0.333333,9", "2002,withheld,9", "2003,,9"]
    grounds = {"A": shapely.box(0, 0, 9, 9)}
    lines = download(maps.knot_maps(grounds, GAPS.assign(knot="A"), "estimate", "Catch (t)"))
    assert lines[1:] == ["2001,A,0.333333", "2002,A,withheld", "2003,A,"]
    lengths = pd.DataFrame({"year": 2001, "carapace_mm": [20, 21], "number": [1, 3]})
    assert download(length_shares_by_year(lengths, "number", [2002]))[-1] == "2002,,withheld"


@pytest.mark.parametrize(
    ("heading", "form", "lines"),
    [
        ("Risk", formats.probability, ["Risk (%)", "12.5"]),
        ("Bias", formats.signed_percent, ["Bias (%)", "12.5"]),
        ("Rate", "{:.1%}".format, ["Rate (%)", "12.5"]),
        ("Rate (%)", lambda value: f"{100 * value:.0f}", ["Rate (%)", "12.5"]),
        ("Rate", lambda value: "any" if value > 0.2 else formats.percent(value), ["Rate (%)", "12.5"]),
        ("Rate", "{:.0%} or more".format, ["Rate (%)", "12.5"]),
        ("Rate", "{:.2f}%".format, ["Rate (%)", "0.125"]),
        ("Rate (%)", formats.decimals(1), ["Rate (%)", "0.125"]),
        ("Small", lambda value: f"{100 * value:.1f}e-02", ["Small", "0.125"]),
        ("Share", {0.125: "an eighth"}.__getitem__, ["Share", "0.125"]),
    ],
)
def test_what_is_printed_in_percent_is_in_percent_and_headed_so(download, heading, form, lines):
    assert download(pd.DataFrame({"one": [0.125]}), {"one": (heading, form)}) == lines


def test_panels_are_named(download):
    def names(chart):
        return pd.read_csv(io.StringIO("\n".join(download(chart))))["Panel"].unique().tolist()

    for titles, axes, expected in (
        ("AB", "tu", ["A", "B"]),
        ("AA", "tu", ["A, t", "A, u"]),
        (["", ""], "tu", ["t", "u"]),
        ("AA", "tt", ["1 A, t, Year", "2 A, t, Year"]),
    ):
        parts = [
            charts.time_series(SERIES, axis, title=title) for title, axis in zip(titles, axes, strict=True)
        ]
        assert names(charts.panels(parts)) == expected
    peels = peel_panel(SERIES.assign(lower=1, upper=3), [SERIES.head(1)], "Biomass", model="TLM")
    assert names(peels) == ["TLM, Biomass", "TLM, Biomass, Peel minus full fit (%)"]


def test_a_lone_line_and_its_points_are_named_and_a_guide_is_left_out(download):
    for options, names in (({}, ["Estimate", "Survey"]), ({"names": ("Said", "Found")}, ["Said", "Found"])):
        lines = download(charts.time_series(SERIES[:1], "t", survey=SERIES[:1], levels={" ": 1}, **options))
        assert lines[1:] == [f"{name},2001,1.5" for name in names]


@pytest.mark.parametrize("shown", [SERIES, charts.time_series(SERIES, "Estimate")], ids=["table", "figure"])
def test_every_row_says_when_its_data_are_simulated(download, shown):
    marked = ["Year,Estimate,Data", "2001,1.5,Simulated data", "2002,2.0,Simulated data"]
    assert download(shown, simulated=["tows"]) == marked
    assert download(shown, simulated=["tows"], uses=["landings"])[0] == "Year,Estimate"


def test_french_has_a_file_for_programs_and_one_for_its_excel(download):
    table = SERIES[:1].assign(note="a; 1.5, b", risk=0.125)
    columns = {"year": "Year", "estimate": "Estimate", "note": "Note", "risk": ("Risk", formats.percent)}
    with writing(Edition("fr")):
        plain, excel = (download(table, columns, suffix=suffix) for suffix in (".csv", ".excel.csv"))
    assert plain[0].startswith("Année,") and plain[1] == '2001,1.5,"a; 1.5, b",12.5'
    assert excel[0].startswith("Année;") and excel[1] == '2001;1,5;"a; 1.5, b";12,5'


@pytest.mark.slow
@pytest.mark.skipif(
    not os.environ.get("SHRIMP_BOOK"), reason="SHRIMP_BOOK is set by CI, to the example's web book"
)
def test_the_examples_files_have_no_placeholder_and_agree_with_its_printed_percents():
    site = Path(os.environ["SHRIMP_BOOK"])
    compared = 0
    for page in site.glob("*.html"):
        for shown in BeautifulSoup(page.read_text("utf-8"), "html.parser").select("figure[id], table[id]"):
            if not (link := shown.find_next("a", download=True)) or not link["href"].endswith(".csv"):
                continue
            values = pd.read_csv(site / link["href"], dtype=str, keep_default_na=False)
            if shown.name == "figure":
                assert "Value" not in values or {"Indicator", "Parameter"} & set(values), link
                names = values.reindex(columns=["Panel", "Series"]).stack().astype(str)
                assert not names.str.fullmatch(r"Points|Value|\d+").any(), link
                continue
            for cell, heading in zip(shown.select("tbody tr:last-child td"), values, strict=False):
                given = values[heading].iloc[-1]
                if (printed := cell.text.strip()).endswith("%") and printed[0].isdigit() and given != printed:
                    assert "%" in heading and float(given) == pytest.approx(float(printed[:-1]), abs=0.51), (
                        link
                    )
                    compared += 1
    assert compared > 10


def test_the_surveys_points_are_on_the_scale_of_the_models_line(download, small):
    configure(small, advice={"model": "sdd"}, model={"recruit_catchability": 0.25})
    assessment = Assessment(small)
    recruits, survey = assessment.results.recruits(), assessment.data.index_series("recruits_t")
    rows = pd.read_csv(io.StringIO("\n".join(download(recruits.chart)))).query("Series == 'Survey'")
    assert rows["Recruit biomass (t)"].tolist() == pytest.approx((4 * survey["estimate"]).tolist(), rel=1e-4)
    assert "divided by SDD's catchability, 0.25" in recruits.legend
    assert "divided" not in assessment.results.biomass().legend
