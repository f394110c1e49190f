"""An Index Method."""

import numpy as np

from shrimp.delay_difference.reference_points import Replacement
from shrimp.language import joined, listed, say
from shrimp_book.charts.scatter_plots import regression
from shrimp_book.formats import fixed, p_is, percent
from shrimp_book.report.analysis import Judged
from shrimp_book.report.delay_difference.reference_points.recruitment import assumed_fractions
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


def presented(result: Replacement, study: DelayDifferenceStudy) -> Judged:
    logs = result.points.assign(x=np.log(result.points["relative_f"]), y=np.log(result.points["ratio"]))
    x, y = ("x", say("Log relative F")), ("y", say("Log replacement ratio"))
    chart = regression(logs, x, y, result.line, level=0, width=400)
    is_sound = result.reference is not None and not _doubts(result)
    finding = joined([aim(result), assumed_fractions(study)])
    return Judged(finding=finding, table=result.points, chart=chart, is_sound=is_sound)


def aim(result: Replacement) -> str:
    values = {"count": len(result.points), "slope": fixed(result.line.slope, 2), "se": result.line.slope_se}
    return joined([say("Over {count} years the slope is {slope} (SE {se:.2f}).", **values), _verdict(result)])


def _verdict(result: Replacement) -> str:
    if result.reference is None:
        return say(
            "**AIM gives no reference**, because the stock did not do worse when more of it was caught. That can "
            "happen when catches follow a stock that something else drives."
        )
    if doubts := _doubts(result):
        return say("**AIM gives no usable reference**, because {doubts}.", doubts=listed(doubts))
    return say(
        "The stock would replace itself at a relative F of {rate}, and shuffled series seldom show so clear a link "
        "({p}).",
        rate=percent(result.reference, 1),
        p=p_is(result.p_shuffled),
    )


def _doubts(result: Replacement) -> list[str]:
    rates = result.points["relative_f"]
    doubts = [say("shuffled series do as well ({p})", p=p_is(result.p_shuffled))] * (
        result.p_shuffled >= 0.05
    )
    if not rates.min() <= result.reference <= rates.max():
        doubts.append(say("the rate at which the stock would replace itself is outside those observed"))
    return doubts
