"""The four chances by which the first page, and the TAC's table, compare options."""

from collections.abc import Sequence

import pandas as pd

from shrimp.advice.future import Future, Option
from shrimp.language import say
from shrimp_book.formats import probability
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.report.tables import Heading


def chances(future: Future, options: Sequence[Option]) -> pd.DataFrame:
    return future.first_outcomes("blended", options)[["p_decline", "p_below_lrp"]].assign(
        worst_p_below_lrp=future.worst_risks("blended", options),
        recent_worst_p_below_lrp=future.worst_risks("recent", options),
    )


def headings(future: Future) -> dict[str, Heading]:
    noun, first = NOUNS[future.status.quantity], future.judged_year
    last = first + future.horizon() - 1
    return {
        "p_decline": (say("Chance that {noun} declines by {year}", noun=noun, year=first), probability),
        "p_below_lrp": (say("Chance below the LRP in {year}", year=first), probability),
        "worst_p_below_lrp": (
            say("Chance below the LRP, worst of {first}–{last}", first=first, last=last),
            probability,
        ),
        "recent_worst_p_below_lrp": (say("The same, if recent productivity lasts"), probability),
    }
