"""What a chapter puts on its page.

Each call displays an ordinary notebook output, and writes no file. What the build needs in order to number
it, caption it and export its values travels in the output's metadata.
"""

import inspect
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Protocol

import pandas as pd

from shrimp.errors import Unavailable
from shrimp.language import current, say
from shrimp_book import formats
from shrimp_book.charts.description import describe
from shrimp_book.charts.interactive import interactive
from shrimp_book.charts.svg import draw, height_of
from shrimp_book.charts.theme import Chart, themed
from shrimp_book.formats import literal, without_roles
from shrimp_book.report.downloads import figure_csv, table_csv
from shrimp_book.report.table_titles import table_title
from shrimp_book.report.tables import Heading, markdown_table
from shrimp_book.stock.changes import is_trial
from shrimp_book.stock.record import Stock

SURVEY_TABLES = ("tows", "index", "survey_samples", "survey_lengths", "belly_bag", "strata", "boundary")
_CATCH_TABLES = ("landings", "logbooks", "catch_history")
MODEL_TABLES = (*SURVEY_TABLES, "growth", "ssb_fraction", *_CATCH_TABLES, "knots", "grid", "depths")

MYST = "text/myst"  # the form of an output that the build reads. JupyterLab shows the Markdown


class HasStock(Protocol):
    stock: Stock
    input_tables: tuple[str, ...]


class WebOnly(Protocol):
    def html(self) -> str: ...


class Page:
    """A chapter's page. What is shown through it is numbered, captioned and exported by the build.

    A caption is marked if a table behind it is simulated. ``uses`` names those tables, if they are not the ones
    that the assessment's models use.

    >>> page = Page(assessment)
    >>> page.figure("biomass", charts.time_series(assessment.series("biomass_t"), "Biomass (t)"), "Biomass.")
    """

    def __init__(self, stock: HasStock | Stock, uses: Collection[str] | None = None) -> None:
        self.stock = stock if isinstance(stock, Stock) else stock.stock
        usual = MODEL_TABLES if isinstance(stock, Stock) else stock.input_tables
        self.uses = usual if uses is None else uses

    def text(self, *paragraphs: str) -> None:
        """Show Markdown paragraphs. Empty ones are skipped."""
        if markdown := "\n\n".join(paragraph for paragraph in paragraphs if paragraph.strip()):
            _display(text_forms(markdown), {"kind": "text"})

    def own_text(self, name: str) -> None:
        """Show the stock folder's ``text/name.md``, if it has one."""
        if (markdown := self.stock.texts.get(name, "")).strip():
            _display(text_forms(markdown), {"kind": "text", "own_text": name})

    def subject(self) -> None:
        """Say which stock and year are assessed."""
        settings = self.stock.settings
        species = f" (*{literal(settings.species)}*)" if settings.species else ""
        values = {"stock": formats.stock_in_sentence(settings.name) + species, "year": self.stock.year}
        self.text(say("This document assesses {stock} with the data available up to {year}.", **values))

    def simulation_notice(self) -> None:
        """Say which tables are simulated, if any are, and whether this is only a trial run."""
        self.text(
            *(
                f"**{notice}**"
                for notice in (trial_notice(self.stock), simulation_notice(self.stock))
                if notice
            )
        )

    @contextmanager
    def optional(self, what: str) -> Iterator[None]:
        """If the data cannot support the analysis within, say so in its place.

        >>> with page.optional("AIM"):
        ...     page.text(assessment.reference_points.aim().finding)
        """
        try:
            yield
        except Unavailable as reason:
            self.text(say("{what} is left out, because {reason}.", what=what, reason=literal(reason)))

    def figure(
        self, name: str, chart: Chart | None, caption: str, uses: Collection[str] | None = None, alt: str = ""
    ) -> None:
        """Show a numbered figure, which Markdown cites as ``{numref}`fig-name```. No chart gives no figure.

        ``uses`` names the tables behind it, if they are not the chapter's. ``alt`` is read out to those who cannot
        see it, and by default says what the chart's data show.
        """
        if chart is not None:
            note = self._simulated_note(uses)
            _show_image("figure", name, chart, caption.strip() + note, alt or describe(chart), bool(note))

    def picture(self, name: str, chart: Chart, description: str) -> None:
        """Show a chart with no number. The ``description`` is its alternative text."""
        _show_image("picture", name, chart, description)

    def explorer(self, explorer: WebOnly | None) -> None:
        """Show something to interact with, in the web book only. None gives nothing."""
        if explorer is not None:
            details = {"kind": "web", "html": explorer.html()}
            _display({"text/plain": say("The web book has an explorer here.")}, details)

    def source(self, function: Callable[..., object]) -> None:
        """Show a function's code as it stands in the package, in JupyterLab and the web book only.

        >>> page.source(delay_difference.next_biomass)
        """
        from pygments import formatters, highlight, lexers

        # Without its docstring, since the chapter explains it.
        code = re.sub(r'(?s)\n +""".*?"""', "", inspect.getsource(function), count=1)
        formatter = formatters.HtmlFormatter(cssclass="highlight notranslate")
        html = highlight(code, lexers.PythonLexer(), formatter)
        _display({"text/markdown": f"```python\n{code}```"}, {"kind": "web", "html": html})

    def table(
        self,
        name: str,
        table: pd.DataFrame,
        caption: str,
        columns: dict[str, Heading] | None = None,
        uses: Collection[str] | None = None,
        last_rows: int | None = None,
        in_appendix: bool = False,
    ) -> None:
        """Show a numbered table, cited as ``{numref}`tab-name```, and export all of it as ``results/name.csv``.

        A table from the assessment carries its own headings. For another, ``columns`` gives those to print: each a
        heading, or a heading and a function that formats a value. With ``last_rows`` only those are shown, and the
        whole table goes in an appendix. With ``in_appendix`` it goes there alone, if the document has one.

        >>> page.table("mine", frame, "My table.", {"year": "Year", "catch_t": ("Catch (t)", "{:,.0f}".format)})
        """
        note = self._simulated_note(uses)
        caption = caption.strip() + note
        body = markdown_table(table, columns)
        details = {"kind": "table", "name": name, "caption": caption, "csv": formats.to_csv(table)}
        details["download"] = table_csv(table, columns, bool(note))
        if last_rows and not in_appendix and len(table) > last_rows:
            excerpt = say("The last {shown} of {rows:,} rows are shown.", shown=last_rows, rows=len(table))
            details |= {"whole": body, "excerpt": excerpt}
            body, caption = markdown_table(table.tail(last_rows), columns), f"{caption} {excerpt}"
        details |= {"whole": body, "body": ""} if in_appendix else {"body": body}
        heading = without_roles(f"**{{numref}}`tab-{name}`.** {caption}")
        _display({"text/markdown": f"{heading}\n\n{body}"}, details)

    def export(self, name: str, table: pd.DataFrame | None) -> None:
        """Export ``results/name.csv`` without printing it. No table gives no file."""
        if table is None:
            return
        details = {"kind": "export", "name": name, "csv": formats.to_csv(table)}
        _display({"text/plain": f"results/{name}.csv"}, details)

    def _simulated_note(self, uses: Collection[str] | None) -> str:
        used = self.uses if uses is None else uses
        is_simulated = any(name in used for name in self.stock.settings.simulated)
        return " " + say("**Simulated data.**") if is_simulated else ""


def text_forms(markdown: str) -> dict[str, str]:
    return {"text/markdown": without_roles(markdown), MYST: markdown}


def _show_image(
    kind: str, name: str, chart: Chart, caption: str, alt: str = "", is_simulated: bool = False
) -> None:
    details = {"kind": kind, "name": name, "caption": caption, "alt": formats.on_one_line(alt)}
    specification = themed(chart)
    forms = {"image/svg+xml": draw(specification)}
    if kind != "figure":
        _display(forms, details)
        return
    script, values = interactive(specification, height_of(forms["image/svg+xml"]))
    _display(forms, details | {"script": script, "download": figure_csv(values, is_simulated)})
    # For JupyterLab; the build sets its own, numbered.
    _display({"text/markdown": without_roles(f"**{{numref}}`fig-{name}`.** {caption}")}, {"kind": "caption"})


def _display(forms: dict[str, str], details: Mapping[str, object]) -> None:
    """The analyst's words that had no translation go with the first output after they were met."""
    from IPython.display import display  # slow to import, and the command line has no use for it

    if untranslated := current().untranslated:
        details = {**details, "untranslated": list(dict.fromkeys(untranslated))}
        untranslated.clear()
    display(forms, metadata={"shrimp": details}, raw=True)


def trial_notice(stock: Stock) -> str:
    return say("This is a trial run with other settings, and not the assessment.") * is_trial(stock.changes)


def simulation_notice(stock: Stock) -> str:
    if not stock.settings.simulated:
        return ""
    tables = formats.listed(map(table_title, stock.settings.simulated))
    return say(
        "Simulated data: {tables}. The results show the method, and are not advice on the real stock.",
        tables=tables,
    )
