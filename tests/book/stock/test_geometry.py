"""Areas and distances are those on the ellipsoid, wherever the stock is and whatever its projection."""

import json

import numpy as np
import pandas as pd
import pyogrio.raw
import pyproj
import pytest
import shapely
from stocks import read_stock

from shrimp.errors import InputError
from shrimp.spatial_production.patches import draw_patches
from shrimp.spatial_production.settings import Patching
from shrimp.survey.geometry import DEGREES, KM, to_degrees, to_km
from shrimp.survey.settings import Fishery
from shrimp.survey.vms import towing_hours
from shrimp.survey_index.grid import grid_cells
from shrimp_book.stock.polygons import read_polygons
from shrimp_book.stock.positions import projection_notices

GEOD = pyproj.Geod(ellps="WGS84")
SHELF, ALEUTIANS, BARENTS = (-61, 44, -58, 46), (176, 51, 186, 53), (5, 70, 60, 82)


def box_km2(west, south, east, north):
    """The closed form for the ground between two meridians and two parallels."""
    e, sine = np.sqrt(GEOD.es), np.sin(np.radians([south, north]))
    zone = sine / (1 - (e * sine) ** 2) + np.arctanh(e * sine) / e
    return np.radians(east - west) * GEOD.b**2 / 2 * np.diff(zone)[0] / 1e6


def wrapped(longitude):
    return (longitude + 180) % 360 - 180


def write_stock(folder, box, crs=None, outline="box", in_km=False):
    """Tows lie just inside the box's corners and the middles of its edges."""
    west, south, east, north = box
    x, y = np.meshgrid(np.linspace(west + 0.01, east - 0.01, 3), np.linspace(south + 0.01, north - 0.01, 3))
    tows = pd.DataFrame({"longitude": wrapped(x.ravel()), "latitude": y.ravel()})
    if in_km:
        tows = pd.DataFrame(to_km(tows.to_numpy(), crs), columns=KM)
    tows = tows.assign(tow=range(9), biomass_kg_km2=100, recruits_kg_km2=10)
    years = range(2001, 2009)
    pd.concat(tows.assign(year=year) for year in years).to_csv(folder / "tows.csv", index=False)
    pd.DataFrame({"year": years, "catch_t": 10}).to_csv(folder / "landings.csv", index=False)
    pd.DataFrame({"year": years, "g": 1.2, "g_recruits": 2}).to_csv(folder / "growth.csv", index=False)
    (folder / "stock.yml").write_text("format: 1\nname: Box\n" + (f"crs: {crs}\n" if crs else ""))
    if outline:
        shape = shapely.box(*box) if outline == "box" else outline
        (folder / "boundary.geojson").write_text(json.dumps(shape.__geo_interface__))
    return read_stock(folder)


def worst_distance_error(stock):
    tows = stock.tables["tows"][:9]
    a, b = np.triu_indices(9, 1)
    degrees, km = tows[DEGREES].to_numpy(), tows[KM].to_numpy()
    return np.abs(np.hypot(*(km[a] - km[b]).T) * 1000 / GEOD.inv(*degrees[a].T, *degrees[b].T)[2] - 1).max()


@pytest.mark.parametrize(
    ("box", "crs", "is_replaced"),
    [
        (SHELF, None, False),
        (SHELF, "EPSG:32620", False),
        (SHELF, "EPSG:3857", True),
        (SHELF, "EPSG:3413", True),
        (ALEUTIANS, None, False),
        (ALEUTIANS, "EPSG:3857", True),
        (BARENTS, None, False),
        ((-75, 40, -40, 50), None, False),
        ((165, -52, 190, -45), None, False),
    ],
)
def test_a_box_has_its_true_area_and_distances_and_holds_its_tows(box, crs, is_replaced, tmp_path):
    stock = write_stock(tmp_path, box, crs)
    assert stock.areas_km2["all"] == pytest.approx(box_km2(*box), rel=1e-5)
    assert worst_distance_error(stock) < 0.02
    assert shapely.contains_xy(stock.polygons["all"], *stock.tables["tows"][KM].to_numpy().T).all()
    assert [notice.code for notice in projection_notices(stock)] == ["projection_replaced"] * is_replaced


@pytest.mark.parametrize(
    "outline",
    [
        shapely.Polygon([(176, 51), (-174, 51), (-174, 53), (176, 53)]),
        shapely.MultiPolygon([shapely.box(-180, 51, -174, 53), shapely.box(176, 51, 180, 53)]),
        shapely.box(-184, 51, -174, 53),
    ],
)
def test_every_way_of_drawing_across_180_degrees_gives_one_piece(outline, tmp_path):
    stock = write_stock(tmp_path, ALEUTIANS, outline=outline)
    assert stock.areas_km2["all"] == pytest.approx(box_km2(*ALEUTIANS), rel=1e-5)
    assert stock.polygons["all"].geom_type == "Polygon"


def test_tows_alone_across_180_degrees_get_a_nearby_plane(tmp_path):
    (tmp_path / "strata.csv").write_text("stratum,area_km2\nall,1000\n")
    assert worst_distance_error(write_stock(tmp_path, (177, 51, 183, 53), outline=None)) < 0.005


def test_positions_in_a_distorting_plane_stay_in_it_with_true_areas_and_a_notice(tmp_path):
    stock = write_stock(tmp_path, SHELF, "EPSG:3857", in_km=True)
    assert stock.crs == "EPSG:3857"
    assert stock.areas_km2["all"] == pytest.approx(box_km2(*SHELF), rel=1e-5)
    (notice,) = projection_notices(stock)
    assert f"up to {1 / np.cos(np.radians(46)) - 1:.0%}" in notice.text


def test_grid_cells_and_patches_have_true_areas_in_a_distorting_plane(tmp_path):
    stock = write_stock(tmp_path, SHELF, "EPSG:3857", in_km=True)
    cells = grid_cells(stock.polygons, 20, stock.crs)
    drawn = draw_patches(stock.tables["tows"], stock.polygons, Patching(min_area_km2=5000), 1, stock.crs)
    patches = drawn.table
    for table in (cells, patches):
        assert table["area_km2"].sum() == pytest.approx(box_km2(*SHELF), rel=1e-5)
    # Small patches are merged by their area in the plane, so that stored folders keep their patches.
    assert len(patches) > 1 and min(outline.area for outline in drawn.outlines.values()) >= 5000
    # A Mercator square is a box in degrees.
    whole = cells.loc[cells["area_km2"].idxmax(), KM].to_numpy(float)
    corners = to_degrees(np.array([whole - 10, whole + 10]), stock.crs)
    assert cells["area_km2"].max() == pytest.approx(box_km2(*corners.ravel()), rel=1e-5)


def write_geopackage(path, shape, crs):
    pyogrio.raw.write(path, shapely.to_wkb([shape]), [], [], crs=crs, geometry_type="Polygon")
    return path


def test_edges_are_straight_in_the_files_own_projection(tmp_path):
    # Alaska Albers keeps areas, and this rectangle lies across 180 degrees.
    path = write_geopackage(
        tmp_path / "b.gpkg", shapely.box(-2_100_000, 400_000, -1_300_000, 700_000), "EPSG:3338"
    )
    area_m2 = GEOD.geometry_area_perimeter(read_polygons(path, by_stratum=False)["all"])[0]
    assert abs(area_m2) / 1e6 == pytest.approx(800 * 300, rel=1e-5)


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("crs", [None, 'LOCAL_CS["Undefined Cartesian SRS",UNIT["Meter",1]]'])
def test_a_geopackage_with_no_projection_is_read_in_degrees_or_refused(crs, tmp_path):
    degrees = write_geopackage(tmp_path / "degrees.gpkg", shapely.box(*SHELF), crs)
    assert read_polygons(degrees, by_stratum=False)["all"].bounds == SHELF
    metres = write_geopackage(tmp_path / "metres.gpkg", shapely.box(6e5, 49e5, 7e5, 50e5), crs)
    with pytest.raises(InputError, match=r"names no projection.*set its projection"):
        read_polygons(metres, by_stratum=False)


def test_a_vessel_tows_across_180_degrees():
    longitude, latitude, _ = GEOD.fwd(179.99, 52, 90, 2.3 * 1852)
    reports = pd.DataFrame({"longitude": [179.99, longitude], "latitude": [52, latitude]}).assign(
        vessel="v", year=2020, date=pd.to_datetime(["2020-05-01 10:00", "2020-05-01 11:00"])
    )
    assert towing_hours(reports, None, Fishery())["hours"].tolist() == [1]
