"""The one test of whether simulated reference points can be believed: the chapter reports it, and rules obey it."""

from collections.abc import Callable

import pandas as pd

from shrimp.delay_difference.reference_points import stock_recruit
from shrimp.language import english, joined, own_words, say
from shrimp_book.formats import listed, number

_FAULTS = {
    "collapses": english("most runs collapse"),
    "never levels off": english("the stock never levels off"),
    "a few runs dominate": english("a few runs dominate the mean"),
    "edge of grid": english("the best rate is on the edge of the grid"),
}


def doubts(
    points: pd.DataFrame, influence: pd.DataFrame, stock_t: pd.Series, quoted: Callable[[str], str] = str
) -> list[str]:
    """Why the simulations are unsound, or nothing. ``quoted`` is applied to the scenarios' names."""
    reasons = []
    for fault, words in _FAULTS.items():
        hit = points[(points[["b0_fault", "bmsy_fault"]] == fault).any(axis=1)]
        if len(hit):
            reason = say(
                "{fault} in {count} of the {total} cases", fault=words, count=len(hit), total=len(points)
            )
            if points["scenario"].nunique() > 1:
                names = listed(quoted(own_words(name)) for name in hit["scenario"].unique())
                reason = joined([reason, " (", names, ")"], "")
            reasons.append(reason)
    if stock_recruit.skill(influence) <= stock_recruit.MIN_SKILL:
        reasons.append(say("the data show little of how recruitment depends on the stock"))
    elif len(stock_recruit.deciding_years(influence)):
        reasons.append(say("leaving out a single year changes what the data say of recruitment"))
    bmsy_t = points.loc[points["bmsy_fault"] == "", "bmsy_median_t"]
    if bmsy_t.max() > 2 * bmsy_t.min():
        reasons.append(
            say(
                "the stock at MSY varies {ratio}-fold with the assumptions",
                ratio=number(bmsy_t.max() / bmsy_t.min(), 2),
            )
        )
    if len(bmsy_t) and 0.4 * bmsy_t.median() < stock_t.min():
        reasons.append(
            say(
                "a limit at two fifths of the stock at MSY is below any stock yet seen, where nothing is known of "
                "recruitment"
            )
        )
    return reasons
