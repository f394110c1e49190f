"""The chart of a retrospective analysis."""

from dataclasses import dataclass

import altair as alt
import pandas as pd

from shrimp.advice.retrospective import Retrospective
from shrimp.errors import of_kind
from shrimp.language import english, numeral, say, translated
from shrimp.printing import Printable
from shrimp_book.charts.description import describe, quantity, span, titled
from shrimp_book.charts.diagnostics import THIRD
from shrimp_book.charts.readout import SERIES, YEAR, limits, with_readout
from shrimp_book.charts.series import year_axis
from shrimp_book.charts.theme import ACCENT, MAIN, Chart, layered, panels, unchecked

_TITLES = {
    "biomass_t": english("Biomass (t)"),
    "recruits_t": english("Recruits (t)"),
    "natural_mortality": english("Natural mortality"),
    "abundance": english("Abundance (million)"),
    "index": english("Index (t)"),
    "f": english("Fishing mortality"),
}


@dataclass(frozen=True)
class PeeledSeries:
    """One quantity of one model. Each table has ``year`` and ``estimate``, and ``full`` has ``lower`` and ``upper``."""

    full: pd.DataFrame
    """The fit to all years."""
    peels: list[pd.DataFrame]
    """The shorter fits that passed their checks."""


@dataclass(frozen=True, repr=False)
class Peels(Printable):
    """Fits with their last years removed, beside the full fit. ``charts.peels`` draws them.

    >>> assessment.validation.retrospective(years=5).mohns_rho
    """

    series: dict[str, dict[str, PeeledSeries]]
    """By the model's label, and then by the quantity's."""
    mohns_rho: pd.DataFrame
    """The peels' mean relative difference from the full fit, with a row for each model."""
    finding: str
    """What the pattern means for this year's estimate, and which peels failed."""

    def _overview(self) -> tuple[str, pd.DataFrame]:
        return "Mohn's rho of each model.", self.mohns_rho


def peeled_series(result: Retrospective, quantity: str) -> PeeledSeries:
    return PeeledSeries(
        result.full.series(quantity), [peel.series(quantity) for peel in result.passed.values()]
    )


def peels(result: Peels | Retrospective) -> Chart:
    """A row for each model: the full fit with its interval, and each peel as a thin line that ends in a dot.

    A strip under each panel has the peels' differences from the full fit.

    >>> charts.peels(assessment.validation.retrospective(years=5))
    """
    if isinstance(result, Peels):
        models = result.series
    else:
        of_kind(result, Retrospective, "result", "the model's retrospective(fit)")
        drawn = {_TITLES.get(name, name): peeled_series(result, name) for name in result.quantities}
        models = {result.full.label: drawn}
    charts: list[Chart] = []
    said = []
    for model, quantities in models.items():
        title = name = translated(model)
        row = []
        for label, series in quantities.items():
            row.append(peel_panel(series.full, series.peels, translated(label), title, model=name))
            title = " "  # a blank title keeps the row's other panels level with the first
        charts += row
        said += [titled(name, describe(chart).removesuffix(".")) for chart in row[:1]]
    return panels(charts, max(map(len, models.values()))).properties(description="; ".join(said) + ".")


@unchecked
def peel_panel(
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
    full, named = full.assign(model=model, label=say("Full fit")), {"model": say("Model")} if model else {}
    named |= {"label": SERIES, "year": YEAR}
    x = year_axis(full["year"], width)
    axis = alt.Axis(tickCount=4, format=",~r", minExtent=38)
    y = alt.Y("estimate:Q", title=y_title, axis=axis)
    ribbon = alt.Chart(full).mark_area(opacity=0.15, tooltip=False)
    line = alt.Chart(full).mark_line(color=MAIN, strokeWidth=2).encode(x, y)
    whole = [
        ribbon.encode(x, alt.Y("lower:Q", title=y_title), y2=alt.Y2("upper:Q")),
        with_readout(line, named | {"estimate": y_title} | limits()),
    ]
    if not peeled:
        description = say("{title} has no peel to compare with the full fit.", title=y_title)
        return layered(*whole, width=width, height=90, title=title, description=description)

    lines = pd.concat(
        [rows[["year", "estimate"]].assign(peel=n, model=model) for n, rows in enumerate(peeled, 1)],
        ignore_index=True,
    )
    lines["label"] = lines["peel"].map({n: say("Peel {number}", number=n) for n in lines["peel"].unique()})
    lines = lines[lines["year"] >= full["year"].min()]
    in_full = lines["year"].map(full.set_index("year")["estimate"])
    # A share means nothing for a quantity that can be zero.
    is_share = not (full[["estimate", "lower"]] <= 0).any(axis=None)
    lines["difference"] = (lines["estimate"] - in_full) * (100 / in_full if is_share else 1)
    by_peel = lines.groupby("peel")
    from_start = (by_peel["year"].max() == full["year"].max()).all()
    cuts = by_peel.head(1) if from_start else by_peel.tail(1)

    def drawn(up: alt.Y, titles: dict[str, str]) -> list[Chart]:
        thin = alt.Chart(lines).mark_line(color=ACCENT, strokeWidth=0.7)
        thin = thin.encode(x, up, detail=alt.Detail("peel:N"))
        return [
            with_readout(thin, named | titles),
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
