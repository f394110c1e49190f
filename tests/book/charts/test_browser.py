"""The interactive figures in Chromium, on a page that holds nothing else."""

import re

import altair as alt
import numpy as np
import pandas as pd
import pytest
import shapely
from browser import DESKTOP, PHONE, axe_faults, open_page
from figures import drawn, middle, page_of, published
from playwright.sync_api import expect

from shrimp.language import Edition, writing
from shrimp_book import charts
from shrimp_book.charts import maps
from shrimp_book.report.delay_difference.traffic_lights.lights import colour_tables

AWKWARD = """</script><img src=x onerror="window.ran=1"> \\'] {title}"""
YEARS = [2001, 2002, 2003]
NORTH = pd.DataFrame({"year": YEARS, "estimate": [1200.0, 3400.0, 2500.0]})
NORTH = NORTH.assign(lower=NORTH["estimate"] / 2, upper=NORTH["estimate"] * 2)
SOUTH = pd.DataFrame({"year": YEARS, "estimate": [100.5, 300.25, 200.0]})
GROUND = '.role-mark path[stroke="#777777"]'
GROUNDS = {"A": shapely.box(650, 4980, 740, 5080), "B": shapely.box(740, 4980, 830, 5080)}


def figures():
    densities = pd.DataFrame({"year": [2001, 2001, 2002, 2002], "knot": [*"ABAB"], "t": [5, 70, 70, 900]})
    lights = pd.DataFrame(
        {
            "year": YEARS,
            "estimate": [41.5, 77, 60],
            "colour": ["red", None, "green"],
            "withheld": [False, True, False],
        }
    ).assign(row="CPUE", series="CPUE (kg/h)", limit_33=45, limit_66=55)
    small = [charts.time_series(NORTH, "Index", title=name, width=245, levels={"LRP": 900}) for name in "AB"]
    records = pd.DataFrame({"year": [2001, 2001, 2002], "kg.a": [10, 20, 5], "vessel": [*"xyz"]})
    catches = pd.DataFrame({"year": np.repeat(YEARS, 2), "knot": [*"AB"] * 3, "t": [5, 6, 7, 8, 97, 98]})
    catches = catches.assign(
        stratum=catches["knot"].map({"A": "West", "B": "East"}), withheld=catches["year"] == 2003
    )
    strata = {"West": GROUNDS["A"], "East": GROUNDS["B"]}
    survey = NORTH[["year"]].assign(estimate=[1250, 3300, 2600])
    return {
        "series": charts.time_series({"North": NORTH, AWKWARD: SOUTH}, "Biomass (t)"),
        "maps": maps.knot_maps(GROUNDS, densities, "t", "Density", crs="EPSG:32620"),
        "fit": charts.time_series(
            {"Model": NORTH, "Other": SOUTH}, "Biomass (t)", survey=survey, levels={"LRP": 900}
        ),
        "catches": maps.knot_maps(
            GROUNDS, catches, "t", "Catch", crs="EPSG:32620", strata=strata, noun="Knot"
        ),
        "lights": colour_tables({"Abundance": lights}, range(2001, 2004)),
        "panels": charts.panels(small),
        "own": alt.Chart(records).mark_bar().encode(x="year:O", y=alt.Y(r"sum(kg\.a):Q", title="Total")),
    }


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("figures")
    names = list(published(figures(), folder))
    with writing(Edition("fr")):
        names += published({"french": charts.time_series(NORTH.assign(lower=600.5), "Indice")}, folder)
    faults = []
    with open_page(faults, has_touch=True) as page:
        page.goto(page_of(names, folder))
        yield page, faults


@pytest.fixture
def page(site):
    page, faults = site
    page.set_viewport_size(DESKTOP)
    yield page
    assert not faults


def point_at(page, mark):
    page.mouse.move(*middle(mark))


def test_a_figure_is_drawn_when_it_comes_into_view_and_printed_as_its_picture(page):
    page.reload()
    figure = drawn(page, "series")
    expect(figure.locator("img")).to_be_hidden()
    assert page.locator("#fig-own svg").count() == 0
    page.emulate_media(media="print")
    expect(figure.locator("img")).to_be_visible()
    expect(figure.locator(".chart")).to_be_hidden()
    page.emulate_media(media="screen")


def test_the_keyboard_reads_each_series_and_names_stay_text(page):
    figure = drawn(page, "series")
    plot, spoken = figure.locator(".chart-plot"), figure.locator("[aria-live]")
    for key in ("Home", "ArrowRight"):
        plot.press(key)
    expect(spoken).to_have_text(
        "Series: North. Year: 2002. Biomass (t): 3,400. Lower limit: 1,700. Upper limit: 6,800"
    )
    plot.press("ArrowDown")
    expect(spoken).to_have_text(f"Series: {AWKWARD}. Year: 2002. Biomass (t): 300.3")
    expect(figure.locator(".chart-tip")).to_contain_text(AWKWARD)
    plot.press("Escape")
    expect(figure.locator(".chart-tip")).to_be_hidden()
    assert page.evaluate("window.ran") is None


def test_the_legend_switches_a_series_and_its_ribbon(page):
    figure = drawn(page, "series")
    lines, ribbons = figure.locator(".mark-line path"), figure.locator(".mark-area path[d]")
    colour = lines.last.get_attribute("stroke")
    key = figure.get_by_role("button", name="Show North")
    key.press("Enter")
    expect(lines).to_have_count(1)
    expect(ribbons).to_have_count(0)
    expect(key).to_have_attribute("aria-pressed", "false")
    expect(key).to_be_focused()
    assert lines.get_attribute("stroke") == colour
    key.click()
    expect(lines).to_have_count(2)
    expect(ribbons).to_have_count(1)


def test_the_slider_shows_each_year_on_one_scale_of_colour(page):
    figure = drawn(page, "maps")
    grounds, tip = figure.locator(GROUND), figure.locator(".chart-tip")
    expect(grounds).to_have_count(2)
    point_at(page, grounds.first)
    expect(tip).to_have_text("Year: 2002 Area: A Density: 70")
    seventy = grounds.first.get_attribute("fill")
    figure.get_by_role("slider", name="Year").press("ArrowLeft")
    expect(grounds.last).to_have_attribute("fill", seventy)
    point_at(page, grounds.last)
    expect(tip).to_have_text("Year: 2001 Area: B Density: 70")
    expect(figure.locator(".chart-plot")).to_contain_text("50 km")


def test_one_tip_names_every_series_in_the_year_that_is_pointed_at(page):
    figure = drawn(page, "fit")
    tip, (x, y) = figure.locator(".chart-tip"), middle(figure.locator(".mark-symbol.role-mark path").nth(1))
    said = "Year: 2002 Biomass (t) Model: 3,400 (1,700 to 6,800) Other: 300.3 Survey: 3,300 LRP: 900"
    for place, nearest in (((x, y + 2), "Survey"), ((x + 50, y - 60), "Model")):
        page.mouse.move(*place)
        expect(tip).to_have_text(said)
        expect(tip.locator(".chart-chosen")).to_contain_text(nearest)
    figure.get_by_role("button", name="Show Other").click()
    expect(figure.locator(".mark-line path")).to_have_count(1)
    page.mouse.move(x, y)
    expect(tip).to_have_text(said.replace("Other: 300.3 ", ""))


@pytest.mark.parametrize(
    ("name", "marks", "said"),
    [
        ("fit", ".mark-symbol.role-mark path", ["Year: 2001", "Year: 2002", "Year: 2003"]),
        ("lights", ".mark-rect path", ["Year: 2001", "Year: 2002", "Year: 2003"]),
        ("maps", GROUND, ["Area: A", "Area: B"]),
    ],
)
def test_the_tip_follows_a_finger_and_stays_when_it_lifts(page, name, marks, said):
    page.set_viewport_size(PHONE)
    page.reload()
    figure, screen = drawn(page, name), page.context.new_cdp_session(page)
    places = [middle(mark) for mark in figure.locator(marks).all()]
    for number, ((x, _), words) in enumerate(zip(places, said, strict=True)):
        finger = [{"x": x, "y": places[0][1]}]
        screen.send(
            "Input.dispatchTouchEvent",
            {"type": "touchMove" if number else "touchStart", "touchPoints": finger},
        )
        expect(figure.locator(".chart-tip")).to_contain_text(words)
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(figure.locator(".chart-tip")).to_be_visible()
    page.touchscreen.tap(5, 5)
    expect(figure.locator(".chart-tip")).to_be_hidden()


def test_a_map_names_its_areas_opens_on_a_year_with_values_and_keeps_its_tip(page):
    figure = drawn(page, "catches")
    tip, slider = figure.locator(".chart-tip"), figure.get_by_role("slider", name="Year")
    assert {"West", "East"} <= set(figure.locator("svg text").all_text_contents())
    page.mouse.click(*middle(figure.locator(GROUND).first))
    expect(tip).to_have_text("Year: 2002 Knot: A Stratum: West Catch: 7")
    point_at(page, figure.locator(GROUND).last)  # on the way to the slider
    slider.click(position={"x": 2, "y": 10})
    expect(tip).to_have_text("Year: 2001 Knot: A Stratum: West Catch: 5")
    slider.press("End")
    expect(tip).to_have_text("Year: 2003 Knot: A Stratum: West Catch: withheld")
    expect(tip).to_be_visible()


def test_a_traffic_light_gives_its_value_and_limits_unless_withheld(page):
    figure = drawn(page, "lights")
    cells, tip = figure.locator(".mark-rect path"), figure.locator(".chart-tip")
    point_at(page, cells.first)
    expect(tip).to_contain_text("CPUE (kg/h): 41.5 33rd percentile: 45 66th percentile: 55 Colour: red")
    point_at(page, cells.nth(1))
    expect(tip).to_have_text(
        "Abundance Indicator: CPUE (kg/h) Year: 2002 33rd percentile: 45 66th percentile: 55 Colour: withheld"
    )


def test_an_analysts_totals_are_read_out(page):
    figure = drawn(page, "own")
    point_at(page, figure.locator(".mark-rect path").first)
    expect(figure.locator(".chart-tip")).to_have_text("Year: 2001 Total: 30")


def test_french_numbers_are_on_the_axes_and_in_the_readout(page):
    figure = drawn(page, "french")
    figure.locator(".chart-plot").press("Home")
    assert re.search("2001.*1\u00a0200.*600,5", figure.locator("[aria-live]").text_content())
    assert {"2002", "2\u00a0000"} <= set(figure.locator("svg text").all_text_contents())


def test_on_a_phone_panels_are_in_one_column_and_labels_keep_their_size(page):
    figure = drawn(page, "panels")
    first, second = (figure.locator(".role-title text").nth(number) for number in (0, 1))
    wide = first.bounding_box()
    assert second.bounding_box()["y"] == wide["y"]
    page.set_viewport_size(PHONE)
    page.wait_for_function("document.querySelector('#fig-panels svg').getBoundingClientRect().width <= 375")
    assert second.bounding_box()["y"] > first.bounding_box()["y"] + 200
    assert first.bounding_box()["height"] == pytest.approx(wide["height"], rel=0.05)
    assert figure.get_by_text("LRP").first.bounding_box()["x"] > 300


def test_axe_finds_no_serious_fault(page):
    for name in ("series", "maps"):
        drawn(page, name)
    assert not axe_faults(page)
