"""What a chapter puts on its page.

Each call displays an ordinary notebook output, and writes no file. What the build needs in order to number
it, caption it and export its values travels in the output's metadata.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

import pandas as pd
from IPython.display import display

from shrimp.errors import Unavailable
from shrimp.figures.theme import Chart, to_svg
from shrimp.report import formats
from shrimp.report.formats import Format, literal
from shrimp.stock.record import Stock

SURVEY_TABLES = ("tows", "index", "survey_samples", "survey_lengths", "belly_bag", "strata", "boundary")
MODEL_TABLES = (
    *SURVEY_TABLES,
    "growth",
    "ssb_fraction",
    "landings",
    "logbooks",
    "catch_history",
    "knots",
    "grid",
    "depths",
)
Heading = str | tuple[str, Format]


class Page:
    def __init__(self, stock: Stock, uses: Collection[str] = MODEL_TABLES) -> None:
        """``uses`` names the tables behind the chapter, so that captions can say which are simulated."""
        self.stock, self.uses = stock, uses

    def text(self, *paragraphs: str) -> None:
        """Show Markdown paragraphs."""
        if markdown := "\n\n".join(paragraph for paragraph in paragraphs if paragraph):
            display({"text/markdown": markdown}, metadata={"shrimp": {"kind": "text"}}, raw=True)

    def simulation_notice(self) -> None:
        if notice := simulation_notice(self.stock):
            self.text(f"**{notice}**")

    @contextmanager
    def optional(self, what: str) -> Iterator[None]:
        """If the data cannot support the analysis within, say so in its place."""
        try:
            yield
        except Unavailable as reason:
            self.text(f"{what} is left out, because {literal(reason)}.")

    def figure(self, name: str, chart: Chart, caption: str, uses: Collection[str] | None = None) -> None:
        """Show a numbered figure, ``fig-name``. ``uses`` names the tables behind it, if not the chapter's."""
        details = {"kind": "figure", "name": name, "caption": caption + self._simulated_note(uses)}
        display({"image/svg+xml": to_svg(chart)}, metadata={"shrimp": details}, raw=True)

    def table(
        self,
        name: str,
        table: pd.DataFrame,
        caption: str,
        columns: dict[str, Heading] | None = None,
        uses: Collection[str] | None = None,
        last_rows: int | None = None,
    ) -> None:
        """Show ``columns`` as a numbered table, ``tab-name``, and export all of it as ``results/name.csv``."""
        caption += self._simulated_note(uses)
        shown = table
        if last_rows and len(table) > last_rows:
            shown = table.tail(last_rows)
            caption += f" Earlier rows are in `results/{name}.csv`."
        details = {"kind": "table", "name": name, "caption": caption, "csv": formats.to_csv(table)}
        markdown = markdown_table(
            shown,
            columns or {column: column[:1].upper() + column[1:] for column in table if column != "withheld"},
        )
        display({"text/markdown": markdown}, metadata={"shrimp": details}, raw=True)

    def export(self, name: str, table: pd.DataFrame) -> None:
        """Export ``results/name.csv`` without printing it."""
        details = {"kind": "export", "name": name, "csv": formats.to_csv(table)}
        display({"text/plain": f"results/{name}.csv"}, metadata={"shrimp": details}, raw=True)

    def _simulated_note(self, uses: Collection[str] | None) -> str:
        names = [
            name for name in self.stock.settings.simulated if name in (self.uses if uses is None else uses)
        ]
        which = (
            f" ({formats.listed(map(table_title, names))})"
            if len(names) <= 6
            else ", of the tables listed on the title page"
        )
        return f" **Simulated data**{which}." if names else ""


def picture(name: str, chart: Chart, description: str) -> None:
    """Show a chart with no number, so that the course cannot shift the document's numbering."""
    details = {"kind": "picture", "name": name, "caption": description}
    display({"image/svg+xml": to_svg(chart)}, metadata={"shrimp": details}, raw=True)


def simulation_notice(stock: Stock) -> str:
    if not stock.settings.simulated:
        return ""
    tables = formats.listed(map(table_title, stock.settings.simulated))
    return f"Simulated data: {tables}. The results show the method, and are not advice on the real stock."


def table_title(name: str) -> str:
    return {"strata": "stratum outlines", "eggs_recruits": "egg production"}.get(
        name,
        name.replace("_", " ")
        .replace("ssb", "SSB")
        .replace("nao", "NAO")
        .replace("vms", "VMS")
        .replace("sst", "SST")
        .replace("observer", "observer data"),
    )


def markdown_table(table: pd.DataFrame, columns: dict[str, Heading]) -> str:
    """A blank in a row marked ``withheld`` says so."""
    headings, rules, cells = [], [], []
    blanks = [
        "withheld" if hidden else formats.MISSING for hidden in table.get("withheld", [False] * len(table))
    ]
    for name, heading in columns.items():
        column = table[name]
        numeric = column.dtype.kind in "iuf" and name != "year"
        title, formatter = heading if isinstance(heading, tuple) else (heading, _default_format(column))
        headings.append(literal(title))
        rules.append("---:" if numeric else ":---")
        pairs = zip(column, blanks, strict=True)
        cells.append([blank if pd.isna(value) else literal(formatter(value)) for value, blank in pairs])
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, rules, *zip(*cells, strict=True)))


def _default_format(column: pd.Series) -> Format:
    """One number of decimals for the column: enough for three digits of its typical value."""
    if column.name == "year" or column.dtype.kind not in "iuf":
        return str
    known = column.dropna()
    if (known % 1 == 0).all():
        return formats.fixed
    return formats.decimals(len(formats.number(known[known != 0].abs().median()).partition(".")[2]))
