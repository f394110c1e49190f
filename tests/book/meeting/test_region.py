"""One advisory report for several stocks."""

import json
from urllib.parse import unquote

import docx
import pandas as pd
import pytest
import yaml
from documents import paragraphs, pdf_pages
from french import COMMON_ENGLISH, words
from stocks import add_logbooks, configure, copy_stock, edit_table, write_small_stock

from shrimp import Assessment, InputError, Region
from shrimp_book.paths import file_digest

RULE = {"harvest_rule": {"points": [{"at": "lrp", "rate": 0}, {"at": 1e6, "rate": 0.1}]}}


def write_region(folder, stocks, **more):
    folder.mkdir(exist_ok=True)
    (folder / "stocks.yml").write_text(yaml.safe_dump({"format": 1, "name": "Gulf", "stocks": stocks} | more))
    return folder


@pytest.mark.slow
def test_two_real_stocks_share_a_report_in_both_languages(reference, shrimp, tmp_path):
    names = {
        "Gulf": "Golfe",
        "Sept-Îles Northern Shrimp": "Sept-Îles",
        "Anticosti Northern Shrimp": "Anticosti",
    }
    region, out = write_region(tmp_path / "gulf", ["sept-iles", "../l'île 9"]), tmp_path / "out"
    folders = [
        copy_stock(reference / "sept-iles", region / "sept-iles"),
        copy_stock(reference / "anticosti", tmp_path / "l'île 9"),
    ]
    for folder in folders:
        configure(folder, validation={"run": False}, advice=RULE)
    (region / "text" / "fr").mkdir(parents=True)
    (region / "text" / "context.md").write_text("Managers asked.")
    (region / "text" / "fr" / "context.md").write_text("On a demandé un avis.", "utf-8")
    (region / "text" / "fr" / "words.yml").write_text(yaml.safe_dump({"translations": names}))
    status, printed = shrimp("build", region, "--chapter", "advisory", "--language", "en,fr", "--out", out)
    assert status == 0 and "document.contact in stocks.yml" in printed

    table = pd.read_csv(out / "2023" / "results" / "stocks.csv")
    for row, folder in zip(table.itertuples(), folders, strict=True):
        own = json.loads(
            (out / "stocks" / folder.name / "2023" / "results" / "summary.json").read_text("utf-8")
        )
        assert (row.stock, row.tac_t) == (own["stock"], own["harvest_rule"]["tac_t"])
        assert [row.status_value, row.lrp] == pytest.approx([own["status_value"], own["lrp"]])
    inputs = json.loads((out / "2023" / "provenance.json").read_text("utf-8"))["inputs"]
    read = {f"{folder.name}/{path.name}": path for folder in folders for path in folder.glob("*.[cy]*")}
    read |= {
        name: region / name
        for name in ("stocks.yml", "text/context.md", "text/fr/context.md", "text/fr/words.yml")
    }
    assert inputs == {name: file_digest(path) for name, path in read.items()}
    for edition in ("2023", "2023-fr"):
        assert len(pdf_pages((out / edition / "advisory.pdf").read_bytes())) <= 2 + 2 * len(folders)
        links = [
            one.target_ref
            for one in docx.Document(out / edition / "advisory.docx").part.rels.values()
            if one.is_external
        ]
        assert len(links) == 4 and all(
            (out / edition / unquote(link)).is_file() and edition + "/" in link for link in links
        )
    assert "Managers asked." in paragraphs(out / "2023" / "advisory.docx")
    french = " ".join(paragraphs(out / "2023-fr" / "advisory.docx")).partition("SOURCES DE R")[0]
    assert "On a demandé" in french and "anglais" not in french and not words(french) & COMMON_ENGLISH


def test_a_failed_fit_leaves_the_advice_of_a_stock_by_another_method(ess, reference, shrimp, tmp_path):
    configure(ess, model={"catchability": 30})
    other = copy_stock(reference / "gulf-of-maine", tmp_path / "maine")
    region = write_region(tmp_path / "region", ["../ess", "../maine"])
    arguments = "--chapter", "advisory", "--format", "docx", "--year", 2010, "--out", tmp_path / "out"
    status, printed = shrimp("build", region, *arguments)
    assert status == 3 and "That of any other stands" in printed
    table = pd.read_csv(tmp_path / "out" / "2010" / "results" / "stocks.csv")
    assert table["converged"].tolist() == [False, True] and table["year"].tolist() == [2010, 2007]
    assert pd.isna(table["status_value"][0]) and table["status_value"][1] == pytest.approx(
        Assessment(other).status().value
    )
    text = " ".join(paragraphs(tmp_path / "out" / "2010" / "advisory.docx"))
    assert "There is no catch advice" in text and "At any catch up to" in text and "came to" not in text


@pytest.mark.parametrize(("year", "is_withheld"), [(2011, False), (2012, True)])
def test_no_total_reveals_a_withheld_catch(year, is_withheld, tmp_path):
    open_, private = (write_small_stock(tmp_path / name, name=name) for name in ("open", "private"))
    add_logbooks(private)
    for folder in (open_, private):
        configure(folder, advice={"model": "sdd"})
    stocks = Region(write_region(tmp_path, ["open", "private"]), year).advisory.stocks()
    assert stocks.table["withheld"].tolist() == [False, is_withheld]
    assert stocks.table["catch_t"].isna().tolist() == [False, is_withheld]
    assert ("came to" in stocks.finding, "No total catch" in stocks.finding) == (not is_withheld, is_withheld)
    assert is_withheld or f"{stocks.table['catch_t'].sum():,.0f} t" in stocks.finding


def test_every_problem_names_its_stock(ess, small, shrimp, tmp_path):
    region = write_region(tmp_path / "region", ["../ess", "../small"])
    assert "In small:" in shrimp("check", region)[1]
    edit_table(ess, "index", lambda table: table.assign(biomass_t=-1))
    configure(small, modle={})
    status, printed = shrimp("build", region, "--out", tmp_path / "out")
    assert status == 2 and "ess/index.csv, row 2" in printed and "small/stock.yml" in printed
    assert "it is a region" in shrimp("fit", region, "--out", tmp_path / "fit")[1]


@pytest.mark.parametrize(
    ("stocks", "message"),
    [
        (["../none"], "has no stock.yml"),
        (["../ess", "../ess/"], "list each once"),
        (["../ess", "../twin"], "are named"),
        ([], "stocks"),
    ],
)
def test_a_faulty_list_is_refused(stocks, message, ess, tmp_path):
    copy_stock(ess, tmp_path / "twin")
    with pytest.raises(InputError, match=message):
        Region(write_region(tmp_path / "region", stocks))
