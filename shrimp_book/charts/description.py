"""Alternative text that says what a chart's own data show."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

import altair as alt
import numpy as np
import pandas as pd

from shrimp.language import joined, listed, numeral, say, say_for
from shrimp_book.charts.theme import Chart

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
    return numeral(f"{float(f'{value:.3g}') + 0:,.12f}".rstrip("0").rstrip(".").replace("-", "−"))


def span(subject: str, values: pd.Series, unit: str = "") -> str:
    """A clause on the range of the values. The ``subject`` is singular."""
    if values.isna().all():
        return say("{subject} has no values", subject=subject)
    low, high = amount(values.min()), amount(values.max())
    if low == high:
        return say("{subject} is {value}", subject=subject, value=low + unit)
    return say("{subject} runs from {low} to {high}", subject=subject, low=low, high=high + unit)


def quantity(title: str) -> str:
    """An axis's title, within a sentence."""
    # Translators: a title has no article, so name it as a thing whose gender is known.
    return say_for("an axis's title within a sentence", "{title}", title=title)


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
    clauses = [titled(title, text) if title else text for title, text in said if text][:_MOST_NAMED]
    if not clauses:
        return []
    rest = say("These are {named} of the {panels} panels.", named=len(clauses), panels=len(parts))
    return ["; ".join(clauses) + ".", *([rest] if len(clauses) < len(parts) else [])]


def titled(title: str, text: str) -> str:
    return say("{title}: {value}", title=title, value=text)


def _over_years(marks: _Marks, levels: dict[str, float], brief: bool) -> list[str]:
    title = marks.titles["y"] or say("The value")
    series = [(name, rows.sort_values("x")) for name, rows in marks.by_series()]
    if len(series) > 1:
        overall = span(say_for("the quantity that a chart shows", "it"), marks.rows["y"])
        return [
            _ends(title, series),
            *([] if brief else [say("Over all years and series {span}.", span=overall)]),
        ]
    name, rows = series[0]
    title = say("{title} for {series}", title=title, series=name) if name else title
    last = rows.iloc[-1]
    latest = joined([_at(last), listed(_side(last["y"], *level) for level in levels.items())], ", ")
    if brief or len(rows) == 1:
        return [say("{title} is {latest}.", title=title, latest=latest)]
    return [_course(title, rows), say("The last value is {latest}.", latest=latest)]


def _ends(title: str, series: list[tuple[str, pd.DataFrame]]) -> str:
    ends = listed(
        say("{value} for {series}", value=_at(rows.iloc[-1]), series=name)
        for name, rows in series[:_MOST_NAMED]
    )
    if len(series) > _MOST_NAMED:
        return say("{title} ends at {ends}, among {count} series.", title=title, ends=ends, count=len(series))
    return say("{title} ends at {ends}.", title=title, ends=ends)


def _side(value: float, label: str, level: float) -> str:
    if value > level:
        return say("above the {label} line ({level})", label=label, level=amount(level))
    if value < level:
        return say("below the {label} line ({level})", label=label, level=amount(level))
    return say("on the {label} line ({level})", label=label, level=amount(level))


def _course(title: str, rows: pd.DataFrame) -> str:
    first, last = rows["x"].iloc[[0, -1]]
    high, low = rows.iloc[rows["y"].argmax()], rows.iloc[rows["y"].argmin()]
    if high["y"] == low["y"]:
        return say(
            "From {first:.0f} to {last:.0f}, {title} stays at {value}.",
            first=first,
            last=last,
            title=quantity(title),
            value=amount(high["y"]),
        )
    return say(
        "From {first:.0f} to {last:.0f}, {title} is highest at {high} and lowest at {low}.",
        first=first,
        last=last,
        title=quantity(title),
        high=_at(high),
        low=_at(low),
    )


def _scatter(marks: _Marks) -> list[str]:
    x, y = marks.rows["x"], marks.rows["y"]
    up = span(quantity(marks.titles["y"] or say("The value")), y)
    across = span(quantity(marks.titles["x"]) if marks.titles["x"] else say("the other"), x)
    if len(marks.rows) < 8 or min(x.nunique(), y.nunique()) <= 1:
        return [say("{up} where {across}.", up=up, across=across)]
    rho = x.rank().corr(y.rank())
    values = {"up": up, "across": across, "rho": amount(round(rho, 2))}
    if abs(rho) < _CLEAR_CORRELATION:
        return [
            say("{up} where {across}, and shows little trend with it (rank correlation {rho}).", **values)
        ]
    if rho > 0:
        return [say("{up} where {across}, and rises with it (rank correlation {rho}).", **values)]
    return [say("{up} where {across}, and falls as it rises (rank correlation {rho}).", **values)]


def _levels(layers: list[_Marks]) -> dict[str, float]:
    """Labelled horizontal lines."""
    labels = [m.rows for m in layers if m.kind == "text" and set(m.fields) == {"y", "text"}]
    ruled = {y for m in layers if m.kind == "rule" and set(m.fields) == {"y"} for y in m.rows["y"]}
    named = [row for rows in labels for _, row in rows.iterrows() if row["y"] in ruled]
    return {
        str(row["text"]).strip() or say_for("the name of an unlabelled line", "reference"): row["y"]
        for row in named
    }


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
    if part.data is alt.Undefined and whole.data is not alt.Undefined:
        part = part.copy(deep=False)
        part.data = whole.data
    return part


def _title(chart: Chart) -> str:
    if isinstance(chart, alt.VConcatChart) and chart.title is alt.Undefined:
        return _title(cast(Chart, chart.vconcat[0]))
    title = chart._get("title", "")
    return str(title if isinstance(title, str) else title.text).strip()


def _at(row: pd.Series) -> str:
    return say("{value} in {year:.0f}", value=amount(row["y"]), year=row["x"])
