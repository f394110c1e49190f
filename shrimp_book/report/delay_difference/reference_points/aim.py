"""An Index Method."""

import numpy as np

from shrimp.delay_difference.reference_points import Replacement
from shrimp.language import joined, listed, say
from shrimp_book.charts.scatter_plots import regression
from shrimp_book.formats import fixed, p_is, percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.reference_points.recruitment import assumed_fractions
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


def presented(result: Replacement, study: DelayDifferenceStudy) -> Analysis:
    guide = say(
        "{{numref}}`fig-aim` plots the two ratios on log scales, so the stock replaces itself where the line "
        "crosses zero."
    )
    logs = result.points.assign(x=np.log(result.points["relative_f"]), y=np.log(result.points["ratio"]))
    x, y = ("x", say("Log relative F")), ("y", say("Log replacement ratio"))
    chart = regression(logs, x, y, result.line, level=0, width=400)
    finding = joined([guide, aim(result), assumed_fractions(study)])
    return Analysis(finding=finding, table=result.points, chart=chart)


def aim(result: Replacement) -> str:
    values = {"count": len(result.points), "slope": fixed(result.line.slope, 2), "se": result.line.slope_se}
    return joined([say("Over {count} years the slope is {slope} (SE {se:.2f}).", **values), _verdict(result)])


def _verdict(result: Replacement) -> str:
    if result.reference is None:
        return say(
            "**AIM gives no reference**, because the stock did not do worse when more of it was caught. That can "
            "happen when catches follow a stock that something else drives."
        )
    rates, rate, p = result.points["relative_f"], percent(result.reference, 1), p_is(result.p_shuffled)
    doubts = [say("shuffled series do as well ({p})", p=p)] if result.p_shuffled >= 0.05 else []
    if not rates.min() <= result.reference <= rates.max():
        doubts.append(say("it lies outside the rates observed"))
    if doubts:
        return say(
            "The stock would replace itself at a relative F of {rate}, but **that is not a usable reference**: "
            "{doubts}.",
            rate=rate,
            doubts=listed(doubts),
        )
    return say(
        "The stock would replace itself at a relative F of {rate}, and shuffled series seldom show so clear a link "
        "({p}).",
        rate=rate,
        p=p,
    )
