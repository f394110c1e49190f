"""Figures and tables as a build publishes them, without a kernel or Sphinx."""

import os
import shutil
from contextlib import contextmanager
from unittest import mock

import pytest
from browser import QUIET
from nbformat.v4 import new_code_cell, new_output
from playwright.sync_api import sync_playwright

from shrimp.page.page import _show_image
from shrimp.publish.outputs import as_myst


@contextmanager
def recorded_cell():
    """A cell that takes whatever a Page displays within the block."""
    cell = new_code_cell()

    def keep(forms, metadata, raw):
        cell.outputs.append(new_output("display_data", forms, metadata=metadata))

    with mock.patch("IPython.display.display", keep):
        yield cell


def published(charts, work):
    """Write the files of the named charts. Gives each one's script and CSV."""
    with recorded_cell() as cell:
        for name, chart in charts.items():
            _show_image("figure", name, chart, "A caption.")
    (work / "figures").mkdir(exist_ok=True)
    as_myst(cell, work)
    files = ("charts/{}.js", "data/fig-{}.csv")
    return {name: [(work / "_static" / file.format(name)).read_text("utf-8") for file in files] for name in charts}


@contextmanager
def chromium_page():
    """A page, and a list that gathers its errors and its requests for anything but a file."""
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    if not chromium:
        (pytest.fail if os.environ.get("SHRIMP_NO_SKIPS") else pytest.skip)("chromium is not on the PATH")
    faults = []

    def refuse(route):
        faults.append(f"network request to {route.request.url}")
        route.abort()

    with sync_playwright() as driver, driver.chromium.launch(executable_path=chromium, args=QUIET) as browser:
        page = browser.new_page()
        page.route(lambda url: not url.startswith("file:"), refuse)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda note: note.type == "error" and faults.append(note.text))
        yield page, faults
