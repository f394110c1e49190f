"""Fan charts."""

from collections.abc import Sequence

import altair as alt
import pandas as pd

from shrimp.advice.future import Future, Paths
from shrimp.errors import InputError, Problem, of_kind
from shrimp.language import english, joined, say, translated
from shrimp_book.charts.description import amount, quantity
from shrimp_book.charts.readout import SERIES, YEAR, limits, with_readout
from shrimp_book.charts.series import time_series, year_axis
from shrimp_book.charts.theme import ACCENT, MAIN, Chart, layered, panels, unchecked
from shrimp_book.formats import capitalised, number, percent, with_unit

_WIDTH, _HEIGHT = 155, 115
PAST_YEARS_SHOWN, FANS_ACROSS = 12, 3
_AXES = {
    "ssb_t": english("SSB (t)"),
    "biomass_t": english("Total biomass (t)"),
    "abundance": english("Abundance (million)"),
}
_PANELS = {
    # Translators: the title of a small panel. The word is the productivity.
    "average": english("{catch}, average"),
    "blended": english("{catch}, blended"),
    "recent": english("{catch}, recent"),
}


def axis_title(future: Future) -> str:
    return translated(_AXES[future.status.quantity])


def catch_amount(catch_t: float, unit: str) -> str:
    return with_unit(catch_number(catch_t), f" {unit}")


def catch_number(catch_t: float) -> str:
    return number(catch_t, 1 if catch_t % 1 == 0 else 3)


def rule_name(policy: str) -> str:
    return say("the harvest rule") if policy == "rule" else say("the rule without its cap")


def option_label(rows: pd.DataFrame, future: Future) -> str:
    """Of one option's rows in a table of paths."""
    first = rows.iloc[0]
    if first["policy"] == "rate":
        is_in_numbers = future.status.quantity == "abundance"
        share = english("{rate} of the abundance") if is_in_numbers else english("{rate} of the biomass")
        return say(share, rate=percent(first["rate"]))
    if first["policy"] == "schedule":
        return schedule_label([float(one) for one in first["schedule"].split()], future.unit)
    if first["policy"] != "catch":
        return capitalised(rule_name(first["policy"]))
    return catch_amount(first["catch_t"], future.unit) if first["catch_t"] else say("No catch")


def schedule_label(catches_t: Sequence[float], unit: str) -> str:
    *first, last = (catch_amount(catch_t, unit) for catch_t in catches_t)
    return say("{first} and then {last}", first=joined(first, ", "), last=last)


def fan(paths: Paths, catches_t: Sequence[float] | None = None) -> Chart:
    """A panel for each productivity and option: the past, then the median with its 50% and 95% bands, and the LRP.

    With ``catches_t``, only those constant catches are drawn.

    >>> charts.fan(advice.project(assessment.future, catches_t=[0, 500, 1000], years=5))
    """
    of_kind(paths, Paths, "paths", "advice.project")
    future, past = paths.future, paths.future.past.tail(PAST_YEARS_SHOWN)
    top = 1.05 * max(past["upper"].max(), 1.5 * paths.table["upper_50"].max(), future.status.lrp)
    shown = (paths if catches_t is None else paths.under(catches_t)).each()
    charts = [
        fan_panel(
            past,
            rows,
            axis_title(future),
            future.status.lrp,
            say(_PANELS[name], catch=option_label(rows, future)),
            top,
        )
        for name, rows in sorted(shown, key=lambda one: one[0])
    ]
    if not charts:
        raise InputError(Problem("catches_t", "none of them was projected", "give some that were"))
    return panels(charts, min(len(charts) // paths.table["productivity"].nunique(), FANS_ACROSS))


@unchecked
def fan_panel(
    past: pd.DataFrame, future: pd.DataFrame, y_title: str, lrp: float, title: str, top: float
) -> Chart:
    """``past`` estimates, and the median of ``future`` with its 50% and 95% bands. The axis stops at ``top``."""
    last = past["estimate"].iloc[-1]
    joint = pd.DataFrame(
        {"year": [past["year"].iloc[-1]], "status_value": last, "lower_50": last, "upper_50": last}
    )
    joint = joint.assign(lower=past["lower"].iloc[-1], upper=past["upper"].iloc[-1])
    rows = pd.concat([joint, future[joint.columns]], ignore_index=True)
    # What is drawn stops at the top of the axis, and what is read out does not.
    rows = rows.assign(**{f"{name}_drawn": rows[name].clip(upper=top) for name in rows.columns[1:]})
    # The bands start from a point, which has no quartiles.
    rows.loc[0, ["lower_50", "upper_50"]] = float("nan")
    past = past[["year", "estimate", "lower", "upper"]].assign(upper_drawn=past["upper"].clip(upper=top))
    past["label"], rows["label"] = say("Estimate"), say("Projection")
    x = year_axis(pd.concat([past["year"], rows["year"]]), _WIDTH)

    def y(column: str) -> alt.Y:
        axis = alt.Axis(tickCount=4, format=",~r")
        return alt.Y(f"{column}:Q", title=y_title, scale=alt.Scale(domain=[0, top], nice=False), axis=axis)

    limit = alt.Chart(pd.DataFrame({"lrp": [lrp], "label": say("LRP")})).encode(y("lrp"))
    bands = [
        (past, MAIN, 0.2, "lower", "upper_drawn"),
        (rows, ACCENT, 0.18, "lower_drawn", "upper_drawn"),
        (rows, ACCENT, 0.3, "lower_50_drawn", "upper_50_drawn"),
    ]
    before, wide, narrow = (
        alt.Chart(table)
        .mark_area(opacity=opacity, color=colour, tooltip=False)
        .encode(x, y(lower), alt.Y2(upper))
        for table, colour, opacity, lower, upper in bands
    )
    estimates = alt.Chart(past).mark_line(color=MAIN, strokeWidth=1.6).encode(x, y("estimate"))
    medians = alt.Chart(rows).mark_line(color=ACCENT, strokeWidth=1.6).encode(x, y("status_value_drawn"))
    quartiles = {"lower_50": say("Lower quartile"), "upper_50": say("Upper quartile")}
    layers = [
        before,
        with_readout(estimates, {"label": SERIES, "year": YEAR, "estimate": y_title} | limits()),
        wide,
        narrow,
        with_readout(
            medians, {"label": SERIES, "year": YEAR, "status_value": y_title} | limits() | quartiles
        ),
        with_readout(limit.mark_rule(color="black", strokeDash=[4, 3]), {"label": SERIES, "lrp": y_title}),
        limit.mark_text(text=say("LRP"), align="left", x=3, dy=-6, fontSize=9, color="black", tooltip=False),
    ]
    end = future.iloc[-1]
    values = {"title": quantity(y_title), "value": amount(end["status_value"]), "year": end["year"]}
    if end["status_value"] < lrp:
        description = say("The median of {title} reaches {value} in {year:.0f}, below the LRP.", **values)
    else:
        description = say(
            "The median of {title} reaches {value} in {year:.0f}, at or above the LRP.", **values
        )
    return layered(
        *layers, width=_WIDTH, height=_HEIGHT, title=alt.Title(title, fontSize=10), description=description
    )


def rebuilding_chances(table: pd.DataFrame, labels: dict[float, str], probability: float) -> Chart:
    lines = {
        labels[catch_t]: rows[["year"]].assign(estimate=100 * rows["p_above_lrp"])
        for catch_t, rows in table.groupby("catch_t")
    }
    return time_series(
        lines, say("Chance above the LRP (%)"), levels={say("Aim"): 100 * probability}, height=170
    )
