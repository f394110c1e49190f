"""Candidate limits."""

from functools import partial

import altair as alt
import numpy as np
import pandas as pd

from shrimp.language import english, joined, listed, own_words, say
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

# How the usual candidates' names begin in the result files, and that in words.
_IN_WORDS = {
    "0.2 B0": english("20% of unfished"),
    "0.2 K": english("20% of carrying capacity"),
    "0.4 B MSY": english("40% of stock at MSY"),
    "B loss": english("Lowest estimate"),
    "B lim": english("Lowest with good recruitment"),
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
    levels = say("The candidates that have no fault lie at {levels} t.", levels=spanned(sound["level_t"], 0))
    if reached.empty:
        return joined([levels, say("The {year} estimate is above all of them.", year=year)])
    names = listed(say("“{name}”", name=literal(_spelled_out(name))) for name in reached)
    standing = say("The {year} estimate is at or below {candidates}.", year=year, candidates=names)
    if len(reached) == len(sound):
        standing = say("The {year} estimate is at or below all of them.", year=year)
    if (np.isclose(sound["level_t"], value_t) & (sound["rule"] == "lowest")).any():
        note = say("It is itself the lowest estimate, so that candidate would fall with any further decline.")
        return joined([levels, standing, note])
    return joined([levels, standing])


def _spelled_out(candidate: str) -> str:
    symbol, _, rest = candidate.partition(",")
    if symbol not in _IN_WORDS:
        return own_words(candidate)
    return joined([_IN_WORDS[symbol], own_words(rest.strip())], ", ")


@unchecked
def _chart(series: pd.DataFrame, table: pd.DataFrame, label: str, lrp: float) -> Chart:
    """The stock's history, and under it the candidates against its last estimate. Not those off the scale or faulty."""
    top = float(series["upper"].max())
    shown = table[(table["level_t"] < top) & (table["note"] == "")]
    shown = shown.assign(
        candidate=shown["candidate"].map(_spelled_out),
        drawn_t=shown["upper_t"].clip(upper=top),
    )
    across = alt.X("level_t:Q", title=label, axis=alt.Axis(tickCount=5))
    rows = alt.Chart(shown).encode(alt.Y("candidate:N", sort=None, title=None, axis=alt.Axis(labelLimit=250)))
    last = alt.Chart(series.tail(1)[["estimate", "lower", "upper"]].rename(columns={"estimate": "level_t"}))
    band = last.mark_rect(color=MUTED, opacity=0.2, tooltip=False)
    bars = rows.mark_rule(color=MAIN, tooltip=False)
    titles = {"candidate": say("Candidate"), "level_t": label} | limits("lower_t", "upper_t")
    points = rows.mark_point(size=40, opacity=1, color=MAIN, filled=True).encode(across)
    layers = [
        band.encode(alt.X("lower:Q", title=label), x2=alt.X2("upper:Q")),
        last.mark_rule(color=INK, tooltip=False).encode(across),
        bars.encode(alt.X("lower_t:Q", title=label), x2=alt.X2("drawn_t:Q")),
        with_readout(points, titles),
    ]
    history = time_series(series, label, levels={say("LRP"): lrp}, width=350, height=150)
    return panels([history, layered(*layers, width=350, height=17 * max(len(shown), 2))], columns=1)
