"""What an index's name and timing say of it."""

import re
from collections.abc import Collection

import pandas as pd

from shrimp.production.inputs import year_gone

_RATE_WORDS = r"[cl]pue|/|(?<![a-z])(kg|lbs?|per|rate|tow|numbers?|relative)(?![a-z])"
_SURVEY_WORDS = r"survey|relev[eé]"
_FISHERY_WORDS = r"pue|fleet|flot+ille|commercial|fishery|p[eê]che|logbook|catch.rate"


def is_rate(name: str, timing: str) -> bool:
    """Whether it is marked as something other than tonnes."""
    return timing == "mean" or bool(re.search(_RATE_WORDS, name.lower()))


def is_survey(name: str, timing: str, swept_area: Collection[str]) -> bool:
    """As against a fishery's catch rate."""
    if name in swept_area or re.search(_SURVEY_WORDS, name.lower()):
        return True
    return timing != "mean" and not re.search(_FISHERY_WORDS, name.lower())


def survey_time(indices: pd.DataFrame, swept_area: Collection[str], main: Collection[str]) -> float:
    """The fraction of the year at which the stock was last measured, or zero if every index is a mean over the year.

    A ``mean`` that is swept-area biomass, or is the ``main`` survey, was taken at mid-year.
    """
    dates = [
        (year, year_gone(timing))
        for year, name, timing in indices[["year", "index", "timing"]].itertuples(index=False)
        if timing != "mean" or name in swept_area or (name in main and is_survey(name, timing, ()))
    ]
    return max(dates, default=(0, 0.0))[1]
