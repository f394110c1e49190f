"""Runs of good and bad years."""

import altair as alt
import numpy as np
import pandas as pd

from shrimp.language import joined, listed, say, say_count, say_for, translated
from shrimp_book.charts.readout import SERIES, with_readout
from shrimp_book.charts.series import HALF
from shrimp_book.charts.theme import ACCENT, DASHES, MAIN, MUTED, Chart, layered, unchecked
from shrimp_book.report.analysis import Analysis


def presented(table: pd.DataFrame) -> Analysis:
    beyond = table[table["correlation"].abs() > table["limit"]]
    lasting = beyond[beyond["form"] == "detrended"]
    finding = say("Once trends are removed, no series shows more memory than chance gives.")
    if detrended := _series_and_lags(lasting):
        finding = say("Once trends are removed, the limits are passed by {series}.", series=detrended)
    if trends := _series_and_lags(beyond[~beyond["series"].isin(lasting["series"])]):
        finding = joined(
            [finding, say("A trend accounts for the apparent memory of {series}.", series=trends)]
        )
    return Analysis(finding=finding, table=table, chart=_chart(table))


def _series_and_lags(table: pd.DataFrame) -> str:
    nouns = {
        "Growth": say_for("with its article", "growth"),
        "Recruit growth": say_for("with its article", "recruit growth"),
        "SSB fraction": say_for("with its article", "SSB fraction"),
        "Recruitment errors": say_for("with its article", "recruitment errors"),
    }
    parts = []
    for name, rows in table.groupby("series", sort=False):
        values = {"series": nouns[name], "lags": listed(rows["lag"])}
        parts.append(say_count("{series} (lag {lags})", "{series} (lags {lags})", len(rows), **values))
    return listed(parts)


@unchecked
def _chart(table: pd.DataFrame) -> Chart:
    """A panel for each series, with a pair of bars at each lag."""
    forms = {"raw": say("As it stands"), "detrended": say("Without its trend")}
    titles = {"form": SERIES, "lag": say("Lag (years)"), "correlation": say("Partial autocorrelation")}
    across = alt.X("lag:O", title=titles["lag"], axis=alt.Axis(labelAngle=0))
    up = alt.Y("correlation:Q", title=titles["correlation"], scale=alt.Scale(domain=[-1, 1]))
    beside = alt.XOffset("form:N", sort=list(forms.values()))
    shades = alt.Scale(domain=list(forms.values()), range=[MAIN, ACCENT])
    shade = alt.Color("form:N", scale=shades, title=None)
    charts = []
    for name, rows in table.assign(form=table["form"].map(forms)).groupby("series", sort=False):
        chance = pd.DataFrame({"correlation": rows["limit"].iloc[0] * np.array([-1, 1])})
        bars = with_readout(alt.Chart(rows).mark_bar().encode(across, up, beside, shade), titles)
        lines = alt.Chart(chance).mark_rule(color=MUTED, strokeDash=DASHES[1], tooltip=False).encode(up)
        charts.append(layered(bars, lines, width=HALF, height=110, title=translated(str(name))))
    return alt.concat(*charts, columns=2, spacing=16)
