import shutil

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import shapely
from stocks import configure, edit_table, set_cell

from shrimp import Assessment
from shrimp.survey.geometry import to_km
from shrimp_book.stock.polygons import read_polygons


def append(folder, name, text):
    (folder / name).write_text((folder / name).read_text() + text)


FAULTS = {
    "missing column": (
        lambda folder: edit_table(folder, "tows", lambda tows: tows.drop(columns="biomass_kg_km2")),
        "tows.csv, row 1, column biomass_kg_km2: the column is missing",
    ),
    "negative catch": (
        lambda folder: set_cell(folder, "landings", 5, "catch_t", "-3"),
        "landings.csv, row 5, column catch_t: -3 is negative",
    ),
    "duplicated row": (
        lambda folder: append(folder, "landings.csv", "2003,1100\n"),
        "landings.csv, row 14, column year: it duplicates row 4",
    ),
    "blank latitude": (
        lambda folder: set_cell(folder, "tows", 40, "latitude", ""),
        "tows.csv, row 40, column latitude: the value is blank",
    ),
    "eastern longitude": (
        lambda folder: set_cell(folder, "tows", 9, "longitude", "60.5"),
        "tows.csv, row 9, column longitude and latitude: the position is",
    ),
    "all longitudes positive": (
        lambda folder: edit_table(folder, "tows", lambda tows: tows.assign(longitude=-tows["longitude"])),
        "has the wrong sign for a stock near 60° W",
    ),
    "kg for tonnes": (
        lambda folder: set_cell(folder, "landings", 13, "catch_t", "1550000"),
        "landings.csv, row 13, column catch_t: the year's catch is",
    ),
    "one index in kg": (
        lambda folder: (folder / "index.csv").write_text("year,biomass_t\n2001,2e4\n2002,2e4\n2003,2e7\n"),
        "index.csv, row 4, column biomass_t: the year's value is 1,000 times",
    ),
    "old workbook": (lambda folder: (folder / "index.xls").write_text(""), "save it as .xlsx"),
    "unknown stratum": (
        lambda folder: set_cell(folder, "tows", 3, "stratum", "nroth"),
        "tows.csv, row 3, column stratum: 'nroth' is not known",
    ),
    "year without landings": (
        lambda folder: edit_table(folder, "landings", lambda table: table[table["year"] != 2004]),
        "landings.csv, column year: it has no rows for 2004",
    ),
    "year without growth": (
        lambda folder: edit_table(folder, "growth", lambda table: table[table["year"] != 2004]),
        "growth.csv, column year: it has no rows for 2004",
    ),
    "no recruits": (
        lambda folder: edit_table(folder, "tows", lambda tows: tows.drop(columns="recruits_kg_km2")),
        "tows.csv, column recruits_kg_km2: SEAM has no value above zero",
    ),
    "no area": (lambda folder: (folder / "strata.geojson").unlink(), "nothing gives the area"),
    "broken polygons": (lambda folder: (folder / "strata.geojson").write_text("{"), "not valid GeoJSON"),
    "misspelt setting": (
        lambda folder: configure(folder, model={"natural_mortalty": 0.3}),
        "'model.natural_mortalty' is not a setting. Remedy: did you mean 'natural_mortality'",
    ),
    "misspelt parameter": (
        lambda folder: configure(folder, model={"fixed": {"log_sigma_tua": 0}}),
        "did you mean 'log_sigma_tau'",
    ),
    "repeated setting": (lambda folder: append(folder, "stock.yml", "name: Other\n"), "'name' is set again"),
    "broken settings": (lambda folder: append(folder, "stock.yml", "seed: [1\n"), "not valid YAML"),
    "later format": (lambda folder: configure(folder, format=2), "'format' is 2"),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("command", ["check", "build"])
def test_bad_input_exits_2_with_its_place_and_remedy(fault, command, small, shrimp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    damage, message = FAULTS[fault]
    damage(small)
    status, printed = shrimp(command, small)
    assert status == 2
    assert message in printed and "Remedy: " in printed
    assert not (tmp_path / "_build").exists()


def test_check_reports_every_problem_at_once(small, shrimp):
    assert shrimp("check", small)[0] == 0
    faults = [
        FAULTS[name] for name in ("negative catch", "duplicated row", "blank latitude", "misspelt setting")
    ]
    for damage, _ in faults:
        damage(small)
    printed = shrimp("check", small)[1]
    assert all(message in printed for _, message in faults)


def test_a_year_beyond_the_data(small, shrimp, tmp_path):
    status, printed = shrimp("fit", small, "--year", 2030, "--out", tmp_path / "fit")
    assert status == 2 and "tows.csv, row 167, column year: the data end in 2012" in printed


@pytest.mark.parametrize("stock", ["scallop-spa3", "ess"])
@pytest.mark.slow
def test_year_is_the_same_as_deleting_later_rows(stock, request, shrimp, tmp_path):
    cut = tmp_path / "cut"
    if stock == "ess":
        assert shrimp("init", cut)[0] == 0
    else:
        stock = request.getfixturevalue("reference") / stock
        shutil.copytree(stock, cut, copy_function=shutil.copyfile)
        cut.chmod(0o755)
    for path in cut.glob("*.csv"):
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
        if when := next((name for name in ("year", "date") if name in table), None):
            table[table[when].str[:4] <= "2012"].to_csv(path, index=False)
    as_of, deleted = Assessment(stock, 2012), Assessment(cut)
    assert as_of.estimates() == deleted.estimates() and as_of.gives_advice
    pd.testing.assert_frame_equal(as_of.series(), deleted.series(), check_exact=True)
    pd.testing.assert_frame_equal(as_of.decision_table(), deleted.decision_table(), check_exact=True)


def test_row_order_changes_nothing(small):
    before = Assessment(small)
    for name in ("tows", "growth", "landings"):
        edit_table(small, name, lambda table: table.sample(frac=1, random_state=1))
    after = Assessment(small)
    pd.testing.assert_frame_equal(after.data.swept_area(), before.data.swept_area())
    pd.testing.assert_frame_equal(after.decision_table(), before.decision_table(), rtol=1e-3)


def test_tows_without_a_stratum_take_their_polygons(small):
    strata = pd.read_csv(small / "tows.csv")["stratum"]
    edit_table(small, "tows", lambda tows: tows.drop(columns="stratum"))
    assert (
        np.mean(Assessment(small).data.tows["stratum"].to_numpy() == strata) > 0.99
    )  # edges bend when projected


def test_an_index_alone_is_enough_for_sdd(small, shrimp, tmp_path):
    from_tows = Assessment(small)
    index = from_tows.data.index
    cvs = {f"{name}_cv": np.sqrt(np.expm1(index[f"{name}_log_se"] ** 2)) for name in ("biomass", "recruits")}
    index[["year", "biomass_t", "recruits_t"]].assign(**cvs).to_csv(small / "index.csv", index=False)
    (small / "tows.csv").unlink()
    assert Assessment(small).advice_model == "sdd"
    assert Assessment(small).fit().nll == pytest.approx(from_tows.fit("sdd").nll)
    status, printed = shrimp("fit", small, "--model", "seam", "--out", tmp_path / "fit")
    assert status == 2 and "add tows.csv" in printed


def test_init_never_overwrites(small, shrimp):
    before = (small / "stock.yml").read_text()
    assert shrimp("init", small)[0] == 2
    assert (small / "stock.yml").read_text() == before


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_projected_polygons_from_a_gis_give_the_same_areas(suffix, small, shrimp):
    expected = Assessment(small).stock.areas_km2
    polygons = read_polygons(small / "strata.geojson", by_stratum=True)
    outlines = shapely.segmentize(list(polygons.values()), 0.05)  # parallels are curves in the projection
    in_metres = shapely.transform(outlines, lambda points: 1000 * to_km(points, "EPSG:3347"))
    names = [np.array(list(polygons), object)]
    path = small / f"strata{suffix}"
    pyogrio.raw.write(
        path, shapely.to_wkb(in_metres), names, ["STRATUM"], crs="EPSG:3347", geometry_type="Polygon"
    )
    assert "holds the same thing" in shrimp("check", small)[1]
    (small / "strata.geojson").unlink()
    assert Assessment(small).stock.areas_km2 == pytest.approx(expected, rel=1e-6)
    path.write_bytes(path.read_bytes()[:40])
    status, printed = shrimp("check", small)
    assert status == 2 and "it cannot be read" in printed


def test_check_names_the_tables_that_it_did_not_read(small, shrimp):
    (small / "catch history.csv").write_text("year,catch_t\n")
    assert "catch history.csv was not read" in shrimp("check", small)[1]
