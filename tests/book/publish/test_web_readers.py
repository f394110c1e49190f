"""Searching, moving about and printing, at a phone's width, in Chromium and in Firefox."""

import json
import re
import shutil
from dataclasses import replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from io import BytesIO
from threading import Thread
from urllib.parse import quote

import firefox
import nbformat
import pypdf
import pytest
from browser import PHONE, open_page
from documents import staged
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from small_site import RESEARCH

from shrimp import Assessment
from shrimp.language import Edition, writing
from shrimp_book.paths import BUNDLED
from shrimp_book.publish import downloads, html, years_index
from shrimp_book.publish.chapters import KERNEL, Part
from shrimp_book.publish.own_prose import OwnProse
from shrimp_book.publish.sphinx_run import build_site

STOCK = "Crevette <b>nordique</b> du plateau néo-écossais, zone 13"
FILLER = "Nothing of note is said here, at some length, so that the page is many screens long.\n\n" * 25
PROSE = f"""# Mine

See {{numref}}`fig-second` and {{cite:p}}`caddy1998`.

## Early

{FILLER}

L'état follows a Matérn field in 2022, with 16,400 t or 9\u00a0600 t of biomass.

Fishing is under $F_\\mathrm{{MSY}}$.

Typed `<img src=x onerror=alert(1)>` markup.

{FILLER}

## Late

{FILLER}
"""
SIZES = [">10 million", "9,000,000", "12", "over 99", "99", "less than 12", "2 million", "withheld"]
FRENCH_SIZES = [
    *(">\u00a010\u00a0millions", "9\u00a0000\u00a0000", "12", "plus de 99", "99", "moins de 12"),
    *("2 millions", "confidentiel"),
]
ANSWER = "A printed answer " + "that goes on " * 20 + "LASTWORD"
PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" width="300" height="400"/>'
# Whether all of it is on the screen, with nothing over its top.
SHOWN = """(() => {{
    const one = document.querySelector({!r}), box = one?.getBoundingClientRect();
    return one && box.bottom <= innerHeight && box.right <= innerWidth
        && one.contains(document.elementFromPoint(box.left + 9, box.top + 2));
}})()"""


def shown_by_page(kind, name, data, **details):
    details |= {"kind": kind, "name": name, "caption": f"The {name}.", "download": "row\n1\n"}
    return new_output("display_data", data, metadata={"shrimp": details})


def table(name, heading, rows):
    body = f"| {heading} | Other |\n|--:|--:|\n" + "\n".join(f"| {row} | 1 |" for row in rows)
    return shown_by_page("table", name, {"text/markdown": body}, body=body)


def build(out, year, language):
    """Only the English edition has a lesson and a Python reference."""
    outputs = [
        *(shown_by_page("figure", name, {"image/svg+xml": PICTURE}) for name in ("first", "second")),
        table("years", "HEADING", (f"ROW {year}" for year in range(1900, 2000))),
        table("sizes", "Size", SIZES if language == "en" else FRENCH_SIZES),
        new_output("stream", text=ANSWER),
    ]
    cells = [new_markdown_cell(PROSE), new_code_cell("biomass = foldedcode()", outputs=outputs)]
    parts = [Part({"caption": "Assessment"}, [out / "mine.ipynb", BUNDLED / "book" / "references.md"])]
    if language == "en":
        reference = out / "book" / "python_reference.md"
        reference.parent.mkdir(exist_ok=True)
        reference.write_text("# Biomass\n\n```{py:function} biomass()\nBiomass.\n```\n")
        parts.append(Part({"caption": "Python"}, [reference]))
    prefix = downloads.prefix_of(STOCK, year, language)
    title = replace(RESEARCH, name=STOCK, heading=f"Assessment, {year}", file_prefix=prefix)
    folder = out / f"{year}{'-fr' * (language == 'fr')}"
    with staged(folder, {}) as (output, work), writing(Edition(language)):
        for name in ("notebooks", "results"):
            (output / name).mkdir()
        notebook = new_notebook(cells=cells, metadata={"kernelspec": KERNEL})
        nbformat.write(notebook, output / "notebooks" / "mine.ipynb")
        (output / "report.docx").write_bytes(b"PK\x03\x04\x00")
        (output / "results" / "summary.json").write_text(json.dumps({"stock": STOCK}))
        prose = OwnProse(Assessment("gulf-of-maine").stock, [])
        html.lay_out(parts, title, prose, output / "notebooks", work / "book", downloads=["report.docx"])
        build_site(html.configuration(title), work / "book", output / "html", str(folder), "test")
        downloads.copy_documents(output, prefix)
    years_index.link_editions(out)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    out = tmp_path_factory.mktemp("editions")
    for year, language in [(2023, "en"), (2024, "fr"), (2024, "en")]:
        build(out, year, language)
    return out


@pytest.fixture(scope="module")
def server(out):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=out)) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(params=["folder", "server"])
def root(request, out, server):
    return server if request.param == "server" else out.as_uri()


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def page(request, server):
    faults = []
    with firefox.open_tab() if request.param == "firefox" else open_page(faults, server) as page:
        page.set_viewport_size(PHONE)
        yield page
    assert [fault for fault in faults if "/alone/" not in fault] == []


def texts(page, selector):
    return page.evaluate(f"[...document.querySelectorAll({selector!r})].map(one => one.textContent.trim())")


def wait_for(page, address_end):
    page.wait_for_function(f"location.href.endsWith({address_end!r}) && document.readyState === 'complete'")


def wait_until_shown(page, selector):
    page.wait_for_function(SHOWN.format(selector))


def search(page, edition, query):
    page.goto(f"{edition}/html/search.html?q={quote(query)}")
    page.wait_for_function("document.getElementById('search-count').textContent")
    return texts(page, "#search-hits li")


def test_a_phone_searches_from_any_page_and_lands_on_the_words(page, root):
    page.goto(f"{root}/2024/html/references.html")
    page.click(".bd-header-article .search-button__button")
    page.type("dialog input", "Matern\n")
    page.wait_for_function("document.querySelector('#search-hits mark')?.textContent === 'Matérn'")
    page.click("#search-hits .excerpt a")
    wait_until_shown(page, "p:target")
    assert "Matérn field" in texts(page, ":target")[0]

    search(page, f"{root}/2024", "1977")
    page.click("#search-hits .excerpt a")
    wait_until_shown(page, "tr:target > td")
    assert "1977" in texts(page, ":target")[0]


@pytest.mark.parametrize(
    ("edition", "queries"),
    [
        ("2024", {"2022": "2022", "16400": "16,400", "fields": "field", "follws": "follows"}),
        ("2024", {"matren": "Matérn", "materns": "Matérn", "matorn": "Matérn", "Fmsy": "FMSY"}),
        ("2024-fr", {"etat": "état", "ÉTAT": "état", "9 600": "9\u00a0600", "9600": "9\u00a0600"}),
    ],
)
def test_search_finds_years_and_numbers_whatever_the_accents(page, out, edition, queries):
    for query, word in queries.items():
        search(page, (out / edition).as_uri(), query)
        assert texts(page, "#search-hits mark") == [word]


def test_search_puts_the_assessment_first_and_shows_no_code_and_no_markup(page, out):
    edition = (out / "2024").as_uri()
    first, *others = search(page, edition, "biomass")
    assert "Matérn" in first and others and all(other.startswith("Python") for other in others)
    assert search(page, edition, "foldedcode") == search(page, edition, "2021") == []
    assert search(page, edition, "matern markup") == search(page, edition, "motorn") == []
    assert len(search(page, edition, "early matern")) == 1  # a word of its heading
    assert search(page, edition, "figure 2")[0].startswith("MineFigure 2The second.")
    (typed,) = search(page, edition, "<img onerror")
    assert "<img src=x onerror=alert(1)>" in typed and texts(page, "img") == []
    assert not (out / "2024" / "html" / "searchindex.js").exists()


def test_a_phone_names_the_stock_and_year_and_lists_the_sections(page, out):
    for name in ("index", "search", "mine"):
        page.goto(f"{out.as_uri()}/2024/html/{name}.html")
        assert texts(page, ".page-name") == [f"{STOCK} Assessment, 2024"]
        assert len(texts(page, ".secondary-toggle")) == (name != "search")
    page.click(".secondary-toggle")
    wait_until_shown(page, "dialog a[href='#late']")
    page.click("dialog a[href='#late']")
    wait_until_shown(page, "#late > h2")
    wait_until_shown(page, ".page-name")
    assert page.evaluate("document.querySelector('#late').getBoundingClientRect().top") < 100


def test_a_chapter_leads_to_itself_in_editions_that_were_built_later(page, root):
    page.goto(f"{root}/2023/html/mine.html")
    page.click(".editions a")
    wait_for(page, "/2024/html/mine.html")
    assert texts(page, ".editions a") == ["Français", "2023"]
    page.click(".editions a[hreflang=fr]")
    wait_for(page, "/2024-fr/html/mine.html")
    assert texts(page, ".editions a") == ["English", "2023 (English)"]
    page.goto(f"{root}/2024/html/mine.html#fig-second")
    page.click(".editions a[hreflang=fr]")
    wait_for(page, "/2024-fr/html/mine.html#fig-second")

    page.goto(f"{root}/2024/html/python_reference.html")
    page.click(".editions a[hreflang=fr]")
    wait_for(page, "/2024-fr/html/index.html")


def test_an_edition_that_was_left_behind_gets_no_link(page, out, root):
    for name in ("2024", "2024-fr"):
        shutil.copytree(out / name, out / "alone" / name, dirs_exist_ok=True)
    for name in ("index", "mine"):
        page.goto(f"{root}/alone/2024/html/{name}.html")
        page.wait_for_function("document.querySelectorAll('.editions a').length === 1")
        assert texts(page, ".editions a") == ["Français"]


def test_links_land_on_their_figure_and_mark_their_work(page, root):
    page.goto(f"{root}/2024/html/mine.html#fig-second")
    wait_until_shown(page, "#fig-second img")
    assert page.evaluate("document.querySelector(':target').getBoundingClientRect().top") < 100
    assert (
        page.evaluate("document.querySelector(':target img').getAttribute('height')") == "400"
    )  # before it arrives

    page.goto(f"{root}/2024/html/mine.html")
    page.click("article a[href^='references.html']")
    wait_until_shown(page, ".citation:target")
    colour = page.evaluate("getComputedStyle(document.querySelector(':target')).backgroundColor")
    assert "Caddy" in texts(page, ":target")[0] and colour != "rgba(0, 0, 0, 0)"


@pytest.mark.parametrize("page", ["chromium"], indirect=True)
def test_downloads_are_named_for_the_stock_year_and_language(page, root):
    wanted = [("index", "report.docx"), ("mine", "fig-first.csv"), ("mine", "tab-years.csv")]
    wanted.append(("mine", "tab-years.excel.csv"))
    for name, file in wanted + [("mine", "mine.ipynb")] * root.startswith("http"):
        page.goto(f"{root}/2024-fr/html/{name}.html")
        with page.expect_download() as download:
            page.click(f"a[href$='{file}']")
        stock = "crevette-b-nordique-b-du-plateau-neo-ecossais-zone-13"
        assert download.value.suggested_filename == f"{stock}-2024-fr-{file}"


def test_every_printed_sheet_has_the_stock_year_warning_and_headings(page, out):
    page.goto(f"{out.as_uri()}/2024/html/mine.html")
    sheets = [re.sub(r"\s", "", sheet.extract_text()) for sheet in pypdf.PdfReader(BytesIO(page.pdf())).pages]
    for words in ("zone13", "Assessment,2024", "ContainsSIMULATEDdata"):
        assert all(words in sheet for sheet in sheets)
    with_rows = [sheet for sheet in sheets if "ROW" in sheet]
    assert len(with_rows) > 2 and all("HEADING" in sheet for sheet in with_rows)
    assert "".join(sheets).count("ROW") == 100 and "LASTWORD" in "".join(sheets)


def test_a_printed_answer_wraps(page, out):
    page.goto(f"{out.as_uri()}/2024/html/mine.html")
    assert (
        page.evaluate(
            "(pre => pre.scrollWidth - pre.clientWidth)(document.querySelector('.highlight-text pre'))"
        )
        == 0
    )


@pytest.mark.parametrize(("edition", "sizes"), [("2024", SIZES), ("2024-fr", FRENCH_SIZES)])
def test_bounds_and_millions_sort_by_their_size(page, out, edition, sizes):
    page.goto(f"{out.as_uri()}/{edition}/html/mine.html#tab-sizes")
    page.click("#tab-sizes button.sort")
    assert texts(page, "#tab-sizes td:first-child") == [sizes[row] for row in (5, 2, 4, 3, 6, 1, 0, 7)]
