"""Figures and tables as a build publishes them, without a kernel or Sphinx."""

from contextlib import contextmanager
from unittest import mock

from nbformat.v4 import new_code_cell, new_output

from shrimp_book.publish.outputs import as_myst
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
        name: [(work / "_static" / file.format(name)).read_text("utf-8") for file in files] for name in charts
    }
