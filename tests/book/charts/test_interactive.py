"""What a figure's script and CSV hold, and what they must not."""

import io
import json
import subprocess
import sys
from types import SimpleNamespace

import altair as alt
import numpy as np
import pandas as pd
import pytest
import shapely
from figures import published, recorded_cell

from shrimp import Page
from shrimp.language import Edition, own_words, writing
from shrimp_book import charts
from shrimp_book.charts import maps
from shrimp_book.charts.theme import themed, to_svg

RECORDS = pd.DataFrame(
    {
        "year": [2001, 2001, 2002, 2002],
        "vessel": ["SECRETa", "SECRETb"] * 2,
        "catch_kg": [1117.0, 2229.0, 3331.0, 4447.0],
        "hours": [10, 20, 30, 45],
    }
)
SERIES = pd.DataFrame(
    {"year": [2001, 2002], "estimate": [1234.56789, 2000.0], "lower": 987.0, "upper": 3456.0}
)
BARS = alt.Chart(RECORDS).mark_bar()
STOCK = SimpleNamespace(stock=SimpleNamespace(settings=SimpleNamespace(simulated=[])), input_tables=())


@pytest.fixture
def files(tmp_path):
    return lambda chart: published({"one": chart}, tmp_path)["one"]


def test_the_csv_has_what_is_drawn_under_the_charts_titles(files):
    lines = {"A": SERIES.assign(spare="SECRET"), "=B": SERIES.assign(lower=555.0)}
    script, csv = files(charts.time_series(lines, "Biomass (t)", ribbons=1, levels={"LRP": 600}))
    assert csv.splitlines() == [
        "Series,Year,Biomass (t),Lower limit,Upper limit",
        "A,2001,1234.57,987,3456",
        "A,2002,2000.0,987,3456",
        "'=B,2001,1234.57,,",
        "'=B,2002,2000.0,,",
        "LRP,,600.0,,",
    ]
    assert "SECRET" not in script and "555" not in script


@pytest.mark.parametrize(
    ("chart", "rows"),
    [
        (BARS.encode(x="year:O", y="sum(catch_kg)", tooltip="year:O"), [[2001, 3346], [2002, 7778]]),
        (BARS.encode(x="year:O", y="count()"), [[2001, 2], [2002, 2]]),
        (BARS.encode(alt.X("catch_kg").bin(step=3000), y="count()"), [[0, 3000, 2], [3000, 6000, 2]]),
        (
            BARS.transform_aggregate(t="mean(catch_kg)", groupby=["year"]).encode(x="year:O", y="t:Q"),
            [[2001, 1673], [2002, 3889]],
        ),
        (BARS.transform_filter("datum.catch_kg > 4000").encode(x="year:O", y="hours"), [[2002, 45]]),
        (
            BARS.transform_filter(alt.FieldEqualPredicate(field="vessel", equal="SECRETb")).encode(
                x="year:O", y="hours"
            ),
            [[2001, 20], [2002, 45]],
        ),
        (
            BARS.mark_line().encode(x="year:O", y="hours", detail="vessel", tooltip=["vessel", "catch_kg"]),
            RECORDS[["year", "hours"]].to_numpy().tolist(),
        ),
        (
            BARS.encode(alt.Color("vessel").legend(None), x="year:O", y="hours"),
            RECORDS[["year", "hours"]].to_numpy().tolist(),
        ),
    ],
    ids=["sum", "count", "bins", "aggregate", "expression", "filter", "detail", "no legend"],
)
def test_an_analysts_chart_gives_its_results_and_not_its_records(files, chart, rows):
    script, csv = files(chart)
    assert pd.read_csv(io.StringIO(csv)).to_numpy().tolist() == rows
    assert '"tables"' in script
    assert not [secret for secret in ("SECRET", "1117", "2229", "3331", "4447") if secret in script]


@pytest.mark.parametrize(
    "chart",
    [
        alt.Chart(RECORDS).mark_boxplot().encode(x="year:O", y="catch_kg"),
        BARS.encode(x="year:O", y="mean(catch_kg)", tooltip="vessel"),
        BARS.encode(y="sum(catch_kg)").facet("year:O"),
        BARS.encode(
            x="year:O",
            y="hours",
            color=alt.condition("datum.catch_kg > 2000", alt.value("red"), alt.value("blue")),
        ),
    ],
)
def test_a_chart_that_needs_its_records_stays_a_picture(files, chart):
    script, csv = files(chart)
    assert script == 'shrimpChart("one", null);\n' and "values are not given" in csv


def test_a_name_cannot_end_the_script(files):
    name = '</script><!-- "\u2028'
    script, _ = files(charts.time_series({name: SERIES}, name))
    assert script.isascii() and "<" not in script
    figure = json.loads(script.removeprefix('shrimpChart("one", ').removesuffix(");\n"))
    assert [name, name] in [table.get("series") for table in figure["tables"].values()]


def test_a_figures_values_are_not_a_result_file():
    with recorded_cell() as cell:
        Page(STOCK).figure("mine", charts.time_series(SERIES, "t"), "Mine.")
    assert all("csv" not in output.metadata.shrimp for output in cell.outputs)


def test_untranslated_words_go_with_the_next_output_only():
    with writing(Edition("fr")), recorded_cell() as cell:
        Page(STOCK).text(own_words("Misaine Hole"))
        Page(STOCK).text("Suite.")
    assert [output.metadata.shrimp.get("untranslated") for output in cell.outputs] == [["Misaine Hole"], None]


def test_french_axes_have_french_numbers_and_leave_the_english_alone():
    chart = charts.time_series(SERIES, "Part de la biomasse retirée chaque année par la pêche", height=100)
    english = to_svg(chart)
    with writing(Edition("fr")):
        french = to_svg(chart)
        small = to_svg(charts.time_series(SERIES[["year"]].assign(estimate=[0.1, 0.5]), ""))
    assert ">2\u00a0000<" in french and ">2001<" in french and ">0,2<" in small
    assert french.count("<tspan") > 1 and "<tspan" not in english
    assert to_svg(chart) == english and ">2,000<" in english


def test_the_charts_that_skip_altairs_checks_would_pass_them():
    """JupyterLab checks a bare chart when it shows it."""
    grounds = {"A": shapely.box(650, 4980, 740, 5080)}
    values = pd.DataFrame({"year": [2001, 2002], "knot": "A", "t": [5, np.nan]})
    series = charts.time_series({"A": SERIES}, "t", survey=SERIES, levels={"LRP": 1})
    for chart in (charts.panels([series]), maps.knot_maps(grounds, values, "t", "t", crs="EPSG:32620")):
        assert chart.to_dict(validate=True).keys() - {"$schema", "datasets"} == themed(chart).tree.keys()


def test_a_page_imports_neither_the_renderer_nor_ipython():
    code = "import sys, shrimp_book.report.page; sys.exit(bool({'vl_convert', 'IPython'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
