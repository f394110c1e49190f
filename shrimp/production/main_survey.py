"""The series that fits are held against: the main index, joined to those that it took over from or gave way to.

The models still fit each index with its own catchability, so no join enters a fit.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from shrimp.advice.settings import Rule
from shrimp.advice.survey_status import SurveyStatus, log_errors, survey_status
from shrimp.inference.result import AnyFit
from shrimp.production.inputs import one_index, year_gone

_LEVELS = ["estimate", "lower", "upper"]
_MAX_YEARS_APART = 3  # beyond which a stock cannot be assumed to have stayed as it was
_SURVEYS_MATCHED = 2  # more would take a trend for a change of vessel
_YEARLY_CHANGE = 0.15  # the SD of a stock's log biomass from one year to the next
_RATE_WORDS = r"[cl]pue|/|(?<![a-z])(kg|lbs?|per|rate|tow|numbers?|relative)(?![a-z])"
_SURVEY_WORDS = r"survey|relev[eé]"
_FISHERY_WORDS = r"pue|fleet|flot+ille|commercial|fishery|p[eê]che|logbook|catch.rate"


@dataclass(frozen=True)
class Join:
    """``factor`` puts the index on the scale of the series. ``log_se`` is its error."""

    index: str
    basis: Literal["overlap", "tonnes", "level"]
    factor: float
    log_se: float


class MainSurvey:
    """``catchabilities`` are those expected of the indices in tonnes. If the ``main`` one is, so is the series.

    ``table`` has a row a year: those of ``one_index``, the ``index`` that it is from, and that one's ``factor``.
    """

    def __init__(self, indices: pd.DataFrame, main: str, catchabilities: dict[str, float]) -> None:
        timings = dict(zip(indices["index"], indices["timing"], strict=True))
        kinds = {name: is_survey(name, timing, catchabilities) for name, timing in timings.items()}
        self._parts = {name: one_index(indices, name) for name in kinds if kinds[name] == kinds[main]}
        self._catchabilities = catchabilities
        self._factors = {main: 1 / catchabilities.get(main, 1)}
        self.table = self._rows(main)
        self.joins: list[Join] = []
        for direction in (-1, 1):
            end = main
            while join := self._next_join(end, direction):
                self.joins.append(join)
                end, self._factors[join.index] = join.index, join.factor
                rows, years = self._rows(end), self.table["year"]
                beyond = rows[~rows["year"].between(years.min(), years.max())]
                self.table = pd.concat([self.table, beyond]).sort_values("year", ignore_index=True)

    @property
    def names(self) -> list[str]:
        """In order of time."""
        return list(self.table["index"].unique())

    @property
    def log_se(self) -> float:
        """What the joins add to the error of the last survey over the first."""
        return float(np.linalg.norm([join.log_se for join in self.joins]))

    def fitted(self, fit: AnyFit) -> pd.DataFrame:
        """What the fit expects of the index that was in use each year, on the scale of the series."""
        firsts = self.table.groupby("index")["year"].min().sort_values()
        edges = [0, *firsts.iloc[1:], 9999]
        parts = [
            _scaled(fit.series(f"index[{name}]"), self._factors[name]).query(f"{first} <= year < {end}")
            for name, first, end in zip(firsts.index, edges, edges[1:], strict=False)
        ]
        return pd.concat(parts, ignore_index=True)

    def status(self, lrp: Rule, seed: int, is_in_tonnes: bool) -> SurveyStatus:
        """By the survey alone. The probability allows for the error of any join in the series."""
        found = survey_status(self.table, lrp, seed, is_in_tonnes)
        if not self.log_se:
            return found
        errors = log_errors(self.table)
        errors[-1] = np.hypot(errors[-1], self.log_se)
        widened = survey_status(self.table.assign(log_se=errors), lrp, seed, is_in_tonnes)
        return replace(found, p_above_lrp=widened.p_above_lrp)

    def _rows(self, name: str) -> pd.DataFrame:
        return _scaled(self._parts[name], self._factors[name]).assign(index=name, factor=self._factors[name])

    def _next_join(self, end: str, direction: int) -> Join | None:
        """To the longest index that both began and stopped before ``end`` did, or after it if ``direction`` is 1."""
        spans = {name: part["year"].agg(["min", "max"]) for name, part in self._parts.items()}
        others = [name for name in spans if (direction * (spans[name] - spans[end]) > 0).all()]
        others.sort(key=lambda name: -len(self._parts[name]))
        return next(filter(None, (self._join(end, name, direction) for name in others)), None)

    def _join(self, end: str, name: str, direction: int) -> Join | None:
        ours, theirs = (_logs(self._parts[one]) for one in (end, name))
        if ours.empty or theirs.empty:
            return None
        if len(shared := ours.index.intersection(theirs.index)):
            return Join(name, "overlap", *self._matched(end, ours.loc[shared], theirs.loc[shared], 0))
        if {end, name} <= self._catchabilities.keys():
            ratio = self._catchabilities[end] / self._catchabilities[name]
            return Join(name, "tonnes", self._factors[end] * ratio, 0.0)
        ours, theirs = ours[::-direction][:_SURVEYS_MATCHED], theirs[::direction][:_SURVEYS_MATCHED]
        if (apart := abs(ours.index[0] - theirs.index[0])) > _MAX_YEARS_APART:
            return None
        return Join(name, "level", *self._matched(end, ours, theirs, apart + 1))

    def _matched(self, end: str, ours: pd.DataFrame, theirs: pd.DataFrame, years: int) -> tuple[float, float]:
        """The factor that makes the geometric means equal, and its error if they are ``years`` apart."""
        variance = sum(rows["variance"].mean() / len(rows) for rows in (ours, theirs))
        factor = self._factors[end] * np.exp(ours["log"].mean() - theirs["log"].mean())
        return float(factor), float(np.sqrt(variance + years * _YEARLY_CHANGE**2))


def _logs(index: pd.DataFrame) -> pd.DataFrame:
    caught = index[index["estimate"] > 0]
    logs = caught.assign(log=np.log(caught["estimate"]), variance=log_errors(caught) ** 2)
    return logs.set_index("year")


def _scaled(table: pd.DataFrame, factor: float) -> pd.DataFrame:
    return table.assign(**table[_LEVELS] * factor)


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
