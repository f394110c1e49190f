"""Figures and tables as a build publishes them, without a kernel or Sphinx."""

import shutil
from contextlib import contextmanager
from unittest import mock

from nbformat.v4 import new_code_cell, new_output
from playwright.sync_api import expect

from shrimp_book.paths import BUNDLED
from shrimp_book.publish.outputs import as_myst, write_chart_runtime
from shrimp_book.report.page import _show_image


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
    return {
        name: [(work / "_static" / file.format(name)).read_text("utf-8-sig") for file in files]
        for name in charts
    }


def page_of(names, folder, gap=900):
    """The address of a page that holds only the published figures, ``gap`` pixels apart."""
    write_chart_runtime(folder)
    for name in ("charts.js", "charts.css"):
        shutil.copy(BUNDLED / "book" / "web" / name, folder / "_static")
    scripts = ["vega.js", "charts.js", *(f"charts/{name}.js" for name in names)]
    (folder / "index.html").write_text(
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>Figures</title>'
        '<meta name="viewport" content="width=device-width"><link rel="stylesheet" href="_static/charts.css">'
        + "".join(f'<script defer src="_static/{script}"></script>' for script in scripts)
        # As in Safari, the browser does not make up for a shift.
        + '<body style="overflow-anchor: none; max-width: 720px; margin: 0 24px 900px">'
        + "".join(
            f'<figure id="fig-{name}" style="margin: 0 0 {gap}px">'
            f'<img src="figures/{name}.svg" alt="A chart."></figure>'
            for name in names
        ),
        "utf-8",
    )
    return (folder / "index.html").as_uri()


def drawn(page, name):
    figure = page.locator(f"#fig-{name}")
    figure.scroll_into_view_if_needed()
    expect(figure.locator(".chart-plot svg")).to_be_visible(timeout=60_000)
    return figure


def middle(mark):
    box = mark.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
