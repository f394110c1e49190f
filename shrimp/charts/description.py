"""Alternative text that says what a chart's own data show."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

import altair as alt
import numpy as np
import pandas as pd

from shrimp.charts.theme import Chart

_MOST_NAMED = 6
_CLEAR_CORRELATION = 0.3


def describe(chart: Chart) -> str:
    """One to three sentences on the values drawn, or "". A chart's own ``description`` wins."""
    try:
        return " ".join(_sentences(chart))
    except Exception:  # an analyst's chart can take any form, and its caption still stands
        return ""


def amount(value: float) -> str:
    """Three significant figures, which is as much as can be read from a chart."""
    return f"{float(f'{value:.3g}') + 0:,.12f}".rstrip("0").rstrip(".").replace("-", "−")


def span(values: pd.Series) -> str:
    if values.isna().all():
        return "has no values"
    low, high = amount(values.min()), amount(values.max())
    return f"is {low}" if low == high else f"runs from {low} to {high}"


@dataclass
class _Marks:
    """One layer's drawn rows, with a column named after each channel."""

    kind: str
    rows: pd.DataFrame
    fields: dict[str, str]
    titles: dict[str, str]

    def by_series(self) -> list[tuple[str, pd.DataFrame]]:
        if "color" not in self.rows:
            return [("", self.rows)]
        return [(str(name), rows) for name, rows in self.rows.groupby("color", sort=False)]


def _sentences(chart: Chart, brief: bool = False) -> list[str]:
    if isinstance(own := chart._get("description"), str):
        return [own.split(". ")[0].removesuffix(".") + "." if brief else own]
    for kind in ("concat", "hconcat", "vconcat"):
        if isinstance(parts := chart._get(kind), list):
            return _panels([_with_data(part, chart) for part in parts], brief)
    if isinstance(parts := chart._get("layer"), list) and isinstance(parts[0]._get("description"), str):
        return _sentences(parts[0], brief)  # a described chart with marks added
    layers = list(_layers(chart))
    # A layer with a second position is an interval or a cell, not a value.
    plotted = [m for m in layers if {"x", "y"} <= set(m.fields) and not {"x2", "y2"} & set(m.fields)]
    lines, bars, points = (
        [m for m in plotted if m.kind in kinds] for kinds in (["line"], ["bar"], ["circle", "point"])
    )
    if not (main := lines or bars or points):
        return []
    if main[-1].fields["x"] == "year":
        return _over_years(main[-1], _levels(layers), brief)
    return _scatter(points[-1]) if points else []


def _panels(parts: list[Chart], brief: bool) -> list[str]:
    if len(parts) == 1:
        return _sentences(parts[0], brief)
    said = [(_title(part), " ".join(_sentences(part, brief=True)).removesuffix(".")) for part in parts]
    clauses = [f"{title}: {text}" if title else text for title, text in said if text][:_MOST_NAMED]
    if not clauses:
        return []
    rest = [f"These are {len(clauses)} of the {len(parts)} panels."] if len(clauses) < len(parts) else []
    return ["; ".join(clauses) + ".", *rest]


def _over_years(marks: _Marks, levels: dict[str, float], brief: bool) -> list[str]:
    title, series = marks.titles["y"] or "The value", marks.by_series()
    series = [(name, rows.sort_values("x")) for name, rows in series]
    if len(series) > 1:
        ends = [f"{_at(rows.iloc[-1])} for {name}" for name, rows in series[:_MOST_NAMED]]
        more = f", among {len(series)} series" if len(series) > _MOST_NAMED else ""
        last = f"{title} ends at {_listed(ends)}{more}."
        return [last] if brief else [last, f"Over all years and series it {span(marks.rows['y'])}."]
    name, rows = series[0]
    title += f" for {name}" if name else ""
    last = rows.iloc[-1]
    sides = [
        f"{'above' if last['y'] > level else 'below' if last['y'] < level else 'on'} "
        f"the {label} line ({amount(level)})"
        for label, level in levels.items()
    ]
    latest = _at(last) + (f", {_listed(sides)}" if sides else "")
    if brief or len(rows) == 1:
        return [f"{title} is {latest}."]
    years = f"From {rows['x'].iloc[0]:.0f} to {last['x']:.0f}"
    high, low = rows.iloc[rows["y"].argmax()], rows.iloc[rows["y"].argmin()]
    course = (
        f"stays at {amount(high['y'])}"
        if high["y"] == low["y"]
        else f"is highest at {_at(high)} and lowest at {_at(low)}"
    )
    return [f"{years}, {title} {course}.", f"The last value is {latest}."]


def _scatter(marks: _Marks) -> list[str]:
    x, y = marks.rows["x"], marks.rows["y"]
    text = f"{marks.titles['y'] or 'The value'} {span(y)} where {marks.titles['x'] or 'the other'} {span(x)}"
    if len(marks.rows) >= 8 and min(x.nunique(), y.nunique()) > 1:
        rho = x.rank().corr(y.rank())
        trend = "rises with it" if rho > 0 else "falls as it rises"
        trend = trend if abs(rho) >= _CLEAR_CORRELATION else "shows little trend with it"
        text += f", and {trend} (rank correlation {amount(round(rho, 2))})"
    return [text + "."]


def _levels(layers: list[_Marks]) -> dict[str, float]:
    """Labelled horizontal lines."""
    labels = [m.rows for m in layers if m.kind == "text" and set(m.fields) == {"y", "text"}]
    ruled = {y for m in layers if m.kind == "rule" and set(m.fields) == {"y"} for y in m.rows["y"]}
    named = [row for rows in labels for _, row in rows.iterrows() if row["y"] in ruled]
    return {str(row["text"]).strip() or "reference": row["y"] for row in named}


def _layers(chart: Chart) -> Iterator[_Marks]:
    if isinstance(chart._get("transform"), list):
        return  # what is drawn is then not what the table holds
    if isinstance(chart, alt.LayerChart):
        for layer in chart.layer:
            yield from _layers(_with_data(cast(Chart, layer), chart))
    elif isinstance(chart, alt.Chart) and isinstance(chart.data, pd.DataFrame):
        fields, titles = {}, {}
        for name in ("x", "y", "x2", "y2", "color", "text"):
            channel = chart.encoding._get(name)
            if isinstance(channel, alt.SchemaBase) and isinstance(channel._get("shorthand"), str):
                parsed = alt.utils.parse_shorthand(channel._get("shorthand"))
                if any(key in parsed or channel._get(key, None) for key in ("aggregate", "bin", "timeUnit")):
                    return
                fields[name], titles[name] = parsed["field"], channel._get("title", None) or ""
        rows = pd.DataFrame({name: chart.data[field].to_numpy() for name, field in fields.items()})
        if len(rows := rows.replace([np.inf, -np.inf], np.nan).dropna()):
            yield _Marks(chart.mark if isinstance(chart.mark, str) else chart.mark.type, rows, fields, titles)


def _with_data(part: Chart, whole: Chart) -> Chart:
    """Altair moves a table that all the parts share up to the whole."""
    if part.data is alt.Undefined:
        part = part.copy(deep=False)
        part.data = whole.data
    return part


def _title(chart: Chart) -> str:
    if isinstance(chart, alt.VConcatChart) and chart.title is alt.Undefined:
        return _title(cast(Chart, chart.vconcat[0]))
    title = chart._get("title", "")
    return str(title if isinstance(title, str) else title.text).strip()


def _at(row: pd.Series) -> str:
    return f"{amount(row['y'])} in {row['x']:.0f}"


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
