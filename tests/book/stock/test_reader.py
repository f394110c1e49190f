from datetime import datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shrimp import InputError
from shrimp_book.stock.delay_difference.folder import DelayDifferenceSettings
from shrimp_book.stock.reader import read_table
from shrimp_book.stock.reports import SCHEMAS
from shrimp_book.stock.settings import Files
from shrimp_book.stock.yaml_file import read_yaml

PLAIN = "year,stratum,catch_t\n2001,Île,1234.5\n2002,13,0.25\n"
EXPECTED = {"year": [2001, 2002], "stratum": ["Île", "13"], "catch_t": [1234.5, 0.25]}


def read(folder, content, table="landings", **options):
    path = folder / f"{table}.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(path, SCHEMAS[table], Files(**options))


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("cp1252"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", ";").replace(".", ",").replace("1234", "1 234"),
        PLAIN.replace("1234.5", '"1,234.5"'),
        PLAIN.replace("year,stratum,catch_t", " Year , STRATUM,Catch (t)"),
        "Landings by year\n\n" + PLAIN.replace("\n2002", "\n\n,,\n2002"),
        '"","year","stratum","catch_t"\n"1",2001,"Île",1.2345e+03\n"2",2002.0,13.0,.25\n',
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(content, tmp_path):
    assert read(tmp_path, content).to_dict("list") == EXPECTED


def test_a_workbook_reads_the_same(tmp_path):
    pd.DataFrame(EXPECTED).to_excel(tmp_path / "landings.xlsx", index=False, startrow=2)
    table = read_table(tmp_path / "landings.xlsx", SCHEMAS["landings"])
    assert table.to_dict("list") == EXPECTED and list(table.index) == [4, 5]


def test_an_ambiguous_number_names_the_setting_that_settles_it(tmp_path):
    content = 'year,catch_t\n2001,"1,234"\n2002,900\n'
    with pytest.raises(InputError, match=r"row 2, column catch_t.*files\.decimal"):
        read(tmp_path, content)
    assert read(tmp_path, content, decimal=".")["catch_t"].tolist() == [1234, 900]
    assert read(tmp_path, content, decimal=",")["catch_t"].tolist() == [1.234, 900]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "column year: the column is missing"),
        ("year,catch_t\n2001,12,5\n", "row 2: it has 3 cells"),
        ("year,stratum,catch_t\n2001,12\n", "row 2: it has 2 cells"),
        ("year,catch_t\n\n2007-2008,1\n", "row 3, column year: '2007-2008' is a season"),
        ("year,catch_t\n2001.5,1\n", "not a whole number"),
        ("year,catch_t\n2001,inf\n", "'inf' is not a number"),
        ("year,catch_t,catch_t\n2001,1,2\n", "appears twice"),
        ("year,stratun,catch_t\n2001,a,2\n", "rename 'stratun'"),
        (PLAIN.encode() + "2003,Île,1\n".encode("cp1252"), "mixes UTF-8"),
        (b"PK\x03\x04\x00\x00", "not a text file"),
    ],
)
def test_faults_are_named(content, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


@given(catches=st.lists(st.floats(0, 1e8), min_size=1, max_size=20), french=st.booleans())
def test_numbers_survive_exactly(tmp_path_factory, catches, french):
    table = pd.DataFrame({"year": range(2000, 2000 + len(catches)), "catch_t": catches})
    mark = "," if french else "."
    content = table.to_csv(index=False, sep=";" if french else ",", decimal=mark)
    assert read(tmp_path_factory.mktemp("table"), content, decimal=mark)["catch_t"].tolist() == catches


@given(
    rows=st.lists(
        st.tuples(st.sampled_from(["Île", "a;b", "c, d", 'e "f"']), st.integers(0, 10**9)),
        min_size=1,
        max_size=8,
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    style=st.sampled_from([(",", ".", ","), (";", ",", "\u00a0"), (";", ",", "."), ("\t", ".", "")]),
    title=st.sampled_from(["", "Landings, by year\n", "\n\nDébarquements\n\n"]),
    row_names=st.booleans(),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_any_mixture_of_forms_reads_the_same(
    tmp_path_factory, rows, encoding, style, title, row_names, ending
):
    delimiter, *marks = style
    table = pd.DataFrame(rows, columns=["stratum", "catch_t"]).assign(year=range(2000, 2000 + len(rows)))
    table["catch_t"] /= 100
    spelt = [f"{value:,.2f}".translate(dict(zip(b".,", marks, strict=True))) for value in table["catch_t"]]
    content = title + table.assign(catch_t=spelt).rename(columns=str.upper).to_csv(
        index=row_names, sep=delimiter, lineterminator="\n"
    )
    found = read(tmp_path_factory.mktemp("table"), content.replace("\n", ending).encode(encoding))
    assert found.to_dict("list") == table.to_dict("list")


@given(
    content=st.one_of(st.binary(max_size=60), st.text('0123456789,;.-"\n\t eNA', max_size=60).map(str.encode))
)
def test_rubbish_is_refused_or_read_but_never_crashes(tmp_path_factory, content):
    try:
        table = read(tmp_path_factory.mktemp("table"), b"year,catch_t\n" + content)
    except InputError as error:
        assert "Remedy: " in str(error)
    else:
        assert table["year"].between(1800, 2200).all() and (table["catch_t"] >= 0).all()


def read_dates(folder, *dates, **options):
    content = "date;vessel;lat;lon\n" + "".join(f"{date};v{row};45;-60\n" for row, date in enumerate(dates))
    return read(folder, content, "vms", **options)["date"].tolist()


@pytest.mark.parametrize(
    "spelling",
    [
        "2021/4/3",
        "20210403",
        "2021.04.03",
        "03-APR-21",
        "3 avril 2021",
        "April 3rd, 2021",
        "Sat, 3 Apr. 2021",
        "2021-Apr-03",
    ],
)
def test_dates_that_cannot_be_mistaken(spelling, tmp_path):
    assert read_dates(tmp_path, spelling) == [datetime(2021, 4, 3)]


def test_an_ambiguous_date_names_the_setting_that_settles_it(tmp_path):
    for dates in (["03/04/2021"], ["03/04/2021", "25/04/2021", "04/25/2021"], ["03/04/21", "25/04/21"]):
        with pytest.raises(InputError, match=r"row 2, column date.*files\.date_order"):
            read_dates(tmp_path, *dates)
    assert read_dates(tmp_path, "03/04/2021", "25/04/2021")[0] == datetime(2021, 4, 3)
    assert read_dates(tmp_path, "03/04/2021", "04/25/2021")[0] == datetime(2021, 3, 4)
    assert read_dates(tmp_path, "03/04/21", date_order="ymd") == [datetime(2003, 4, 21)]
    for wrong in ("04/25/2021", "31/02/2021", "3/4/2021 25:00", "2021-13-01"):
        with pytest.raises(InputError, match="is not a date in the order dmy"):
            read_dates(tmp_path, wrong, date_order="dmy")


@given(
    times=st.lists(st.datetimes(datetime(1950, 1, 1), datetime(2049, 12, 31)), min_size=1, max_size=5),
    day=st.sampled_from(
        [
            ("%d/%m/%Y", "dmy"),
            ("%m/%d/%y", "mdy"),
            ("%d.%m.%y", "dmy"),
            ("%d-%b-%y", None),
            ("%B %d, %Y", None),
            ("%Y/%m/%d", "dmy"),
        ]
    ),
    clock=st.sampled_from([" %H:%M", " %I:%M:00 %p", "T%H:%M:00Z"]),
)
def test_times_survive_exactly(tmp_path_factory, times, day, clock):
    found = read_dates(
        tmp_path_factory.mktemp("table"),
        *(time.strftime(day[0] + clock) for time in times),
        date_order=day[1],
    )
    assert found == [time.replace(second=0, microsecond=0) for time in times]


def write_workbook(path, **sheets):
    with pd.ExcelWriter(path) as book:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=name, index=False)
    return path


def test_a_workbook_is_never_misread(tmp_path):
    path, schema, rows = tmp_path / "landings.xlsx", SCHEMAS["landings"], {"year": [2001], "catch_t": [1.234]}
    write_workbook(path, notes={"about": ["Landings"]}, data=rows)
    assert read_table(path, schema, Files(decimal=",")).to_dict("list") == rows
    with pytest.raises(InputError, match="'first' and 'second' both hold this table"):
        read_table(write_workbook(path, first=rows, second=rows), schema)
    with pytest.raises(InputError, match="'#DIV/0!' is not a number"):
        read_table(write_workbook(path, data=rows | {"tac_t": ["#DIV/0!"]}), SCHEMAS["catch_history"])


def test_limits_are_stated(tmp_path):
    with pytest.raises(InputError, match="over 300 rows"):
        read(tmp_path, "knot\n" + "k\n" * 301, "knots")
    (tmp_path / "stock.yml").write_text("#" * 2_000_000)
    with pytest.raises(InputError, match="the limit is 1 MB"):
        read_yaml(tmp_path / "stock.yml", DelayDifferenceSettings)


def settings_from(folder, text, encoding="utf-8"):
    (folder / "stock.yml").write_text(f"format: 1\n{text}\n", encoding)
    return read_yaml(folder / "stock.yml", DelayDifferenceSettings)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_settings_read_as_they_were_meant(encoding, tmp_path):
    text = "name: Île\nseed: 010\nmodel:\n\tnatural_mortality:\u00a00,3\ntraffic_lights: {groundfish_strata: [013]}"
    settings = settings_from(tmp_path, text, encoding)
    assert (settings.name, settings.seed, settings.model.natural_mortality) == ("Île", 10, 0.3)
    assert settings.traffic_lights.groundfish_strata == ["013"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name: Area #1", "ends at the #"),
        ("name: A\nadvice:\n  catches_t: [500, 1,500]", "splits a number in two"),
        ("name: A\nadvice:\n  draws: 1,000", "write a plain number"),
    ],
)
def test_settings_that_yaml_would_misread_are_refused(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        settings_from(tmp_path, text)
