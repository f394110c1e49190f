"""The Kobe plot, of a stock against its reference points."""

import altair as alt
import pandas as pd

from shrimp.language import say
from shrimp_book.charts.description import amount
from shrimp_book.charts.scatter_plots import year_scatter
from shrimp_book.charts.theme import ACCENT, MUTED, Chart, layered, unchecked


@unchecked
def kobe(path: pd.DataFrame, cloud: pd.DataFrame) -> Chart:
    """Both have ``b_over_bmsy`` and ``f_over_fmsy``."""
    x = ("b_over_bmsy", say("Biomass relative to that at maximum yield"))
    y = ("f_over_fmsy", say("Fishing mortality relative to that at maximum yield"))
    across, up = alt.X("b_over_bmsy:Q", title=x[1]), alt.Y("f_over_fmsy:Q", title=y[1])
    layers = [
        alt.Chart(pd.DataFrame({"b_over_bmsy": [1]})).mark_rule(color=MUTED, tooltip=False).encode(across),
        alt.Chart(cloud).mark_circle(size=8, opacity=0.3, color=ACCENT, tooltip=False).encode(across, up),
        alt.Chart(path)
        .mark_line(strokeWidth=0.8, tooltip=False)
        .encode(across, up, order=alt.Order("year:Q")),
    ]
    last = path.iloc[-1]
    return layered(
        *layers,
        year_scatter(path, x, y, level=1, zero=True, width=380, height=260),
        description=say(
            "The path ends in {year:.0f}, with biomass at {biomass} times, and "
            "fishing mortality at {fishing} times, the level for maximum sustainable yield.",
            year=last["year"],
            biomass=amount(last["b_over_bmsy"]),
            fishing=amount(last["f_over_fmsy"]),
        ),
    )
