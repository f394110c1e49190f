"""Charts for validation."""

import altair as alt
import pandas as pd

from shrimp.charts.description import amount, quantity, span
from shrimp.charts.readout import SERIES, YEAR, limits, with_readout
from shrimp.charts.series import year_axis
from shrimp.charts.theme import ACCENT, COLOURS, DASHES, INK, MAIN, MUTED, WIDTH, Chart, layered, unchecked
from shrimp.language import numeral, say

THIRD = 155


@unchecked
def peels(
    full: pd.DataFrame,
    peeled: list[pd.DataFrame],
    y_title: str,
    title: str = "",
    width: int = THIRD,
    model: str = "",
) -> Chart:
    """The full series with its ribbon, and each peel as a thin line with a dot where it was cut.

    Peels that agree hide each other, so a strip beneath magnifies their differences from the full fit.
    ``model`` is read out with each value.
    """
    full, named = full.assign(model=model), {"model": say("Model")} if model else {}
    x = year_axis(full["year"], width)
    axis = alt.Axis(tickCount=4, format=",~r", minExtent=38)
    y = alt.Y("estimate:Q", title=y_title, axis=axis)
    ribbon = alt.Chart(full).mark_area(opacity=0.15, tooltip=False)
    line = alt.Chart(full).mark_line(color=MAIN, strokeWidth=2).encode(x, y)
    whole = [
        ribbon.encode(x, alt.Y("lower:Q", title=y_title), y2=alt.Y2("upper:Q")),
        with_readout(line, named | {"year": YEAR, "estimate": y_title} | limits()),
    ]
    if not peeled:
        description = say("{title} has no peel to compare with the full fit.", title=y_title)
        return layered(*whole, width=width, height=90, title=title, description=description)

    lines = pd.concat(
        [rows[["year", "estimate"]].assign(peel=n, model=model) for n, rows in enumerate(peeled, 1)],
        ignore_index=True,
    )
    lines = lines[lines["year"] >= full["year"].min()]
    in_full = lines["year"].map(full.set_index("year")["estimate"])
    # A share means nothing for a quantity that can be zero.
    is_share = not (full[["estimate", "lower"]] <= 0).any(axis=None)
    lines["difference"] = (lines["estimate"] - in_full) * (100 / in_full if is_share else 1)
    by_peel = lines.groupby("peel")
    from_start = (by_peel["year"].max() == full["year"].max()).all()
    cuts = by_peel.head(1) if from_start else by_peel.tail(1)

    def drawn(up: alt.Y, titles: dict[str, str]) -> list[Chart]:
        thin = (
            alt.Chart(lines)
            .mark_line(color=ACCENT, strokeWidth=0.7)
            .encode(x, up, detail=alt.Detail("peel:N"))
        )
        return [
            with_readout(thin, named | {"peel": say("Peel"), "year": YEAR} | titles),
            alt.Chart(cuts).mark_circle(color=ACCENT, size=16, opacity=1, tooltip=False).encode(x, up),
        ]

    # Translators: an axis's title, in two lines of about 15 letters.
    minus = say("Peel minus\nfull fit (%)") if is_share else say("Peel minus\nfull fit")
    gap = alt.Y("difference:Q", title=minus.splitlines(), axis=axis, scale=alt.Scale(padding=4, nice=False))
    zero = alt.Chart(pd.DataFrame({"difference": [0]})).mark_rule(color=MAIN, strokeWidth=1.5, tooltip=False)
    differences = span(
        say("a peel's difference from the full fit where it was cut"),
        cuts["difference"].round(1 if is_share else 6),
        numeral("%") if is_share else "",
    )
    said = say("For {title}, {differences}.", title=quantity(y_title), differences=differences)
    chart = alt.VConcatChart(spacing=4, description=said)
    heading = f"{y_title}, {' '.join(minus.splitlines())}"
    chart.vconcat = [
        layered(*whole, *drawn(y, {"estimate": y_title}), width=width, height=90, title=title),
        layered(zero.encode(gap), *drawn(gap, {"difference": heading}), width=width, height=60),
    ]
    return chart


@unchecked
def by_knot(residuals: pd.DataFrame, knots: list[str], title: str = "") -> Chart:
    """The median, quartiles and 95 % range of the residuals at each knot."""
    levels = {"low": 0.025, "q1": 0.25, "median": 0.5, "q3": 0.75, "high": 0.975}
    table = pd.DataFrame(
        {name: residuals.groupby("knot")["residual"].quantile(p) for name, p in levels.items()}
    )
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
    return layered(
        *layers,
        width=WIDTH,
        height=95,
        title=title,
        description=say(
            "Among the knots, {span}.", span=span(say("the median residual"), table["median"].round(2))
        ),
    )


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
        layers.append(
            alt.Chart(pd.DataFrame({y[0]: [level]}))
            .mark_rule(color=MUTED, tooltip=False)
            .encode(alt.Y(f"{y[0]}:Q", title=y[1]))
        )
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
