import re

import altair as alt
import numpy as np
import pandas as pd
import pytest

from shrimp_book import charts
from shrimp_book.charts.description import amount, describe
from shrimp_book.charts.retrospective import peel_panel
from shrimp_book.charts.scatter_plots import year_scatter
from shrimp_book.charts.theme import to_svg

SERIES = pd.DataFrame({"year": [2001, 2002, 2003, 2005], "estimate": [500.0, 9629.0, 120.0, 800.0]})


@pytest.mark.parametrize(
    ("value", "text"), [(9629, "9,630"), (0.012345, "0.0123"), (-2.5, "−2.5"), (0, "0"), (100, "100")]
)
def test_amounts_have_three_figures(value, text):
    assert amount(value) == text


def test_a_series_gives_its_extremes_and_its_place_among_the_reference_lines():
    chart = charts.time_series(SERIES, "Biomass (t)", levels={"LRP": 600, "USR": 1200, "None": None})
    assert describe(chart) == (
        "From 2001 to 2005, Biomass (t) is highest at 9,630 in 2002 and lowest at 120 in 2003. "
        "The last value is 800 in 2005, above the LRP line (600) and below the USR line (1,200)."
    )


def test_a_withheld_year_is_not_the_last_value():
    history = pd.DataFrame({"year": [2001, 2002, 2003], "catch_t": [10, 30, np.nan], "tac_t": np.nan})
    text = describe(charts.catch_and_tac(history.assign(withheld=[False, False, True], hidden=777)))
    assert text.endswith("The last value is 30 in 2002.")
    assert "777" not in text


def test_several_series_and_panels_are_named():
    both = charts.time_series({"North": SERIES, "South": SERIES.iloc[:3]}, "Index", title="A")
    other = charts.time_series(SERIES, "Recruits", title="B")
    assert describe(charts.panels([both, other])) == (
        "A: Index ends at 800 in 2005 for North and 120 in 2003 for South; B: Recruits is 800 in 2005."
    )


@pytest.mark.parametrize(("sign", "words"), [(1, "rises with it"), (-1, "falls as it rises")])
def test_a_scatter_plot_gives_its_direction(sign, words):
    points = pd.DataFrame({"a": np.arange(10), "b": sign * np.arange(10) ** 2})
    assert words in describe(charts.scatter(points, ("a", "Effort"), ("b", "Catch")))


def test_a_charts_own_description_wins():
    assert describe(charts.time_series(SERIES, "Index").properties(description="Mine.")) == "Mine."


def test_nothing_is_said_of_values_that_are_not_the_ones_drawn():
    line = alt.Chart(SERIES).mark_line().encode(x="year:Q", y="estimate:Q")
    assert "9,630" in describe(line)
    for chart in (line.transform_filter("datum.year > 2002"), line.encode(y="mean(estimate):Q"), alt.Chart()):
        assert describe(chart) == ""


def test_a_label_with_no_line_is_not_a_reference():
    sign = alt.Chart(pd.DataFrame({"estimate": [300], "sign": "+"})).mark_text()
    chart = charts.time_series(SERIES, "Index") + sign.encode(y="estimate:Q", text="sign:N")
    assert describe(chart).endswith("The last value is 800 in 2005.")


def test_the_catch_is_told_from_the_tac():
    history = pd.DataFrame({"year": [2001, 2002], "catch_t": [10, 30], "tac_t": [50, 40]})
    text = describe(charts.catch_and_tac(history))
    assert "Catch (t) is highest at 30 in 2002" in text
    assert text.endswith("The TAC for 2002 is 40 t.")


def test_peels_are_compared_with_the_full_fit_where_they_were_cut():
    full = SERIES.assign(lower=SERIES["estimate"] / 2, upper=SERIES["estimate"] * 2)
    ends = [SERIES.iloc[:3].assign(estimate=[1, 1, 150]), SERIES.iloc[:1].assign(estimate=450)]
    assert describe(peel_panel(full, ends, "Biomass")).endswith("runs from −10 to 25%.")
    starts = [SERIES.iloc[2:].assign(estimate=[180, 1])]
    assert describe(peel_panel(full, starts, "Biomass")).endswith("is 50%.")
    assert describe(peel_panel(full.assign(lower=-1), starts, "Log ratio")).endswith("is 60.")


def test_of_years_whose_labels_would_overlap_the_last_is_labelled():
    points = pd.DataFrame({"year": [2001, 2002, 2003, 2004], "a": [1, 50, 51, 100], "b": [1, 50, 50, 100]})
    chart = year_scatter(points, ("a", "A"), ("b", "B"))
    drawn = re.findall(r">(0\d)</text>", to_svg(chart))
    assert drawn == ["01", "03", "04"]


@pytest.mark.parametrize("count", [1, 2, 3])
def test_no_level_has_the_style_of_a_line(count):
    lines = {f"Line {n}": pd.DataFrame({"year": [2000, 2001], "estimate": [n, n + 1]}) for n in range(count)}
    svg = to_svg(charts.time_series(lines, "t", levels={"LRP": 1, "USR": 2}, legend=False))
    drawn = re.findall(r"<(?:path|line)\b[^>]*stroke-dasharray[^>]*>", svg)
    styles = [re.findall(r'stroke(?:-dasharray)?="([^"]*)"', mark) for mark in drawn]
    assert len(styles) == len(set(map(tuple, styles))) == count + 2
