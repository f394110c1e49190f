"""How far ahead past projections could see."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from shrimp.advice.hindcasts import skill_by_horizon
from shrimp.errors import Unavailable
from shrimp.language import english, joined, say
from shrimp_book.formats import decimals, percent, signed_percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.cautions import Caution, Stake
from shrimp_book.report.shared.grading import off_by, too_narrow, yearly_bias
from shrimp_book.report.shared.prospects import Prospects, years_in_words
from shrimp_book.report.tables import headed

_MIN_FORECASTS, _NOTABLE_BIAS = 4, np.log(1.25)
_SKILFUL = 0.95  # of the error of carrying the last estimate forward


def skill(prospects: Prospects, horizon: int) -> Analysis:
    table = skill_by_horizon(prospects.hindcasts(horizon), prospects.biomass_t)
    judged = table[table["forecasts"] >= _MIN_FORECASTS]
    if judged.empty:
        raise Unavailable(
            say("fewer than {count} past years could be fitted and projected", count=_MIN_FORECASTS)
        )
    unskilful = judged["horizon"][judged["relative_error"] > _SKILFUL]
    reach = unskilful.min() - 1 if len(unskilful) else judged["horizon"].max()
    if reach:
        finding = say(
            "Past projections did better than carrying the last estimate forward up to {years} ahead.",
            years=years_in_words(reach),
        )
    else:
        finding = say(
            "Even one year ahead, past projections did little or no better than carrying the last estimate "
            "forward. They show how the options compare, and are not forecasts."
        )
    return Analysis(
        finding=joined([finding, *_faults(judged)]),
        table=headed(
            table,
            horizon=say("Years ahead"),
            forecasts=say("Forecasts"),
            bias=(say("Bias"), signed_percent),
            error=(say("Error"), decimals(2)),
            naive_error=(say("Error of no change"), decimals(2)),
            relative_error=(say("Ratio"), decimals(2)),
            coverage=(say("Within the interval"), percent),
        ),
    )


def _faults(skill: pd.DataFrame) -> list[str]:
    """At the longest horizon that can be judged."""
    last, faults = skill.iloc[-1], []
    ahead, bias = years_in_words(last["horizon"]), percent(abs(last["bias"]))
    if abs(np.log1p(last["bias"])) > _NOTABLE_BIAS:
        fault = english("Past projections {years} ahead averaged {bias} too low.")
        if last["bias"] > 0:
            fault = english("Past projections {years} ahead averaged {bias} too high.")
        faults.append(say(fault, years=ahead, bias=bias))
    if last["coverage"] < 0.7:
        fault = english(
            "Past projections {years} ahead held the outcome within their 95% interval only {share} of the time."
        )
        if faults:
            fault = english("They held the outcome within their 95% interval only {share} of the time.")
        faults.append(say(fault, years=ahead, share=percent(last["coverage"])))
    return faults


def skill_cautions(prospects: Prospects, tests: Sequence[Caution]) -> Iterator[Caution]:
    """The advice looks years ahead, so this speaks for any test of one-year projections that leans the same way."""
    with suppress(Unavailable):
        table = skill(prospects, prospects.future.options.horizon_years).table
        judged = table[table["forecasts"] >= _MIN_FORECASTS]
        if faults := _faults(judged):
            own = _stake(judged.iloc[-1])
            alike = (test.stake for test in tests if test.stake)
            size = max(
                [own.size, *(one.size for one in alike if (one.theme, one.way) == (own.theme, own.way))]
            )
            yield Caution("outlook-skill", joined(faults), replace(own, size=size))


def _stake(last: pd.Series) -> Stake:
    if abs(log_bias := np.log1p(last["bias"])) <= _NOTABLE_BIAS:
        return too_narrow()
    values = {"years": years_in_words(last["horizon"]), "error": off_by(last["bias"])}
    return yearly_bias(
        say("Past projections {years} ahead averaged {error}", **values), log_bias / last["horizon"]
    )
