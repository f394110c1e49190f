"""Nothing in a stock folder is misread or passed over without a word."""

import os
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from stocks import YEARS, add_logbooks, configure, copy_stock, edit_table, read_stock, set_cell

from shrimp import Assessment, InputError
from shrimp_book.examples.folders import example_names, resolve_folder
from shrimp_book.report.shared.record import provenance
from shrimp_book.stock.new_folder import require_empty
from shrimp_book.stock.prose import as_typed


def write(folder, name, content=""):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    text = content if isinstance(content, str) else pd.DataFrame(content).to_csv(index=False)
    (folder / name).write_text(text, "utf-8")


def only_notice(folder):
    (notice,) = read_stock(folder).notices
    return notice


def refusal(folder):
    with pytest.raises(InputError) as caught:
        read_stock(folder)
    return str(caught.value)


def test_real_folders_raise_no_false_alarm(reference):
    for folder in (path.parent for path in reference.rglob("stock.yml")):
        notices = [one for one in read_stock(folder).notices if one.code != "unread-other-files"]
        if folder.name == "dogfish":  # three of its published tows are there twice, to the last digit
            assert "row 571, 647, 651." in notices[0].text and not notices.pop(0).qualifies_status
        assert not notices, folder


@pytest.mark.parametrize("example", example_names())
def test_examples_have_no_notice(example):
    assert not read_stock(resolve_folder(example)).notices


def test_tows_pasted_twice_are_refused(small):
    edit_table(small, "tows", lambda tows: pd.concat([tows, tows[tows["year"] == 2012]]))
    assert "rows 362–391" in refusal(small)
    configure(small, files={"check_plausibility": False})
    assert only_notice(small).qualifies_status


@pytest.mark.parametrize("is_sorted", [False, True])
def test_logbooks_pasted_twice_are_a_caution_that_names_no_vessel(small, is_sorted):
    add_logbooks(small)
    edit_table(small, "logbooks", lambda rows: pd.concat([rows, rows.iloc[[3, 90]]]))
    assert not read_stock(small).notices
    edit_table(small, "logbooks", lambda rows: pd.concat([rows, rows[rows["date"].str[:4] == "2011"]]))
    if is_sorted:
        edit_table(small, "logbooks", lambda rows: rows.sort_values(list(rows)))
    notice = only_notice(small)
    assert notice.code == "repeated-rows" and notice.qualifies_status
    assert "MARK" not in notice.text and "7919" not in notice.text


def test_like_shrimp_are_no_repeat_but_a_pasted_sample_is(small):
    lengths = np.random.default_rng(1).normal(22, 2, 4000).round()
    columns = {"sample": np.repeat(range(20), 200), "carapace_mm": lengths}
    samples = pd.DataFrame(columns).assign(year=2012, gear="trawl", stage="male")
    for table in (samples, samples.sort_values(list(samples))):
        write(small, "port_samples.csv", table)
        assert not read_stock(small).notices
    write(small, "port_samples.csv", pd.concat([samples, samples[:200]]))
    assert "row 4002–4201" in only_notice(small).text


def test_a_grid_repeated_by_year_is_the_plain_grid(reference, tmp_path):
    folder = copy_stock(reference / "dogfish", tmp_path)
    plain = read_stock(folder).tables["grid"]
    edit_table(folder, "grid", lambda grid: pd.concat(grid.assign(year=year) for year in (2004, 2006, 2030)))
    pd.testing.assert_frame_equal(read_stock(folder).tables["grid"], plain)
    edit_table(folder, "grid", lambda grid: grid[:-1])
    assert "keep one year's cells" in refusal(folder)


def test_a_blank_catch_asks_for_zero(small):
    edit_table(small, "tows", lambda tows: tows.replace({"recruits_kg_km2": {0: np.nan}}))
    assert only_notice(small).code == "blanks-for-zeros"
    set_cell(small, "tows", 5, "biomass_kg_km2", "")
    assert "0 where nothing was caught" in refusal(small) and "delete" not in refusal(small)


def test_a_density_must_agree_with_its_catch(small):
    def give_catch(times):
        swept = {"distance_nm": 1, "wing_m": 20}
        edit_table(small, "tows", lambda t: t.assign(catch_kg=t["biomass_kg_km2"] * 0.03704 * times, **swept))

    give_catch(1)
    assert not read_stock(small).notices
    give_catch(1.2)
    assert only_notice(small).code == "columns-disagree"
    give_catch(0.5)
    assert "column biomass_kg_km2: it disagrees with catch_kg" in refusal(small)


def test_an_index_in_kg(small):
    write(small, "index.csv", {"year": YEARS, "biomass_t": 2e7})
    assert "20.0 million tonnes" in refusal(small)
    write(small, "index.csv", {"year": YEARS, "biomass_t": 2e4, "recruits_t": 2e6})
    assert "100 times the biomass" in refusal(small)
    write(small, "index.csv", {"year": YEARS, "biomass_t": 5e5})
    write(small, "landings.csv", {"year": YEARS, "catch_t": 80})
    assert only_notice(small).qualifies_status


@pytest.mark.parametrize(("years", "named"), [([2010, 2011, 2012], "2010–2012"), ([2005], "2005")])
def test_catches_in_thousands_of_tonnes_are_a_caution(small, years, named):
    write(small, "landings.csv", {"year": YEARS, "catch_t": np.where(np.isin(YEARS, years), 1.2, 1000)})
    notice = only_notice(small)
    assert f"catch_t for {named} is" in notice.text and notice.qualifies_status


@pytest.mark.parametrize("name", ["landings", "reported_catch"])
def test_an_area_that_stops(small, name):
    rows = pd.DataFrame(
        {"year": YEARS.repeat(2), "stratum": ["north", "south"] * 12, "catch_t": [200, 800] * 12}
    )
    late = rows["year"] > 2009
    write(small, f"{name}.csv", rows[~(late & (rows["stratum"] == "south"))])
    assert "south has no rows for 2010–2012, though it had 80%" in refusal(small)
    write(small, f"{name}.csv", rows[~(late & (rows["stratum"] == "north"))])
    assert only_notice(small).code == "part-stops"
    write(
        small,
        f"{name}.csv",
        rows.assign(catch_t=rows["catch_t"].mask(late & (rows["stratum"] == "south"), 0)),
    )
    assert not read_stock(small).notices


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("catch_history.csv", "year,catch_t\n2001,5\nTotal,5\n", "row 3: it is a row of totals"),
        ("catch_history.csv", "year,catch_t\n,(kg)\n2001,5\n", "row 2: it looks like a row of units"),
        ("strata.csv", "stratum,area_km2\nnorth,900\nsouth,900\nTOTAL,1800\n", "'TOTAL' is a row of totals"),
        ("predators.csv", "year,species,mean_kg_per_tow\n2001,cod,1\n2001,Total,1\n", "row of totals"),
        ("vms.csv", "date,vessel,lat,lon\n40289,a,45,-60\n", "format the column as dates"),
    ],
)
def test_what_spreadsheets_add_is_named(small, name, content, message):
    write(small, name, content)
    assert message in refusal(small)


def test_a_formula_without_a_stored_value_is_no_blank(small):
    book = openpyxl.Workbook()
    for row in (["year", "catch_t", "tac_t"], [2001, 900, None], [2002, 900, "=B3*2"]):
        book.active.append(row)
    book.save(small / "catch_history.xlsx")
    assert refusal(small).startswith(
        "catch_history.xlsx, row 3, column tac_t: it is a formula with no stored"
    )
    book.active["C3"] = 1800
    book.create_sheet().append(["2003"])
    book.save(small / "catch_history.xlsx")
    assert only_notice(small).code == "unread-sheet"


def test_a_locked_workbook_gets_a_remedy(small, monkeypatch):
    write(small, "index.xlsx")
    unlocked = Path.open

    def locked(path, *arguments, **options):
        if path.suffix == ".xlsx":
            raise PermissionError(13, "Permission denied")
        return unlocked(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", locked)
    assert "close it in Excel" in refusal(small)


def test_names_and_choices_as_people_type_them(small):
    write(
        small, "indices.csv", "year,index,value\n2001,Île a,1\n2002,I\u0302le\u00a0a\u200b,1\n2003,île a,1\n"
    )
    configure(small, report="Delay-Difference", advice={"model": "TLM"})
    stock = read_stock(small)
    assert stock.tables["indices"]["index"].tolist() == ["Île a", "Île a", "île a"]
    assert (stock.settings.report, stock.settings.advice.model) == ("delay-difference", "tlm")
    assert "the index at row 4 differs" in only_notice(small).text


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        ("ssb-fraction.csv", "save it as ssb_fraction.csv"),
        ("index.csv.txt", "save it as index.csv"),
        ("tows (1).csv", "a newer version of tows.csv"),
        ("tows.xls", "a newer version of tows.csv"),
        ("boundary.geojson", "taken from strata.geojson"),
        ("stock.yaml", "stock.yml alone"),
        ("text/Introduction.md", "text/introduction.md"),
        ("text/uncertainties.md", "text/uncertainty.md"),
        ("text/survey.md.txt", "text/survey.md"),
        ("text/fr/Survey.md", "text/fr/survey.md"),
        ("introduction.md", "text/introduction.md"),
        ("indicators/cod.json", "must be a CSV file"),
        ("budget.csv", "no input has such a name"),
    ],
)
def test_an_unread_file_is_named_with_its_likely_meaning(small, name, meaning):
    os.utime(small / "tows.csv", (1e9, 1e9))
    before = provenance(read_stock(small))
    write(small, name)
    notice = only_notice(small)
    assert name in notice.text and meaning in notice.text and not notice.qualifies_status
    assert provenance(read_stock(small))["notices"] != before["notices"]  # so chapters are run again


def test_an_unread_column_reaches_the_data_chapter(small):
    write(
        small, "index.csv", {"year": YEARS, "biomass_t": 2e4, "SSB": 1e4, "remark": "SECRET", "spare": None}
    )
    assessment = Assessment(small)
    assert assessment.needs_are_met(["needs-notices"])
    first, second = assessment.record.notices().replace("\\", "").splitlines()
    assert "column ssb of index.csv" in first and "ssb_t" in first
    assert second.endswith("no such column: remark.")


def test_what_belongs_in_a_folder_and_litter_are_passed_over(small, tmp_path):
    for name in (
        "references.bib",
        "figures/a.png",
        "text/growth.md",
        "text/fr/survey.md",
        "README.md",
        ".git/HEAD",
    ):
        write(small, name)
    for name in ("._tows.csv", "text/._survey.md", "indicators/._a.csv", "chapters/._a.md", "~$tows.xlsx"):
        write(small, name, "\0\5\26\7")
    assert not read_stock(small).notices
    write(tmp_path, "new/.git/HEAD")
    require_empty(tmp_path / "new")


def test_a_table_with_only_a_header_is_named(small):
    write(small, "index.csv", "year,biomass_t\n")
    assert only_notice(small).code == "empty-table"


def test_a_misnamed_settings_file_is_named(small):
    (small / "stock.yml").rename(small / "stock.yaml")
    with pytest.raises(InputError, match=r"rename stock\.yaml to stock\.yml"):
        Assessment(small)


@pytest.mark.parametrize(
    "text",  # ¤ stands for a dollar sign that is no maths
    [
        "It fell from ¤2.10 a kg to ¤1.45. Tows cost ¤5 & ¤6.",
        "¤2-¤3, or ¤2/¤3, or US¤4 (CA¤5), or ¤.50 to ¤.75",
        "De 2,10 ¤ le kg à 1,45 ¤, ou 2¤/kg et 3¤/kg, 4¤-5¤",
        "Price (¤/kg) and cost (¤/h), in ¤US and ¤CAD.",
        "At ¤5 a kg, $B_0$ is worth ¤9M ($F$ = 0.2, $2F$, $1 - q$, $ B_t $, $F/M$).",
        "¤5 ($B_0$) and ¤6 ($\\alpha$) and $0.4 B_\\text{MSY of old}$ and B$_0$ and $p < 0.05$",
        "¤5\n\nand 6¤\n\n$$\na = 1\n$$\n\n`tows$year` and \\$3",
        "```r\ntows$year\n```\n\n```{note}\n¤5 & ¤6\n```\n\n¤7\n\n```\na$b\n```",
    ],
)
def test_prices_are_escaped_and_maths_is_not(text):
    assert as_typed(text.replace("¤", "$")) == text.replace("¤", "\\$")


def test_the_folder_s_prose_is_escaped(small):
    write(small, "text/introduction.md", "$5 & $6")
    assert read_stock(small).texts["introduction"] == r"\$5 & \$6"
