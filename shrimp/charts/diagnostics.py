"""Charts for validation."""

import altair as alt
import pandas as pd

from shrimp.charts.description import amount, span
from shrimp.charts.series import year_axis
from shrimp.charts.theme import ACCENT, COLOURS, DASHES, INK, MAIN, MUTED, WIDTH, Chart

THIRD = 155


def peels(
    full: pd.DataFrame, peeled: list[pd.DataFrame], y_title: str, title: str = "", width: int = THIRD
) -> Chart:
    """The full series with its ribbon, and each peel as a thin line with a dot where it was cut.

    Peels that agree hide each other, so a strip beneath magnifies their differences from the full fit.
    """
    x = year_axis(full["year"], width)
    axis = alt.Axis(tickCount=4, format=",~r", minExtent=38)
    y = alt.Y("estimate:Q", title=y_title, axis=axis)
    whole = alt.layer(
        alt.Chart(full).mark_area(opacity=0.15).encode(x, alt.Y("lower:Q", title=y_title), y2="upper:Q"),
        alt.Chart(full).mark_line(color=MAIN, strokeWidth=2).encode(x, y),
    ).properties(width=width, height=90)
    if not peeled:
        return whole.properties(
            title=title, description=f"{y_title} has no peel to compare with the full fit."
        )

    lines = pd.concat(
        [rows[["year", "estimate"]].assign(peel=n) for n, rows in enumerate(peeled)], ignore_index=True
    )
    lines = lines[lines["year"] >= full["year"].min()]
    in_full = lines["year"].map(full.set_index("year")["estimate"])
    # A share means nothing for a quantity that can be zero.
    is_share = not (full[["estimate", "lower"]] <= 0).any(axis=None)
    lines["difference"] = (lines["estimate"] - in_full) * (100 / in_full if is_share else 1)
    by_peel = lines.groupby("peel")
    from_start = (by_peel["year"].max() == full["year"].max()).all()
    cuts = by_peel.head(1) if from_start else by_peel.tail(1)

    def drawn(up: alt.Y) -> list[Chart]:
        return [
            alt.Chart(lines).mark_line(color=ACCENT, strokeWidth=0.7).encode(x, up, detail="peel:N"),
            alt.Chart(cuts).mark_circle(color=ACCENT, size=16, opacity=1).encode(x, up),
        ]

    gap = alt.Y(
        "difference:Q",
        title=["Peel minus", "full fit (%)" if is_share else "full fit"],
        axis=axis,
        scale=alt.Scale(padding=4, nice=False),
    )
    zero = alt.Chart(pd.DataFrame({"difference": [0]})).mark_rule(color=MAIN, strokeWidth=1.5).encode(gap)
    strip = alt.layer(zero, *drawn(gap)).properties(width=width, height=60)
    return alt.vconcat(alt.layer(whole, *drawn(y)).properties(title=title), strip, spacing=4).properties(
        description=f"For {y_title}, a peel's difference from the full fit where it was cut "
        f"{span(cuts['difference'].round(1 if is_share else 6))}{'%' if is_share else ''}."
    )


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
    return alt.layer(*layers).properties(
        width=WIDTH,
        height=95,
        title=title,
        description=f"Among the knots, the median residual {span(table['median'].round(2))}.",
    )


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
    description = _extremes(rows.dropna(), x, y)
    return alt.layer(*layers).properties(width=width, height=120, title=title, description=description)


def _extremes(rows: pd.DataFrame, x: tuple[str, str], y: tuple[str, str]) -> str:
    if rows.empty:
        return ""
    low, high = (
        f"{amount(row[y[0]])} where {x[1]} is {amount(row[x[0]])}"
        + (f" ({row['series']})" if row["series"] else "")
        for _, row in rows.sort_values(y[0]).iloc[[0, -1]].iterrows()
    )
    return f"{y[1]} is lowest at {low}, and highest at {high}."
