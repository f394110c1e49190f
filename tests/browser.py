"""Open every page of a web book in headless Chromium."""

import os
import shutil
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import sync_playwright

PHONE, DESKTOP = {"width": 375, "height": 700}, {"width": 1280, "height": 800}
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
PAGE_FAULTS = """() => [
    ...[...document.images].filter(image => !image.naturalWidth).map(image => `broken image ${image.src}`),
    ...[...document.querySelectorAll('.math')]
        .filter(math => !math.querySelector('mjx-container') || math.querySelector('mjx-merror, [data-mjx-error]'))
        .map(math => `unset maths ${math.textContent}`),
]"""


def faults_in_a_browser(site):
    """Console errors, requests that leave the folder, broken links, and pages wider than a phone."""
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    if not chromium:
        (pytest.fail if os.environ.get("SHRIMP_NO_SKIPS") else pytest.skip)("chromium is not on the PATH")
    faults, links, anchors = [], set(), {}

    def refuse(route):
        faults.append(f"network request to {route.request.url}")
        route.abort()

    with sync_playwright() as driver, driver.chromium.launch(executable_path=chromium, args=QUIET) as browser:
        page = browser.new_page()
        page.route(lambda url: not url.startswith("file:"), refuse)
        page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
        page.on("console", lambda note: note.type == "error" and faults.append(f"{page.url}: {note.text}"))
        for path in sorted(site.glob("*.html")):
            page.set_viewport_size(DESKTOP)
            page.goto(path.as_uri())
            page.evaluate("() => window.MathJax?.startup?.promise.then(() => null)")
            faults += [f"{path.name}: {fault}" for fault in page.evaluate(PAGE_FAULTS)]
            links |= set(page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)"))
            anchors[str(path)] = {"", *page.eval_on_selector_all("[id]", "all => all.map(one => one.id)")}
            page.set_viewport_size(PHONE)
            if page.evaluate("document.documentElement.scrollWidth") > PHONE["width"]:
                faults.append(f"{path.name} is wider than a phone")
    assert str(site / "index.html") in anchors and len(anchors) >= 5  # a book of one chapter has five pages
    for link in (urlsplit(link) for link in links if link.startswith("file:")):
        if "_images" not in link.path and unquote(link.fragment) not in anchors.get(
            url2pathname(link.path), ()
        ):
            faults.append(f"broken link {link.geturl()}")
    return faults
