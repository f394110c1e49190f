"""Charts for validation."""

import altair as alt
import pandas as pd

from shrimp.charts.series import year_axis
from shrimp.charts.theme import ACCENT, COLOURS, DASHES, INK, MAIN, MUTED, WIDTH, Chart

THIRD = 155


def peels(
    full: pd.DataFrame, peeled: list[pd.DataFrame], y_title: str, title: str = "", width: int = THIRD
) -> Chart:
    """The full series with its ribbon, and each peel as a thin line that ends in a dot."""
    x = year_axis(full["year"], width)
    y = alt.Y(
        "estimate:Q",
        title=y_title,
        axis=alt.Axis(tickCount=4, format=",~r"),
    )
    layers = [
        alt.Chart(full).mark_area(opacity=0.15).encode(x, alt.Y("lower:Q", title=y_title), y2="upper:Q")
    ]
    if peeled:
        lines = pd.concat(rows.assign(peel=number) for number, rows in enumerate(peeled))
        lines = lines[lines["year"] >= full["year"].min()]
        layers.append(alt.Chart(lines).mark_line(color=ACCENT, strokeWidth=0.7).encode(x, y, detail="peel:N"))
        layers.append(
            alt.Chart(lines.groupby("peel").tail(1))
            .mark_circle(color=ACCENT, size=18, opacity=1)
            .encode(x, y)
        )
    layers.append(alt.Chart(full).mark_line(color=MAIN, strokeWidth=1.6).encode(x, y))
    return alt.layer(*layers).properties(width=width, height=110, title=title)


def by_knot(residuals: pd.DataFrame, knots: list[str], title: str = "") -> Chart:
    """The median, quartiles and 95 % range of the residuals at each knot."""
    levels = {"low": 0.025, "q1": 0.25, "median": 0.5, "q3": 0.75, "high": 0.975}
    table = pd.DataFrame(
        {name: residuals.groupby("knot")["residual"].quantile(p) for name, p in levels.items()}
    )
    base = alt.Chart(table.reset_index()).encode(
        alt.X("knot:N", sort=knots, title="Knot", axis=alt.Axis(labelAngle=0, labelOverlap=True))
    )
    layers = [
        alt.Chart(pd.DataFrame({"low": [0]})).mark_rule(color=MUTED).encode(alt.Y("low:Q", title="Residual")),
        base.mark_rule(color=INK).encode(y="low:Q", y2="high:Q"),
        base.mark_rule(color=MAIN, strokeWidth=min(7, 300 / len(knots))).encode(y="q1:Q", y2="q3:Q"),
        base.mark_circle(color="white", stroke=INK, strokeWidth=0.7, size=22, opacity=1).encode(y="median:Q"),
    ]
    return alt.layer(*layers).properties(width=WIDTH, height=95, title=title)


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
        base.mark_line(strokeWidth=1.5).encode(
            alt.Color("series:N", scale=colours, legend=key),
            alt.StrokeDash("series:N", scale=alt.Scale(domain=names, range=DASHES), legend=key),
            order="order:Q",
        ),
        base.mark_circle(size=16, opacity=1).encode(alt.Fill("series:N", scale=colours, legend=None)),
    ]
    if level is not None:
        layers.append(
            alt.Chart(pd.DataFrame({y[0]: [level]}))
            .mark_rule(color=MUTED)
            .encode(alt.Y(f"{y[0]}:Q", title=y[1]))
        )
    return alt.layer(*layers).properties(width=width, height=120, title=title)
