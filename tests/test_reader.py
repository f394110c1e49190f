import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shrimp import InputError
from shrimp.stock.reader import read_table
from shrimp.stock.schemas import SCHEMAS

PLAIN = "year,stratum,catch_t\n2001,Île,1234.5\n2002,13,0.25\n"
EXPECTED = {"year": [2001, 2002], "stratum": ["Île", "13"], "catch_t": [1234.5, 0.25]}


def read(folder, content, **options):
    path = folder / "landings.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(path, SCHEMAS["landings"], **options)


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
        ("year,catch_t\n\n2007-2008,1\n", "row 3, column year: '2007-2008' is not a number"),
        ("year,catch_t\n2001.5,1\n", "not a whole number"),
        ("year,catch_t\n2001,inf\n", "'inf' is not a number"),
        ("year,catch_t,catch_t\n2001,1,2\n", "appears twice"),
        ("year,stratun,catch_t\n2001,a,2\n", "rename 'stratun'"),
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
