"""The traffic lights for a manager. A mean can hide a red indicator, so each is given by those that moved."""

import numpy as np
import pandas as pd

from shrimp.language import english, joined, listed, say, say_count
from shrimp_book.formats import capitalised
from shrimp_book.report.delay_difference.traffic_lights.lights import colour_name, names_in_sentence
from shrimp_book.report.shared.trends import YEARS
from shrimp_book.studies.delay_difference.traffic_lights.catalogue import INDICATORS
from shrimp_book.studies.delay_difference.traffic_lights_steps import TrafficSteps

_NOTABLE_MOVE = 1 / 3  # in a score: the width of a colour
_MOST_NAMED = 2
_STATES = {
    "abundance": english("abundance is **{colour}**"),
    "production": english("production is **{colour}**"),
    "fishing": english("fishing effects are **{colour}**"),
    "ecosystem": english("the ecosystem is **{colour}**"),
}


def summary(steps: TrafficSteps, *characteristics: str) -> str:
    """A sentence for each that has a score this year. Those that only repeat the model share one."""
    means = steps.means[steps.means["year"] == steps.study.year].set_index("characteristic")["colour"]
    sentences, modelled = [], []
    for name in (name for name in characteristics if name in means.index):
        state, now = say(_STATES[name], colour=colour_name(means[name])), _scores(steps, name)
        is_modelled = [one in INDICATORS and "model" in INDICATORS[one].sets for one in now.index]
        if all(is_modelled):
            modelled.append(state)
            continue
        if means[name] != "red" and (red := int((now["colour"] == "red").sum())):
            state = say_count(
                "{state} ({count} of {total} indicators is red)",
                "{state} ({count} of {total} indicators are red)",
                red,
                state=state,
                total=len(now),
            )
        sentences.append(_with_indicators(capitalised(state), now[~np.array(is_modelled)]))
    alone = (
        say("With only the model's estimates to go by, {states}.", states=listed(modelled))
        if modelled
        else ""
    )
    return joined([*sentences, alone])


def _with_indicators(state: str, measured: pd.DataFrame) -> str:
    """Those that moved most in five years, or else the red ones."""
    ranked = measured.sort_values("move", key=abs, ascending=False)
    worse, better = (ranked[sign * ranked["move"] >= _NOTABLE_MOVE].head(_MOST_NAMED) for sign in (-1, 1))
    red = measured[measured["colour"] == "red"].nsmallest(_MOST_NAMED, "score")
    # Translators: here and below, the names have no article, so give them a noun to lean on.
    worsened = say_count("{names} has worsened", "{names} have worsened", len(worse), names=_names(worse))
    improved = say_count("{names} has improved", "{names} have improved", len(better), names=_names(better))
    if moves := [words for words, rows in ((worsened, worse), (improved, better)) if len(rows)]:
        both = say("{first}, while {second}", first=worsened, second=improved)
        return say(
            "{state}: in five years, {moves}.", state=state, moves=both if len(moves) > 1 else moves[0]
        )
    if len(red):
        return say_count(
            "{state}: the least favourable indicator is {names}.",
            "{state}: the least favourable indicators are {names}.",
            len(red),
            state=state,
            names=_names(red),
        )
    return joined([state, "."], "")


def _names(rows: pd.DataFrame) -> str:
    return listed(names_in_sentence(rows))


def _scores(steps: TrafficSteps, characteristic: str) -> pd.DataFrame:
    """By indicator: this year's row, and the ``move`` of its score."""
    rows = steps.lights[(steps.lights["characteristic"] == characteristic) & steps.lights["score"].notna()]
    now, before = (
        rows[rows["year"] == steps.study.year - gone].set_index("indicator") for gone in (0, YEARS)
    )
    return now.assign(move=now["score"] - before["score"])
