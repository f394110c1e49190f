"""A small French web book in Chromium, and the links between editions."""

import json
import re
from dataclasses import replace

import nbformat
import pytest
from browser import PHONE, axe_faults, faults_in_a_browser, open_page
from bs4 import BeautifulSoup
from documents import AWKWARD, contents, staged
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from playwright.sync_api import expect
from small_site import RESEARCH

from shrimp import Assessment
from shrimp.advice.status import zone as zone_of
from shrimp.language import Edition, writing
from shrimp_book.paths import BUNDLED
from shrimp_book.publish import cross_references, downloads, html, years_index
from shrimp_book.publish.chapters import KERNEL, Part
from shrimp_book.publish.mathml import as_mathml
from shrimp_book.publish.own_prose import OwnProse
from shrimp_book.publish.printable import join_pages, least_digits
from shrimp_book.publish.sphinx_run import build_site
from shrimp_book.publish.title import title_of
from shrimp_book.stock.changes import as_trial

CELLS = ["9,5", "–", "1\u00a0200", "−3,25", "confidentiel", "10", "<\u00a01", "980"] + ["50"] * 14
PROSE = r"""# Mon chapitre

La BSR et le PRL, puis le PRL encore, mais ni `PRL` ni $\mathrm{PRL}$. Une année de relevé ({numref}`tab-my_rows`).

$$
B_t = \frac{C}{0{,}4}
$$ (eq-mine)
"""
FRONT = {
    "zone": "critical",
    "year": "2002",
    "breach": "",
    "times_lrp": "0,40",
    "p_above_lrp": "3\u00a0%",
    "status": "Le stock est bas.",
    "cautions": "- Le relevé est ancien.",
    "caution_count": "1",
    "advice": "Aucune capture.",
    "legend": "(A) Captures.",
    "panel-0": '<svg xmlns="http://www.w3.org/2000/svg" width="300" height="100"/>',
    "alt-panel-0": "Les captures [t] baissent.",
}


def lay_out(folder, work):
    """From a chapter that has just been run, with new cell ids and times."""
    body = "| Rang | Valeur |\n|--:|--:|\n" + "\n".join(
        f"| {row} | {cell} |" for row, cell in enumerate(CELLS)
    )
    table = {
        "kind": "table",
        "name": "my_rows",
        "caption": "Des lignes.",
        "body": body,
        "download": "row\n1\n",
    }
    output = new_output("display_data", {"text/markdown": body}, metadata={"shrimp": table})
    cells = [new_markdown_cell(PROSE), new_code_cell("page.table()", outputs=[output])]
    cells[0].metadata["papermill"] = {"start_time": work.name}
    (folder / "notebooks").mkdir(exist_ok=True)
    nbformat.write(
        new_notebook(cells=cells, metadata={"kernelspec": KERNEL}), folder / "notebooks" / "mine.ipynb"
    )
    parts = [
        Part({"caption": "Assessment"}, [folder / "mine.ipynb"]),
        Part(
            {"caption": "Reference"}, [BUNDLED / "book" / f"{name}.md" for name in ("references", "glossary")]
        ),
    ]
    prose = OwnProse(Assessment("gulf-of-maine").stock, [])
    with writing(Edition("fr")):
        html.lay_out(
            parts, RESEARCH, prose, folder / "notebooks", work, front=FRONT, downloads=["report.docx"]
        )


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("web")
    lay_out(folder, folder / "work")
    with writing(Edition("fr")):
        config = html.configuration(replace(RESEARCH, heading="Évaluation", running_head="Données SIMULÉES"))
    build_site(config, folder / "work", folder / "html", str(folder), "test")
    (folder / "report.docx").write_bytes(b"PK\x03\x04\x00")
    downloads.copy_documents(folder, RESEARCH.file_prefix)
    return folder / "html"


def read(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


def test_the_same_chapter_is_laid_out_as_the_same_bytes(tmp_path):
    lay_out(tmp_path, tmp_path / "first")
    lay_out(tmp_path, tmp_path / "second")
    assert contents(tmp_path / "first") == contents(tmp_path / "second")


def test_every_page_names_the_stock_and_the_theme_is_in_french(site):
    for page in map(read, site.glob("*.html")):
        assert AWKWARD in page.title.get_text() and page.html["lang"] == "fr"
        labels = [
            tag.get(name, "") for tag in page.select("*") for name in ("title", "aria-label", "placeholder")
        ]
        words = " ".join([page.body.get_text(" "), *labels])
        english = r"\b(search|toggle|previous|next|show|skip|back|contents|link|main|announcement|warning)\b"
        assert re.findall(english, words, re.IGNORECASE) == []
    assert read(site / "mine.html").select_one(".caption-number").get_text().strip() == "Tableau 1"
    assert [term.get_text() for term in read(site / "glossary.html").select("dt")] == [
        "Année de relevé",
        "BSR",
        "PRL",
    ]
    assert "Zone critique" in read(site / "index.html").select_one(".zone-critical").get_text()


def test_it_has_no_fault_in_a_browser(site):
    assert len(read(site / "mine.html").select("a[download]")) == 3  # the CSV in two forms, and the notebook
    assert faults_in_a_browser(site) == []


def test_the_keyboard_sorts_french_numbers_reads_an_acronym_and_opens_the_menu(site):
    faults = []
    with open_page(faults) as page:
        page.goto((site / "mine.html").as_uri())
        page.locator("button.sort").nth(1).focus()
        orders = []
        for _ in range(3):
            page.keyboard.press("Enter")
            orders.append([cell.strip() for cell in page.locator("tbody td:last-child").all_text_contents()])
        numbers = ["−3,25", "<\u00a01", "9,5", "10", *["50"] * 14, "980", "1\u00a0200"]
        assert orders == [[*numbers, "confidentiel", "–"], [*numbers[::-1], "confidentiel", "–"], CELLS]
        expect(page.locator(".long")).to_have_attribute("tabindex", "0")

        assert page.locator("article abbr").all_text_contents() == ["BSR", "PRL", "PRL"]
        page.locator("abbr[tabindex]").last.focus()
        expect(page.get_by_role("tooltip")).to_contain_text("Point de référence limite")
        page.keyboard.press("Escape")
        expect(page.get_by_role("tooltip")).to_have_count(0)

        page.set_viewport_size(PHONE)
        page.locator("button.primary-toggle").press("Enter")
        expect(page.get_by_role("link", name="Sigles et termes")).to_be_in_viewport()
        page.keyboard.press("Escape")
        page.evaluate("document.querySelector('article').append(document.createElement('button'))")
        assert any(fault.startswith("button-name") for fault in axe_faults(page))
    assert faults == []


def test_a_phone_with_no_scripts_has_the_maths_and_the_chapters(site):
    with open_page([], java_script_enabled=False, viewport=PHONE) as page:
        page.goto((site / "mine.html").as_uri())
        expect(page.locator("div.math mfrac")).to_be_visible()
        expect(page.locator(".page-name")).to_be_in_viewport()
        page.get_by_role("link", name="Sigles et termes").click()
        assert page.url.endswith("glossary.html")


def test_print_gets_the_tex_and_nothing_of_the_screen(site):
    document = join_pages(site, ["mine"])
    assert not document.select("abbr, math") and "Télécharger" not in document.get_text()
    assert r"\frac{C}{0{,}4}" in document.select("script")[-1].string


def test_maths_holds_no_markup_of_the_users():
    assert "<b>" not in as_mathml(r"\text{<b>}", False) + as_mathml(r"\unknown <b>", False)
    assert as_mathml(r"a &= b \\ c &= d", True).count("<mtr") == 2


def test_a_french_number_is_one_word_wide():
    assert least_digits(["1\u00a0200\u00a0000"]) == least_digits(["1,200,000"])


def test_another_document_is_cited_in_french():
    with writing(Edition("fr")):
        words = cross_references.in_words("la {numref}`fig-a`", set(), {"fig-a": "Figure 3"}, "le document")
    assert words == "la Figure 3 du document"


@pytest.mark.parametrize(
    ("value", "usr", "zone"),
    [(10, 20, "critical"), (20, 20, "cautious"), (21, 20, "healthy"), (99, None, "above")],
)
def test_the_zone_is_that_of_the_estimate(value, usr, zone):
    assert zone_of(value, 10, usr).split()[0] == zone


def test_front_pages_link_to_their_stocks_other_editions_and_stay_the_builds_own(tmp_path):
    def build(name, stock="Ours"):
        with staged(tmp_path / name, {}) as (output, _):
            for folder in ("html", "results"):
                (output / folder).mkdir()
            (output / "html" / "index.html").write_text("<div><!-- editions --><!-- /editions --></div>")
            summary = {"stock": stock, "converged": False, "simulated": False}
            (output / "results" / "summary.json").write_text(json.dumps(summary))
        years_index.link_editions(tmp_path)

    def links(name):
        return [
            link["href"].split("/")[2] for link in read(tmp_path / name / "html" / "index.html").select("a")
        ]

    for name in ("2023", "2024", "2024-fr", "2024-preview", "2023"):
        build(name)
    build("2022", "Another")
    assert (links("2023"), links("2024-fr"), links("2022")) == (["2024"], ["2024", "2023"], [])
    assert not list(tmp_path.rglob("*.yours-*"))
    (tmp_path / "2024" / "html" / "index.html").unlink()
    years_index.link_editions(tmp_path)
    assert links("2023") == ["2024-fr"]
    years_index.write_index(tmp_path, "Ours")
    assert "2024-fr/html/index.html" in (tmp_path / "index.html").read_text("utf-8")


def test_the_years_index_offers_both_reports_by_name_and_rounds_as_the_front_page_does(tmp_path):
    summary = {"stock": "Ours", "converged": True, "simulated": False, "status_quantity": "ssb_t"}
    summary |= {"status_value": 9628.06, "lrp": 13697.4, "p_above_lrp": 0.004}
    for year, folders in {2023: ["results"], 2024: ["results", "html"]}.items():
        for folder in folders:
            (tmp_path / str(year) / folder).mkdir(parents=True)
        (tmp_path / f"{year}/results/summary.json").write_text(json.dumps(summary))
        for name in ("advisory.pdf", "report.docx"):
            (tmp_path / str(year) / name).write_text(name)
        downloads.copy_documents(tmp_path / str(year), downloads.prefix_of("Ours", year, "en"))
    years_index.write_index(tmp_path, "Ours")
    page = read(tmp_path / "index.html")
    assert [cell.get_text() for cell in page.select("td")[:3]] == ["9,600 t SSB", "13,700 t SSB", "<1%"]
    assert [(link["href"], link["download"]) for link in page.select("a")[::2]] == [
        ("2024/downloads/ours-2024-en-advisory.pdf", "ours-2024-en-advisory.pdf"),
        ("2023/advisory.pdf", "ours-2023-en-advisory.pdf"),
    ]
    with open_page([], viewport=PHONE) as tab:
        tab.goto((tmp_path / "index.html").as_uri())
        assert tab.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_a_downloads_name_keeps_the_end_of_a_long_stocks_and_marks_a_trial():
    long = downloads.prefix_of(f"Shrimp {'of the north ' * 20}/ SFA 5", 2024, "en")
    assert long.startswith("shrimp-of-") and long.endswith("-north-sfa-5-2024-en-") and len(long) < 70
    trial = Assessment(
        as_trial("gulf-of-maine", BUNDLED / "data" / "gulf-of-maine", None, ["model.natural_mortality=0.4"])
    )
    assert title_of(trial.stock).file_prefix.endswith("-2002-en-trial-")


def test_a_downloads_name_lacks_the_mark_of_an_untranslated_stock(small):
    stock = Assessment(small).stock
    with writing(Edition("fr")):
        title = title_of(stock)
    assert "anglais" in title.name and title.file_prefix == downloads.prefix_of(
        stock.settings.name, 2012, "fr"
    )
