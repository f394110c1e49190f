"""Fan charts."""

import altair as alt
import pandas as pd

from shrimp.charts.description import amount
from shrimp.charts.series import time_series, year_axis
from shrimp.charts.theme import ACCENT, MAIN, Chart

_WIDTH, _HEIGHT = 155, 115


def fan(past: pd.DataFrame, future: pd.DataFrame, y_title: str, lrp: float, title: str, top: float) -> Chart:
    """``past`` estimates, and the median of ``future`` with its 50% and 95% bands. The axis stops at ``top``."""
    last = past["estimate"].iloc[-1]
    joint = pd.DataFrame(
        {"year": [past["year"].iloc[-1]], "status_value": last, "lower_50": last, "upper_50": last}
    )
    joint = joint.assign(lower=past["lower"].iloc[-1], upper=past["upper"].iloc[-1])
    rows = pd.concat([joint, future[joint.columns]], ignore_index=True)
    rows = rows.assign(**{name: rows[name].clip(upper=top) for name in rows.columns[1:]})
    past = past[["year", "estimate", "lower", "upper"]].assign(upper=past["upper"].clip(upper=top))
    x = year_axis(pd.concat([past["year"], rows["year"]]), _WIDTH)

    def y(column: str) -> alt.Y:
        axis = alt.Axis(tickCount=4, format=",~r")
        return alt.Y(f"{column}:Q", title=y_title, scale=alt.Scale(domain=[0, top], nice=False), axis=axis)

    limit = alt.Chart(pd.DataFrame({"lrp": [lrp]})).encode(y("lrp"))
    layers = [
        alt.Chart(past).mark_area(opacity=0.2, color=MAIN).encode(x, y("lower"), y2="upper:Q"),
        alt.Chart(past).mark_line(color=MAIN, strokeWidth=1.6).encode(x, y("estimate")),
        alt.Chart(rows).mark_area(opacity=0.18, color=ACCENT).encode(x, y("lower"), y2="upper:Q"),
        alt.Chart(rows).mark_area(opacity=0.3, color=ACCENT).encode(x, y("lower_50"), y2="upper_50:Q"),
        alt.Chart(rows).mark_line(color=ACCENT, strokeWidth=1.6).encode(x, y("status_value")),
        limit.mark_rule(color="black", strokeDash=[4, 3]),
        limit.mark_text(text="LRP", align="left", x=3, dy=-6, fontSize=9, color="black"),
    ]
    end = future.iloc[-1]
    description = (
        f"The median of {y_title} reaches {amount(end['status_value'])} in {end['year']:.0f}, "
        f"{'below' if end['status_value'] < lrp else 'at or above'} the LRP."
    )
    return alt.layer(*layers).properties(
        width=_WIDTH, height=_HEIGHT, title=alt.Title(title, fontSize=10), description=description
    )


def rebuilding_chances(table: pd.DataFrame, labels: dict[float, str], probability: float) -> Chart:
    lines = {
        labels[catch_t]: rows[["year"]].assign(estimate=100 * rows["p_above_lrp"])
        for catch_t, rows in table.groupby("catch_t")
    }
    return time_series(lines, "Chance above the LRP (%)", levels={"Aim": 100 * probability}, height=170)
