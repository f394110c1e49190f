"""Priors beside the estimates."""

import altair as alt
import numpy as np
import pandas as pd

from shrimp.inference.result import Z_95
from shrimp.language import say, translated
from shrimp_book.charts.description import span
from shrimp_book.charts.readout import SERIES, limits, with_readout
from shrimp_book.charts.theme import MAIN, MUTED, Chart, layered, unchecked


@unchecked
def prior_and_estimate(table: pd.DataFrame) -> Chart:
    """95% ranges: ``prior_median`` and ``prior_log_sd`` beside ``estimate`` and ``log_se``, by ``meaning``."""
    kinds = {say("Prior"): ("prior_median", "prior_log_sd"), say("Estimate"): ("estimate", "log_se")}
    rows = pd.concat(
        table[["meaning"]].assign(
            meaning=table["meaning"].map(translated),
            kind=kind,
            value=table[centre],
            lower=table[centre] * np.exp(-Z_95 * table[spread]),
            upper=table[centre] * np.exp(Z_95 * table[spread]),
        )
        for kind, (centre, spread) in kinds.items()
    )
    key, order = alt.Legend(title=None), list(kinds)
    base = alt.Chart(rows).encode(
        alt.Y("meaning:N", sort=None, title=None, axis=alt.Axis(labelLimit=260)),
        alt.YOffset("kind:N", sort=order),
        alt.Color("kind:N", scale=alt.Scale(domain=order, range=[MUTED, MAIN]), legend=key),
    )
    scale, axis = alt.Scale(type="log", nice=False, padding=10), alt.Axis(format="~g", tickCount=8)
    ranges = base.mark_rule(strokeWidth=2, tooltip=False).encode(
        alt.X("lower:Q", scale=scale, axis=axis, title=say("Value")), x2=alt.X2("upper:Q")
    )
    points = base.mark_point(filled=True, opacity=1, size=45).encode(
        alt.X("value:Q", title=say("Value")), alt.Shape("kind:N", scale=alt.Scale(domain=order), legend=key)
    )
    widths = (100 * table["log_se"] / table["prior_log_sd"]).round()
    description = say(
        "As a percentage of its prior's, {span}.", span=span(say("the width of an estimate's range"), widths)
    )
    points = with_readout(
        points, {"meaning": say("Parameter"), "kind": SERIES, "value": say("Value")} | limits()
    )
    return layered(ranges, points, width=340, height=26 * len(table), description=description)
