"""A Sphinx extension, so that ``jupyter-book build .`` in a clone builds the example with its results.

It runs the chapters and lays out their pages as ``shrimp build`` does, and has Sphinx read those instead.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging

from shrimp_book.assessment.base import Assessment
from shrimp_book.publish import front_page, html
from shrimp_book.publish.chapters import table_of_contents
from shrimp_book.publish.execute import run_chapters
from shrimp_book.publish.own_prose import OwnProse
from shrimp_book.publish.title import title_of
from shrimp_book.report.shared import record


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("shrimp_stock", "ess", "env")
    app.connect("config-inited", _read_finished_pages, priority=0)  # before others look for their files
    return {"parallel_read_safe": True}


def _read_finished_pages(app: Sphinx, config: Config) -> None:
    clone, work = Path(app.srcdir), Path(app.outdir).parent / ".pages"
    shutil.rmtree(work, ignore_errors=True)
    with _step("Fitting the models"):
        assessment = Assessment(config.shrimp_stock)
        assessment.fits()
        parts = [part for part in table_of_contents(assessment, root=clone) if not part.is_advisory]
    prose = OwnProse(assessment.stock, parts, clone)
    run_chapters(
        assessment,
        parts,
        None,
        record.provenance(assessment.stock, assessment.public_catch_years),
        work / "executed",
        _step,
    )
    title, book = title_of(assessment.stock), work / "book"
    prose.add_to_chapters(parts, work / "executed")
    html.lay_out(
        parts, title, prose, work / "executed", book, root=clone, front=front_page.findings(assessment)
    )
    # The pages link to their notebooks, beside the site.
    shutil.copytree(work / "executed", Path(app.outdir).parent / "notebooks", dirs_exist_ok=True)

    app.srcdir = app.confdir = type(app.srcdir)(book)
    config.external_toc_path = str(book / "_toc.yml")
    config.html_static_path = ["_static"]
    config.shrimp_site = html.site_setting(title, clone)
    config.html_title = title.heading[:]  # Sphinx refuses a Text, and its slice is a plain string
    config.html_theme_options["announcement"] = html.announcement(title)


@contextmanager
def _step(description: str) -> Iterator[None]:
    logging.getLogger(__name__).info(description)
    yield
