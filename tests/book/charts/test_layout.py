"""A chart takes the room that was kept for it, so that the page never moves. In Chromium."""

import altair as alt
import pandas as pd
import pytest
import shapely
from browser import DESKTOP, PHONE, SETTLED, open_page
from figures import drawn, page_of, published
from playwright.sync_api import expect

from shrimp_book import charts
from shrimp_book.charts import maps
from shrimp_book.report.delay_difference.traffic_lights.lights import colour_tables

SERIES = pd.DataFrame({"year": range(2001, 2010), "estimate": range(1, 10)})
LONG_NAME = "Taille au changement de sexe"
PLACES = "all => all.map(one => [one.offsetTop, one.offsetHeight])"


def lights(first):
    cells = pd.DataFrame({"year": range(first, 2025)}).merge(
        pd.Series([LONG_NAME, "Effort"], name="row"), how="cross"
    )
    cells = cells.assign(colour="green", withheld=False)
    return colour_tables({"A": cells, "B": cells[cells["row"] == "Effort"]}, range(first, 2025))


def figures():
    lines = dict.fromkeys(["A first long name", "A second long name", "A third long name"], SERIES)
    small = [charts.time_series(lines, "Index", title=name, width=245, height=120) for name in "ABCD"]
    grounds = {"A": shapely.box(650, 4980, 740, 5080)}
    return {
        "panels": charts.panels(small),
        "maps": maps.knot_maps(grounds, SERIES.assign(knot="A"), "estimate", "Density", crs="EPSG:32620"),
        "lights": lights(1995),
        "century": lights(1925),
        "own": alt.Chart(SERIES).mark_bar().encode(y="year:O", x="estimate", color="year:N"),
        "last": charts.time_series(lines, "Biomass (t)"),
    }


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder, faults = tmp_path_factory.mktemp("layout"), []
    names = list(published(figures(), folder))
    with open_page(faults) as page:
        yield page, page_of(names, folder, gap=20), names
    assert not faults


def opened(site, size, anchor=""):
    page, address, _ = site
    page.goto("about:blank")
    page.set_viewport_size(size)
    page.goto(address + anchor)
    return page


@pytest.mark.parametrize("width", [320, 375, 600, 700, 1280])
def test_drawing_moves_nothing_and_each_chart_nearly_fills_its_room(site, width):
    page = opened(site, {"width": width, "height": 300})
    assert page.locator("#fig-last svg").count() == 0
    before = page.eval_on_selector_all("figure", PLACES)
    for name in site[2]:
        figure = drawn(page, name)
        svg, room = figure.locator("svg"), figure.locator(".chart-frame").bounding_box()["height"]
        height = svg.bounding_box()["height"]
        assert 0.85 * room < height <= room + 1, name
        assert height > 0.85 * float(svg.get_attribute("height")), name  # its words are still legible
    assert page.eval_on_selector_all("figure", PLACES) == before


@pytest.mark.parametrize("size", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_a_link_to_a_late_figure_lands_on_it(site, size):
    page = opened(site, size, "#fig-last")
    for name in ("own", "last"):
        expect(page.locator(f"#fig-{name} svg")).to_be_attached(timeout=60_000)
    page.evaluate(SETTLED)
    assert page.locator("#fig-last").bounding_box()["y"] == pytest.approx(0, abs=1)


def test_on_a_phone_the_lights_show_every_year_in_line_and_whole_names(site):
    figure = drawn(opened(site, PHONE), "lights")
    ends = [row.locator("path").last.bounding_box() for row in figure.locator(".mark-rect").all()]
    frame = figure.locator(".chart-frame").bounding_box()
    assert ends[0]["x"] == pytest.approx(ends[1]["x"], abs=1)
    assert ends[0]["x"] + ends[0]["width"] <= frame["x"] + frame["width"]
    assert " ".join(figure.locator(".role-axis-label tspan").all_text_contents()) == LONG_NAME


def test_lights_that_cannot_fit_start_at_the_newest_year_and_point_to_the_rest(site):
    figure = drawn(opened(site, PHONE), "century")
    expect(figure.locator(".mark-rect path").last).to_be_in_viewport()
    expect(figure.locator(".chart-frame")).to_have_class("chart-frame chart-more-left")
    figure.locator(".chart-scroller").evaluate("box => box.scrollTo(0, 0)")
    expect(figure.locator(".chart-frame")).to_have_class("chart-frame chart-more-right")
