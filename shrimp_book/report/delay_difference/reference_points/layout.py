"""Simulation results arranged for reading."""

import numpy as np
import pandas as pd

from shrimp.delay_difference.reference_points.stock_recruit import Curve
from shrimp.language import Edition, english, joined, own_words, say, say_for, translated, writing
from shrimp_book.formats import literal, number, percent, probability, short
from shrimp_book.report.tables import Heading

_RUNAWAY_T, _RAN_AWAY = 1e7, english(">10 million")
with writing(Edition()):  # as ``english`` does, but with a context
    _SETTING = say_for("of a simulation", "Setting")


def _level(tonnes: float) -> str:
    """In full, unless a simulation ran away."""
    return number(tonnes) if tonnes < _RUNAWAY_T else _RAN_AWAY


def _rounded(tonnes: float) -> str:
    return short(tonnes) if tonnes < _RUNAWAY_T else _RAN_AWAY


def _rate(share: float) -> str:
    return percent(share, 1)


# How the usual candidates' names begin in the result files: that as mathematics, and in words. Both are for ``say``.
SYMBOLS = {
    "0.2 B0": (english("$0.2 B_0$"), english("20% of unfished")),
    "0.2 K": (english("$0.2 K$"), english("20% of carrying capacity")),
    "0.4 B MSY": (english("$0.4 B_{{MSY}}$"), english("40% of stock at MSY")),
    "B loss": ("$B_{{loss}}$", english("Lowest estimate")),
    "B lim": ("$B_{{lim}}$", english("Lowest with good recruitment")),
}


def spelled_out(candidate: str) -> str:
    symbol, _, rest = candidate.partition(",")
    if symbol not in SYMBOLS:
        return own_words(candidate)
    return joined([SYMBOLS[symbol][1], own_words(rest.strip())], ", ")


def typeset(candidate: str) -> str:
    """As Markdown, with any symbol as mathematics."""
    symbol, _, rest = candidate.partition(",")
    if symbol not in SYMBOLS:
        return literal(own_words(candidate))
    return joined([say(SYMBOLS[symbol][0]), literal(own_words(rest.strip()))], r"\, ")


def _fault_in_words(faults: str) -> str:
    """``faults`` is from ``with_faults``."""
    templates = {"B0": english("unfished: {fault}"), "MSY": english("MSY: {fault}"), "": "{fault}"}
    parts = (part.rpartition(": ") for part in faults.split("; "))
    return joined((say(templates[level], fault=translated(fault)) for level, _, fault in parts), "; ")


LEVEL_COLUMNS: dict[str, Heading] = {
    "scenario": (english("Scenario"), own_words),
    "setting": _SETTING,
    "b0_median_t": (english("Unfished stock (t)"), _rounded),
    "bmsy_median_t": (english("Stock at MSY (t)"), _rounded),
    "fmsy": (english("Rate at MSY"), _rate),
    "msy_t": (english("MSY (t)"), _rounded),
    "fault": (english("Fault"), _fault_in_words),
}
SPREAD_COLUMNS: dict[str, Heading] = {
    "scenario": (english("Scenario"), own_words),
    "setting": _SETTING,
    "b0_t": (english("Mean unfished stock (t)"), _rounded),
    "bmsy_t": (english("Mean stock at MSY (t)"), _rounded),
    "catch_sd_t": (english("SD of catch (t)"), _rounded),
    "collapsed": (english("Runs collapsed"), percent),
}
CANDIDATE_COLUMNS: dict[str, Heading] = {
    "candidate": (english("Candidate"), spelled_out),
    "level_t": (english("Level (t)"), _level),
    "lower_t": (english("Lower (t)"), _level),
    "upper_t": (english("Upper (t)"), _level),
    "p_above": (english("Chance above"), probability),
    "note": english("Note"),
}
RULE_COLUMNS: dict[str, Heading] = {
    "scenario": (english("Scenario"), own_words),
    "rate": (english("Rate"), _rate),
    "p_below_lrp_constant": (english("Risk, C"), _rate),
    "p_below_lrp_hockey": (english("Risk, H"), _rate),
    "p_below_lrp_worst_year_constant": (english("Worst-year risk, C"), _rate),
    "p_below_lrp_worst_year_hockey": (english("Worst-year risk, H"), _rate),
    "catch_t_constant": (english("Catch, C (t)"), short),
    "catch_t_hockey": (english("Catch, H (t)"), short),
}
_CHANGE_COLUMNS: dict[str, Heading] = {
    "catch_variability_constant": ("Change, C", percent),
    "catch_variability_hockey": ("Change, H", percent),
}


def curve_lines(curves: dict[str, Curve], pairs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    stock_t = np.union1d(np.linspace(0, pairs["stock_t"].max(), 60), pairs["stock_t"].min())
    return {
        name: pd.DataFrame({"stock_t": stock_t, "recruits_t": curve(stock_t)})
        for name, curve in curves.items()
    }


def unfished_paths(paths: pd.DataFrame) -> dict[str, dict[str, pd.DataFrame]]:
    """For each scenario, the two curves under joint resampling. Values under a tonne would only stretch the axis."""
    floored = paths.assign(**paths[["lower", "estimate", "upper"]].clip(lower=1))
    return {
        name: {
            curve: rows[rows["setting"] == setting]
            for setting, curve in ((3, "Ricker"), (4, english("Hockey stick")))
        }
        for name, rows in floored.groupby("scenario", sort=False)
    }


def lines_by_scenario(table: pd.DataFrame, line: str) -> dict[str, dict[str, pd.DataFrame]]:
    return {
        name: {str(key): part.assign(rate_pct=100 * part["rate"]) for key, part in rows.groupby(line)}
        for name, rows in table.groupby("scenario", sort=False)
    }


def with_faults(points: pd.DataFrame) -> pd.DataFrame:
    def both(b0: str, bmsy: str) -> str:
        if b0 == bmsy:
            return b0
        return "; ".join(f"{name}: {fault}" for name, fault in (("B0", b0), ("MSY", bmsy)) if fault)

    return points.assign(fault=list(map(both, points["b0_fault"], points["bmsy_fault"])))


def trade_offs(table: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Heading]]:
    """The two rules side by side at every other rate, and the headings that released chapters print."""
    shown = table[table["rate"].isin(table["rate"].unique()[1::2])]
    constant, ramped = (rows.drop(columns="rule") for _, rows in shown.groupby("rule"))
    merged = constant.merge(ramped, on=["scenario", "rate"], suffixes=("_constant", "_hockey"))
    return merged, {name: one for name, one in RULE_COLUMNS.items() if "worst" not in name} | _CHANGE_COLUMNS
