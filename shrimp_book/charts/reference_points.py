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
    bmsy = alt.Chart(pd.DataFrame({"b_over_bmsy": [1]})).mark_rule(color=MUTED, tooltip=False).encode(across)
    draws = alt.Chart(cloud).mark_circle(size=8, opacity=0.3, color=ACCENT, tooltip=False).encode(across, up)
    line = alt.Chart(path).mark_line(strokeWidth=0.8, tooltip=False)
    line = line.encode(across, up, order=alt.Order("year:Q"))
    said = say(
        "The path ends in {year:.0f}, with biomass at {biomass} times, and fishing mortality at {fishing} times, the "
        "level for maximum sustainable yield.",
        year=path.iloc[-1]["year"],
        biomass=amount(path.iloc[-1]["b_over_bmsy"]),
        fishing=amount(path.iloc[-1]["f_over_fmsy"]),
    )
    years = year_scatter(path, x, y, level=1, zero=True, width=380, height=260)
    return layered(bmsy, draws, line, years, description=said)
