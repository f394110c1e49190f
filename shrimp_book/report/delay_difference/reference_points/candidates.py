"""Candidate limits."""

from functools import partial

import altair as alt
import numpy as np
import pandas as pd

from shrimp.language import english, joined, listed, own_words, say, say_count
from shrimp_book.charts.readout import limits, with_readout
from shrimp_book.charts.series import time_series
from shrimp_book.charts.theme import INK, MAIN, MUTED, Chart, layered, panels, unchecked
from shrimp_book.formats import literal, number, probability
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.reference_points.msy import spanned, unless_runaway
from shrimp_book.report.delay_difference.reference_points.recruitment import assumed_fractions, stock_label
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.report.tables import headed
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

# How the usual candidates' names begin in the result files: that as mathematics, and in words. Both are for ``say``.
SYMBOLS = {
    "0.2 B0": (english("$0.2 B_0$"), english("20% of unfished")),
    "0.2 K": (english("$0.2 K$"), english("20% of carrying capacity")),
    "0.4 B MSY": (english("$0.4 B_{{MSY}}$"), english("40% of stock at MSY")),
    "B loss": ("$B_{{loss}}$", english("Lowest estimate")),
    "B lim": ("$B_{{lim}}$", english("Lowest with good recruitment")),
}


def presented(table: pd.DataFrame, study: DelayDifferenceStudy) -> Analysis:
    status, level = study.status(), partial(unless_runaway, form=number)
    assumed = assumed_fractions(study, say("and the intervals allow for its error"))
    shown = headed(
        table.assign(note=table["note"].mask(table["adopted"], say("adopted as the LRP"))),
        candidate=(english("Candidate"), _spelled_out),
        level_t=(english("Level (t)"), level),
        lower_t=(english("Lower (t)"), level),
        upper_t=(english("Upper (t)"), level),
        p_above=(english("Chance above"), probability),
        note=english("Note"),
    )
    return Analysis(
        finding=joined([candidates(table, status.value, study.year), assumed]),
        table=shown,
        chart=_chart(study.series(status.quantity), table, stock_label(study), status.lrp),
        legend=say("The stock is measured as {quantity}.", quantity=NOUNS[status.quantity]),
    )


def candidates(table: pd.DataFrame, value_t: float, year: int) -> str:
    sound = table[table["note"] == ""]
    reached = sound["candidate"][sound["level_t"] >= value_t * (1 - 1e-9)]
    levels = say_count(
        "The {count} candidate with no fault range from {levels} t.",
        "The {count} candidates with no fault range from {levels} t.",
        len(sound),
        levels=spanned(sound["level_t"], 0),
    )
    if reached.empty:
        return joined([levels, say("The {year} estimate is above all of them.", year=year)])
    names = listed(say("“{name}”", name=_typeset(name)) for name in reached)
    standing = say("The {year} estimate is at or below {candidates}.", year=year, candidates=names)
    if len(reached) == len(sound):
        standing = say("The {year} estimate is at or below all of them.", year=year)
    if (np.isclose(sound["level_t"], value_t) & (sound["rule"] == "lowest")).any():
        note = say("It is itself the lowest estimate, so that candidate would fall with any further decline.")
        return joined([levels, standing, note])
    return joined([levels, standing])


def _spelled_out(candidate: str) -> str:
    symbol, _, rest = candidate.partition(",")
    if symbol not in SYMBOLS:
        return own_words(candidate)
    return joined([SYMBOLS[symbol][1], own_words(rest.strip())], ", ")


def _typeset(candidate: str) -> str:
    """As Markdown, with any symbol as mathematics."""
    symbol, _, rest = candidate.partition(",")
    if symbol not in SYMBOLS:
        return literal(own_words(candidate))
    return joined([say(SYMBOLS[symbol][0]), literal(own_words(rest.strip()))], r"\, ")


@unchecked
def _chart(series: pd.DataFrame, table: pd.DataFrame, label: str, lrp: float) -> Chart:
    """The stock's history, and under it the candidates against its last estimate. Those off the scale are left out."""
    top = float(series["upper"].max())
    shown = table[table["level_t"] < top]
    shown = shown.assign(
        candidate=shown["candidate"].map(_spelled_out),
        drawn_t=shown["upper_t"].clip(upper=top),
        fill=np.where(shown["note"] == "", MAIN, "white"),
    )
    across = alt.X("level_t:Q", title=label, axis=alt.Axis(tickCount=5))
    rows = alt.Chart(shown).encode(alt.Y("candidate:N", sort=None, title=None, axis=alt.Axis(labelLimit=250)))
    last = alt.Chart(series.tail(1)[["estimate", "lower", "upper"]].rename(columns={"estimate": "level_t"}))
    band = last.mark_rect(color=MUTED, opacity=0.2, tooltip=False)
    bars = rows.mark_rule(color=MAIN, tooltip=False)
    titles = {"candidate": say("Candidate"), "level_t": label} | limits("lower_t", "upper_t")
    points = rows.mark_point(size=40, opacity=1, color=MAIN).encode(across, alt.Fill("fill:N", scale=None))
    layers = [
        band.encode(alt.X("lower:Q", title=label), x2=alt.X2("upper:Q")),
        last.mark_rule(color=INK, tooltip=False).encode(across),
        bars.encode(alt.X("lower_t:Q", title=label), x2=alt.X2("drawn_t:Q")),
        with_readout(points, titles),
    ]
    history = time_series(series, label, levels={say("LRP"): lrp}, width=350, height=150)
    return panels([history, layered(*layers, width=350, height=17 * max(len(shown), 2))], columns=1)
