"""Open every page of a web book in headless Chromium."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

PHONE, DESKTOP = {"width": 375, "height": 700}, {"width": 1280, "height": 800}
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
PAGE_FAULTS = """() => [
    ...[...document.images].filter(image => !image.naturalWidth).map(image => `broken image ${image.src}`),
    ...[...document.querySelectorAll('.math')]
        .filter(math => !math.querySelector('math')).map(math => `unset maths ${math.textContent}`),
]"""
# The theme hides what overflows the article, so the page's own width would not show it.
OFF_THE_SCREEN = """() => {
    const scrolls = box => box.tagName !== 'ARTICLE'
        && (/auto|scroll|hidden/.test(getComputedStyle(box).overflowX) || scrolls(box.parentElement));
    return [...document.querySelectorAll('article *')]
        .filter(one => one.getBoundingClientRect().right > innerWidth + 1 && one.checkVisibility())
        .filter(one => !scrolls(one.parentElement))
        .slice(0, 1).map(one => one.outerHTML.slice(0, 80));
}"""
AXE_OPTIONS = {"resultTypes": ["violations"], "preload": False}  # it cannot fetch style sheets from a folder
# axe-core takes its time over each element, and these are made as the ones before them.
WITHOUT_REPEATS = """() => document.querySelectorAll(
    'tbody tr:nth-child(n + 4), dl.py ~ dl.py, div.cell ~ div.cell.tag_hide-input, .chart-plot svg > g'
).forEach(one => one.remove())"""
SETTLED = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


@contextmanager
def open_page(faults, server="file:", **options):
    """A tab that adds its console errors to ``faults``, and refuses any request but for a file or to ``server``."""
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    if not chromium:
        (pytest.fail if os.environ.get("SHRIMP_NO_SKIPS") else pytest.skip)("chromium is not on the PATH")

    def refuse(route):
        faults.append(f"network request to {route.request.url}")
        route.abort()

    with sync_playwright() as driver, driver.chromium.launch(executable_path=chromium, args=QUIET) as browser:
        page = browser.new_page(**{"viewport": DESKTOP} | options)
        page.route(lambda url: not url.startswith((server, "file:", "chrome:", "chrome-extension:")), refuse)
        page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
        page.on("console", lambda note: note.type == "error" and faults.append(f"{page.url}: {note.text}"))
        yield page


def faults_in_a_browser(site, with_axe=True):
    """Console errors, requests that leave the folder, broken links and downloads, what runs off a phone's
    screen, and axe-core's serious faults.
    """
    faults, links, anchors, followed = [], set(), {}, set()
    with open_page(faults) as page:
        for path in sorted(site.glob("*.html")):
            page.set_viewport_size(DESKTOP)
            page.goto(path.as_uri())
            found = page.evaluate(PAGE_FAULTS)
            links |= set(page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)"))
            anchors[path] = {"", *page.eval_on_selector_all("[id]", "all => all.map(one => one.id)")}
            if path.stem == "index":  # the only width at which the sidebar shows
                found += axe_faults(page)
            page.set_viewport_size(PHONE)
            page.evaluate(SETTLED)
            if page.evaluate("document.documentElement.scrollWidth") > PHONE["width"]:
                found.append("it is wider than a phone")
            found += [f"off the screen: {element}" for element in page.evaluate(OFF_THE_SCREEN)]
            found += _download_faults(page, followed)
            if with_axe:
                page.evaluate(WITHOUT_REPEATS)
                page.evaluate(SETTLED)
                found += axe_faults(page)
            faults += [f"{path.name}: {fault}" for fault in found]
    assert site / "index.html" in anchors and len(anchors) >= 5  # a book of one chapter has five pages
    for link in (link for link in links if link.startswith("file:")):
        path, anchor = _file(link), unquote(urlsplit(link).fragment)
        if not (path.is_file() and path.stat().st_size and anchor in anchors.get(path, {""})):
            faults.append(f"broken link {link}")
    return faults


def axe_faults(page):
    return [
        f"{fault['id']} at {fault['nodes'][0]['target']}: {fault['nodes'][0].get('failureSummary')}"
        for fault in Axe().run(page, options=AXE_OPTIONS).response["violations"]
        if fault["impact"] in ("serious", "critical")
    ]


def _download_faults(page, followed):
    """Click each one on the front page, and elsewhere the first of each kind. The rest are checked as links."""
    faults = []
    for position, address in enumerate(
        page.eval_on_selector_all("a[download]", "all => all.map(a => a.href)")
    ):
        path = _file(address)
        kind = path if page.url.endswith("/index.html") else path.suffix
        if kind in followed or not path.is_file():
            continue
        followed.add(kind)
        here, link = page.url, page.locator("a[download]").nth(position)
        if path.suffix in (".pdf", ".ipynb"):  # from a folder, Chromium opens these in place
            link.click()
            page.wait_for_url(address, wait_until="commit")
            page.goto(here)
            continue
        with page.expect_download() as download:
            link.click()
        if Path(download.value.path()).read_bytes() != path.read_bytes():
            faults.append(f"the download of {path.name} differs from the file")
    return faults


def _file(address):
    return Path(url2pathname(urlsplit(address).path))
