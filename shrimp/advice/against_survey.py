"""Hold a fit against the survey's own estimates. A model can converge, and still not describe the stock."""

from dataclasses import dataclass, replace
from itertools import groupby
from math import comb
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy.special import stdtr

from shrimp.advice.survey_status import log_errors
from shrimp.inference.result import Check, Checked
from shrimp.language import english, joined, say

SomeFit = TypeVar("SomeFit", bound=Checked)
_NAME = english("survey")
_MIN_SURVEYS = 8  # for the tests of runs and drift
_RECENT_SURVEYS = 3
_CHANCE = 0.01
_SCALE_CHANCE = 0.05
_ZERO_SHARE = 0.1  # a survey that caught nothing counts as this share of the lowest that caught some
_DRIFTS_UP = english(
    "The ratio of the fit to the survey drifts from {start:.2f} in {first_year} to {end:.2f} in {last_year}, so the "
    "fit makes the present look better, beside the past, than the survey does."
)
_DRIFTS_DOWN = english(
    "The ratio of the fit to the survey drifts from {start:.2f} in {first_year} to {end:.2f} in {last_year}, so the "
    "fit makes the present look worse, beside the past, than the survey does."
)
_TOO_HIGH = english(
    "The fit is typically {ratio:.2f} times the survey's own estimate, and is above it in {years} of {surveys} "
    "surveys. If the survey is right, the fit has usually overstated the size of the stock."
)
_TOO_LOW = english(
    "The fit is typically {ratio:.2f} times the survey's own estimate, and is below it in {years} of {surveys} "
    "surveys. If the survey is right, the fit has usually understated the size of the stock."
)
_LAST_TOO_HIGH = english("In {year} the fit is well above the survey, at {ratio:.2f} times its estimate.")
_LAST_TOO_LOW = english("In {year} the fit is well below the survey, at {ratio:.2f} times its estimate.")


@dataclass(frozen=True)
class SurveyComparison:
    """``table`` has each survey's ``estimate`` and limits, the ``fitted`` value, and the ``ratio`` of fit to survey.

    ``last`` and ``recent`` are the ratios of the last survey and the last three, over the median ratio.
    """

    table: pd.DataFrame
    last: float
    recent: float
    trend: tuple[float, float]  # the ratio's straight line on the log scale, at the first and last surveys
    p_drift: float
    p_runs: float
    check: Check
    drifts: bool = False  # enough for the check to say so


def held(fit: SomeFit, fitted: pd.Series, survey: pd.DataFrame) -> SomeFit:
    """A fit that passed its own checks, with this one added."""
    return replace(fit, checks=(*fit.checks, compare(fitted, survey).check))


def compare(fitted: pd.Series, survey: pd.DataFrame) -> SurveyComparison:
    """``fitted`` is by year, in the survey's units. ``survey`` has ``year``, ``estimate`` and perhaps ``log_se``."""
    survey = survey[survey["year"].isin(fitted.dropna().index) & survey["estimate"].notna()]
    table = survey.reindex(columns=["year", "estimate", "lower", "upper"]).reset_index(drop=True)
    table["fitted"] = table["year"].map(fitted)
    is_zero = table["estimate"] == 0
    floor = _ZERO_SHARE * table["estimate"][~is_zero].min()
    ratio = table["fitted"] / table["estimate"]
    table["ratio"] = ratio.mask(is_zero, np.maximum(table["fitted"] / floor, 1))
    if (~is_zero).sum() < 2:
        check = Check(_NAME, "warn", say("There are too few surveys to hold the fit against."))
        return SurveyComparison(table, np.nan, np.nan, (np.nan, np.nan), np.nan, np.nan, check)

    years, log_ratio = table["year"].to_numpy(), np.log(table["ratio"].to_numpy())
    departure, noise = log_ratio - np.median(log_ratio[~is_zero]), log_errors(survey)
    last, recent = departure[-1], departure[-_RECENT_SURVEYS:].mean()
    recent_noise = np.sqrt((noise[-_RECENT_SURVEYS:] ** 2).mean() / min(_RECENT_SURVEYS, len(noise)))
    trend, p_drift = _drift(years[~is_zero], log_ratio[~is_zero])
    p_runs = runs_test(departure[~is_zero]) if (~is_zero).sum() >= _MIN_SURVEYS else np.nan
    drift = abs(np.log(trend[1] / trend[0])) if p_drift < _CHANCE else 0.0

    failures, warnings = [], []
    if is_zero.iloc[-1] and last > np.log(2):
        message = english(
            "The survey of {year} caught nothing, and the model does not follow it down. If there was no survey that "
            "year, leave its value blank or remove its tows."
        )
        failures.append(say(message, year=years[-1]))
    elif abs(last) > max(np.log(2), 4 * noise[-1]):
        words = _last_departure(last, years[-1])
        failures.append(say("{departure}, which its noise cannot explain.", departure=words))
    elif abs(last) > max(np.log(1.25), 2 * noise[-1]):
        warnings.append(joined([_last_departure(last, years[-1]), "."], ""))
    elif abs(recent) > max(np.log(1.2), 2 * recent_noise):
        warnings.append(_recent_departure(recent))
    # The tests above allow the fit any steady ratio to the survey, so its scale needs its own.
    is_off_scale = _is_off_scale(log_ratio[~is_zero])
    is_last_far = not is_zero.iloc[-1] and abs(log_ratio[-1]) > max(np.log(1.25), 2 * noise[-1])
    if is_last_far and (is_off_scale or not (failures or warnings)):
        warnings.append(_last_ratio(log_ratio[-1], years[-1]))
    if is_off_scale:
        warnings.append(_scale(log_ratio[~is_zero]))
    if (earlier := years[:-1][is_zero[:-1] & (departure[:-1] > np.log(2))]).size:
        message = english("The survey caught nothing in {years}, and the model does not follow it.")
        warnings.append(say(message, years=", ".join(map(str, earlier))))
    if drifts := bool(drift > np.log(1.3)):
        wording = _DRIFTS_UP if trend[1] > trend[0] else _DRIFTS_DOWN
        message = say(wording, start=trend[0], first_year=years[0], end=trend[1], last_year=years[-1])
        (failures if drift > np.log(3) else warnings).append(message)
    elif p_runs < _CHANCE and np.abs(departure).mean() > np.log(1.1):
        warnings.append(say("The fit stays on one side of the survey for longer than chance would explain."))

    check = Check(_NAME, "pass", say("The fit follows the survey in scale, in trend and in the last years."))
    if failures or warnings:
        check = Check(_NAME, "fail" if failures else "warn", joined([*failures, *warnings]))
    last, recent = float(np.exp(last)), float(np.exp(recent))
    return SurveyComparison(table, last, recent, trend, p_drift, p_runs, check, drifts)


def runs_test(residuals: np.ndarray) -> float:
    """The exact chance of so few runs of one sign, if their order is random (Wald and Wolfowitz 1940)."""
    signs = residuals[residuals != 0] > 0
    above, below = int(signs.sum()), int((~signs).sum())
    if not (above and below):
        return np.nan

    def orders(runs: int) -> int:
        more, fewer = (runs + 1) // 2 - 1, runs // 2 - 1
        return comb(above - 1, more) * comb(below - 1, fewer) + comb(above - 1, fewer) * comb(below - 1, more)

    observed = 1 + int((signs[1:] != signs[:-1]).sum())
    return sum(orders(runs) for runs in range(2, observed + 1)) / comb(above + below, above)


def _drift(years: np.ndarray, log_ratio: np.ndarray) -> tuple[tuple[float, float], float]:
    """The ends of a straight line through the log ratios, and the p-value of its slope."""
    centred = years - years.mean()
    slope = centred @ log_ratio / (centred @ centred)
    line = log_ratio.mean() + slope * centred
    ends = float(np.exp(line[0])), float(np.exp(line[-1]))
    if len(years) < _MIN_SURVEYS:
        return ends, np.nan
    se = np.sqrt(((log_ratio - line) ** 2).sum() / (len(years) - 2) / (centred @ centred))
    return ends, float(2 * stdtr(len(years) - 2, -abs(slope) / max(se, 1e-12)))


def _is_off_scale(log_ratio: np.ndarray) -> bool:
    """Whether the usual ratio is far from one, and by more than the ratios' own scatter explains."""
    se = max(log_ratio.std(ddof=1) / np.sqrt(len(log_ratio)), 1e-12)
    p = 2 * stdtr(len(log_ratio) - 1, -abs(log_ratio.mean()) / se)
    return bool(abs(np.median(log_ratio)) > np.log(1.25) and p < _SCALE_CHANCE)


def _scale(log_ratio: np.ndarray) -> str:
    median = np.median(log_ratio)
    wording, years = _TOO_HIGH if median > 0 else _TOO_LOW, int((log_ratio * median > 0).sum())
    return say(wording, ratio=np.exp(median), years=years, surveys=len(log_ratio))


def _last_ratio(log_ratio: float, year: int) -> str:
    return say(_LAST_TOO_HIGH if log_ratio > 0 else _LAST_TOO_LOW, year=year, ratio=np.exp(log_ratio))


def _last_departure(log_ratio: float, year: int) -> str:
    """A sentence without its full stop."""
    above = english("In {year} the fit is {size:.0%} above its usual ratio to the survey")
    below = english("In {year} the fit is {size:.0%} below its usual ratio to the survey")
    return say(above if log_ratio > 0 else below, year=year, size=abs(np.expm1(log_ratio)))


def _recent_departure(log_ratio: float) -> str:
    above = english("Over the last three surveys the fit is {size:.0%} above its usual ratio to them.")
    below = english("Over the last three surveys the fit is {size:.0%} below its usual ratio to them.")
    return say(above if log_ratio > 0 else below, size=abs(np.expm1(log_ratio)))


def longest_run(residuals: np.ndarray) -> int:
    """The most in a row that have one sign."""
    return max((len(list(run)) for _, run in groupby(np.sign(residuals))), default=0)
