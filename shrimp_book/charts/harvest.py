"""A harvest rule, and what its rate trades."""

import altair as alt
import numpy as np
import pandas as pd

from shrimp.advice import Tac
from shrimp.language import say
from shrimp_book.charts.description import amount
from shrimp_book.charts.diagnostics import curves
from shrimp_book.charts.readout import SERIES, YEAR, with_readout
from shrimp_book.charts.scatter_plots import year_scatter
from shrimp_book.charts.series import HALF
from shrimp_book.charts.theme import ACCENT, DASHES, INK, MUTED, WIDTH, Chart, layered, panels, unchecked


@unchecked
def rule_and_years(
    tac: Tac, past: pd.DataFrame, levels: dict[str, float | None], x_title: str, y_title: str
) -> Chart:
    """``past`` has each ``year``'s ``stock`` and ``rate``, and ``levels`` the reference points."""
    x, y = ("stock", x_title), ("rate_pct", y_title)
    across, up = alt.X("stock:Q", title=x_title), alt.Y("rate_pct:Q", title=y_title)
    named = pd.DataFrame(levels.items(), columns=["label", "stock"]).dropna()
    widest = 1.08 * max(tac.status.value, *tac.levels_t, *named["stock"], *past["stock"])
    corners = np.array([0, *tac.levels_t, widest])
    line = pd.DataFrame({"stock": corners, "rate_pct": 100 * tac.rate_at(corners)})
    years = year_scatter(
        past.assign(rate_pct=100 * past["rate"]),
        x,
        y,
        {say("Harvest rule"): line},
        zero=True,
        width=WIDTH,
        height=170,
    )
    rate_pct = 100 * tac.tac_t / tac.base_t if tac.base_t else 0.0
    now = alt.Chart(
        pd.DataFrame(
            {"year": [tac.year], "stock": tac.status.value, "rate_pct": rate_pct, "label": say("TAC")}
        )
    )
    now = now.mark_point(shape="diamond", size=110, opacity=1, stroke=INK, strokeWidth=1, fill=ACCENT)
    marks = alt.Chart(named).encode(across)
    description = say(
        "The rule's rate reaches {full}%. The TAC for {year} is at {rate}%, where the stock is {stock}.",
        full=amount(100 * max(tac.rates)),
        year=tac.year,
        rate=amount(rate_pct),
        stock=amount(tac.status.value),
    )
    return layered(
        with_readout(marks.mark_rule(color=MUTED, strokeDash=DASHES[1]), {"label": SERIES, "stock": x_title}),
        marks.mark_text(y=-6, fontSize=9, color=INK, tooltip=False).encode(text=alt.Text("label:N")),
        years,
        with_readout(now.encode(across, up), {"label": SERIES, "year": YEAR} | dict([x, y])),
        description=description,
    )


def trade_off(lines: dict[str, pd.DataFrame], risk: float, unit: str) -> Chart:
    """Each line has a full ``rate``'s ``worst_p_below_lrp`` and mean ``catch_t``."""
    shown = {
        name: rows.assign(rate_pct=100 * rows["rate"], risk_pct=100 * rows["worst_p_below_lrp"])
        for name, rows in lines.items()
    }
    x = ("rate_pct", say("Full rate (%)"))
    return panels(
        [
            curves(shown, x, ("catch_t", say("Mean catch ({unit})", unit=unit)), HALF),
            curves(shown, x, ("risk_pct", say("Worst year's risk (%)")), HALF, level=100 * risk),
        ]
    )
