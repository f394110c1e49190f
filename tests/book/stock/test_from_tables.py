"""An assessment from DataFrames is that of the same tables in a folder."""

import gc
import json

import pandas as pd
import pytest
import yaml
from stocks import configure, set_cell

from shrimp import Assessment, InputError


def from_tables(folder, year=None, **changes):
    tables = {path.stem: pd.read_csv(path) for path in folder.glob("*.csv")}
    tables["indicators"] = {path.stem: pd.read_csv(path) for path in folder.glob("indicators/*.csv")}
    for path in folder.glob("*.geojson"):
        tables[f"{path.stem}_geojson"] = json.loads(path.read_text("utf-8"))
    return Assessment.from_tables(
        yaml.safe_load((folder / "stock.yml").read_text("utf-8")), year, **tables | changes
    )


@pytest.mark.parametrize("decimal", [".", ","])
def test_a_real_stock_has_its_folders_tables_and_status(ess, decimal):
    usual = Assessment(ess, 2016)
    configure(ess, files={"decimal": decimal})
    made = from_tables(ess, 2016)
    assert made.stock.tables.keys() == usual.stock.tables.keys()
    for name, table in usual.stock.tables.items():
        pd.testing.assert_frame_equal(made.stock.tables[name], table)
    assert made.status() == usual.status() and made.year == 2016


def test_polygons_are_read_and_no_copy_of_the_tables_outlives_the_assessment(small):
    made = from_tables(small)
    assert made.stock.areas_km2 == Assessment(small).stock.areas_km2
    folder = made.stock.folder
    del made
    gc.collect()
    assert not folder.exists()


def test_bad_tables_get_the_folders_errors(small):
    set_cell(small, "tows", 5, "biomass_kg_km2", "-3.5")
    set_cell(small, "landings", 4, "year", "2001")
    errors = []
    for make in (Assessment, from_tables):
        with pytest.raises(InputError) as error:
            make(small)
        errors.append(error.value.problems)
    assert errors[0] == errors[1] and len(errors[0]) == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"landing": pd.DataFrame()}, "did you mean 'landings'"),
        ({"catch": pd.DataFrame()}, "catch_history|catch_lengths"),
        ({"landings": "landings.csv"}, "it is a str, and not a DataFrame"),
        ({"indicators": {"../out": pd.DataFrame()}}, "plain names"),
    ],
)
def test_what_is_not_a_table_is_refused(small, changes, message):
    with pytest.raises(InputError, match=message):
        from_tables(small, **changes)
