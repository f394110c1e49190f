"""The importer, on small exports written out by hand."""

import itertools
import os
import shutil
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd
import pytest
from filelock import FileLock, Timeout
from stocks import read_stock

from shrimp.errors import InputError
from shrimp_book import paths
from shrimp_book.dfo import all_or_none, importer
from shrimp_book.dfo.importer import import_exports
from shrimp_book.studies.sample_data import SampleData

EXPORTS = {
    "Survey.Data.2024-02-14.csv": """\
"CRUISE","XSET","SFA","STRATUM","SETCODE","FDATE","BLAT","BLONG","DIST","BDEPTH","EDEPTH","ADEPTH","WEIGHT","WING","DATE"
"ZZ2101",1,15,15,1,2021-06-01 23:00:00,444875,602290,1.23,118,122,120,143,17,"2021-06-02"
"ZZ2101",2,17,NA,2,2021-06-03 00:00:00,452850,6e+05,NA,88,90,NA,262,0,"2021-06-03"
"ZZ2101",3,13,13,3,2021-06-05 00:00:00,0,0,0.4,139,141,140,NA,NA,"2021-06-05"
"ZZ2101",4,14,14,1,2021-06-05 00:00:00,444410,583560,1.2,139,141,140,0,18,"2021-06-05"
"ZZ0801",1,14,14,1,2008-06-05 00:00:00,444410,583560,1.2,139,141,140,50,12,"2008-06-05"
"CK9601",1,14,14,1,1996-06-05 00:00:00,444410,583560,1.2,139,141,140,50,12,"1996-06-05"
"ZZ9901",1,18,NA,1,1999-06-05 00:00:00,444410,583560,1.2,139,141,140,50,12,"1999-06-05"
"ZZ9901",2,14,NA,1,1946-12-24 00:00:00,444410,583560,1.2,139,141,140,50,12,"1946-12-24"
""",
    "Survey.Data.2023-11-30.csv": "an older dump, which must not be read",
    "Comlog.Data.2024-02-14.csv": """\
"BCODE","BTYPE","LICENCE","FDATE","LDATE","BLAT","BLONG","SFA","FHOURS","WEIGHT","XCOUNT","NTRAPS"
9e+05,1,NA,2020-05-09,1946-12-24,0,0,14,0,2750,0,NA
900002,3,990002,2021-04-20,2021-04-23,445125,584480,14,445,2210,58,NA
900003,4,990003,1946-12-24,2021-11-15,452410,610275,15,2400,260,NA,100
900003,4,990003,2021-11-16,2021-11-16,442410,640275,16,2400,260,NA,100
""",
    "Details.Data.2024-02-14.csv": """\
"BCODE","GEAR","FDATE","SFA","STRATUM","XSET","CARLEN","WTIND","SEX"
"ZZ2101",4,2021-06-02,15,15,1,238,801,4
"ZZ2101",4,2021-06-02,15,15,1,187,0,2
"ZZ2101",4,2021-06-02,15,15,1,238,777,2
"ZZ2101",4,2021-06-05,13,13,3,200,500,2
"900002",1,2021-04-20,14,14,2,262,1075,6
""",
    "MILLIM.VIEW.2024-02-14.csv": """\
"BCODE","GEAR","FDATE","XSET","CARLEN","TRAN","PRIMNET","MULT"
"900002",1,2021-04-20,2,262,0,0,1
"ZZ2101",4,2021-06-02,1,187,0,0,0
"ZZ2101",4,2021-06-02,1,238,0,0,0
"ZZ2101",4,2021-06-02,1,238,1,0,0
""",
    "shrimp.Juv.data.2024-02-14.csv": """\
"BCODE","XSET","CARLEN","XCOUNT","RATIO"
"ZZ2101",1,7.8,3,2.46
"ZZ2101",1,8.4,5,NA
""",
    "canso.txt": "date.id mean_sst n\n2018febb 0.75 12\n2018mara -999 0\n",
}


@pytest.fixture
def exports(tmp_path):
    folder = tmp_path / "exports"
    folder.mkdir()
    for name, text in EXPORTS.items():
        (folder / name).write_bytes(text.replace("\n", "\r\n").encode())
    return folder


def replace_in(folder, stem, old, new):
    path = max(folder.glob(f"{stem}*"))
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def imported(shrimp, exports):
    status, printed = shrimp("import", "dfo", exports, exports.parent / "stock")
    assert status == 0, printed
    return {path.stem: pd.read_csv(path) for path in (exports.parent / "stock").glob("*.csv")}


def test_units_codes_and_sentinels(shrimp, exports):
    tables = imported(shrimp, exports)
    tows = tables["tows"].set_index("tow")
    assert tows.index.tolist() == ["ZZ2101-1", "ZZ2101-2", "ZZ2101-4", "ZZ0801-1"]
    assert tows.loc["ZZ2101-1", ["date", "latitude", "depth_m"]].tolist() == ["2021-06-02", 44.8125, 219.46]
    assert tows.loc["ZZ2101-2", ["stratum", "longitude", "distance_nm", "depth_m"]].tolist() == [
        17,
        -60,
        1.25,
        162.76,
    ]
    assert tows["wing_m"].tolist() == [17, 17.5, 18, 17.4]
    assert tows.loc["ZZ2101-4", "catch_kg"] == 0

    logbooks = tables["logbooks"].fillna(-1)
    assert logbooks["vessel"].tolist() == [900_000, 900_002, 900_003]
    assert logbooks["date"].tolist() == ["2020-05-09", "2021-04-20", "2021-11-15"]
    assert logbooks["hours"].tolist() == [-1, 4.75, 24] and logbooks["count_per_lb"].tolist() == [-1, 58, -1]
    assert logbooks["stratum"].tolist() == [14, 14, 17] and logbooks["latitude"][0] == -1

    assert tables["survey_samples"].fillna(-1).to_numpy()[:, 2:].tolist() == [
        [23.8, 8.01, "transitional"],
        [18.7, -1, "male"],
        [23.8, 7.77, "male"],
    ]
    assert tables["port_samples"].to_numpy().tolist() == [[2021, 1, "trawl", 14, 26.2, 10.75, "multiparous"]]
    assert tables["belly_bag"].to_numpy()[:, :5].tolist() == [[2021, "ZZ2101-1", 7.8, 3, 2.46]]
    assert tables["sst"].to_numpy().tolist() == [[2018, 2, 2, "canso", 0.75]]
    assert "simulated: []" in (exports.parent / "stock" / "stock.yml").read_text()


def test_every_row_is_kept_or_counted(shrimp, exports):
    tables = imported(shrimp, exports)
    dropped = tables["cleaning"].query("action == 'dropped'").groupby("source")["rows"].sum()
    assert dropped.to_dict() == {"Survey": 4, "Logbooks": 1, "Measurements": 1, "Belly bag": 1}


def test_a_mapping_renames_columns_and_gives_stages_and_rules(shrimp, exports):
    (exports / "MILLIM.VIEW.2024-02-14.csv").unlink()
    replace_in(exports, "Details", "CARLEN", "CARAPACE")
    (exports / "dfo.yml").write_text(
        "columns:\n  details: {CARLEN: CARAPACE}\ncodes:\n  stage: {2: male, 4: primiparous, 6: female}\n"
        "cleaning:\n  dropped_cruises: []\n"
    )
    tables = imported(shrimp, exports)
    assert tables["survey_samples"]["stage"].tolist() == ["primiparous", "male", "male"]
    assert "CK9601-1" in tables["tows"]["tow"].tolist()


def test_newer_split_details_win_over_an_older_single_dump(shrimp, exports):
    lines = EXPORTS["Details.Data.2024-02-14.csv"].splitlines(keepends=True)
    (exports / "SurvDetails.Data.2024-03-01.csv").write_text("".join(lines[:2]))
    (exports / "ComDetails.Data.2024-03-01.csv").write_text(lines[0] + lines[-1])
    tables = imported(shrimp, exports)
    assert len(tables["survey_samples"]) == len(tables["port_samples"]) == 1


@pytest.mark.parametrize(
    ("stem", "old", "new", "message"),
    [
        (
            "Survey",
            '"WEIGHT"',
            '"KG"',
            "Survey.Data.2024-02-14.csv, row 1, column WEIGHT: the column is missing",
        ),
        ("Survey", "444875", "447875", "row 2, column BLAT"),
        ("Survey", ",143,", ",-143,", "row 2, column WEIGHT: -143 is negative"),
        ("Survey", '"ZZ2101",4,', '"ZZ2101",1,', "row 5, column XSET: the cruise has another set 1"),
        ("Survey", ",17,NA,2", ",12,NA,2", "row 3, column STRATUM: 12 is not one of the strata"),
        (
            "Comlog",
            "900002,3",
            "900002,9",
            "Comlog.Data.2024-02-14.csv, row 3, column BTYPE: the code 9 is not known",
        ),
        ("Comlog", "2021-04-20", "02/04/2021", "files.date_order in dfo.yml"),
        ("Details", '"900002",1', '"900002",5', "row 6, column GEAR: the code 5 is not known"),
        ("Details", ",187,", ",19,", "row 3, column CARLEN: 19 is too short"),
        ("MILLIM", ",187,", ",188,", "Details.Data.2024-02-14.csv, row 3, column CARLEN: MILLIM.VIEW"),
        ("canso", "0.75", "warm", "canso.txt, row 2, column mean_sst"),
    ],
)
def test_a_bad_export_exits_2_and_writes_nothing(stem, old, new, message, shrimp, exports):
    replace_in(exports, stem, old, new)
    status, printed = shrimp("import", "dfo", exports, exports.parent / "stock")
    assert status == 2 and message in printed
    assert [path.name for path in exports.parent.iterdir()] == ["exports"]


def test_stage_codes_are_never_guessed(shrimp, exports):
    (exports / "MILLIM.VIEW.2024-02-14.csv").unlink()
    status, printed = shrimp("import", "dfo", exports, exports.parent / "stock")
    assert status == 2 and "column SEX: the code 4 is not known" in printed and "codes.stage" in printed


def test_an_existing_folder_is_left_alone(shrimp, exports, small):
    before = (small / "tows.csv").read_bytes()
    assert shrimp("import", "dfo", exports, small)[0] == 2
    assert (small / "tows.csv").read_bytes() == before


def test_ten_real_tows(reference, shrimp, tmp_path):
    raw = pd.read_csv(reference / "raw" / "ess-working-figures" / "survey_tows_1995_first10.csv")
    raw[["CRUISE", "FDATE"]] = raw[["CRUISE", "FDATE"]].ffill()  # the source shows these for four rows only
    (tmp_path / "exports").mkdir()
    raw.to_csv(tmp_path / "exports" / "Survey.Data.2017-10-01.csv", index=False)
    tows = imported(shrimp, tmp_path / "exports")["tows"]
    assert tows.loc[0, ["latitude", "longitude"]].tolist() == pytest.approx(
        [45 + 21.76 / 60, -60 - 58.22 / 60]
    )

    # The analysts' own rule for 1995, in kg on a standard tow.
    wing = raw["WING"].fillna(raw["WING"].mean())
    standard_kg = ((raw["WEIGHT"] * 15.1 / wing * 1.19 / raw["DIST"] - 41.61) / 1.1826).clip(lower=0)
    folder = tmp_path / "stock"
    pd.concat(tows.assign(year=year).drop(columns="date") for year in range(1995, 1999)).to_csv(
        folder / "tows.csv", index=False
    )
    pd.DataFrame({"year": range(1995, 1999), "g": 1.3, "g_recruits": 4}).to_csv(
        folder / "growth.csv", index=False
    )
    density = SampleData(read_stock(folder)).tows["biomass_kg_km2"][:10]
    assert (density * 0.040281).to_numpy() == pytest.approx(standard_kg.to_numpy(), abs=0.01)


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def test_what_the_ess_borrows_is_listed_in_print_and_in_the_folder(exports, tmp_path):
    (exports / "licences.csv").write_text("year,fleet,active_vessels\n2021,Trawl,7\n")
    borrowed = next(line for line in import_exports(exports, tmp_path / "stock") if "Borrowed" in line)
    log = (tmp_path / "stock" / "cleaning.csv").read_text()
    for name in ("catch_history.csv", "strata.csv", "stock.yml", "text/introduction.md"):
        assert name in borrowed and f"Borrowed {name}" in log
    assert "licences.csv" not in borrowed + log
    settings = (tmp_path / "stock" / "stock.yml").read_text()
    assert "lrp:" in settings and "usr:" not in settings and "harvest_rule" not in settings


def test_french_prose_is_carried_and_is_borrowed_only_with_its_english(exports, tmp_path):
    (exports / "text" / "fr").mkdir(parents=True)
    (exports / "text" / "fishery.md").write_text("Ours.")
    (exports / "text" / "fr" / "survey.md").write_text("Le nôtre.", "utf-8")
    import_exports(exports, tmp_path / "stock")
    french = tmp_path / "stock" / "text" / "fr"
    assert (french / "survey.md").read_text("utf-8") == "Le nôtre."
    assert (french / "introduction.md").exists() and not (french / "fishery.md").exists()


def test_another_stock_borrows_no_file_and_no_survey_history(exports, tmp_path):
    (exports / "stock.yml").write_text("format: 1\nname: Western Bank shrimp\n")
    printed = "\n".join(import_exports(exports, tmp_path / "stock"))
    assert contents(tmp_path / "stock").keys() == {
        *(
            f"{name}.csv"
            for name in ("tows", "logbooks", "survey_samples", "port_samples", "belly_bag", "sst")
        ),
        *("cleaning.csv", "stock.yml", "dfo.yml", ".imported.json"),
    }
    assert (
        "Borrowed nothing" in printed and "Still needed: strata.csv" in printed and "1.25 nautical" in printed
    )
    tows = pd.read_csv(tmp_path / "stock" / "tows.csv").set_index("tow")
    assert (
        tows.loc[["ZZ0801-1", "CK9601-1", "ZZ9901-1"], ["catch_kg", "wing_m"]].to_numpy().tolist()
        == [[50, 12]] * 3
    )
    assert pd.read_csv(tmp_path / "stock" / "logbooks.csv")["catch_kg"].sum() == 2750 + 2210 + 260 + 260


def test_exports_with_other_strata_and_no_name_are_not_taken_for_the_ess(exports, tmp_path):
    (exports / "strata.csv").write_text("stratum,area_km2\nA,100\n")
    with pytest.raises(InputError, match="names the stock"):
        import_exports(exports, tmp_path / "stock")


LATE_ROW = "900002,3,990002,2021-12-20,2021-12-23,445125,584480,14,445,1000,58,NA\n"


@pytest.fixture
def stock(exports, tmp_path):
    import_exports(exports, tmp_path / "stock")
    return tmp_path / "stock"


@pytest.fixture
def late(tmp_path):
    folder = tmp_path / "late"
    folder.mkdir()
    (folder / "Comlog.Data.2024-06-01.csv").write_text(EXPORTS["Comlog.Data.2024-02-14.csv"] + LATE_ROW)
    return folder


@pytest.mark.parametrize("has_ledger", [True, False])
@pytest.mark.parametrize("with_other_exports", [True, False])
def test_late_logbooks_change_only_the_logbooks(with_other_exports, has_ledger, exports, stock, late):
    for name in EXPORTS if with_other_exports else ():
        (late / name).write_text(EXPORTS[name])
    (late / "catch_history.csv").write_text("year,catch_t\n2021,1\n")
    for name in ("stock.yml", "text/introduction.md", "catch_history.csv", *["tows.csv"] * has_ledger):
        (stock / name).write_text((stock / name).read_text() + "\n")
    if not has_ledger:
        (stock / ".imported.json").unlink()
    before = contents(stock)
    printed = "\n".join(import_exports(late, stock, update=True))
    after = contents(stock)
    changed = {name for name in before if before[name] != after[name]}
    assert changed - {"cleaning.csv", ".imported.json"} == {"logbooks.csv"}
    assert sorted(after["cleaning.csv"].splitlines()) == sorted(before["cleaning.csv"].splitlines())
    assert after["replaced/1/logbooks.csv"] == before["logbooks.csv"]
    assert pd.read_csv(stock / "logbooks.csv")["catch_kg"].tolist() == [2750, 2210, 260, 1000]
    assert "1 more in 2021" in printed and "catch_history.csv differs" in printed
    assert "Nothing in" in "".join(import_exports(late, stock, update=True)) and contents(stock) == after


def test_a_newer_table_replaces_a_borrowed_one(stock, late):
    (late / "catch_history.csv").write_text("year,catch_t\n2021,1\n")
    import_exports(late, stock, update=True)
    assert pd.read_csv(stock / "catch_history.csv")["catch_t"].tolist() == [1]
    log = (stock / "cleaning.csv").read_text()
    assert "catch_history" not in log and "licences" in log


@pytest.mark.parametrize("fault", ["was edited", "rows for 2020"])
def test_an_update_that_would_lose_something_changes_nothing(fault, stock, late):
    if fault == "was edited":
        replace_in(stock, "logbooks", "2750", "275")
    else:
        header = EXPORTS["Comlog.Data.2024-02-14.csv"].splitlines(keepends=True)[0]
        (late / "Comlog.Data.2024-06-01.csv").write_text(header + LATE_ROW)
    before = contents(stock)
    with pytest.raises(InputError, match=fault):
        import_exports(late, stock, update=True)
    assert contents(stock) == before


@pytest.mark.parametrize("held", ["logbooks.csv", "cleaning.csv", ".imported.json"])
@pytest.mark.parametrize("methods", [["replace"], ["replace", "open"]])
def test_a_file_that_excel_holds_is_named_and_nothing_changes(held, methods, stock, late, monkeypatch):
    def locked(real):
        def refusing(path, *more, **options):
            if stock / held in (path, *more):
                raise PermissionError(13, "Access is denied")
            return real(path, *more, **options)

        return refusing

    before = contents(stock)
    with monkeypatch.context() as patch, pytest.raises(InputError, match=f"{held}: it cannot be.*program"):
        patch.setattr(paths, "_RETRY_WAITS_S", ())
        for method in methods:
            patch.setattr(Path, method, locked(getattr(Path, method)))
        import_exports(late, stock, update=True)
    assert contents(stock) == before and not (stock / "unfinished-import").exists()


@contextmanager
def before_each_step(act):
    """Calls ``act`` ahead of every change on the disk, but for those that it makes itself."""
    busy = []

    def watched(real):
        def step(*arguments, **options):
            if not busy:
                busy.append(True)
                try:
                    act()
                finally:
                    busy.clear()
            return real(*arguments, **options)

        return step

    with pytest.MonkeyPatch.context() as patch:
        for name in ("mkdir", "rename", "replace", "unlink", "rmdir", "fsync"):
            patch.setattr(os, name, watched(getattr(os, name)))
        yield


def as_if_killed(folder, work):
    """A copy of the folder in each state that ``work`` takes it through."""
    copies = {}

    def copy():
        state = repr((sorted(folder.rglob("*")), contents(folder)))
        if state not in copies:
            copies[state] = shutil.copytree(folder, folder.with_name(f"{folder.name}-{len(copies)}"))

    with before_each_step(copy):
        work()
    return list(copies.values())


@pytest.fixture(params=["first import", "update"])
def job(request, exports, late, tmp_path, monkeypatch):
    """A folder, and an import into any copy of it. The update both replaces files and adds one."""
    (exports / "stock.yml").write_text("format: 1\nname: Western Bank shrimp\n")
    folder, is_update = tmp_path / "stock", request.param == "update"
    folder.mkdir()
    if is_update:
        import_exports(exports, folder)
        (folder / "tows.csv").write_text((folder / "tows.csv").read_text() + "\n")  # the analyst's edit
        (late / "dfo.yml").write_text("cleaning: {standard_distance_nm: 1.5}\n")
    source = late if is_update else exports
    (source / "text").mkdir()
    (source / "text" / "introduction.md").write_text("Ours.")
    cleaned, clean = [], importer.clean_exports  # once is enough
    monkeypatch.setattr(
        importer, "clean_exports", lambda *a: (cleaned or cleaned.append(clean(*a)) or cleaned)[0]
    )
    return folder, lambda target: import_exports(source, target, update=is_update)


def test_after_a_kill_at_any_step_the_folder_is_whole_or_refused_and_the_next_import_finishes(job, shrimp):
    folder, run = job
    old = contents(folder)
    killed = as_if_killed(folder, lambda: run(folder))
    new = contents(folder)
    fullest = max(killed, key=lambda copy: len(contents(copy)))
    killed += as_if_killed(fullest, lambda: all_or_none.undo(fullest))  # and killed again, while it is undone
    assert len(killed) > 20
    for copy in killed:
        if contents(copy) not in (old, new):
            status, printed = shrimp("check", copy)
            assert status == 2 and "was interrupted" in printed
        if old or contents(copy) != new:
            run(copy)
        assert contents(copy) == new


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(28, "No space left on device")], ids=repr)
def test_after_an_error_at_any_step_the_folder_is_whole(job, error):
    folder, run = job
    old, left = contents(folder), []
    for last in itertools.count():
        copy, steps = shutil.copytree(folder, folder.with_name(f"stopped-{last}")), itertools.count()

        def stop(steps=steps, last=last):
            if next(steps) == last:
                raise error

        with suppress(KeyboardInterrupt, InputError), before_each_step(stop):
            run(copy)
        assert not (copy / "unfinished-import").exists()
        left.append(contents(copy))
        if next(steps) <= last:
            break
    assert len(left) > 20 and left[-1] != old and all(state in (old, left[-1]) for state in left)


def test_an_edit_after_a_kill_is_never_lost(stock, late):
    killed = as_if_killed(stock, lambda: import_exports(late, stock, update=True))
    refusals = set()
    for copy in (copy for copy in killed if (copy / "logbooks.csv").exists()):
        replace_in(copy, "logbooks", "2750", "275")
        with pytest.raises(InputError, match="move it out") as refusal:
            import_exports(late, copy, update=True)
        refusals.add(refusal.value.problems[0].cause)
        assert pd.read_csv(copy / "logbooks.csv")["catch_kg"][0] == 275
        (copy / "logbooks.csv").unlink()
        import_exports(late, copy, update=True)
        assert all(contents(copy)[name] == contents(stock)[name] for name in ("logbooks.csv", "cleaning.csv"))
    assert len(refusals) == 2  # of the old table, and of the new


def test_an_import_shuts_out_any_other_while_the_folder_is_marked(stock, late):
    tried = []

    def second():
        if (stock / "unfinished-import").exists():
            with pytest.raises(Timeout):
                FileLock(paths.cache_folder() / "import.lock").acquire(blocking=False)
            tried.append(True)

    with before_each_step(second):
        import_exports(late, stock, update=True)
    assert tried
