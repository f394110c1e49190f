"""Findings that the analysis chapters of several reports share."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from shrimp.inference.result import Check
from shrimp.language import joined, listed, say, say_count, translated
from shrimp_book.formats import capitalised, in_sentence, literal, percent, uncapitalised
from shrimp_book.report.shared.sentences import standing
from shrimp_book.report.tables import headed

_GRADES = ("pass", "warn", "fail")


def compared(checks: Mapping[str, Check]) -> str:
    """One test of several models, by label: each grade, and the finding of the model that did worst.

    The first model gives the advice, so a fault of its own is told too. No sentence is said twice.
    """
    worst = max(checks, key=lambda label: _GRADES.index(checks[label].status), default="")
    parts: list[str] = []
    for grade in dict.fromkeys(check.status for check in checks.values()):
        labels = [label for label, check in checks.items() if check.status == grade]
        is_told = labels[0] == worst or (not parts and grade != "pass")
        parts.append(f"**{_verdict(grade, labels)}**")
        if is_told:
            sentences = re.split(r"(?<=\.) ", translated(checks[labels[0]].message))
            message = joined(one for one in map(literal, sentences) if one not in joined(parts))
            if len({checks[label].message for label in labels}) > 1:
                message = say(
                    "For {model}, {finding}",
                    model=in_sentence(translated(labels[0])),
                    finding=uncapitalised(message),
                )
            parts.append(message)
    return joined(parts)


def _verdict(grade: str, labels: list[str]) -> str:
    models = capitalised(listed(in_sentence(translated(label)) for label in labels))
    if grade == "pass":
        return say_count("{models} passes.", "{models} pass.", len(labels), models=models)
    if grade == "warn":
        return say_count("{models} draws a warning.", "{models} draw a warning.", len(labels), models=models)
    return say_count("{models} fails.", "{models} fail.", len(labels), models=models)


def grades_only(table: pd.DataFrame) -> pd.DataFrame:
    """Its findings are exported and not printed, for a chapter that gives each in its own section."""
    return headed(table, **{str(name): name for name in table.columns[:-1]})


def closeness(seen: pd.Series, fitted: pd.Series, name: str) -> str:
    """How far a fit lies from the index called ``name``. Both are by year."""
    misses = (fitted / seen[seen > 0]).dropna().map(np.log).abs()
    if not misses.max() >= 0.05:
        return say("The fit is within 5% of {index} in every year.", index=name)
    usual = percent(max(np.expm1(misses.median()), 0.01))
    return say(
        "The fit is within {size} of {index} in half of the years, and is furthest from it in {year}.",
        size=usual,
        index=name,
        year=misses.idxmax(),
    )


def concentration(densities: pd.DataFrame, areas_km2: np.ndarray) -> str:
    """What yearly maps show of a stock drawing back. ``densities`` are years by places."""

    def richest_quarter(density: pd.Series) -> float:
        order = np.argsort(-density.to_numpy())
        ground, stock = (
            np.append(0, one[order].cumsum()) for one in (areas_km2, areas_km2 * density.to_numpy())
        )
        return float(np.interp(ground[-1] / 4, ground, stock) / stock[-1])

    if len(whole := densities.dropna()) < 2 or len(areas_km2) < 4:
        return ""
    shares = whole.apply(richest_quarter, axis=1)
    values = {"year": shares.index[-1], "share": percent(shares.iloc[-1])}
    if shares.max() - shares.min() < 0.02:
        return say(
            "The richest quarter of the ground held about {share} of the stock in every year.", **values
        )
    return say(
        "In {year} the richest quarter of the ground held {share} of the stock, a share that is {standing}.",
        standing=standing(shares),
        **values,
    )
