"""How a build's kernel shows a bare chart or table: in a form that needs no browser, so that it can be printed."""

import altair as alt
import pandas as pd
from IPython.core.interactiveshell import InteractiveShell
from IPython.display import display

from shrimp.printing import Printable
from shrimp_book.charts.theme import Chart, to_svg
from shrimp_book.formats import fixed, literal
from shrimp_book.report.tables import Heading, markdown_table


def load_ipython_extension(shell: InteractiveShell) -> None:
    assert shell.display_formatter
    show = shell.display_formatter.ipython_display_formatter.for_type
    show(alt.TopLevelMixin, _show_chart)
    show(pd.DataFrame, _show_table)
    show(pd.Series, lambda series: _show_table(series.to_frame("" if series.name is None else series.name)))
    show(Printable, _show_overview)


def _show_chart(chart: Chart) -> None:
    display({"image/svg+xml": to_svg(chart)}, raw=True)


def _show_overview(result: Printable) -> None:
    headline, table = result._overview()
    _show_markdown(literal(headline))
    if len(table):
        _show_table(table.reset_index(drop=True))


def _show_table(table: pd.DataFrame) -> None:
    """Every column under its own name, and the index unless it only counts the rows."""
    limit = pd.get_option("display.max_rows")
    if limit and len(table) > limit:
        _show_markdown(f"The first {limit:,} of {len(table):,} rows:")
        table = table.head(limit)
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in table.columns]
    if any(table.index.names) or not table.index.equals(pd.RangeIndex(len(table))):
        names = ["" if name is None else str(name) for name in table.index.names] + names
        table = table.reset_index(allow_duplicates=True)
    # By position, since names may repeat.
    columns: dict[str, Heading] = {str(number): (name, _cell) for number, name in enumerate(names)}
    if columns:
        _show_markdown(markdown_table(table.set_axis(list(columns), axis="columns"), columns))


def _cell(value: object) -> str:
    """Each number on its own merits, since a column may mix tonnes and proportions."""
    if not isinstance(value, float):
        return str(value)
    return fixed(value) if 10_000 <= abs(value) < 1e15 else f"{value:.5g}"


def _show_markdown(markdown: str) -> None:
    display({"text/markdown": markdown}, raw=True)
