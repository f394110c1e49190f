"""Charts for validation."""

import altair as alt
import pandas as pd

from shrimp.language import say
from shrimp_book.charts.description import amount, quantity, span
from shrimp_book.charts.readout import SERIES, with_readout
from shrimp_book.charts.theme import COLOURS, DASHES, INK, MAIN, MUTED, WIDTH, Chart, layered, unchecked

THIRD = 155


@unchecked
def by_knot(residuals: pd.DataFrame, knots: list[str], title: str = "") -> Chart:
    """The median, quartiles and 95 % range of the residuals at each knot."""
    levels = {"low": 0.025, "q1": 0.25, "median": 0.5, "q3": 0.75, "high": 0.975}
    at_each_knot = residuals.groupby("knot")["residual"]
    table = pd.DataFrame({name: at_each_knot.quantile(p) for name, p in levels.items()})
    base = alt.Chart(table.reset_index()).encode(
        alt.X("knot:N", sort=knots, title=say("Knot"), axis=alt.Axis(labelAngle=0, labelOverlap=True))
    )
    zero = alt.Chart(pd.DataFrame({"low": [0]})).mark_rule(color=MUTED, tooltip=False)
    medians = base.mark_circle(color="white", stroke=INK, strokeWidth=0.7, size=22, opacity=1)
    quantiles = {name: say("Quantile {level:g}", level=level) for name, level in levels.items()}
    layers = [
        zero.encode(alt.Y("low:Q", title=say("Residual"))),
        base.mark_rule(color=INK, tooltip=False).encode(y=alt.Y("low:Q"), y2=alt.Y2("high:Q")),
        base.mark_rule(color=MAIN, strokeWidth=min(7, 300 / len(knots)), tooltip=False).encode(
            y=alt.Y("q1:Q"), y2=alt.Y2("q3:Q")
        ),
        with_readout(medians.encode(y=alt.Y("median:Q")), {"knot": say("Knot")} | quantiles),
    ]
    said = say("Among the knots, {span}.", span=span(say("the median residual"), table["median"].round(2)))
    return layered(*layers, width=WIDTH, height=95, title=title, description=said)


@unchecked
def curves(
    tables: dict[str, pd.DataFrame],
    x: tuple[str, str],
    y: tuple[str, str],
    width: int = THIRD,
    level: float | None = None,
    title: str = "",
) -> Chart:
    """A line with points for each table. A failed fit's blank value leaves a gap."""
    rows = pd.concat(
        table[[x[0], y[0]]].assign(series=name, order=range(len(table))) for name, table in tables.items()
    )
    names, key = list(tables), None
    if any(names):
        key = alt.Legend(title=None, symbolType="stroke", symbolSize=250, columnPadding=4)
    base = alt.Chart(rows).encode(
        alt.X(f"{x[0]}:Q", title=x[1], scale=alt.Scale(zero=False), axis=alt.Axis(tickCount=4)),
        alt.Y(f"{y[0]}:Q", title=y[1], axis=alt.Axis(tickCount=4)),
    )
    colours = alt.Scale(domain=names, range=COLOURS)
    layers = [
        base.mark_line(strokeWidth=1.5, tooltip=False).encode(
            alt.Color("series:N", scale=colours, legend=key),
            alt.StrokeDash("series:N", scale=alt.Scale(domain=names, range=DASHES), legend=key),
            order=alt.Order("order:Q"),
        ),
        with_readout(
            base.mark_circle(size=16, opacity=1).encode(alt.Fill("series:N", scale=colours, legend=None)),
            ({"series": SERIES} if key else {}) | dict([x, y]),
        ),
    ]
    if level is not None:
        rule = alt.Chart(pd.DataFrame({y[0]: [level]})).mark_rule(color=MUTED, tooltip=False)
        layers.append(rule.encode(alt.Y(f"{y[0]}:Q", title=y[1])))
    description = _extremes(rows.dropna(), x, y)
    return layered(*layers, width=width, height=120, title=title, description=description)


def _extremes(rows: pd.DataFrame, x: tuple[str, str], y: tuple[str, str]) -> str:
    if rows.empty:
        return ""
    low, high = (
        say(
            "{value} where {title} is {place}",
            value=amount(row[y[0]]),
            title=quantity(x[1]),
            place=amount(row[x[0]]),
        )
        + (f" ({row['series']})" if row["series"] else "")
        for _, row in rows.sort_values(y[0]).iloc[[0, -1]].iterrows()
    )
    return say("{title} is lowest at {low}, and highest at {high}.", title=y[1], low=low, high=high)
