"""Any file is read or refused at once, in words of our own, and one fault gives no false others."""

import json
import tracemalloc
import zipfile
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from openpyxl.styles import Font
from stocks import add_logbooks, configure, edit_table, read_stock, set_cell

from shrimp import Assessment, InputError
from shrimp.advice import rules
from shrimp.advice.settings import as_rules
from shrimp.schemas import CATCH_HISTORY
from shrimp_book.stock import cells, snapshot
from shrimp_book.stock.polygons import read_polygons
from shrimp_book.stock.reader import read_table
from shrimp_book.stock.reports import REPORTS
from shrimp_book.stock.yaml_file import parse_value


def problems(folder):
    with pytest.raises(InputError) as caught:
        read_stock(folder)
    return [str(problem) for problem in caught.value.problems]


def multiplied(use):
    return "a0: &a0 {x: 1}\n" + "".join(f"a{n + 1}: &a{n + 1} {use(f'*a{n}, ' * 9)}\n" for n in range(12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "advice: {horizon_years: 4\nseed: 1\n\n",
            "row 3: this is not valid YAML, because a { is not closed",
        ),
        ("species: 'Pandalus\nseed: 1\n", "row 3: this is not valid YAML, because a quote is not closed"),
        ("species: *Pandalus*\n", "a value begins with *"),
        ("species: a: b\n", "a colon or the indentation"),
        ("species: \x07\n", "row 3: this is not valid YAML, because it holds a control character"),
        ("species: 2021-13-45\n", "row 3: '2021-13-45' looks like a date"),
        ("species: !!bool perhaps\n", "'perhaps' looks like"),
        ("species: {{name}}\n", "a key is in brackets"),
        ("seed: " + "[" * 5000, "nested over 50 deep"),
        ("seed: &a [*a]\n", "nested over 50 deep"),
        (multiplied(lambda uses: f"[{uses}]"), "over 100,000 values"),
        (multiplied(lambda uses: f"{{<<: [{uses}]}}"), "over 100,000 values"),
        (f"species: &a {'x' * 9000}\nsimulated: [{'*a, ' * 200}]\n", "or 1 MB"),
        ("files: comma\n", "'files' is 'comma', but it should be a group of keys and values"),
        ("exclude_years: 2020\n", "it should be a list. Remedy: put its values in square brackets"),
        ("advice: {lrp: {rule: mean, years: [2000]}}\n", "'advice.lrp.years' is [2000], which has too few"),
        (
            "advice: {lrp: " + "{rule: average, of: [" * 21 + "{rule: mean}" + "]}" * 21 + "}\n",
            "over 20 deep",
        ),
    ],
    ids=lambda text: text[:30],
)
def test_a_fault_in_the_settings_is_the_only_one(tmp_path, text, message):
    (tmp_path / "stock.yml").write_text(f"format: 1\nname: S\n{text}")
    (problem,) = problems(tmp_path)
    assert message in problem


@pytest.mark.parametrize("report", REPORTS)
@pytest.mark.parametrize("slip", ["report: {}\nseed: [1", "report: {}\nsead: 1", "reprot: {}\nper_recruit: "])
def test_faulty_settings_give_no_false_error_about_tables(tmp_path, report, slip):
    (tmp_path / "stock.yml").write_text("format: 1\nname: S\nfiles: {decimal: ','}\n" + slip.format(report))
    (tmp_path / "catch_history.csv").write_text("year;catch_t\n2001;1,234\n")
    (problem,) = problems(tmp_path)
    assert problem.startswith("stock.yml")


def test_nested_averages_take_each_rule_once(monkeypatch):
    rule, periods = {"rule": "mean"}, []
    for _ in range(8):
        rule = {"rule": "average", "of": [rule]}
    monkeypatch.setattr(rules, "period", lambda _, history: periods.append(1) or history.estimate)
    assert rules.level(as_rules(lrp=rule)["lrp"], rules.History(pd.Series([2.0, 4.0]))) == 3
    assert len(periods) == 1


def test_deep_values_from_python_and_the_command_line():
    rule = {"rule": "mean"}
    for _ in range(2000):
        rule = {"rule": "average", "of": [rule]}
    for call in (
        lambda: as_rules(lrp=rule),
        lambda: Assessment.from_tables({"advice": {"lrp": rule}}),
        lambda: parse_value("[" * 5000, "--set"),
        lambda: parse_value("2021-13-45", "--set"),
    ):
        with pytest.raises(InputError, match=r"nested|is not a value") as caught:
            call()
        assert len(str(caught.value)) < 300


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[" * 100_000, "nested over 50 deep"),
        ('{"type": "GeometryCollection", "geometries": [' * 400 + "]}" * 400, "nested over 50 deep"),
        ('{"features":\n[}', "row 2: it is not valid GeoJSON, because it is cut short"),
        ("[1]", "lists no features"),
        ('{"features": [{"type": "Feature", "geometry": null}]}', "feature 1 has no geometry"),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1]]]}', "feature 1 has no geometry"),
    ],
    ids=lambda text: text[:30],
)
def test_faulty_geojson(tmp_path, text, message):
    (tmp_path / "boundary.geojson").write_text(text)
    with pytest.raises(InputError, match=message):
        read_polygons(tmp_path / "boundary.geojson", by_stratum=False)


def test_brackets_in_a_name_are_not_nesting(tmp_path):
    square = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}
    feature = {"geometry": square, "properties": {"note": '"' + "[" * 99}}
    (tmp_path / "boundary.geojson").write_text(json.dumps(feature))
    assert read_polygons(tmp_path / "boundary.geojson", by_stratum=False)


def workbook(path, formatted=(), **values):
    book = openpyxl.Workbook()
    for row in (["year", "catch_t"], [2001, 5], [2002, 7]):
        book.active.append(row)
    for place in formatted:
        book.active[place].font = Font(bold=True)
    for place, value in values.items():
        book.active[place] = value
    book.save(path)
    return path


@pytest.mark.parametrize("values", [{}, {"XFD1": "note", "XFC900": 1}])
def test_far_cells_cost_no_memory(tmp_path, values):
    path = workbook(tmp_path / "t.xlsx", ["XFD1", "XFD2", "A1000"], **values)
    tracemalloc.start()
    table, peak = read_table(path, CATCH_HISTORY), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert table["catch_t"].to_dict() == {2: 5, 3: 7} and peak < 20e6


def test_a_far_value_in_the_table_is_named(tmp_path):
    with pytest.raises(InputError, match="row 1048576, column year: the value is blank"):
        read_table(workbook(tmp_path / "t.xlsx", B1048576=3), CATCH_HISTORY)


def test_a_damaged_workbook(tmp_path):
    path = workbook(tmp_path / "t.xlsx")
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new, message in (
        (b't="n"><v>5<', b't="s"><v>5<', "is damaged"),
        (b'<row r="3"', b'<row r="2000000000"', "beyond row 1,048,576"),
    ):
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, content.replace(old, new))
        with pytest.raises(InputError, match=message):
            read_table(path, CATCH_HISTORY)


@pytest.mark.parametrize("name", ["catch_history.csv", "catch_history.xlsx"])
def test_a_table_over_the_limit_is_not_even_hashed(tmp_path, monkeypatch, name):
    (tmp_path / "stock.yml").write_text("format: 1\nname: S\n")
    (tmp_path / "index.csv").write_text("")
    if name.endswith(".csv"):
        (tmp_path / name).write_bytes(b"0" * 2_000_000)
    else:
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("sheet.xml", b"0" * 2_000_000)
    hashed = []
    monkeypatch.setattr(snapshot, "file_digest", lambda path: hashed.append(path.name))
    monkeypatch.setattr(cells, "MAX_TABLE_MB", 1)
    monkeypatch.setattr(cells, "MAX_WORKBOOK_MB", 1)
    assert "it holds 2.0 MB, and the limit is 1 MB" in problems(tmp_path)[0] and name not in hashed


def test_too_many_rows_are_refused_before_they_are_parsed(tmp_path, monkeypatch):
    (tmp_path / "t.csv").write_text("year,catch_t\n2001,5\n2002,7\n")
    monkeypatch.delattr(pd, "read_csv")
    for path in (tmp_path / "t.csv", workbook(tmp_path / "t.xlsx")):
        with pytest.raises(InputError, match="over 1 rows"):
            read_table(path, replace(CATCH_HISTORY, max_rows=1))


def test_an_open_quote(tmp_path):
    (tmp_path / "t.csv").write_text('year,catch_t\n2001,"5\n2002,7\n')
    with pytest.raises(InputError, match="because a quote is never closed"):
        read_table(tmp_path / "t.csv", CATCH_HISTORY)


def test_a_mistyped_year_in_other_tables(small):
    add_logbooks(small)
    set_cell(small, "logbooks", 7, "date", "2110-05-01")
    (notice,) = read_stock(small).notices
    assert "logbooks.csv, the year 2110 at row 7 " in notice.text and notice.qualifies_status
    set_cell(small, "tows", 5, "year", "1901")
    (problem,) = problems(small)
    assert problem.startswith("tows.csv, row 5, column year: 1901 is far")


def test_one_tow_in_a_year_without_a_survey(small):
    edit_table(small, "tows", lambda tows: tows[(tows["year"] != 2005) | ~tows.duplicated("year")])
    assert "the year 2005 at row" in read_stock(small).notices[0].text
    configure(small, exclude_years=[2005])
    assert [notice.code for notice in read_stock(small).notices] == ["excluded-years"]
