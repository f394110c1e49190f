import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import shapely
from figures import published

from shrimp.survey.geometry import polygon_to_km, to_degrees, to_km
from shrimp.survey.projections import ProjectedPolygons, equal_area_plane
from shrimp_book.charts import geography, maps
from shrimp_book.charts.description import describe
from shrimp_book.charts.map_frame import LAND
from shrimp_book.charts.study_area import extent, study_area
from shrimp_book.charts.theme import to_svg
from shrimp_book.report.shared import study_area as page_area

UTM_20 = "EPSG:32620"
OFF_CAPE_BRETON = {
    "Inshore": shapely.box(650, 4980, 740, 5080),
    "Offshore": shapely.box(740, 4980, 830, 5080),
}
TOWS = pd.DataFrame({"year": [2001, 2002, 2002], "x_km": [700, 750, 800], "y_km": 5000, "kg": [90, 0, 40]})


@pytest.mark.parametrize(
    ("ashore", "afloat"),
    [
        pytest.param([(-63.0, 45.1)], [(-61.0, 44.5)], id="Nova Scotia"),
        pytest.param([(179.0, 67.5), (180.0, 67.5), (-179.0, 67.5)], [(180.0, 70.0)], id="across 180"),
        pytest.param([(17.0, 78.7), (25.0, 69.5)], [(35.0, 74.0)], id="Barents Sea"),
        pytest.param([(171.0, -43.7)], [(-179.0, -43.5)], id="New Zealand"),
        pytest.param([(0.0, -89.0), (150.0, -78.0)], [(180.0, -75.0)], id="South Pole"),
    ],
)
def test_known_places_are_on_land_or_at_sea(ashore, afloat):
    crs = equal_area_plane(*ashore[0])
    places = to_km(np.array(ashore + afloat), crs)
    land = geography.land_within(shapely.MultiPoint(places).buffer(100).envelope, crs, 2)
    assert shapely.contains_xy(land, *places.T).tolist() == [True] * len(ashore) + [False] * len(afloat)


def test_iceland_has_its_known_area():
    land = geography.land_within(shapely.box(-300, -230, 300, 230), equal_area_plane(-19, 65), 0.5)
    assert land.area == pytest.approx(103_000, rel=0.02)


def test_coordinates_are_marked_where_they_are_across_180():
    crs = equal_area_plane(180, -45)
    grid = geography.graticule(shapely.box(-200, -150, 200, 150), crs, 4, 4)
    assert list(grid.bottom_km.values()) == ["178°E", "180°", "178°W"]
    assert list(grid.left_km.values()) == ["46°S", "45°S", "44°S"]
    along = to_degrees(np.array([[x, -150] for x in grid.bottom_km]), crs)[:, 0] % 360
    up = to_degrees(np.array([[-200, y] for y in grid.left_km]), crs)[:, 1]
    np.testing.assert_allclose([along, up], [[178, 180, 182], [-46, -45, -44]], atol=1e-3)


def test_the_extent_encloses_ground_across_180():
    crs = equal_area_plane(180, 52)
    areas = {"all": polygon_to_km(shapely.box(176.1, 51, 186, 53.4), crs)}
    assert "between 51°N and 53°30′N, and between 176°E and 174°W" in extent(areas, np.empty((0, 2)), crs)  # noqa: RUF001


def test_the_study_area_has_names_coordinates_a_scale_and_land():
    svg = to_svg(study_area(OFF_CAPE_BRETON, np.empty((0, 2)), UTM_20))
    assert {"Inshore", "Offshore", "60°W", "45°N", "100 km"} <= set(re.findall(r">([^<]+)</text>", svg))
    assert LAND["fill"] in svg


def test_positions_off_the_globe_have_no_study_area():
    assert study_area({}, np.array([[700e3, 5000e3], [750e3, 5050e3]]), UTM_20) is None


def test_only_a_map_with_a_plane_has_a_coast_and_coordinates():
    placed = to_svg(maps.tow_maps(ProjectedPolygons(OFF_CAPE_BRETON, UTM_20), TOWS, "kg", "Catch"))
    assert placed.count(LAND["fill"]) == 2 and "°W" in placed
    unplaced = to_svg(maps.tow_maps(OFF_CAPE_BRETON, TOWS, "kg", "Catch"))
    assert LAND["fill"] not in unplaced and "°" not in unplaced and " km<" in unplaced
    assert 'fill-opacity="0.9"' in unplaced and not re.search(r"translate[^>]* opacity=", unplaced)


def test_maps_are_described_by_their_last_year_and_highest_value():
    assert describe(maps.tow_maps({}, TOWS, "kg", "Catch")) == (
        "Across the map for 2002, Catch runs from 0 to 40. The highest value on any map is 90, in 2001."
    )


def test_a_single_map_can_have_a_name_in_place_of_a_year():
    values = pd.DataFrame({"year": "Capacity", "knot": list(OFF_CAPE_BRETON), "t": [5, 70]})
    chart = maps.knot_maps(OFF_CAPE_BRETON, values, "t", "Tonnes", "linear", crs=UTM_20)
    assert describe(chart) == "Across the map for Capacity, Tonnes runs from 5 to 70."


def test_a_stock_has_a_study_area_only_if_its_positions_have_a_plane():
    placed = SimpleNamespace(polygons={}, tables={"tows": TOWS}, crs=UTM_20)
    assert "between 45°N and 45°10" in page_area.study_area(placed).finding
    for change in ({"crs": None}, {"tables": {}}):
        assert page_area.study_area(SimpleNamespace(**vars(placed) | change)).chart is None


def test_a_tow_and_a_square_of_the_grid_name_their_stratum(tmp_path):
    cells = pd.DataFrame({"x_km": [0.5, 1.5], "y_km": 0.5, "area_km2": 1.0, "stratum": ["West", "East"]})
    charts = {
        "tows": maps.tow_maps(OFF_CAPE_BRETON, TOWS.assign(stratum="Inshore"), "kg", "Catch"),
        "cells": maps.cell_maps(cells, np.array([2001]), np.array([[3.0, 4.0]]), "Density"),
    }
    files = published(charts, tmp_path)
    assert '"label":"Offshore"' in files["tows"][0] and "2001,Inshore,700,5000,90" in files["tows"][1]
    assert files["cells"][1].splitlines()[1:] == ["2001,0,0,West,3", "2001,1,0,East,4"]
